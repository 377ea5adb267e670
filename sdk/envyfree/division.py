"""The result of `divide`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from envyfree import _explain, _responses, _verifier
from envyfree._files import proto_json
from envyfree.axis import Axis
from envyfree.events import Event
from envyfree.problem import Agents, Cake, Weights
from envyfree.results import Certificate, Interval, Slot, Stats
from envyfree.security import FilePath
from envyfree.transcript import Transcript
from envyfree.v1.division_service_pb2 import DivideResponse


@dataclass(frozen=True, repr=False)
class Division:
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

    def verify(
        self, agents: Agents, *, cake: Cake | None = None, weights: Weights | None = None, strict: bool = False
    ) -> None:
        """Recompute everything offline, and raise `VerificationError` unless the certificate is true.

        No oracle is asked: her values are checked against her answers in the certificate. With `strict`, the
        division must also be complete and have no envy at all, on your cake and weights and not on those it claims.
        """
        _verifier.verify(self, agents, cake, weights, strict)

    def in_order(self) -> list[tuple[str, Interval]]:
        """Every interval with its owner, from left to right."""
        owned = [(name, interval) for name, share in self.shares.items() for interval in share]
        return sorted(owned, key=lambda entry: entry[1])

    def schedule(self) -> list[Slot]:
        """The same, in the terms of the file that the problem came from."""
        value = self.axis.value
        return [Slot(name, value(start), value(end, end=True)) for name, (start, end) in self.in_order()]

    def explain(self) -> str:
        """The run as a tree of calls and steps."""
        return "\n".join(_explain.tree(self.events))

    def to_json(self) -> str:
        """The response in protobuf's JSON form."""
        return proto_json.dumps(_responses.division_to_wire(self))

    @classmethod
    def from_json(cls, text: str) -> Self:
        response = proto_json.fill(DivideResponse(), proto_json.loads(text))
        return cls(**_responses.division_fields(response))

    def save_csv(self, path: FilePath) -> None:
        """A row per interval, safe to open in a spreadsheet."""
        from envyfree._report.spreadsheet import schedule_csv

        Path(path).write_text(schedule_csv(self), encoding="utf-8-sig", newline="")

    def save_report(self, path: FilePath) -> None:
        """A self-contained page, or the picture alone if `path` ends in .svg."""
        text = self.to_svg() if Path(path).suffix.lower() == ".svg" else self.to_html()
        Path(path).write_text(text, encoding="utf-8")

    def to_svg(self) -> str:
        from envyfree._report.page import render_picture

        return render_picture(self)

    def to_html(self) -> str:
        from envyfree._report.page import render_page

        return render_page(self)

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def __repr__(self) -> str:
        return f"<Division into {sum(map(len, self.shares.values()))} intervals, {self.certificate!r}>"
