"""The server's life: start the workers, serve, and drain on a signal."""

import asyncio
import gc
import os
import signal
import time
from collections.abc import Callable
from contextlib import AsyncExitStack

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from prometheus_client import start_http_server

from envyfree import InvalidInputError
from envyfree.security import listen_on
from envyfree.wire.status import SERVICE
from envyfree_service.addresses import split_host_port
from envyfree_service.rpc.gate import Gate
from envyfree_service.rpc.servicer import Servicer
from envyfree_service.settings import Settings, unknown_variables
from envyfree_service.telemetry.logs import open_log
from envyfree_service.telemetry.metrics import Metrics
from envyfree_service.workers.pool import Pool

_OPTIONS = [
    ("grpc.so_reuseport", 0),  # A second server on the same port must fail, not silently share it.
    ("grpc.keepalive_time_ms", 60_000),
    ("grpc.http2.ping_timeout_ms", 20_000),
    ("grpc.http2.min_ping_interval_without_data_ms", 10_000),
    # Clients resolve the name again when a connection ends, which is how they find new replicas.
    ("grpc.max_connection_age_ms", 300_000),
]
_LAST_REPLIES = 0.1


async def serve(settings: Settings, on_ready: Callable[[str], None]) -> None:
    log, metrics = open_log(settings), Metrics()
    gate, pool, status = Gate(settings, log, metrics), Pool(settings, log, metrics), health.aio.HealthServicer()
    stopping = asyncio.Event()
    for stop_signal in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(stop_signal, stopping.set)

    server = grpc.aio.server(options=[*_OPTIONS, ("grpc.max_receive_message_length", settings.max_request_bytes)])
    server.add_generic_rpc_handlers([Servicer(settings, gate, pool, metrics).handler()])
    health_pb2_grpc.add_HealthServicer_to_server(status, server)
    reflection.enable_server_reflection([SERVICE, health.SERVICE_NAME, reflection.SERVICE_NAME], server)
    await status.set(SERVICE, health_pb2.HealthCheckResponse.SERVING)
    addresses = {"address": listen_on(server, settings.listen, settings.tls)}

    async with AsyncExitStack() as running:
        if settings.metrics_listen:
            addresses["metrics_address"] = _serve_metrics(settings.metrics_listen, metrics)
        running.push_async_callback(pool.stop)
        await pool.start()
        if settings.probe_listen:
            probe = grpc.aio.server(options=_OPTIONS)
            health_pb2_grpc.add_HealthServicer_to_server(status, probe)
            addresses["probe_address"] = listen_on(probe, settings.probe_listen, None)
            await probe.start()
            running.push_async_callback(probe.stop, None)
        await server.start()
        gc.freeze()
        log.info("listening", **addresses, workers=settings.workers, tls=settings.tls is not None)
        for name in unknown_variables(os.environ):
            log.warning("unknown_variable", name=name)
        on_ready(addresses["address"])

        await stopping.wait()
        log.info("draining", active_calls=gate.active)
        # It waits for each watcher to take the news, and one that does not read must not hold up the exit.
        await asyncio.wait([asyncio.create_task(status.enter_graceful_shutdown())], timeout=1)
        await asyncio.sleep(settings.drain_delay)
        await _drain(server, gate, settings.drain_seconds)
    if handlers := asyncio.all_tasks() - {asyncio.current_task()}:
        await asyncio.wait(handlers, timeout=1)  # gRPC prints a traceback for each that outlives the loop.
    log.info("stopped")


async def _drain(server: grpc.aio.Server, gate: Gate, seconds: float) -> None:
    """gRPC would wait for the health watchers too, which never finish, so we count the calls that matter."""
    closing = asyncio.create_task(server.stop(seconds + _LAST_REPLIES))
    deadline = time.monotonic() + seconds
    while gate.unfinished and time.monotonic() < deadline:
        await asyncio.wait([closing], timeout=0.02)
    await asyncio.wait([closing], timeout=_LAST_REPLIES)
    await server.stop(None)
    await closing


def _serve_metrics(address: str, metrics: Metrics) -> str:
    host, port = split_host_port(address)
    try:
        http_server, _ = start_http_server(port, host, metrics.registry)
    except OSError as error:
        raise InvalidInputError(f"cannot listen on {address}: {error.strerror}") from error
    return f"{address.rpartition(':')[0]}:{http_server.server_port}"
