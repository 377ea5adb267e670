"""The synchronous client."""

import asyncio
import queue
import time
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import Self, Unpack

import grpc

from envyfree._client.answering import background_loop
from envyfree._client.calls import ClientCall, DivideCall
from envyfree._client.channel import DEFAULT_TIMEOUT, Target
from envyfree._client.local import LocalServer
from envyfree._client.monkey import require_threads
from envyfree._messages.requests import verify_request
from envyfree._messages.responses import verdict_from_wire
from envyfree.division import Division
from envyfree.errors import EnvyFreeError
from envyfree.problem import Agents, CallOptions, DivideOptions, Labelled
from envyfree.results import Verdict
from envyfree.security import FilePath, Tls
from envyfree.v1 import division_service_pb2 as wire
from envyfree.v1.division_service_pb2_grpc import DivisionServiceStub
from envyfree.v1.oracle_service_pb2 import AnswerRequest
from envyfree.wire.numbers import Number


class Client:
    """Safe to share between threads. Make one with `connect` or `local`."""

    def __init__(self, address: str, tls: Tls | bool, token: str | None, timeout: float) -> None:
        self.address = address
        self._defaults = (token, timeout)
        channel: grpc.Channel = Target(address, tls).open(grpc)
        self._stub: DivisionServiceStub | None = DivisionServiceStub(channel)
        self._resources = ExitStack()
        self._resources.callback(channel.close)

    def divide(self, agents: Agents | FilePath | Labelled, **options: Unpack[DivideOptions]) -> Division:
        """Divide the cake among `agents`: a mapping from names to `Agent`s, or the path of a file for `load`."""
        call = DivideCall(agents, options, *self._defaults)
        with call.typed_errors():
            while True:
                try:
                    return self._attempt(call)
                except grpc.RpcError as failure:
                    time.sleep(call.pause_before_retry(failure))

    def verify(
        self,
        agents: Agents | FilePath | Labelled,
        shares: Mapping[str, Iterable[Iterable[Number]]],
        **options: Unpack[CallOptions],
    ) -> Verdict:
        """Have the server judge anyone's allocation against profiles."""
        call = ClientCall(agents, options, *self._defaults)
        with call.typed_errors():
            request = verify_request(call.agents, shares, call.options)
            return verdict_from_wire(request, self._open().Verify(request, **call.keywords))

    def close(self) -> None:
        self._stub = None
        self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _open(self) -> DivisionServiceStub:
        if self._stub is None:
            raise EnvyFreeError("the client is closed")
        return self._stub

    def _attempt(self, call: DivideCall) -> Division:
        if call.oracles:
            return self._converse(call)
        if not call.watched:
            return call.division(self._open().Divide(call.request, **call.keywords))
        stream = self._open().WatchDivide(wire.WatchDivideRequest(request=call.request), **call.keywords)
        try:
            for message in stream:
                call.receive(message)
        finally:
            stream.cancel()
        return call.division()

    def _converse(self, call: DivideCall) -> Division:
        require_threads("a call with oracles")
        outgoing: queue.SimpleQueue[wire.DivideInteractivelyRequest | None] = queue.SimpleQueue()
        outgoing.put(wire.DivideInteractivelyRequest(request=call.request))

        async def reply(batch: AnswerRequest) -> None:
            outgoing.put(await call.answer(batch))

        with background_loop() as loop:
            stream = self._open().DivideInteractively(iter(outgoing.get, None), **call.keywords)
            try:
                for message in stream:
                    if message.HasField("queries"):
                        asyncio.run_coroutine_threadsafe(reply(message.queries), loop)
                    else:
                        call.receive(message)
            finally:
                stream.cancel()
                outgoing.put(None)
        return call.division()


def connect(
    address: str = "localhost:50051",
    *,
    tls: Tls | bool = False,
    token: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
) -> Client:
    """A client for any gRPC target. Calls go round-robin to all its addresses, and `timeout` is their default."""
    return Client(address, tls, token, timeout)


def local(*, timeout: float = DEFAULT_TIMEOUT, **settings: str | float) -> Client:
    """A client with a server of its own on loopback. `settings` are flags of `envyfree serve`: workers=1."""
    server = LocalServer(settings)
    client = Client(server.address, False, None, timeout)
    client._resources.callback(lambda: server.stop())  # The closure keeps the server alive as long as the client.
    return client
