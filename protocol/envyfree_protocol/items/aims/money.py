"""With payments: the least envy in money, no negative rent, and the worst-off person as well off as can be."""

from weakref import WeakKeyDictionary

import numpy as np
from gmpy2 import mpq

from envyfree_protocol.items.aims.aim import Aim
from envyfree_protocol.items.aims.envy import GRAIN, envy_rows
from envyfree_protocol.items.model.program import NOTHING, Index, Linear, Program, sum_of
from envyfree_protocol.items.model.rules import Rules
from envyfree_protocol.items.model.values import Values
from envyfree_protocol.items.money.payments import Ledger, Settlement
from envyfree_protocol.items.problem import Poll, Rule, Seats
from envyfree_protocol.items.rules.level import Level
from envyfree_protocol.items.rules.limit import Limit


class Purse:
    """The payments for the seats that were last judged, and for each program its columns of payments."""

    def __init__(self, rules: Rules, values: Values, poll: Poll) -> None:
        assert rules.problem.money
        self.problem, self.money, self.values, self._poll = rules.problem, rules.problem.money, values, poll
        self._settled: dict[bytes, Settlement] = {}
        self._columns: WeakKeyDictionary[Program, Index] = WeakKeyDictionary()

    def settlement(self, seats: Seats) -> Settlement:
        if (key := np.packbits(seats).tobytes()) not in self._settled:
            self._settled = {key: Ledger(self.problem, self.values, seats, self._poll).settle()}
        return self._settled[key]

    def is_the_same_for_all(self, seats: Seats) -> bool:
        """Whether no other seats without envy can leave anyone better off.

        With one item each and equal weights, rents that leave no envy do so for all such seats (Gal and others 2017).
        """
        problem, settled = self.problem, self.settlement(seats)
        is_one_each = (seats.sum(axis=1) == 1).all() and any(_asks_one_each(rule) for rule in problem.rules)
        budgets = [
            (paid, budget)
            for paid, budget in zip(settled.payments, self.money.budgets, strict=True)
            if budget is not None
        ]
        is_unbound = all(paid < budget and not settled.refunds for paid, budget in budgets)
        return bool(
            is_one_each and is_unbound and len(set(problem.weights)) == 1 and not settled.envy and not problem.surplus
        )

    def payments(self, program: Program) -> Index:
        if program not in self._columns:
            budgets = [
                np.inf if one is None else self.rough(min(one, 10**6 * self.values.scale)) for one in self.money.budgets
            ]
            self._columns[program] = program.add_columns(len(budgets), -np.inf, budgets)
            program.cap(sum_of(self._columns[program]), *[self.rough(self.money.total)] * 2)
        return self._columns[program]

    def rough(self, amount: mpq) -> float:
        return float(amount / self.values.scale)


def _asks_one_each(rule: Rule) -> bool:
    if rule.tag is not None or rule.agents is not None:
        return False
    is_limit = isinstance(rule, Limit) and rule.by == "count" and not rule.per and mpq(1) in (rule.least, rule.most)
    return is_limit or (isinstance(rule, Level) and rule.by == "count")


class _OfMoney(Aim):
    grain = GRAIN

    def __init__(self, purse: Purse) -> None:
        self._purse = purse

    def rough(self, value: mpq) -> float:
        return self._purse.rough(value)


class EnvyInMoney(_OfMoney):
    name = "envy"

    def value(self, seats: Seats) -> mpq:
        return self._purse.settlement(seats).envy

    def express(self, program: Program, seats: Seats) -> Linear:
        payments, values = self._purse.payments(program), self._purse.values
        pairs = ~np.eye(len(seats), dtype=bool)
        (enviers, envied), greatest = np.nonzero(pairs), program.add_columns(1)
        rows, terms, room = envy_rows(program, values, pairs)
        paid = (rows, payments[enviers], 1), (rows, payments[envied], -values.ratios[pairs])
        program.add_block([*terms, *paid, (rows, np.repeat(greatest, len(rows)), -1)], room)
        return sum_of(greatest)


class Refunds(_OfMoney):
    """1 if somebody's rent is negative."""

    name, grain, is_flag = "rents", 1.0, True

    def value(self, seats: Seats) -> mpq:
        return self._purse.settlement(seats).refunds

    def rough(self, value: mpq) -> float:
        return float(value)

    def express(self, program: Program, seats: Seats) -> Linear:
        payments = self._purse.payments(program)
        program.add_rows(np.arange(len(payments)), payments, -1, np.zeros(len(payments)))
        return NOTHING

    def hold(self, program: Program, seats: Seats, value: mpq) -> None:
        if not value:
            self.express(program, seats)


class WorstOff(_OfMoney):
    """The sum of what their shares leave the `count` worst-off people, per unit of weight."""

    name, floor = "worst_off", None

    def __init__(self, purse: Purse, count: int) -> None:
        super().__init__(purse)
        self._count, self._lightest = count, min(purse.problem.weights)

    def value(self, seats: Seats) -> mpq:
        return -sum(sorted(self._purse.settlement(seats).utilities)[: self._count], mpq(0)) * self._lightest

    def express(self, program: Program, seats: Seats) -> Linear:
        """The sum of the k least is the most, over any level, of k times the level less all that falls short of it."""
        purse, people = self._purse, np.arange(len(seats))
        level, short = program.add_columns(1, -np.inf), program.add_columns(len(people))
        parts = np.array([self._lightest / weight for weight in purse.problem.weights], dtype=float)
        worths = purse.values.floats * parts[:, None]
        own = [(program.people, program.columns, -worths[program.free]), (people, purse.payments(program), parts)]
        program.add_block(
            [*own, (people, np.repeat(level, len(people)), 1), (people, short, -1)],
            (worths * program.fixed).sum(axis=1),
        )
        return sum_of(short).plus(sum_of(level), -self._count)
