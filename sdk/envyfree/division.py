"""The result of `divide`."""

import warnings
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Self

from envyfree._files.choosing import for_result, for_snap
from envyfree._files.loading import as_agents
from envyfree._messages import responses
from envyfree._messages.record import Record
from envyfree._messages.saving import division_to_wire
from envyfree._report import explain
from envyfree._storage import proto_json
from envyfree._verify import verifier
from envyfree._verify.terms import Given
from envyfree.axis import axis_to_wire
from envyfree.errors import EnvyFreeWarning, MissingExtraError
from envyfree.problem import Agents, Cake, Labelled, Weights
from envyfree.security import FilePath
from envyfree.v1.division_service_pb2 import DivideResponse
from envyfree.wire.numbers import Number, invalid


@dataclass(frozen=True, repr=False)
class Division(Record):
    """The shares and their certificate, with the means to check, show and save them."""

    def verify(
        self,
        agents: Agents | FilePath | Labelled,
        *,
        cake: Cake | None = None,
        weights: Weights | None = None,
        tolerance: Number | None = None,
        snap: Number | timedelta | None = None,
        burden: bool | None = None,
        strict: bool = False,
    ) -> None:
        """Recompute everything offline, and raise `VerificationError` unless all that the result says is true.

        The terms are those that you give, or that `divide` was asked for, or that your file states. Where there are
        none, the result's own excuse the envy that they could have caused. With `strict`, only your arguments and
        your file count, and the division must be complete. No oracle is asked: her answers are in the certificate.
        """
        agents, snap = for_snap(for_result(as_agents(agents), self.axis.kind), snap)
        given = Given(cake=cake, weights=weights, tolerance=tolerance, snap=snap, burden=burden)
        if "burden" in verifier.verify(self, agents, given, strict).own_terms:
            warnings.warn(
                "only the result says that the values are costs; pass burden=True if they are", EnvyFreeWarning, 2
            )

    def explain(self) -> str:
        """The run as a tree of calls and steps."""
        return "\n".join(explain.tree(self.events))

    def to_json(self) -> str:
        """The response in protobuf's JSON form."""
        return proto_json.dumps(division_to_wire(self))

    @classmethod
    def from_json(cls, text: str) -> Self:
        response = proto_json.fill(DivideResponse(), proto_json.loads(text))
        division = cls(**responses.division_fields(response), captions=responses.captions(response))
        if response.axis != (axis_to_wire(division.axis) or type(response.axis)()):
            raise invalid("axis", None, "has labels or offsets that its kind does not use")
        return division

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

    def _repr_svg_(self) -> str | None:
        try:
            return self.to_svg()
        except MissingExtraError:  # The notebook then shows the repr.
            return None

    def __repr__(self) -> str:
        return f"<Division into {sum(map(len, self.shares.values()))} intervals, {self.certificate!r}>"
