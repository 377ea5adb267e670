"""Move a division's boundaries onto a grid, keeping envy low.

The cake is split into blocks of whole grid steps. Each goes to whoever had most of it, and a local search then hands
blocks over or swaps them while that lowers the envy. The search is in floats; the certificate measures its result.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise, permutations
from typing import TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from envyfree_protocol.cake.pieces import ONE, ZERO, Interval, Piece, merge
from envyfree_protocol.cake.valuations import cell_of, grid_of, refine

Floats: TypeAlias = NDArray[np.float64]

_GRID_POINTS = 2000  # On a finer grid than this, only the points near a boundary are candidates.
_SWAP_CANDIDATES = 24
_SWEEPS = 30
_SCRAP = 3
_INTERVAL_PENALTY = 0.1  # A move that adds an interval must lower the cost by this part.


def snap(
    shares: Sequence[Piece],
    cake: Piece,
    step: mpq,
    curves: Sequence[Callable[[mpq], mpq]],
    weights: Sequence[mpq] | None,
    poll: Callable[[], None],
) -> list[Piece]:
    """`curves` give, or estimate, each agent's cumulative value."""
    blocks = _blocks(shares, cake, step)
    worth = []
    for upto in curves:
        poll()
        row = [upto(end) - upto(start) for start, end in blocks]
        total = sum(row, ZERO) or ONE
        worth.append([float(value / total) for value in row])
    per_unit = [float(min(weights) / weight) for weight in weights] if weights else [1.0] * len(shares)
    owners = _Search(np.array(worth), _majority_owners(shares, blocks), np.array(per_unit)).run(poll)
    return [merge(blocks[at] for at in np.flatnonzero(owners == agent)) for agent in range(len(shares))]


def _blocks(shares: Sequence[Piece], cake: Piece, step: mpq) -> list[Interval]:
    """No block is shorter than a step, unless a whole stretch of the cake is."""
    boundaries = {int(point // step) for share in shares for interval in share for point in interval}
    reach = max(1, _GRID_POINTS // (2 * len(boundaries)))
    grid = [step * at for at in sorted({near for at in boundaries for near in range(at - reach + 1, at + reach + 1)})]
    blocks: list[Interval] = []
    for start, end in cake:
        inner = [point for point, _ in refine(((start, end),), [grid]) if start + step <= point <= end - step]
        blocks.extend(pairwise([start, *inner, end]))
    return blocks


def _majority_owners(shares: Sequence[Piece], blocks: Sequence[Interval]) -> NDArray[np.intp]:
    points = grid_of(blocks)
    held = np.zeros((len(shares), len(blocks)))
    for agent, share in enumerate(shares):
        for start, end in refine(share, [points]):
            block = cell_of(points, start)
            held[agent, block] += float((end - start) / (blocks[block][1] - blocks[block][0]))
    return np.asarray(held.argmax(axis=0))


class _Search:
    """Lowers the sum of squared envies, and remembers the state with the least largest envy."""

    def __init__(self, worth: Floats, owners: NDArray[np.intp], per_unit: Floats) -> None:
        self._worth, self._owners, self._per_unit = worth, owners, per_unit
        self._values = self._appraise(owners)

    def run(self, poll: Callable[[], None]) -> NDArray[np.intp]:
        envy = self._envy()
        best, least = self._owners.copy(), envy.max()
        for _ in range(_SWEEPS):
            improved = False
            for giver, taker in permutations(range(len(envy)), 2):
                poll()
                if (envy[:, giver].any() or envy[taker].any()) and self._trade(giver, taker, (envy**2).sum()):
                    improved, envy = True, self._envy()
                    if envy.max() < least:
                        best, least = self._owners.copy(), envy.max()
            if not improved:
                break
        self._owners, self._values = best, self._appraise(best)
        self._absorb_scraps(poll)
        return self._owners

    def _appraise(self, owners: NDArray[np.intp]) -> Floats:
        return np.asarray(self._worth @ (owners[:, None] == np.arange(len(self._worth))) * self._per_unit)

    def _absorb_scraps(self, poll: Callable[[], None]) -> None:
        """Give each run of a few blocks to a neighbour, wherever that adds nothing to the largest envy."""
        owners, envy = self._owners, self._envy().max()
        edges = [0, *(np.flatnonzero(np.diff(owners)) + 1).tolist(), len(owners)]
        for start, stop in sorted(pairwise(edges), key=lambda run: run[1] - run[0]):
            poll()
            giver, moved = owners[start], self._worth[:, start:stop].sum(axis=1)
            takers = [owners[at] for at in (start - 1, stop) if 0 <= at < len(owners)]
            for taker in takers if stop - start <= _SCRAP and giver not in takers else ():
                before = self._values.copy()
                self._shift(giver, taker, moved)
                if self._envy().max() <= envy:
                    owners[start:stop] = taker
                    break
                self._values = before

    def _shift(self, giver: int, taker: int, moved: Floats) -> None:
        self._values[:, giver] -= moved * self._per_unit[giver]
        self._values[:, taker] += moved * self._per_unit[taker]

    def _envy(self) -> Floats:
        return np.asarray(np.maximum(self._values - self._values.diagonal()[:, None], 0))

    def _trade(self, giver: int, taker: int, cost: float) -> bool:
        """Make the best gift of a block, or swap of two, if it helps."""
        given, added_by_giving = self._offers(giver, taker)
        returned, added_by_returning = self._offers(taker, giver)
        if not len(given):
            return False
        back = np.vstack([np.zeros(len(self._worth)), self._worth[:, returned].T])
        moved = (self._worth[:, given].T[:, None, :] - back[None, :, :]).reshape(-1, len(self._worth))
        added = (added_by_giving[:, None] + np.append(0, added_by_returning)).ravel()

        costs = self._pair_cost(giver, taker, np.vstack([moved, np.zeros(len(self._worth))]))
        scores = (cost + costs[:-1] - costs[-1]) * (1 + _INTERVAL_PENALTY * np.maximum(added, 0))
        choice = int(scores.argmin())
        if scores[choice] >= cost * (1 - 1e-6):
            return False
        gift, swap = divmod(choice, len(back))
        self._owners[given[gift]] = taker
        if swap:
            self._owners[returned[swap - 1]] = giver
        self._shift(giver, taker, moved[choice])
        return True

    def _offers(self, giver: int, taker: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The giver's likeliest blocks, with the number of intervals that handing each over would add."""
        blocks = np.flatnonzero(self._owners == giver)
        padded = np.concatenate([[-1], self._owners, [-1]])
        neighbours = np.array([padded[blocks], padded[blocks + 2]])
        added = (neighbours == giver).sum(axis=0) - (neighbours == taker).sum(axis=0)
        order = np.lexsort((self._worth[giver, blocks] - self._worth[taker, blocks], added))[:_SWAP_CANDIDATES]
        return blocks[order], added[order]

    def _pair_cost(self, giver: int, taker: int, moved: Floats) -> Floats:
        """For each row of `moved`, the squared envy of the two and for the two, once the giver has handed it over."""
        pair = [giver, taker]
        columns = self._values[:, pair].T + moved[:, None, :] * (self._per_unit[pair] * [-1, 1])[:, None]
        own = np.tile(self._values.diagonal(), (len(moved), 1))
        own[:, pair] = columns[:, [0, 1], pair]
        others = np.delete(self._values[pair], pair, axis=1)
        envied = np.maximum(columns - own[:, None, :], 0)
        envious = np.maximum(others - own[:, pair, None], 0)
        return np.asarray((envied**2).sum(axis=(1, 2)) + (envious**2).sum(axis=(1, 2)))
