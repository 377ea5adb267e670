"""The way out of a streaming call."""

import asyncio
from collections.abc import Awaitable, Callable

from envyfree.wire.numbers import too_large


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
