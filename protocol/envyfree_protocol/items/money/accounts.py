"""The payments as they go into a result: rounded, with their proof and the causes of any envy."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from envyfree_protocol.items.model.rules import Rules
from envyfree_protocol.items.model.values import Values
from envyfree_protocol.items.money.payments import Ledger, Settlement
from envyfree_protocol.items.money.rounding import in_steps
from envyfree_protocol.items.problem import Rule, Seats
from envyfree_protocol.items.rules.level import Level, Tally


class Causes(NamedTuple):
    """What keeps the envy from being less."""

    budgets: Sequence[int] = ()
    rules: Sequence[int] = ()
    absences: bool = False
    other: bool = False
    """Nothing forbids passing the shares round, but that only makes other envy. Weights do that, or an amendment."""


class Accounts(NamedTuple):
    payments: Sequence[mpq]
    max_envy: mpq
    up_to_one: bool
    settlement: Settlement
    """Before rounding."""
    cycle: Sequence[int]
    """People who each envy the next, by so much in sum that no payments can leave less."""
    causes: Causes


def accounts_of(rules: Rules, values: Values, seats: Seats) -> Accounts:
    problem = rules.problem
    assert problem.money
    settlement = (ledger := Ledger(problem, values, seats, _never)).settle()
    payments, envy = in_steps(ledger, settlement.payments, problem.money.step)
    left, ratios = ledger.worths - np.array(payments, dtype=object), ledger.weights[:, None] / ledger.weights
    envies = ratios * left - left.diagonal()[:, None]
    up_to_one = True
    for person, other in np.argwhere(envies > 0).tolist():
        largest = (
            int(abs(values.whole[person, seats[person if problem.burden else other]]).max(initial=0))
            * values.units[person]
        )
        up_to_one &= envies[person, other] <= largest * (1 if problem.burden else ratios[person, other])
    cycle, causes = list[int](), Causes()
    if settlement.envy:
        free = Ledger(
            replace(problem, money=problem.money._replace(budgets=[None] * problem.people)), values, seats, _never
        )
        if free.least_envy() < settlement.envy:
            causes = Causes(budgets=ledger.binding)
        else:
            cycle, passed = free.cycle, seats.copy()
            passed[cycle] = seats[[*cycle[1:], cycle[0]]]
            causes = _against_passing_round(rules, seats, passed, cycle)
            if causes.other and (
                limited := [one for one, most in enumerate(problem.money.budgets) if most is not None]
            ):
                # These seats were chosen for the budgets' sake.
                (better := Ledger(problem, values, passed, _never)).least_envy()
                causes = Causes(budgets=better.binding or limited)
    return Accounts(payments, envy, bool(up_to_one), settlement, cycle, causes)


def _never() -> None:
    """A result that is in hand is not interrupted."""


def _against_passing_round(rules: Rules, seats: Seats, passed: Seats, cycle: Sequence[int]) -> Causes:
    problem = rules.problem

    def forbids(rule: Rule) -> bool:
        if isinstance(rule, Level):
            tally = Tally(problem, rule.tag, rule.by)
            before, after = (
                tally.steps_off(had, *tally.range(int(had.sum()))) for had in map(tally.counts, (seats, passed))
            )
            return bool((after**2).sum() > (before**2).sum())
        if not rule.members(problem)[list(cycle)].any():
            return False
        alone = Rules(replace(problem, rules=[rule]), _never)
        counts = [(passed[group.members].sum(axis=0), group) for group in alone.groups]
        return bool(alone.unruly(passed)) or any(
            ((had < group.least) | (had > group.most)).any() for had, group in counts
        )

    forbidding = [at for at, rule in enumerate(problem.rules) if forbids(rule)]
    absences = bool((passed & ~rules.may & problem.ahead).any())
    return Causes((), forbidding, absences, not (forbidding or absences))
