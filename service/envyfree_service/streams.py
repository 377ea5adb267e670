"""The two directions of a streaming call."""

import asyncio
from collections.abc import Awaitable, Callable

from envyfree import EnvyFreeError
from envyfree._numbers import invalid, too_large
from envyfree.v1.division_service_pb2 import DivideInteractivelyRequest
from envyfree.v1.oracle_service_pb2 import AnswerRequest, AnswerResponse
from envyfree_service.faults import oracle_fault
from envyfree_service.intake import parse_reply


class Outbox:
    """Messages for the caller. A slow reader never holds up a worker: past the backlog's limit, her call fails."""

    def __init__(self, write: Callable[[bytes], Awaitable[None]], limit: int) -> None:
        self._write, self._limit = write, limit
        self._queue: asyncio.Queue[bytes | None] = asyncio.Queue()
        self._backlog = 0
        self._overflowed = asyncio.Event()

    def put(self, message: bytes) -> None:
        """For queries, answers and the result, whose size other limits bound."""
        self._backlog += len(message)
        self._queue.put_nowait(message)

    def put_event(self, message: bytes) -> None:
        if self._backlog > self._limit or self._overflowed.is_set():
            self._overflowed.set()
        else:
            self.put(message)

    def close(self) -> None:
        self._queue.put_nowait(None)

    async def deliver(self) -> None:
        while (message := await self._queue.get()) is not None:
            self._backlog -= len(message)
            await self._write(message)

    async def watch_backlog(self) -> None:
        await self._overflowed.wait()
        self.check_backlog()

    def check_backlog(self) -> None:
        if self._overflowed.is_set():
            raise too_large("the stream", None, "is read too slowly", "max_backlog_bytes", self._limit)


class CallerOracles:
    """The oracles that the caller of DivideInteractively answers for."""

    def __init__(self, read: Callable[[], Awaitable[bytes | None]], send: Callable[[AnswerRequest], None]) -> None:
        self._read, self._send = read, send
        self._open: dict[int, tuple[AnswerRequest, asyncio.Future[AnswerResponse]]] = {}
        self._asked: list[AnswerRequest] = []
        self._closed = False

    async def answer(self, request: AnswerRequest) -> AnswerResponse:
        reply: asyncio.Future[AnswerResponse] = asyncio.get_running_loop().create_future()
        if self._closed:
            raise _hung_up(request)
        self._open.update((query.id, (request, reply)) for query in request.queries)
        self._asked.append(request)
        self._send(request)
        return await reply

    async def listen(self) -> None:
        """Hand each reply to the batch that its first id belongs to, which checks the other ids."""
        while (data := await self._read()) is not None:
            message = parse_reply(DivideInteractivelyRequest, data, len(self._open))
            if not message.HasField("answers"):
                raise invalid("answers", None, "must be set in every message after the first")
            ids = [answer.query_id for answer in message.answers.answers] + [message.answers.failure.query_id]
            batch = next((self._open[id_] for id_ in ids if id_ in self._open), None)
            if batch is None:
                raise self._stray(ids[0])
            for query in batch[0].queries:
                del self._open[query.id]
            if not batch[1].done():
                batch[1].set_result(message.answers)
        self._closed = True
        for request, reply in self._open.values():
            if not reply.done():
                reply.set_exception(_hung_up(request))

    def _stray(self, id_: int) -> EnvyFreeError:
        for request in self._asked:
            for query in request.queries:
                if query.id == id_:
                    return oracle_fault("ORACLE_BAD_ANSWER", request.agent, query, "its answer was repeated")
        if not self._open:
            return invalid("answers", None, "came while no query was open")
        request = next(iter(self._open.values()))[0]
        problem = f"a reply came with the unknown query id {id_}" if id_ else "a reply came with its answers missing"
        return oracle_fault("ORACLE_BAD_ANSWER", request.agent, request.queries[0], problem)


def _hung_up(request: AnswerRequest) -> EnvyFreeError:
    return oracle_fault("ORACLE_UNREACHABLE", request.agent, request.queries[0], "the caller closed her stream")
