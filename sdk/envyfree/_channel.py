"""How both clients connect."""

import json
from types import ModuleType
from typing import Any

import grpc

from envyfree.security import Tls, read_pem

DEFAULT_TIMEOUT = 300.0
SERVICE = "envyfree.v1.DivisionService"

_SERVICE_CONFIG = {
    "loadBalancingConfig": [{"round_robin": {}}],
    # A replica that is about to stop says so here. Calls that race its shutdown would be cancelled, not retried.
    "healthCheckConfig": {"serviceName": SERVICE},
    "methodConfig": [
        {
            "name": [{"service": SERVICE}],
            "retryPolicy": {
                "maxAttempts": 4,
                "initialBackoff": "0.1s",
                "maxBackoff": "1s",
                "backoffMultiplier": 2,
                "retryableStatusCodes": ["UNAVAILABLE"],
            },
        }
    ],
}


def open_channel(flavour: ModuleType, address: str, tls: Tls | bool, balanced: bool = True) -> Any:
    """`flavour` is `grpc` or `grpc.aio`."""
    options: list[tuple[str, Any]] = [
        ("grpc.max_receive_message_length", -1),  # The server bounds a result's size.
        ("grpc.service_config", json.dumps(_SERVICE_CONFIG if balanced else {})),
        ("grpc.per_rpc_retry_buffer_size", 64 << 20),
        ("grpc.keepalive_time_ms", 30_000),
        ("grpc.keepalive_timeout_ms", 10_000),
        ("grpc.http2.max_pings_without_data", 0),
        ("grpc.initial_reconnect_backoff_ms", 200),
        ("grpc.max_reconnect_backoff_ms", 5_000),
        ("grpc.max_metadata_size", 64 << 10),
        ("grpc.use_local_subchannel_pool", 1),
    ]
    if address.startswith(("127.", "localhost:", "[::1]")):
        options.append(("grpc.enable_http_proxy", 0))  # A proxy's loopback is not ours.
    if not tls:
        return flavour.insecure_channel(address, options)
    tls = Tls() if tls is True else tls
    if tls.server_name:
        options.append(("grpc.ssl_target_name_override", tls.server_name))
    ca, cert, key = read_pem(tls)
    return flavour.secure_channel(address, grpc.ssl_channel_credentials(ca, key, cert), options)
