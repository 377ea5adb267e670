"""The asyncio client. It has the methods and arguments of the synchronous one."""

import asyncio
import inspect
from collections.abc import AsyncIterator, Iterable, Mapping
from contextlib import asynccontextmanager
from typing import Self, Unpack

import grpc

from envyfree._calls import Call, DivideCall
from envyfree._channel import DEFAULT_TIMEOUT, open_channel
from envyfree._local import LocalServer
from envyfree._numbers import Number
from envyfree._requests import verify_request
from envyfree._responses import verdict_from_wire
from envyfree.agents import Oracle
from envyfree.division import Division
from envyfree.errors import EnvyFreeError
from envyfree.problem import Agents, CallOptions, DivideOptions
from envyfree.results import Verdict
from envyfree.security import FilePath, Tls
from envyfree.serving import OracleServer
from envyfree.v1 import division_service_pb2 as wire
from envyfree.v1.division_service_pb2_grpc import DivisionServiceStub
from envyfree.v1.oracle_service_pb2 import AnswerRequest

__all__ = ["Client", "connect", "local", "serve_oracle"]


class Client:
    """Async oracles and an async `on_event` run on the caller's loop. Cancelling a call frees the server's worker."""

    def __init__(self, address: str, tls: Tls | bool, token: str | None, timeout: float) -> None:
        self.address = address
        self._defaults = (token, timeout)
        self._channel: grpc.aio.Channel = open_channel(grpc.aio, address, tls)
        self._stub = DivisionServiceStub(self._channel)
        self._closed = False

    async def divide(self, agents: Agents | FilePath, **options: Unpack[DivideOptions]) -> Division:
        call = DivideCall(agents, options, *self._defaults)
        self._check_open()
        with call.typed_errors():
            if call.oracles:
                return await self._converse(call)
            if not call.watched:
                return call.division(await self._stub.Divide(call.request, **call.keywords))
            stream = self._stub.WatchDivide(wire.WatchDivideRequest(request=call.request), **call.keywords)
            try:
                async for message in stream:
                    await _finish(call.receive(message))
            finally:
                stream.cancel()
            return call.division()

    async def verify(
        self,
        agents: Agents | FilePath,
        shares: Mapping[str, Iterable[Iterable[Number]]],
        **options: Unpack[CallOptions],
    ) -> Verdict:
        call = Call(agents, options, *self._defaults)
        self._check_open()
        with call.typed_errors():
            request = verify_request(call.agents, shares, call.options)
            return verdict_from_wire(await self._stub.Verify(request, **call.keywords))

    async def close(self) -> None:
        self._closed = True
        await self._channel.close(None)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    def _check_open(self) -> None:
        if self._closed:
            raise EnvyFreeError("the client is closed")

    async def _converse(self, call: DivideCall) -> Division:
        outgoing: asyncio.Queue[wire.DivideInteractivelyRequest | None] = asyncio.Queue()
        replying: dict[str, asyncio.Task[None]] = {}  # An agent has one batch at a time.

        async def requests() -> AsyncIterator[wire.DivideInteractivelyRequest]:
            yield wire.DivideInteractivelyRequest(request=call.request)
            while message := await outgoing.get():
                yield message

        async def reply(batch: AnswerRequest) -> None:
            outgoing.put_nowait(await call.answer(batch))

        stream = self._stub.DivideInteractively(requests(), **call.keywords)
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
    """As `envyfree.connect`. Call it inside the loop that will use it."""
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
