"""The same people have all these items."""

from dataclasses import dataclass
from itertools import pairwise

from envyfree_protocol.items.problem import (
    Columns,
    Problem,
    Rule,
)


@dataclass(frozen=True, kw_only=True)
class Together(Rule):
    items: tuple[int, ...]

    def rows(self, problem: Problem, columns: Columns) -> None:
        for one, other in pairwise(item for item in self.items if problem.ahead[item]):
            columns.at_most({one: 1, other: -1}, 0)
            columns.at_least({one: 1, other: -1}, 0)
