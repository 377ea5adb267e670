"""The grid, and the blocks of whole steps into which it splits the cake."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from gmpy2 import mpq

from envyfree_protocol.cake.pieces import Interval, Piece

_MOST_POINTS = 2000  # On a finer grid than this, only the points near a boundary are candidates.


@dataclass(frozen=True)
class Grid:
    step: mpq

    def between(self, start: mpq, end: mpq) -> list[mpq]:
        return [self.step * at for at in range(-(-start // self.step), end // self.step + 1)]

    def holds(self, shares: Sequence[Piece], cake: Piece) -> bool:
        return all(self.between(point, point) for point in boundaries(shares, cake))

    def blocks(self, shares: Sequence[Piece], cake: Piece) -> tuple[list[Interval], list[bool]]:
        """The blocks, and whether each is a single step. An odd end of the cake joins the step beside it."""
        windows = list(cake)
        if sum((end - start) // self.step for start, end in cake) > _MOST_POINTS:
            inner = boundaries(shares, cake)
            reach = self.step * max(2, _MOST_POINTS // (2 * len(inner) + 1))
            windows = [(point - reach, point + reach) for point in inner]
        points = sorted({point for window in windows for point in self.between(*window)})
        blocks: list[Interval] = []
        for start, end in cake:
            inside = points[bisect_left(points, start) : bisect_right(points, end)]
            first, last = start + self.step * (inside[:1] != [start]), end - self.step * (inside[-1:] != [end])
            blocks.extend(pairwise([start, *(p for p in inside if first <= p <= last and start < p < end), end]))
        return blocks, [end - start < 3 * self.step for start, end in blocks]


def boundaries(shares: Sequence[Piece], cake: Piece) -> set[mpq]:
    return {point for share in shares for span in share for point in span}.difference(*cake)
