"""The gate in a real gRPC server of this process, in front of handlers that the test controls."""

import asyncio
import functools
from contextlib import AsyncExitStack

import grpc
import pytest
import structlog

from envyfree_service.access.credentials import Credentials
from envyfree_service.rpc.gate import Gate
from envyfree_service.settings import Settings
from envyfree_service.telemetry.metrics import Metrics
from envyfree_service.telemetry.traces import Trace, Tracer


class RecordingTracer(Tracer, Trace):
    def start(self, method, metadata, request_id):
        self.started = method, metadata.get("traceparent"), request_id
        return self

    def end(self, code, details):
        self.ended = code, details


class Gated:
    """Each call's handler waits for the test to tell it how to end."""

    def __init__(self, stack):
        self._stack, self._admitted, self._lines = stack, asyncio.Queue(), asyncio.Queue()
        self.metrics, self.tracer = Metrics(), RecordingTracer()

    async def start(self, client_credentials=None, **settings):
        def keep(logger, level, line):
            self._lines.put_nowait(line)
            raise structlog.DropEvent

        async def handle(call):
            self._admitted.put_nowait((call, ending := asyncio.get_running_loop().create_future()))
            return await ending

        async def serve(messages, context):
            return await self.gate.admit("Try", context, handle)

        settings, server = Settings(**settings), grpc.aio.server()
        self.credentials, log = Credentials(settings), structlog.wrap_logger(None, [keep])
        self.gate = Gate(settings, log, self.metrics, self.credentials, self.tracer)
        server.add_generic_rpc_handlers(
            [grpc.method_handlers_generic_handler("t", {"Try": grpc.stream_unary_rpc_method_handler(serve)})]
        )
        if client_credentials:
            self.address = f"127.0.0.1:{server.add_secure_port('127.0.0.1:0', self.credentials.for_server())}"
            channel = grpc.aio.secure_channel(self.address, client_credentials)
        else:
            self.address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
            channel = grpc.aio.insecure_channel(self.address)
        await server.start()
        self._stack.push_async_callback(server.stop, None)
        self._channel = await self._stack.enter_async_context(channel)

    def send(self, message=b"", timeout=None, token=None, **headers):
        """With no message, the call stays open and silent."""
        method = self._channel.stream_unary if message is None else self._channel.unary_unary
        metadata = [(key.replace("_", "-"), value) for key, value in headers.items()]
        return method("/t/Try")(
            message, timeout=timeout, metadata=metadata + [("authorization", f"Bearer {token}")] * bool(token)
        )

    async def admit(self, message=b"", **options):
        """The client's end of a call, the server's, and the future that ends its handler."""
        sent, admitted = await self._try(message, **options)
        assert admitted, await sent.details()
        return sent, *admitted

    async def refuse(self, **options):
        sent, admitted = await self._try(**options)
        assert not admitted
        return await failure(sent)

    async def _try(self, *message, **options):
        sent = self.send(*message, **options)
        admitted, over = asyncio.ensure_future(self._admitted.get()), asyncio.ensure_future(sent.code())
        await asyncio.wait([admitted, over], return_when=asyncio.FIRST_COMPLETED)
        return sent, None if admitted.cancel() else admitted.result()

    async def line(self):
        return await self._lines.get()

    def metric(self, name, **labels):
        return self.metrics.registry.get_sample_value(f"envyfree_{name}", labels)


def with_a_gate(test):
    async def run(*arguments, **keywords):
        async with AsyncExitStack() as stack, asyncio.timeout(10):
            await test(Gated(stack), *arguments, **keywords)

    wrapper = functools.wraps(test)(lambda *arguments, **keywords: asyncio.run(run(*arguments, **keywords)))
    wrapper.__wrapped__ = functools.partial(test, None)  # pytest reads the fixtures' names from this.
    return wrapper


async def failure(sent):
    with pytest.raises(grpc.aio.AioRpcError) as raised:
        await sent
    return raised.value
