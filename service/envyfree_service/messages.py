"""What the server and its workers say to each other: pickles, each after its length, on a private socket.

The server sends `Start` or `Resume`, and the worker replies with `Progress` until one of them has an outcome.
"""

import pickle
import struct
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

from envyfree import EnvyFreeError

LENGTH = struct.Struct("!Q")
Method: TypeAlias = Literal["Divide", "WatchDivide", "DivideInteractively", "Verify"]


class EventRecord(NamedTuple):
    kind: str
    place: dict[str, Any]
    """Its sequence number, call, parent and depth."""
    detail: dict[str, Any]


@dataclass(frozen=True)
class Job:
    method: Method
    request: bytes
    """The call's first message, as it came."""
    deadline: float
    """On the monotonic clock, which all processes of a machine share."""
    outline_only: bool = False


@dataclass(frozen=True)
class Start:
    """Runs are deterministic, so one can start over in any worker from the answers so far."""

    run_id: int
    job: Job
    answers: list[bytes]
    """Serialized transcripts."""
    events_seen: int
    out_of_time: bool
    """Whether to stop where the answers end."""


@dataclass(frozen=True)
class Resume:
    run_id: int
    answers: bytes
    out_of_time: bool


@dataclass(frozen=True)
class Drop:
    """Forget a parked run. There is no reply."""

    run_id: int


@dataclass(frozen=True)
class Questions:
    batches: list[bytes]
    """A serialized AnswerRequest for each agent who is asked."""


@dataclass(frozen=True)
class Failure:
    error: EnvyFreeError
    traceback: str | None = None


@dataclass(frozen=True)
class Paused:
    """The run has had its turn, and goes to the back of the queue."""


Outcome: TypeAlias = bytes | Questions | Paused | Failure
"""Bytes are the call's last message, ready to send, or the request's outline."""


@dataclass(frozen=True)
class Progress:
    events: list[EventRecord]
    outcome: Outcome | None


def frame(message: object) -> bytes:
    body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return LENGTH.pack(len(body)) + body
