"""A rule as a clause that an organiser would say."""

from collections.abc import Sequence

from gmpy2 import mpq

from envyfree.wire.items.rules import Stated
from envyfree.wire.items.terms import ItemTerms
from envyfree.wire.numbers import rounded_text
from envyfree.wire.text import printable, shorten

_NOUNS = {
    "count": "item",
    "hours": "hour",
    "days": "working day",
    "weekends": "working weekend",
    "runs": "unbroken run",
}


def listed(names: Sequence[str], most: int = 5) -> str:
    shown = [printable(shorten(name, 30)) for name in names[: most - 1 if len(names) > most else most]]
    shown += [f"{len(names) - len(shown):,} more"] * (len(names) > most)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def amount(number: mpq | int, noun: str) -> str:
    return f"{rounded_text(mpq(number))} {noun}{'s' * (number != 1)}"


def rule_in_words(rule: Stated, terms: ItemTerms) -> str:
    who = listed([terms.names[at] for at in rule.agents]) if rule.agents else "everyone"
    must = f"{who} must{' each' * (len(rule.agents or ()) > 1)}"
    items = listed([terms.entries[at].name for at in rule.items])
    kind = _kind(rule.tag)
    match rule.kind:
        case "level":
            return f"{'hours' if rule.by == 'hours' else 'counts'} of {kind or 'all '}items are level"
        case "limit":
            noun = f"{kind}item" if rule.by == "count" else _NOUNS[rule.by or ""]
            of = f" of {kind}items" * bool(kind and rule.by != "count")
            per = (
                f" in any {amount(rule.per, 'day')}" if isinstance(rule.per, int) else f" a {rule.per}" * bool(rule.per)
            )
            return f"{must} have {_between(rule, noun)}{of}{per}"
        case "rest":
            ends = f"from any {_kind(rule.after)}item to a later {_kind(rule.before)}item"
            rest = f"{amount(rule.hours or 0, 'hour')} of rest"
            return f"{must} have {rest} {ends if rule.after or rule.before else 'between items'}"
        case "run":
            return f"{must} have {kind}items for {_between(rule, (rule.by or '')[:-1])} in a row"
        case "break":
            return f"{must} have {_between(rule, 'free day')} in a row"
        case "need":
            return f"each {kind}item needs {rounded_text(rule.least or mpq(0))} of {who}"
        case "pin":
            return f"{who} must have {items}"
        case "together":
            return f"{items} must go to the same people"
        case _:
            return f"{who} must not share an item"


def _kind(tag: str | None) -> str:
    return "" if tag is None else f"{listed([tag])} "


def _between(rule: Stated, noun: str) -> str:
    if rule.most is None:
        return f"at least {amount(rule.least or 0, noun)}"
    if rule.least is None:
        return f"at most {amount(rule.most, noun)}"
    return ("exactly " if rule.least == rule.most else f"{rounded_text(rule.least)} to ") + amount(rule.most, noun)
