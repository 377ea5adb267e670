"""Move a division's boundaries onto a grid.

The aims, in order: keep what the method promised, keep envy low, keep the value, and make few intervals. Each block of
the grid goes to whoever had most of it and may have it, and a search then trades blocks. The search is in floats; the
certificate measures its result.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from envyfree_protocol.cake.pieces import ONE, ZERO, Interval, Piece, merge
from envyfree_protocol.cake.valuations import cell_of, grid_of, refine
from envyfree_protocol.snapping.grid import Grid
from envyfree_protocol.snapping.search import Floats as Floats
from envyfree_protocol.snapping.search import Ints, Search, Table

Curve: TypeAlias = Callable[[mpq], mpq]
"""An agent's cumulative value, or an estimate of it."""

_LEAST_TO_TRADE = 1e-11  # Floats cannot tell trades of less than this from rounding.


def snap(
    shares: Sequence[Piece],
    cake: Piece,
    step: mpq | Grid,
    curves: Sequence[Curve],
    weights: Sequence[mpq] | None,
    poll: Callable[[], None],
    *,
    thrifty: bool = False,
    estimated: bool = False,
) -> list[Piece]:
    """If `thrifty`, nobody gets a step that is worthless to her while another wants it.

    If some curves are `estimated`, they are trusted only in the blocks that were cut through.
    """
    grid = step if isinstance(step, Grid) else Grid(step)
    if grid.holds(shares, cake):
        return list(shares)
    blocks, single = grid.blocks(shares, cake)
    exact = parts_of_total(blocks, curves, poll)
    worth, held = np.array([[float(value) for value in row] for row in exact]), amounts_held(shares, blocks)
    allowed = np.ones(worth.shape, dtype=bool)
    if thrifty:
        wanted = np.array([[value > 0 for value in row] for row in exact])
        allowed = wanted | ~wanted.any(axis=0)
    owners = first_owners(held, worth, allowed)
    movable = np.array(single) & ((held > 0).sum(axis=0) > 1 if estimated else True)
    if movable.any() and worth[:, movable].max() > _LEAST_TO_TRADE:
        # At these rates, the total is the Nash welfare to first order around the unsnapped division.
        own, entitled = (held * worth).sum(axis=1), float_weights(weights, len(shares))
        rates = entitled / entitled.sum() / np.maximum(own, 1e-9)
        table = Table(worth, allowed & movable, entitled, rates)
        owners = Search(table, owners, poll).run(enough=float((rates * own).sum()))
    return owned(blocks, owners, len(shares))


def parts_of_total(blocks: Sequence[Interval], curves: Sequence[Curve], poll: Callable[[], None]) -> list[list[mpq]]:
    rows = []
    for upto in curves:
        poll()
        row = [upto(end) - upto(start) for start, end in blocks]
        total = sum(row, ZERO) or ONE
        rows.append([value / total for value in row])
    return rows


def amounts_held(shares: Sequence[Piece], blocks: Sequence[Interval]) -> Floats:
    points = grid_of(blocks)
    held = np.zeros((len(shares), len(blocks)))
    for agent, share in enumerate(shares):
        for start, end in refine(share, [points]):
            block = cell_of(points, start)
            held[agent, block] += float((end - start) / (blocks[block][1] - blocks[block][0]))
    return held


def first_owners(held: Floats, worth: Floats, allowed: NDArray[np.bool_]) -> Ints:
    """Whoever had most of each block, or failing that is keenest, among those who may have it."""
    return np.asarray(np.where(allowed, np.where(held > 0, 2 + held, worth), -np.inf).argmax(axis=0))


def float_weights(weights: Sequence[mpq] | None, agents: int) -> Floats:
    return np.array([max(float(w / max(weights)), 1e-60) for w in weights] if weights else [1.0] * agents)


def owned(blocks: Sequence[Interval], owners: Ints, agents: int) -> list[Piece]:
    return [merge(blocks[at] for at in np.flatnonzero(owners == agent).tolist()) for agent in range(agents)]
