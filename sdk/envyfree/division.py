"""The result of `divide`."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from envyfree._files.loading import load
from envyfree._messages import responses
from envyfree._messages.record import Record
from envyfree._report import explain
from envyfree._storage import proto_json
from envyfree._verify import verifier
from envyfree.errors import MissingExtraError
from envyfree.problem import Agents, Cake, Weights
from envyfree.security import FilePath
from envyfree.v1.division_service_pb2 import DivideResponse


@dataclass(frozen=True, repr=False)
class Division(Record):
    """The shares and their certificate, with the means to check, show and save them."""

    def verify(
        self,
        agents: Agents | FilePath,
        *,
        cake: Cake | None = None,
        weights: Weights | None = None,
        strict: bool = False,
    ) -> None:
        """Recompute everything offline, and raise `VerificationError` unless the certificate is true.

        No oracle is asked: her values are checked against her answers in the certificate. With `strict`, the
        division must also be complete and have no envy at all, on your cake and weights and not on those it claims.
        """
        verifier.verify(self, load(agents) if isinstance(agents, str | os.PathLike) else agents, cake, weights, strict)

    def explain(self) -> str:
        """The run as a tree of calls and steps."""
        return "\n".join(explain.tree(self.events))

    def to_json(self) -> str:
        """The response in protobuf's JSON form."""
        return proto_json.dumps(responses.division_to_wire(self))

    @classmethod
    def from_json(cls, text: str) -> Self:
        response = proto_json.fill(DivideResponse(), proto_json.loads(text))
        return cls(**responses.division_fields(response))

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
