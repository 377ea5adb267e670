"""A request for an assignment, read and checked: the terms on which it is made, and judged."""

from collections.abc import Sequence
from dataclasses import dataclass

from gmpy2 import lcm, mpq, mpz

from envyfree.v1 import assignment_service_pb2 as wire
from envyfree.wire.items.amendments import Old, read_old
from envyfree.wire.items.balances import Carried, read_balance
from envyfree.wire.items.entries import Entry, read_entries
from envyfree.wire.items.money import MoneyTerms, read_money
from envyfree.wire.items.rules import RuleReader, Stated
from envyfree.wire.numbers import ANY_SIZE, NumberLimits, invalid, parse
from envyfree.wire.profiles import CANNOT, check_names
from envyfree.wire.text import count, quote

_MOST_WEIGHT_RATIO = 10**6
_MOST_DIGITS = 300  # Of one person's figures, written as whole numbers. The search's floats reach no further.


@dataclass(frozen=True)
class ItemTerms:
    entries: Sequence[Entry]
    names: Sequence[str]
    values: Sequence[Sequence[mpq | None]]
    """By person and item. None is "cannot". In a receipt, the others' rows are empty."""
    weights: Sequence[mpq]
    burden: bool
    rules: Sequence[Stated]
    allow_open: bool
    money: MoneyTerms | None
    old: Old | None
    carried: Carried | None
    items: Sequence[wire.Item]
    """As they were written."""


def read_terms(request: wire.AssignRequest, limits: NumberLimits = ANY_SIZE, only: str | None = None) -> ItemTerms:
    """For a receipt, `only` names the one person whose figures it holds."""
    check_names(names := [person.name for person in request.agents])
    if not (entries := read_entries(request.items)):
        raise invalid("items", None, "is empty: there must be at least one item")
    known: dict[str, mpq | None] = {CANNOT: None}
    values = [
        _read_values(person, f"agents[{at}].values", entries, known, limits) if only in (None, person.name) else ()
        for at, person in enumerate(request.agents)
    ]
    reader = RuleReader(names, entries, limits)
    rules = [reader.read(rule, f"rules[{at}]") for at, rule in enumerate(request.rules)]
    weights = _read_weights(request.agents, limits)
    money, old, carried = (
        read_money(request, limits),
        read_old(request, entries),
        read_balance(request, entries, weights, limits),
    )
    return ItemTerms(
        entries, names, values, weights, request.burden, rules, request.allow_open, money, old, carried, request.items
    )


def _read_values(
    person: wire.Person, field: str, entries: Sequence[Entry], known: dict[str, mpq | None], limits: NumberLimits
) -> list[mpq | None]:
    if len(texts := list(person.values)) != len(entries):
        raise invalid(field, person.name, f"has {count(len(texts), 'figure')} for {count(len(entries), 'item')}")
    common, largest = mpz(1), mpq(0)
    for text, at in dict(zip(reversed(texts), reversed(range(len(texts))), strict=True)).items():
        if text not in known:
            known[text] = parse(text, f"{field}[{at}]", person.name, limits)
        if (value := known[text]) is not None:
            if value < 0:
                raise invalid(
                    f"{field}[{at}]", person.name, f"for {quote(entries[at].name)} is negative: {quote(text)}"
                )
            common, largest = lcm(common, value.denominator), max(largest, value)
            if (common * (int(largest) + 1)).bit_length() > _MOST_DIGITS * 10 // 3:
                raise invalid(
                    field, person.name, f"need more than {_MOST_DIGITS} digits on one denominator; round them"
                )
    return [known[text] for text in texts]


def _read_weights(people: Sequence[wire.Person], limits: NumberLimits) -> list[mpq]:
    if not any(person.weight for person in people):
        return [mpq(1)] * len(people)
    weights = []
    for at, person in enumerate(people):
        if not person.weight:
            raise invalid(f"agents[{at}].weight", person.name, "is missing, though others have one")
        weights.append(parse(person.weight, f"agents[{at}].weight", person.name, limits))
        if weights[-1] <= 0 or max(weights[-1].numerator, weights[-1].denominator) > 10**30:
            raise invalid(
                f"agents[{at}].weight",
                person.name,
                f"must be positive and of at most 30 digits, not {quote(person.weight)}",
            )
    if max(weights) > _MOST_WEIGHT_RATIO * min(weights):
        raise invalid("weights", None, f"differ by more than a factor of {_MOST_WEIGHT_RATIO:,}")
    return weights
