"""She has this item."""

from dataclasses import dataclass

from envyfree_protocol.items.problem import (
    Columns,
    Problem,
    Rule,
)


@dataclass(frozen=True, kw_only=True)
class Pin(Rule):
    items: tuple[int, ...]

    def rows(self, problem: Problem, columns: Columns) -> None:
        for item in self.items:
            if problem.ahead[item]:
                columns.at_least({item: 1}, 1)
