"""The result of `assign`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

from envyfree._messages.items.record import AssignmentRecord, record_fields, record_to_wire
from envyfree._messages.items.requests import assign_request
from envyfree._report.files.endings import check_ending
from envyfree._report.items import calendar, tables
from envyfree._storage import proto_json
from envyfree._storage.writing import write_whole
from envyfree._verify.items import receipt, verifier
from envyfree.errors import InvalidInputError
from envyfree.items import ItemProblem
from envyfree.security import FilePath
from envyfree.v1 import assignment_service_pb2 as wire
from envyfree.wire.items.entries import unknown
from envyfree.wire.items.terms import ItemTerms, read_terms
from envyfree.wire.numbers import (
    invalid,
)


@dataclass(frozen=True, repr=False)
class Assignment(AssignmentRecord):
    """Who has what, and its certificate, with the means to check and save them."""

    @property
    def stopped_early(self) -> bool:
        """Whether the deadline ended the search. The rules hold all the same."""
        return self.certificate.search.stopped_early

    def verify(self, problem: ItemProblem) -> None:
        """Check everything offline, and raise `VerificationError` unless all that the result says is true.

        Only your `problem` sets the terms. `certificate.search` and the causes in its counts cannot be checked.
        """
        verifier.verify(self, read_terms(assign_request(problem)))

    def to_json(self) -> str:
        """The response in protobuf's JSON form."""
        return proto_json.dumps(record_to_wire(self))

    @classmethod
    def from_json(cls, text: str) -> Self:
        return cls(**record_fields(proto_json.fill(wire.AssignResponse(), proto_json.loads(text))))

    def to_receipt(self, agent: str, problem: ItemProblem | None = None) -> str:
        """JSON that `envyfree verify` checks for one person. It holds her figures and nobody else's.

        An assignment that was read from JSON needs its `problem`.
        """
        if not (request := self.request if problem is None else assign_request(problem)):
            raise invalid("problem", None, "is needed for a receipt, as a saved assignment holds nobody's figures")
        return receipt.write(self, self._known(agent) or "", request)

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each seat: agent, item, start and end. An open seat has no agent."""
        return tables.seats_frame(self)

    def to_csv(self, agent: str | None = None) -> str:
        return tables.seats_csv(self, self._known(agent))

    def to_ics(self, agent: str | None = None, *, title: str | None = None, key: str | None = None) -> bytes:
        """A calendar, for everyone or for one person. Give different rotas different titles, or else a `key`."""
        return calendar.seats_ics(self, self._known(agent), title, key)

    def save(self, path: FilePath, *, agent: str | None = None, title: str | None = None) -> None:
        """Write .json, .csv or .ics, by the ending. The last two can be for one `agent`."""
        writers: dict[str, Callable[[], bytes]] = {
            ".csv": lambda: self.to_csv(agent).encode("utf-8-sig"),
            ".ics": lambda: self.to_ics(agent, title=title),
            ".json": lambda: self.to_json().encode(),
        }
        if (ending := check_ending(path, agent is not None)) not in writers:
            raise InvalidInputError(f"an assignment cannot be saved as {ending}; choose from {', '.join(writers)}")
        write_whole(path, writers[ending]())

    def _known(self, agent: str | None) -> str | None:
        if agent is not None and agent not in self.shares:
            raise unknown("agent", agent, "the name of nobody here", self.shares)
        return agent

    def __repr__(self) -> str:
        return f"<Assignment of {sum(map(len, self.shares.values()))} seats, {self.certificate!r}>"


def verify_response(response: wire.AssignResponse, terms: ItemTerms) -> None:
    """For a server, which checks each result as its caller will."""
    verifier.verify(AssignmentRecord(**record_fields(response)), terms)
