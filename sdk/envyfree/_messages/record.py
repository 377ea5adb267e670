"""What a division holds, for the code that checks, draws and converts one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from envyfree._messages.terms import Terms
from envyfree.axis import Axis
from envyfree.events import Event
from envyfree.problem import Agents
from envyfree.results import Certificate, Interval, Slot, Stats
from envyfree.transcript import Transcript


class Caption(NamedTuple):
    position: Fraction
    is_end: bool
    text: str


@dataclass(frozen=True, repr=False)
class Record:
    shares: Mapping[str, tuple[Interval, ...]]
    """Each agent's intervals, sorted and merged."""
    certificate: Certificate
    stats: Stats
    cake: tuple[Interval, ...]
    residue: tuple[Interval, ...] = ()
    """What a partial result leaves undivided."""
    stop_reason: str | None = None
    """For a partial result, "BUDGET_EXHAUSTED" or "DEADLINE_EXCEEDED"."""
    axis: Axis = field(default_factory=Axis)
    events: tuple[Event, ...] = field(default=(), compare=False)
    """The run, if it was watched: with `on_event`, with oracles, or for a problem from a file."""
    profiles: Agents | None = field(default=None, compare=False)
    """The profiles that were sent, for drawing. They are not saved by `to_json`."""
    transcript: Transcript | None = field(default=None, compare=False)
    """For a partial result with oracles, their answers, from which `divide` can go on. Not saved by `to_json`."""
    asked: Terms | None = field(default=None, compare=False)
    """The terms of the request, for a result fresh from `divide`."""
    captions: tuple[Caption, ...] = field(default=(), compare=False)
    """For a result read from JSON, the texts that stood beside its positions."""
    source: str | None = field(default=None, compare=False)
    """The file that the problem came from."""

    def in_order(self) -> list[tuple[str, Interval]]:
        """Every interval with its owner, from left to right."""
        owned = [(name, interval) for name, share in self.shares.items() for interval in share]
        return sorted(owned, key=lambda entry: entry[1])

    def schedule(self) -> list[Slot]:
        """The same, in the terms of the file that the problem came from."""
        value = self.axis.value
        return [Slot(name, value(start), value(end, end=True)) for name, (start, end) in self.in_order()]
