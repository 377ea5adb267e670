"""The asyncio client. It has the methods and arguments of the synchronous one."""

import asyncio
import inspect
from collections.abc import AsyncIterator, Iterable, Mapping
from contextlib import asynccontextmanager
from typing import Any, Self, Unpack

import grpc

from envyfree._client.calls import ClientCall, DivideCall
from envyfree._client.channel import DEFAULT_TIMEOUT, Target
from envyfree._client.local import LocalServer
from envyfree._messages.requests import verify_request
from envyfree._messages.responses import verdict_from_wire
from envyfree.agents import Oracle
from envyfree.division import Division
from envyfree.errors import EnvyFreeError
from envyfree.problem import Agents, CallOptions, DivideOptions, Labelled
from envyfree.results import Verdict
from envyfree.security import FilePath, Tls
from envyfree.serving import OracleServer
from envyfree.v1 import division_service_pb2 as wire
from envyfree.v1.division_service_pb2_grpc import DivisionServiceStub
from envyfree.v1.oracle_service_pb2 import AnswerRequest
from envyfree.wire.numbers import Number

__all__ = ["Client", "connect", "local", "serve_oracle"]


class Client:
    """Async oracles and an async `on_event` run on the caller's loop. Cancelling a call frees the server's worker."""

    def __init__(self, address: str, tls: Tls | bool, token: str | None, timeout: float) -> None:
        self.address = address
        self._defaults = (token, timeout)
        self._target = Target(address, tls)
        # A gRPC channel belongs to the loop that opened it, so each loop gets its own on first use.
        self._channels: dict[asyncio.AbstractEventLoop, tuple[grpc.aio.Channel, Any]] = {}
        self._closed = False

    async def divide(self, agents: Agents | FilePath | Labelled, **options: Unpack[DivideOptions]) -> Division:
        call = DivideCall(agents, options, *self._defaults)
        with call.typed_errors():
            while True:
                try:
                    return await self._attempt(call)
                except grpc.RpcError as failure:
                    await asyncio.sleep(call.pause_before_retry(failure))

    async def verify(
        self,
        agents: Agents | FilePath | Labelled,
        shares: Mapping[str, Iterable[Iterable[Number]]],
        **options: Unpack[CallOptions],
    ) -> Verdict:
        call = ClientCall(agents, options, *self._defaults)
        with call.typed_errors():
            request = verify_request(call.agents, shares, call.options)
            return verdict_from_wire(request, await (await self._open()).Verify(request, **call.keywords))

    async def close(self) -> None:
        self._closed = True
        for loop in list(self._channels):
            await self._close_channel(loop)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    async def _open(self) -> Any:
        if self._closed:
            raise EnvyFreeError("the client is closed")
        loop = asyncio.get_running_loop()
        if loop not in self._channels:
            channel = self._target.open(grpc.aio)
            self._channels[loop] = channel, DivisionServiceStub(channel)
            for ended in [other for other in list(self._channels) if other.is_closed()]:
                await self._close_channel(ended)
        return self._channels[loop][1]

    async def _close_channel(self, loop: asyncio.AbstractEventLoop) -> None:
        if opened := self._channels.pop(loop, None):
            await opened[0].close(None)

    async def _attempt(self, call: DivideCall) -> Division:
        if call.oracles:
            return await self._converse(call)
        stub = await self._open()
        if not call.watched:
            return call.division(await stub.Divide(call.request, **call.keywords))
        stream = stub.WatchDivide(wire.WatchDivideRequest(request=call.request), **call.keywords)
        try:
            async for message in stream:
                await _finish(call.receive(message))
        finally:
            stream.cancel()
        return call.division()

    async def _converse(self, call: DivideCall) -> Division:
        outgoing: asyncio.Queue[wire.DivideInteractivelyRequest | None] = asyncio.Queue()
        replying: dict[str, asyncio.Task[None]] = {}  # An agent has one batch at a time.

        async def requests() -> AsyncIterator[wire.DivideInteractivelyRequest]:
            yield wire.DivideInteractivelyRequest(request=call.request)
            while message := await outgoing.get():
                yield message

        async def reply(batch: AnswerRequest) -> None:
            outgoing.put_nowait(await call.answer(batch))

        stream = (await self._open()).DivideInteractively(requests(), **call.keywords)
        try:
            async for message in stream:
                if message.HasField("queries"):
                    replying[message.queries.agent] = asyncio.create_task(reply(message.queries))
                else:
                    await _finish(call.receive(message))
        finally:
            stream.cancel()
            outgoing.put_nowait(None)
            for task in replying.values():
                task.cancel()
        return call.division()


async def _finish(result: object) -> None:
    if inspect.isawaitable(result):
        await result


def connect(
    address: str = "localhost:50051",
    *,
    tls: Tls | bool = False,
    token: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
) -> Client:
    """As `envyfree.connect`. The client may be made anywhere, and used from any loop."""
    return Client(address, tls, token, timeout)


@asynccontextmanager
async def local(*, timeout: float = DEFAULT_TIMEOUT, **settings: str | float) -> AsyncIterator[Client]:
    """As `envyfree.local`, for `async with`."""
    server = await asyncio.to_thread(LocalServer, settings)
    try:
        async with connect(server.address, timeout=timeout) as client:
            yield client
    finally:
        await asyncio.to_thread(server.stop)


@asynccontextmanager
async def serve_oracle(
    oracle: Oracle, listen: str = "127.0.0.1:0", *, tls: Tls | None = None, token: str | None = None
) -> AsyncIterator[OracleServer]:
    """As `envyfree.serve_oracle`, with an async oracle running on the caller's loop."""
    server = OracleServer(oracle, listen, tls, token, asyncio.get_running_loop())
    try:
        yield server
    finally:
        await asyncio.to_thread(server.close)
