"""One way to call a server over gRPC, over Connect with JSON, and over Connect with protobuf's bytes."""

import base64
import http.client
import json
import ssl
import struct
from contextlib import closing
from typing import NamedTuple

import grpc
from google.protobuf import json_format, message_factory
from google.rpc import error_details_pb2

from envyfree.wire.status import detail_of
from envyfree_service.runs.translating import DESCRIPTORS


class Refused(Exception):
    """With Connect's name for the code. A connection that fails is "unavailable", as in gRPC."""

    def __init__(self, code, message, info=None, request_id=None):
        super().__init__(code, message)
        self.code, self.message, self.request_id = code, message, request_id
        self.reason, self.limit = (
            info and info.reason.removeprefix("ERROR_REASON_"),
            info and info.metadata.get("limit"),
        )


class Tls(NamedTuple):
    ca: object
    cert: object = None
    key: object = None


def _kinds(method):
    described = DESCRIPTORS[method]
    kinds = map(message_factory.GetMessageClass, (described.input_type, described.output_type))
    return f"/{described.containing_service.full_name}/{method}", described.server_streaming, *kinds


class Caller:
    def __init__(self, server, tls=None, **headers):
        self.server, self.tls = server, tls
        self.headers = {name.replace("_", "-"): value for name, value in headers.items()}

    def call(self, method, fields, timeout=None):
        *_, last = self.replies(method, fields, timeout)
        return last


class OverGrpc(Caller):
    def replies(self, method, fields, timeout=None):
        """Closing it cancels the call."""
        path, streams, request, reply = _kinds(method)
        if self.tls:
            ca, cert, key = (one and one.read_bytes() for one in self.tls)
            channel = grpc.secure_channel(self.server.address, grpc.ssl_channel_credentials(ca, key, cert))
        else:
            channel = grpc.insecure_channel(self.server.address, [("grpc.max_receive_message_length", -1)])
        with channel:
            ask = (channel.unary_stream if streams else channel.unary_unary)(
                path, request.SerializeToString, reply.FromString
            )
            try:
                got = ask(json_format.ParseDict(fields, request()), timeout, list(self.headers.items()))
                yield from got if streams else [got]
            except grpc.RpcError as error:
                info, trailers = detail_of(error, error_details_pb2.ErrorInfo()), dict(error.trailing_metadata() or ())
                raise Refused(error.code().name.lower(), error.details(), info, trailers.get("x-request-id")) from None


class OverJson(Caller):
    codec = "json"

    def encode(self, message):
        return json_format.MessageToJson(message, indent=None).encode()

    def decode(self, kind, data):
        return json_format.Parse(data, kind())

    def connection(self):
        if not self.tls:
            return http.client.HTTPConnection(self.server.listening["http_address"], timeout=60)
        context = ssl.create_default_context(cafile=self.tls.ca)
        if self.tls.cert:
            context.load_cert_chain(self.tls.cert, self.tls.key)
        return http.client.HTTPSConnection(self.server.listening["http_address"], context=context, timeout=60)

    def replies(self, method, fields, timeout=None):
        path, streams, request, reply = _kinds(method)
        body = self.encode(json_format.ParseDict(fields, request()))
        headers = {"Content-Type": f"application/{'connect+' * streams}{self.codec}", **self.headers}
        headers |= {"Connect-Timeout-Ms": round(1000 * timeout)} if timeout else {}
        try:
            with closing(self.connection()) as connection:
                connection.request("POST", path, struct.pack(">BI", 0, len(body)) * streams + body, headers)
                with connection.getresponse() as response:
                    yield from (self.decode(reply, data) for data in _messages(response, streams))
        except (OSError, http.client.HTTPException, struct.error) as error:
            raise Refused("unavailable", repr(error)) from None


class OverProto(OverJson):
    codec = "proto"

    def encode(self, message):
        return message.SerializeToString()

    def decode(self, kind, data):
        return kind.FromString(data)


def _messages(response, streams):
    error = None if response.status == 200 else json.loads(response.read())
    while streams and not error:
        flags, size = struct.unpack(">BI", response.read(5))
        if flags & 2:
            error = json.loads(response.read(size)).get("error")
            break
        yield response.read(size)
    if error:
        info = error_details_pb2.ErrorInfo.FromString(base64.b64decode(error["details"][0]["value"] + "=="))
        raise Refused(error["code"], error["message"], info, response.headers["x-request-id"])
    if not streams:
        yield response.read()
