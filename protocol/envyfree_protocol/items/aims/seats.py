"""The aims that count seats: those that are unfilled, change hands, or waste a good."""

from collections.abc import Sequence

import numpy as np
from gmpy2 import mpq

from envyfree_protocol.items.aims.aim import Aim
from envyfree_protocol.items.model.program import NOTHING, Linear, Program
from envyfree_protocol.items.model.rules import Rules
from envyfree_protocol.items.model.values import Values
from envyfree_protocol.items.problem import Floats, Group, Ints, Seats


class Unfilled(Aim):
    def __init__(self, name: str, groups: Sequence[Group]) -> None:
        self.name, self._groups = name, [group for group in groups if group.least.any()]

    def value(self, seats: Seats) -> mpq:
        return mpq(sum(int(self._missing(group, seats).sum()) for group in self._groups))

    def express(self, program: Program, seats: Seats) -> Linear:
        missing = NOTHING
        for group in self._groups:
            missing = missing.plus(program.bound_items(group.members, -group.least, sign=-1, slack=True))
        return missing

    def hold(self, program: Program, seats: Seats, value: mpq) -> None:
        if value:
            super().hold(program, seats, value)
        else:
            self.insist(program)

    def insist(self, program: Program) -> None:
        for group in self._groups:
            program.bound_items(group.members, -group.least, sign=-1)

    def trouble(self, seats: Seats) -> Floats:
        found = (np.outer(group.members, self._missing(group, seats)).astype(float) for group in self._groups)
        return sum(found, np.zeros(seats.shape))

    @staticmethod
    def _missing(group: Group, seats: Seats) -> Ints:
        missing: Ints = np.maximum(group.least - seats[group.members].sum(axis=0), 0)
        return missing


class Counted(Aim):
    """A whole cost for each seat, and a constant."""

    def __init__(self, name: str, costs: Ints, constant: int = 0) -> None:
        self.name, self.costs, self._constant = name, costs, constant

    def value(self, seats: Seats) -> mpq:
        return mpq(int(self.costs[seats].sum()) + self._constant)

    def express(self, program: Program, seats: Seats) -> Linear:
        linear = program.over_seats(self.costs.astype(float))
        return linear._replace(constant=linear.constant + self._constant)

    def trouble(self, seats: Seats) -> Floats:
        return np.where(self.costs > 0, seats, (self.costs < 0) & ~seats).astype(float)


def waste(rules: Rules, values: Values) -> Counted:
    """Goods in the hands of someone who values them at 0, while another wants them."""
    wanted = (values.whole > 0).any(axis=0) & rules.problem.ahead
    aim = Counted("waste", ((values.whole == 0) & wanted).astype(np.int64))
    if not rules.problem.allow_open:
        aim.floor = mpq(int(np.maximum(rules.cover.least - (values.whole > 0).sum(axis=0), 0)[wanted].sum()))
    return aim


class Changes(Counted):
    """Seats that change hands: those that someone loses, and those that an item has beyond its old number."""

    def __init__(self, rules: Rules, allowance: int = 0) -> None:
        problem = rules.problem
        old = problem.amending.old & problem.ahead if problem.amending else problem.past & False
        super().__init__("changes", -old.astype(np.int64), int(old.sum()))
        self.allowance, self._old_counts = (
            allowance,
            problem.amending.old_counts if problem.amending else rules.cover.most,
        )
        self._everyone, self._may_grow = rules.cover.members, problem.allow_open
        self.floor = mpq(int(old.sum() - np.minimum((old & rules.may).sum(axis=0), rules.cover.most).sum()))

    def value(self, seats: Seats) -> mpq:
        grown = np.maximum(seats.sum(axis=0) - self._old_counts, 0).sum() if self._may_grow else 0
        return super().value(seats) + int(grown)

    def express(self, program: Program, seats: Seats) -> Linear:
        lost = super().express(program, seats)
        return lost.plus(program.bound_items(self._everyone, self._old_counts, slack=True)) if self._may_grow else lost
