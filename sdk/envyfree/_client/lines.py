"""A client's channel, and its replacement when all the replicas that it knows of are gone.

gRPC looks a name up again only when a connection closes. A replica that drains keeps its connections open, so during a
rolling update only a new channel finds the new replicas.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from envyfree.errors import EnvyFreeError
from envyfree.v1.assignment_service_pb2_grpc import AssignmentServiceStub
from envyfree.v1.division_service_pb2_grpc import DivisionServiceStub


@dataclass(eq=False)
class Line:
    channel: Any
    stub: Any
    calls: int = 0


class Lines:
    """`give_back` and `close` return the channels that the caller must now close, which asyncio does in its own way."""

    def __init__(self, open_channel: Callable[[], Any]) -> None:
        self._open_channel, self._lock = open_channel, threading.Lock()
        self._current: Line | None = None
        self._open: set[Line] = set()
        self._closed = False

    def take(self) -> Line:
        with self._lock:
            if self._closed:
                raise EnvyFreeError("the client is closed")
            if self._current is None:
                channel = self._open_channel()
                self._open.add(
                    line := Line(
                        channel,
                        SimpleNamespace(**vars(DivisionServiceStub(channel)), **vars(AssignmentServiceStub(channel))),
                    )
                )
                self._current = line
            self._current.calls += 1
            return self._current

    def give_back(self, line: Line, is_stale: bool) -> list[Any]:
        """A stale line stays open for the calls that are still on it."""
        with self._lock:
            line.calls -= 1
            if is_stale and line is self._current:
                self._current = None
            if line is self._current or line.calls or line not in self._open:
                return []
            self._open.remove(line)
            return [line.channel]

    def close(self) -> list[Any]:
        with self._lock:
            self._closed, lines, self._open = True, self._open, set()
            return [line.channel for line in lines]
