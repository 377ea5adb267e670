"""gRPC's statuses as Connect's errors."""

from typing import Any

import grpc
from connectrpc.code import Code
from connectrpc.errors import ConnectError, ErrorDetail
from google.protobuf import any_pb2, descriptor_pool, json_format, message_factory
from google.rpc import status_pb2
from protobuf import wkt

_READABLE_BYTES = 16 << 10


class _Detail(ErrorDetail):
    """The library puts its value under "debug", where a caller who has only JSON can read our reason."""

    def __init__(self, packed: any_pb2.Any) -> None:
        super().__init__(wkt.Any(type_url=packed.type_url, value=packed.value))

    def value(self, *wanted: Any) -> Any:
        if len(self.message_bytes) > _READABLE_BYTES:
            return None
        kind = message_factory.GetMessageClass(descriptor_pool.Default().FindMessageTypeByName(self.type_name))
        return wkt.Struct.from_json(json_format.MessageToJson(kind.FromString(self.message_bytes), indent=None))


def connect_error(code: grpc.StatusCode, status: bytes) -> ConnectError:
    parsed = status_pb2.Status.FromString(status)
    return ConnectError(Code[code.name.replace("CANCELLED", "CANCELED")], parsed.message, map(_Detail, parsed.details))
