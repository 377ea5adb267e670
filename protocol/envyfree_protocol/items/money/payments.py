"""The exact payments for given shares."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq

from envyfree_protocol.items.model.values import Values
from envyfree_protocol.items.problem import Poll, Problem, Seats

Matrix: TypeAlias = Any
"""A NumPy array of exact numbers."""


class Settlement(NamedTuple):
    envy: mpq
    """The least that any payments leave."""
    utilities: Sequence[mpq]
    """Per unit of weight."""
    payments: Sequence[mpq]
    refunds: mpq
    """1 if somebody is paid though the total is a rent, and otherwise 0."""
    follows: Sequence[int | None]
    """For each person, another whose share she would envy if that one were any better off."""


class Ledger:
    def __init__(self, problem: Problem, values: Values, seats: Seats, poll: Poll) -> None:
        assert problem.money
        self._money, self._poll, self._burden = problem.money, poll, problem.burden
        self.weights = np.array(problem.weights, dtype=object)
        self.worths = values.worths(seats).astype(object) * np.array(values.units, dtype=object)[:, None]
        self._own = self.worths.diagonal() / self.weights
        self._gaps = (self.worths - self.worths.diagonal()) / self.weights
        self._spare = self.worths.diagonal().sum() - problem.money.total
        self.cycle: list[int] = []
        self.binding: list[int] = []
        """The last obstacle that `least_envy` met: a cycle of people, or those whose budgets bind."""
        self._floors = [
            None if budget is None else own - budget / weight
            for own, budget, weight in zip(self._own, problem.money.budgets, self.weights, strict=True)
        ]

    def settle(self) -> Settlement:
        envy = self.least_envy()
        edges = self._edges(envy)
        ceilings = self._ceilings(edges)
        utilities, follows = self._filled(edges, ceilings)
        payments = ((self._own - utilities) * self.weights).tolist()
        return Settlement(envy, utilities.tolist(), payments, mpq(self.is_rent and ceilings is None), follows)

    @property
    def is_rent(self) -> bool:
        """Then nobody should be paid."""
        return self._money.total > 0 and not self._burden

    def least_envy(self) -> mpq:
        """Newton's method: each step allows just the envy that the present obstacle needs, and there are few."""
        envy = mpq(0)
        while (needed := self._obstacle(envy)) is not None:
            envy = needed
        return envy

    def _edges(self, envy: mpq) -> Matrix:
        edges = self._gaps - (envy / self.weights)[:, None]
        np.fill_diagonal(edges, mpq(0))
        return edges

    def _obstacle(self, envy: mpq) -> mpq | None:
        """The envy that would remove a cycle, or let the budgets reach the total. None if this much is enough."""
        people, edges = range(len(self._own)), self._edges(envy)
        levels, follows = self._longest(edges, np.full(len(people), mpq(0)))
        if levels is None:
            self.cycle = cycle = _cycle(follows)
            gain: mpq = edges[cycle, [*cycle[1:], cycle[0]]].sum() / (1 / self.weights[cycle]).sum()
            return envy + gain
        if all(floor is None for floor in self._floors):
            return None
        levels, follows = self._longest(edges, self._lowest_levels(edges))
        if (excess := (levels * self.weights).sum() - self._spare) <= 0:
            return None
        self.binding = [one for one in people if follows[one] is None]
        slope = sum(self.weights[one] / self.weights[step] for one in people for step in _chain(follows, one))
        needed: mpq = envy + excess / slope
        return needed

    def _lowest_levels(self, edges: Matrix) -> Matrix:
        """Who has no budget starts so low that she must follow someone."""
        lowest = min(floor for floor in self._floors if floor is not None) + edges.min() - 1
        return np.array([lowest if floor is None else floor for floor in self._floors], dtype=object)

    def _longest(self, edges: Matrix, levels: Matrix) -> tuple[Matrix, list[int | None]]:
        """The least levels above these that every edge allows (Bellman and Ford), or None if a cycle gains."""
        follows: list[int | None] = [None] * len(levels)
        levels, risen = levels.copy(), np.arange(len(levels))
        while len(risen):
            self._poll()
            offers = edges[:, risen] + levels[risen]
            best = offers.argmax(axis=1)
            offers, leaders = offers[np.arange(len(levels)), best], risen[best]
            risen = np.flatnonzero(offers > levels)
            for one in risen.tolist():
                levels[one], follows[one] = offers[one], int(leaders[one])
            if _cycle(follows):
                return None, follows
        return levels, follows

    def _ceilings(self, edges: Matrix) -> Matrix | None:
        """The highest levels at which nobody is paid, or None if that cannot be had with so little envy."""
        if not self.is_rent:
            return None
        highest = -self._longest(edges.T, -self._own)[0]
        has_room = all(floor is None or floor <= level for floor, level in zip(self._floors, highest, strict=True))
        return highest if has_room and (highest * self.weights).sum() >= self._spare else None

    def _filled(self, edges: Matrix, ceilings: Matrix | None) -> tuple[Matrix, list[int | None]]:
        """Raise the level of the worst off until the money is spent, as water fills a basin.

        At level x each person has the least that the edges allow if nobody is below x, or below her ceiling if that
        is lower. That is the greatest of: her budget's floor, a ceiling that has been reached, and x plus her lead.
        """
        people = np.arange(len(self._own))
        leads, follows = self._longest(edges, np.full(len(people), mpq(0)))
        start = self._spare / self.weights.sum() - leads.max()
        if ceilings is not None:
            start = min(start, ceilings.min())
        floors = np.full(len(people), start + edges.min() - 1)
        if any(floor is not None for floor in self._floors):
            floors = self._longest(edges, self._lowest_levels(edges))[0]
        rising = np.ones(len(people), dtype=bool)
        while True:
            level = _level_for(self._spare, floors, leads, self.weights)
            if ceilings is None or level <= (reached := ceilings[rising].min()):
                return np.maximum(floors, level + leads), follows
            floors, rising = np.maximum(floors, reached + leads), rising & (ceilings > reached)
            if not rising.any():
                return floors, follows
            leads = self._longest(edges, (~rising).astype(int).astype(object) * (edges.min() - 1))[0]


def _level_for(spare: mpq, floors: Matrix, leads: Matrix, weights: Matrix) -> mpq:
    """The highest x at which the weighted sum of max(floor, x + lead) is `spare`."""
    still, weight, sum_of_leads = (floors * weights).sum(), mpq(0), mpq(0)
    order = sorted(range(len(floors)), key=lambda one: floors[one] - leads[one])
    for one, following in zip(order, [*order[1:], None], strict=True):
        still, weight = still - floors[one] * weights[one], weight + weights[one]
        sum_of_leads += leads[one] * weights[one]
        level: mpq = (spare - still - sum_of_leads) / weight
        if following is None or level <= floors[following] - leads[following]:
            break
    return level


def _chain(follows: Sequence[int | None], person: int) -> Iterator[int]:
    """She and those whom she follows, less the last."""
    while (leader := follows[person]) is not None:
        yield person
        person = leader


def _cycle(follows: Sequence[int | None]) -> list[int]:
    seen: dict[int, int] = {}
    for first in range(len(follows)):
        person: int | None = first
        path = []
        while person is not None and person not in seen:
            seen[person] = first
            path.append(person)
            person = follows[person]
        if person is not None and seen[person] == first:
            return path[path.index(person) :]
    return []
