"""Many step profiles on one grid, which value a piece all at once.

A piece is the same mix of cells to everyone. Over one common denominator that mix is a list of integers, so each value
costs a few multiplications and one reduction, where adding up fractions would reduce at every step.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gmpy2 import lcm, mpq
from numpy.typing import NDArray

from envyfree_protocol.cake.pieces import ZERO, Piece
from envyfree_protocol.cake.valuations import Steps, cell_of

_FEWEST_AGENTS = 16


class Panel:
    def __init__(self, profiles: Sequence[Steps]) -> None:
        self._profiles, self._points = profiles, profiles[0].points
        self._cells: dict[int, tuple[NDArray[Any], NDArray[Any]]] = {}
        self._scales = np.array(
            [lcm(*{value.denominator for value in one.cell_values}) for one in profiles], dtype=object
        )

    @classmethod
    def of(cls, valuations: Sequence[object]) -> "Panel | None":
        """None unless it would pay."""
        profiles = [one for one in valuations if isinstance(one, Steps)]
        if len(profiles) < max(len(valuations), _FEWEST_AGENTS) or len({id(one.points) for one in profiles}) > 1:
            return None
        return cls(profiles)

    def values(self, agents: Sequence[int], piece: Piece) -> list[mpq]:
        counts: dict[int, int] = {}  # Of the cumulative value at a cell's start.
        parts: dict[int, mpq] = {}  # Of the cell's own value.
        for interval in piece:
            for point, sign in zip(interval, (-1, 1), strict=True):
                cell = cell_of(self._points, point)
                start, end = self._points[cell : cell + 2]
                counts[cell] = counts.get(cell, 0) + sign
                parts[cell] = parts.get(cell, ZERO) + sign * (point - start) / (end - start)
        if not piece:
            return [ZERO] * len(agents)
        common, rows = lcm(*(part.denominator for part in parts.values())), np.array(agents)
        mix: Any = 0
        for cell, part in parts.items():
            before, within = self._cell(cell)
            if counts[cell]:
                mix = mix + before[rows] * (counts[cell] * common)
            if part:
                mix = mix + within[rows] * (part.numerator * (common // part.denominator))
        return list(map(mpq, mix, self._scales[rows] * common))

    def _cell(self, cell: int) -> tuple[NDArray[Any], NDArray[Any]]:
        if cell not in self._cells:
            columns = (
                [one.into(cell, ZERO) for one in self._profiles],
                [one.cell_values[cell] for one in self._profiles],
            )
            before, within = (
                np.array([v.numerator for v in np.array(column) * self._scales], dtype=object) for column in columns
            )
            self._cells[cell] = before, within
        return self._cells[cell]
