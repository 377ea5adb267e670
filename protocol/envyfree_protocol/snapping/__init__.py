"""Move a division's boundaries onto a grid.

The aims, in order: keep what the method promised, keep envy low, keep the value, and make few intervals. Each block of
the grid goes to whoever had most of it and may have it, and a search then trades blocks. The search is in floats; the
certificate measures its result.
"""

from collections.abc import Callable, Sequence

import numpy as np
from gmpy2 import mpq

from envyfree_protocol.cake.pieces import Piece
from envyfree_protocol.snapping.blocks import Blocks, Curve, Promises
from envyfree_protocol.snapping.grid import Grid
from envyfree_protocol.snapping.knives import owners_in_one_block_each
from envyfree_protocol.snapping.search import Floats as Floats
from envyfree_protocol.snapping.search import Search

_NONE = Promises()


def snap(
    shares: Sequence[Piece],
    cake: Piece,
    step: mpq | Grid,
    curves: Sequence[Curve],
    weights: Sequence[mpq] | None,
    poll: Callable[[], None],
    promises: Promises = _NONE,
    estimated: bool = False,
) -> list[Piece]:
    """If some curves are only `estimated`, they are trusted just beside the present boundaries."""
    grid = step if isinstance(step, Grid) else Grid(step)
    if grid.holds(shares, cake):
        return list(shares)
    blocks = Blocks(shares, cake, grid, curves, weights, promises, poll)
    if promises.connected:
        reach = 0 if estimated or not blocks.tradable else len(blocks.spans)
        return blocks.shares(owners_in_one_block_each(shares, blocks.spans, blocks.worth, reach, poll))
    owners = blocks.first_owners()
    if blocks.tradable:
        # At these rates, the total is the Nash welfare to first order around the unsnapped division.
        own = (blocks.held * blocks.worth).sum(axis=1)
        rates = blocks.weights / blocks.weights.sum() / np.maximum(own, 1e-9)
        table = blocks.table(rates, only=(blocks.held > 0).sum(axis=0) > 1 if estimated else None)
        owners = Search(table, owners, poll).run(enough=float((rates * own).sum()))
    return blocks.shares(owners)
