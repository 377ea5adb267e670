"""Snapping that keeps one block each: only the knives move, and owners may change places."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from gmpy2 import mpq

from envyfree_protocol.cake.pieces import Interval, Piece
from envyfree_protocol.snapping.search import Floats, Ints

_MOST_MOVES = 400
_LONGEST_RUN = 6
_NOISE = 1e-13


def owners_in_one_block_each(
    shares: Sequence[Piece], blocks: Sequence[Interval], worth: Floats, reach: int, poll: Callable[[], None]
) -> Ints:
    """From the nearest grid points, descend in envy and then climb in value. No knife strays more than `reach`."""
    order = sorted(range(len(shares)), key=lambda agent: shares[agent][:1] or ((blocks[-1][1],) * 2,))
    middles = [(start + end) / 2 for start, end in blocks]
    starts: list[mpq] = [shares[agent][0][0] if shares[agent] else blocks[-1][1] for agent in order]
    nearest = np.array([*(bisect_left(middles, start) for start in starts), len(blocks)])
    sums = np.cumsum(np.pad(worth, ((0, 0), (1, 0))), axis=1)

    def score(owners: Ints, edges: Ints) -> tuple[float, ...]:
        values = np.diff(sums[:, edges][owners])
        envies = (values - values.diagonal()[:, None]).max(axis=1)
        empty = int(np.count_nonzero(np.diff(edges) == 0))
        return round(envies.max() / _NOISE), round(envies.sum() / _NOISE), empty, -round(values.trace() / _NOISE)

    def neighbours(owners: Ints, edges: Ints) -> Iterator[tuple[Ints, Ints]]:
        for first in range(1, len(owners)):
            poll()
            for last in {*range(first + 1, min(first + _LONGEST_RUN, len(owners))), len(owners)}:
                for direction in (-1, 1):
                    moved = edges.copy()
                    moved[first:last] += direction
                    if (np.diff(moved) >= 0).all() and np.abs(moved - nearest).max() <= reach:
                        yield owners, moved
        for piece, envied in enumerate(np.diff(sums[:, edges][owners]).argmax(axis=1)):
            swapped = owners.copy()
            swapped[[piece, envied]] = owners[[envied, piece]]
            yield swapped, edges

    state = np.array(order), nearest
    for _ in range(_MOST_MOVES if reach else 0):
        present = score(*state)
        if (better := next((one for one in neighbours(*state) if score(*one) < present), None)) is None:
            break
        state = better
    return np.repeat(state[0], np.diff(state[1]))
