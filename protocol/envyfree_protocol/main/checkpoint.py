"""The last shares that an interrupted run could stand behind."""

from envyfree_protocol.cake.pieces import Deal, Piece
from envyfree_protocol.main.call import combine
from envyfree_protocol.run import Run


class Checkpoint:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._deals: list[Deal] = []

    def save(self) -> None:
        """Have the oracles value what is new, since an interrupted run can ask nothing more."""
        # Half-way through such a call its agents are behind: only its full result makes up to them.
        if self._run.is_in_a_side_call():
            return
        deals = [deal for call in self._run.stack for deal in call.deals]
        saved = set(map(id, self._deals))
        new = [piece for deal in deals if id(deal) not in saved for piece in deal.values()]
        self._run.ledger.values(list(self._run.ledger.tables), new)
        self._deals = deals

    def shares(self) -> list[Piece]:
        return list(combine(self._deals, range(len(self._run.names))).values())
