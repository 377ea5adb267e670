"""Turn amounts of cells into intervals, as few as the amounts allow."""

from collections.abc import Mapping, Sequence

from gmpy2 import mpq

from envyfree_protocol.cake.pieces import Interval, Piece, merge


def lay_out(cells: Sequence[Interval], amounts: Mapping[int, Mapping[int, mpq]], agents: int) -> list[Piece]:
    """`amounts` has the cells that somebody values, in order. The others go to a neighbour."""
    intervals: list[list[Interval]] = [[] for _ in range(agents)]
    owner_at: dict[mpq, int] = {}
    sold = list(amounts.items())
    last = None
    for index, (cell, owners) in enumerate(sold):
        following = sold[index + 1][1] if index + 1 < len(sold) else {}
        ranked = sorted((agent != last, agent in following, agent) for agent in owners)
        start, end = cells[cell]
        width = end - start
        owner_at[start] = ranked[0][-1]
        for *_, last in ranked:
            intervals[last].append((start, start + width * owners[last]))
            start += width * owners[last]
        owner_at[end] = ranked[-1][-1]

    unsold = [interval for cell, interval in enumerate(cells) if cell not in amounts]
    for start, end in merge(unsold):
        intervals[owner_at.get(start, owner_at.get(end, 0))].append((start, end))
    return [merge(share) for share in intervals]
