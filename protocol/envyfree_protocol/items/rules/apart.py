"""No two of these people share an item."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from envyfree_protocol.items.problem import (
    Group,
    Problem,
    Rule,
)


@dataclass(frozen=True, kw_only=True)
class Apart(Rule):
    def groups(self, problem: Problem) -> Iterator[Group]:
        most = np.where(problem.ahead, 1, problem.people)
        yield Group(self.members(problem), np.zeros_like(most), most)
