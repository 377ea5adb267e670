"""From the terms of a request to the solver's problem."""

from dataclasses import fields

from envyfree.wire.items.rules import Stated
from envyfree.wire.items.terms import ItemTerms
from envyfree_protocol.items.problem import Item, Problem, Rule
from envyfree_protocol.items.rules import RULES


def problem_of(terms: ItemTerms) -> Problem:
    items = [Item(one.people, one.tags, one.start, one.end, one.day) for one in terms.entries]
    return Problem(items, terms.values, terms.weights, terms.burden, list(map(_rule, terms.rules)), terms.allow_open)


def _rule(stated: Stated) -> Rule:
    kind = RULES[stated.kind]
    return kind(**{one.name: getattr(stated, one.name) for one in fields(kind)})
