"""All the rules of a problem as one matrix. Its first columns are the seats, person by person."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from envyfree_protocol.errors import TooLarge
from envyfree_protocol.items.model.personal import MOST_TERMS, PersonalRows
from envyfree_protocol.items.problem import Flags, Floats, Group, Poll, Problem, Rule, Seats


class Rules:
    def __init__(self, problem: Problem, poll: Poll) -> None:
        self.problem = problem
        self.may: Seats = np.where(problem.ahead, problem.able, problem.past)
        people = np.array([item.people for item in problem.items])
        seats = np.where(problem.ahead, people, problem.past.sum(axis=0))
        self.cover = Group(np.ones(problem.people, dtype=bool), seats, seats)
        self.groups = [group for rule in problem.rules for group in rule.groups(problem)]
        personal = [rule for rule in problem.rules if type(rule).rows is not Rule.rows]
        shared: dict[tuple[Rule, ...], PersonalRows] = {}
        self.rows: list[PersonalRows] = []
        for person in range(problem.people):
            hers = tuple(
                replace(rule, agents=None) for rule in personal if rule.agents is None or person in rule.agents
            )
            self.rows.append(shared.get(hers) or shared.setdefault(hers, PersonalRows(problem, hers, poll)))
            if (terms := sum(rows.matrix.nnz for rows in self.rows)) > MOST_TERMS:
                raise TooLarge(terms)
        self.limits = [rows.limits(past) for rows, past in zip(self.rows, problem.past, strict=True)]
        self.owners = np.repeat(np.arange(problem.people), [rows.width - len(people) for rows in self.rows])
        """Of the columns after the seats."""

    @cached_property
    def matrix(self) -> Any:
        items, blocks = len(self.problem.items), {rows: rows.matrix.tocoo() for rows in set(self.rows)}
        rows_at, columns_at, first_row, first_extra = [], [], 0, self.may.size - items
        for person, rows in enumerate(self.rows):
            block = blocks[rows]
            rows_at.append(block.row + first_row)
            columns_at.append(block.col + np.where(block.col < items, person * items, first_extra))
            first_row, first_extra = first_row + block.shape[0], first_extra + rows.width - items
        values = np.concatenate([blocks[rows].data for rows in self.rows])
        places = np.concatenate(rows_at), np.concatenate(columns_at)
        return sparse.csc_array((values, places), (first_row, first_extra + items))

    @property
    def are_none(self) -> bool:
        """Whether each item simply goes to one person who can take it."""
        return not (self.problem.happened or self.matrix.nnz or self.groups) and self.cover.least.max() == 1

    @property
    def binds_neighbours(self) -> bool:
        """Whether some item can be had only with another, so that few can change hands alone."""
        return bool((self.matrix.data < 0).any())

    @cached_property
    def all_limits(self) -> Floats:
        return np.concatenate(self.limits)

    def point(self, seats: Seats) -> Floats:
        extras = [rows.complete(share[None])[0, len(share) :] for rows, share in zip(self.rows, seats, strict=True)]
        return np.concatenate([seats.ravel(), *extras], dtype=float)

    def unruly(self, seats: Seats) -> list[int]:
        """Those whose shares break a rule of their own."""
        ends = np.cumsum([len(limits) for limits in self.limits])
        broken = np.flatnonzero(self.matrix @ self.point(seats) > self.all_limits)
        return sorted(set(np.searchsorted(ends, broken, side="right").tolist()))

    def at_fault(self, seats: Seats) -> Flags:
        """The items that lack people, have too many, or take part in a broken rule of someone's own."""
        counts = [(seats[group.members].sum(axis=0), group) for group in (self.cover, *self.groups)]
        wrong: Flags = np.asarray(np.any([(had < group.least) | (had > group.most) for had, group in counts], axis=0))
        columns = np.flatnonzero(abs(self.matrix).T @ (self.matrix @ self.point(seats) > self.all_limits))
        wrong[columns[columns < seats.size] % seats.shape[1]] = True
        wrong |= seats[self.owners[columns[columns >= seats.size] - seats.size]].any(axis=0)
        return wrong

    def allow(self, seats: Seats) -> bool:
        """Whether all holds, except that items may have too few people."""
        if (seats & ~self.may).any() or (self.problem.past & ~seats).any() or self.unruly(seats):
            return False
        return all((seats[group.members].sum(axis=0) <= group.most).all() for group in (self.cover, *self.groups))
