"""Who can stop caring about a piece.

An agent dominates another when she would not envy her even the whole of it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from envyfree_protocol.asking.ledger import Worth
from envyfree_protocol.cake.panel import as_parts
from envyfree_protocol.cake.pieces import ONE, Piece, merge
from envyfree_protocol.main.call import Bonuses, Call, copy_bonuses

_ROUNDING = 1e-12


def smallest_dominated_set(bonuses: Bonuses, worth: Worth) -> list[int]:
    """The fewest agents who can share a piece without anyone else minding. That may be all of them."""
    minding = {member: {agent for agent, over in bonuses.items() if over[member] < worth[agent]} for member in bonuses}
    smallest = set(bonuses)
    for seed in bonuses:
        group, frontier = {seed}, [seed]
        while frontier and len(group) < len(smallest):
            joining = minding[frontier.pop()] - group
            group |= joining
            frontier.extend(joining)
        if len(group) < len(smallest):
            smallest = group
    return sorted(smallest)


class Ending(NamedTuple):
    """A way to finish a call: give the `gifts`, then let `agents` alone divide the `rest`."""

    gifts: list[tuple[int, Piece]]
    agents: list[int]
    rest: Piece


def find_ending(call: Call) -> Ending | None:
    """The ending that leaves the fewest agents, if any leaves fewer than there are now.

    Gifts spend bonuses that GoLeft would need, so they are only ever made as part of an ending.
    """
    undivided = call.undivided()
    best = Ending([], smallest_dominated_set(call.bonuses, call.worth(undivided)), undivided)
    if len(best.agents) > 1 and len(undivided) > 1:
        best = min(best, _with_gifts(call, undivided), key=lambda ending: len(ending.agents))
    return best if len(best.agents) < len(call.agents) else None


class _Room:
    """The bonuses in parts of the undivided cake. Floats only rule out the takers who would plainly be envied."""

    def __init__(self, bonuses: NDArray[np.float64]) -> None:
        self._left, self._error = bonuses, 0.0
        np.fill_diagonal(bonuses, np.inf)

    def likely_takers(self, appetite: list[float]) -> list[int]:
        needed = np.array(appetite)[:, None] * (1 - _ROUNDING) - self._error
        return list(np.flatnonzero((self._left >= needed).all(axis=0)).tolist())

    def give(self, taker: int, appetite: list[float]) -> None:
        self._left[:, taker] -= appetite
        self._left[taker] += appetite[taker]
        self._error = _ROUNDING


def _with_gifts(call: Call, undivided: Piece) -> Ending:
    """Give each fragment, largest first, to the keenest agent whom nobody would envy for it."""
    total = call.worth(undivided)
    bonuses = copy_bonuses(call.bonuses, call.agents)
    pieces = [(interval,) for interval in undivided]
    agents, scales = call.agents, [total[agent] or ONE for agent in call.agents]
    worths = call.run.ledger.values(agents, pieces)
    table = [[worth[agent] for agent in agents] for worth in worths]
    appetites = as_parts(table, scales, exactly=not call.run.ledger.is_large).tolist()
    room = None
    if call.run.ledger.panel:  # For few agents, sifting the takers costs more than it saves.
        room = _Room(as_parts([[bonuses[agent][other] for agent in agents] for other in agents], scales).T)
    waiting = sorted(zip(appetites, worths, pieces, strict=True), key=lambda entry: -sum(entry[0]))
    gifts: list[tuple[int, Piece]] = []
    while True:
        call.run.ledger.poll()
        unplaced = []
        for appetite, worth, piece in waiting:
            likely = room.likely_takers(appetite) if room else range(len(agents))
            keenest_first = sorted(likely, key=appetite.__getitem__, reverse=True)
            at = next((at for at in keenest_first if _unenvied(bonuses, agents[at], worth)), None)
            if at is None:
                unplaced.append((appetite, worth, piece))
                continue
            gifts.append((taker := agents[at], piece))
            if room:
                room.give(at, appetite)
            for agent in agents:
                bonuses[agent][taker] -= worth[agent]
                bonuses[taker][agent] += worth[taker]
        if len(unplaced) in (0, len(waiting)):
            break
        waiting = unplaced  # Each gift raises its taker's bonuses, which may make room for another.
    rest = merge(piece[0] for _, _, piece in unplaced)
    return Ending(gifts, smallest_dominated_set(bonuses, call.worth(rest)) if rest else [], rest)


def _unenvied(bonuses: Bonuses, taker: int, worth: Worth) -> bool:
    return all(over[taker] >= worth[agent] for agent, over in bonuses.items() if agent != taker)
