"""The rows that the rules ask of one person. People under the same rules share them."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from envyfree_protocol.errors import TooLarge
from envyfree_protocol.items.problem import Flags, Floats, Poll, Problem, Rule, Seats, Terms
from envyfree_protocol.items.rules.overlaps import cliques, spans

MOST_TERMS = 20_000_000
_FAR = 2**50  # Beyond any sum, and still exact as a float.


class PersonalRows:
    """Every row is an upper bound on a sum of whole numbers, so floats hold it exactly."""

    def __init__(self, problem: Problem, rules: Iterable[Rule], poll: Poll) -> None:
        self._problem, self._poll = problem, poll
        self.width = self._items = len(problem.items)
        self._ends, self._columns, self._values = [0], list[int](), list[int]()
        self._limits: list[int] = []
        self._gives_way: list[bool] = []
        self._exclusive: list[int] = []
        self._any: dict[tuple[int, ...], int] = {}
        self._begins: dict[tuple[int, int], int] = {}
        for clique in cliques(spans(problem, range(self._items))):
            self.one_of(clique)
        for rule in rules:
            rule.rows(problem, self)
        self.matrix = sparse.csr_array(
            (np.array(self._values, float), np.array(self._columns, np.int32), self._ends),
            (len(self._limits), self.width),
        )
        members = [(at, item) for at, items in enumerate(self._any) for item in items]
        self._members = sparse.csr_array(
            (np.ones(len(members)), np.array(members, np.int32).reshape(-1, 2).T), (len(self._any), self._items)
        )
        self._any_columns = np.array(list(self._any.values()), int)
        self._firsts, self._nows, self._befores = (
            np.array([(column, *pair) for pair, column in self._begins.items()], int).reshape(-1, 3).T
        )

    def at_most(self, terms: Terms, most: int) -> None:
        if terms:
            self._add(terms, most, gives_way=True)

    def at_least(self, terms: Terms, least: int) -> None:
        self._add({column: -value for column, value in terms.items()}, -least, gives_way=False)

    def one_of(self, items: Sequence[int]) -> None:
        if len(items) > 1:
            self._exclusive.append(len(self._limits))
            self.at_most(dict.fromkeys(items, 1), 1)

    def any_of(self, items: Sequence[int]) -> int:
        if len(key := tuple(sorted(items))) == 1:
            return key[0]
        if key not in self._any:
            self._any[key] = column = self._new_column()
            self._add({column: 1} | dict.fromkeys(key, -1), 0)
            ahead = [item for item in key if self._problem.ahead[item]]
            for clique in [*cliques(spans(self._problem, ahead)), *([item] for item in key if item not in ahead)]:
                self._add(dict.fromkeys(clique, 1) | {column: -1}, 0)
        return self._any[key]

    def begins(self, now: int, before: int | None) -> int:
        if before is None:
            return now
        if (now, before) not in self._begins:
            self._begins[now, before] = column = self._new_column()
            self._add({now: 1, before: -1, column: -1}, 0)
            self._add({column: 1, now: -1}, 0)
            self._add({column: 1, before: 1}, 1)
        return self._begins[now, before]

    def complete(self, shares: Seats) -> Floats:
        """All columns, for each of these shares."""
        points = np.zeros((len(shares), self.width))
        points[:, : self._items] = shares
        if self.width > self._items:
            points[:, self._any_columns] = (self._members @ points[:, : self._items].T).T > 0
            points[:, self._firsts] = points[:, self._nows] > points[:, self._befores]
        return points

    def limits(self, past: Flags) -> Floats:
        """For a person who has had these items."""
        limits = np.array(self._limits, float)
        if not self._problem.happened:
            return limits
        least, most = self.complete(np.array([past, past | self._problem.ahead]))
        least[self._firsts], most[self._firsts] = (
            least[self._nows] > most[self._befores],
            most[self._nows] > least[self._befores],
        )
        forced = self.matrix.maximum(0) @ least + self.matrix.minimum(0) @ most
        return np.where(self._gives_way, np.maximum(limits, forced), limits)

    def hold(self, shares: Seats, limits: Floats) -> Flags:
        kept: Flags = (limits >= (self.matrix @ self.complete(shares).T).T).all(axis=1)
        return kept

    @cached_property
    def clashes(self) -> Any:
        """A sparse matrix of the items that exclude each other."""
        rows = self.matrix[self._exclusive][:, : self._items]
        clashes = ((rows.T @ rows) > 0).astype(np.int32)
        return sparse.csr_array(clashes - sparse.diags_array(clashes.diagonal(), dtype=np.int32))

    def _new_column(self) -> int:
        self.width += 1
        return self.width - 1

    def _add(self, terms: Terms, most: int, gives_way: bool = False) -> None:
        self._columns += terms.keys()
        self._values += terms.values()
        self._ends.append(len(self._columns))
        self._limits.append(max(-_FAR, min(most, _FAR)))
        self._gives_way.append(gives_way)
        if len(self._columns) > MOST_TERMS // 4:
            raise TooLarge(len(self._columns))
        if not len(self._limits) % 1024:
            self._poll()
