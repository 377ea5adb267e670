"""From the terms of a request to the solver's problem."""

from dataclasses import fields

from gmpy2 import mpq

from envyfree import ConflictError
from envyfree.v1 import assignment_service_pb2 as wire
from envyfree.wire.items.money import MoneyTerms
from envyfree.wire.items.rules import Stated
from envyfree.wire.items.terms import ItemTerms
from envyfree_protocol.items.problem import Item, Money, Problem, Rule
from envyfree_protocol.items.rules import RULES


def problem_of(terms: ItemTerms) -> Problem:
    items = [Item(one.people, one.tags, one.start, one.end, one.day) for one in terms.entries]
    rules, money = list(map(_rule, terms.rules)), terms.money and _money(terms.money)
    return Problem(items, terms.values, terms.weights, terms.burden, rules, terms.allow_open, money)


def _money(money: MoneyTerms) -> Money:
    """A budget counts only as far as it can be paid in whole steps."""
    budgets = [None if budget is None else budget // money.step * money.step for budget in money.budgets]
    if None not in budgets and (short := money.total - sum(filter(None, budgets), mpq(0))) > 0:
        reach, lack, total = map(money.text, (money.total - short, short, money.total))
        found = f"The budgets add up to {reach}, which is {lack} less than the total of {total}."
        error = ConflictError(f"{found} Raise a budget, or lower the total.")
        error.detail = wire.Conflict(smallest=True, shortfall=money.text(short))
        raise error
    return Money(money.total, money.step, budgets)


def _rule(stated: Stated) -> Rule:
    kind = RULES[stated.kind]
    return kind(**{one.name: getattr(stated, one.name) for one in fields(kind)})
