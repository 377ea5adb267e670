"""Each person's count, or hours, is her part by weight. It bends, so it is an aim and has no rows."""

from dataclasses import dataclass
from math import ceil, floor, gcd

import numpy as np
from gmpy2 import mpq

from envyfree_protocol.items.problem import (
    HOUR,
    Ints,
    Problem,
    Rule,
    Seats,
)


@dataclass(frozen=True, kw_only=True)
class Level(Rule):
    by: str = "count"


class Tally:
    """What one such rule counts, in a grain that makes every item's size a whole number."""

    def __init__(self, problem: Problem, tag: str | None, by: str) -> None:
        self.tag, self.by = tag, by
        counted = [at for at in problem.tagged(tag) if problem.present[at]]
        lengths = [problem.items[at].end - problem.items[at].start if by == "hours" else 1 for at in counted]
        common = gcd(*lengths) or 1
        # Among shifts of eight hours, a part of 20 hours is rounded to 16 or 24.
        step = HOUR if by == "hours" and common % HOUR else common
        grain = gcd(common, step)
        self.grain = mpq(grain, HOUR if by == "hours" else 1)
        self.step = step // grain
        self.sizes = np.zeros(len(problem.items), dtype=np.int64)
        self.sizes[counted] = [length // grain for length in lengths]
        whole = sum(problem.weights)
        self.parts = [weight / whole for weight in problem.weights]
        self.surplus = [one / self.grain for one in problem.surplus.get((tag, by), [mpq(0)] * problem.people)]
        self._ranges: dict[int, tuple[Ints, Ints]] = {}

    def counts(self, seats: Seats) -> Ints:
        return seats @ self.sizes

    def dues(self, filled: int) -> list[mpq]:
        return [filled * part - surplus for part, surplus in zip(self.parts, self.surplus, strict=True)]

    def range(self, filled: int) -> tuple[Ints, Ints]:
        """Each person's due, rounded down and up."""
        if filled not in self._ranges:
            steps = [due / self.step for due in self.dues(filled)]
            down, up = (np.array([int(way(one)) for one in steps]) * self.step for way in (floor, ceil))
            self._ranges[filled] = down, up
        return self._ranges[filled]

    def steps_off(self, counts: Ints, down: Ints, up: Ints) -> Ints:
        beyond: Ints = np.maximum(np.maximum(down - counts, counts - up), 0)
        return -(-beyond // self.step)
