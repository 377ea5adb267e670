"""Whether boundaries are on a grid, and how much envy the grid can have caused."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from gmpy2 import mpq

from envyfree._verify.curves import Curve
from envyfree.wire.profiles import Span


class Grid:
    def __init__(self, step: mpq, cake: Sequence[Span]) -> None:
        self.step, self._cake = step, cake

    def has_all(self, points: Iterable[mpq]) -> bool:
        return not any(point % self.step for point in points)

    def best_steps(self, curve: Curve, steps: int) -> mpq:
        """What so many of her most valuable steps are worth to an agent."""
        runs = []  # Between these marks lies either one step, or several in one cell of her profile.
        for start, end in self._cake:
            near = {self.step * (point // self.step + at) for point in (start, *curve.points, end) for at in (0, 1)}
            for left, right in pairwise([start, *sorted(point for point in near if start < point < end), end]):
                count = -((left - right) // self.step)
                ends = ((left, min(right, left + self.step)), (max(left, right - self.step), right))
                runs.append((max(curve.worth([one]) for one in ends), count))
        total = mpq(0)
        for worth, count in sorted(runs, reverse=True):
            total, steps = total + worth * min(count, steps), max(0, steps - count)
        return total
