"""Each item has at least so many of these people."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq

from envyfree_protocol.items.problem import (
    Group,
    Problem,
    Rule,
)


@dataclass(frozen=True, kw_only=True)
class Need(Rule):
    least: mpq

    def groups(self, problem: Problem) -> Iterator[Group]:
        least = np.zeros(len(problem.items), dtype=np.int64)
        least[problem.tagged(self.tag)] = int(self.least)
        yield Group(self.members(problem), least * problem.ahead, np.full_like(least, problem.people))
