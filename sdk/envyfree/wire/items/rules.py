"""The rules of a request, read and checked. A field means the same in every rule that has it."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

from envyfree.v1 import rules_pb2
from envyfree.wire.items.entries import Entry, unknown
from envyfree.wire.numbers import NumberLimits, invalid, parse, rounded_text
from envyfree.wire.text import quote

_MEASURES = {
    "level": ("count", "hours"),
    "limit": ("count", "hours", "days", "weekends", "runs"),
    "run": ("days", "hours"),
}
_LARGEST = 10**7
_LONGEST_ROLLING = 3660  # Days of a period in which every window is checked.


class Stated(NamedTuple):
    """A rule of any kind. People and items go by their places in the request."""

    kind: str
    agents: tuple[int, ...] | None = None
    items: tuple[int, ...] = ()
    least: mpq | None = None
    most: mpq | None = None
    hours: mpq | None = None
    by: str | None = None
    per: str | int | None = None
    tag: str | None = None
    after: str | None = None
    before: str | None = None

    def binds(self, person: int) -> bool:
        return self.agents is None or person in self.agents


class RuleReader:
    def __init__(self, names: Sequence[str], entries: Sequence[Entry], limits: NumberLimits) -> None:
        self._entries, self._limits = entries, limits
        self._people = {name: at for at, name in enumerate(names)}
        self._items = {entry.name: at for at, entry in enumerate(entries)}
        self._tags = {tag for entry in entries for tag in entry.tags}

    def read(self, message: rules_pb2.Rule, field: str) -> Stated:
        if not (kind := message.WhichOneof("kind")):
            raise invalid(field, None, "is of no kind that this version knows")
        body, field = getattr(message, kind), f"{field}.{kind}"
        given = {descriptor.name: value for descriptor, value in body.ListFields()}
        for name in {"rest": ["hours"], "break": ["least"], "need": ["agents"], "pin": ["agent", "item"]}.get(kind, ()):
            if name not in given:
                raise invalid(f"{field}.{name}", None, "is missing")
        by = given.get("by", _MEASURES[kind][0]) if kind in _MEASURES else None
        if by and by not in _MEASURES[kind]:
            raise invalid(f"{field}.by", None, f"is {quote(by)}; choose from {', '.join(_MEASURES[kind])}")
        if kind == "need":
            given.setdefault("least", "1")
        least, most, hours = (
            self._number(given.get(name), f"{field}.{name}", whole=by != "hours" and name != "hours")
            for name in ("least", "most", "hours")
        )
        if kind in ("limit", "run") and least is None and most is None:
            raise invalid(field, None, "needs a least or a most")
        if least is not None and most is not None and least > most:
            raise invalid(f"{field}.least", None, f"is {rounded_text(least)}, above its most of {rounded_text(most)}")
        rule = Stated(
            kind,
            self._places(given, field, "agent", self._people, 2 * (kind == "apart")) or None,
            self._places(given, field, "item", self._items, 2 * (kind == "together")),
            least,
            most,
            hours,
            by,
            self._window(given.get("per"), f"{field}.per"),
            *(self._tag(given.get(name), f"{field}.{name}") for name in ("tag", "after", "before")),
        )
        if kind in ("rest", "break") or rule.per or by not in (None, "count"):
            self._require_times(rule, field)
        return rule

    def _number(self, text: str | None, field: str, whole: bool) -> mpq | None:
        number = None if text is None else parse(text, field, None, self._limits)
        if number is not None and (not 0 <= number <= _LARGEST or (whole and number.denominator != 1)):
            raise invalid(
                field, None, f"is {quote(text or '')}, and must be a {'whole ' * whole}number from 0 to {_LARGEST:,}"
            )
        return number

    def _window(self, text: str | None, field: str) -> str | int | None:
        if text in (None, "week", "month"):
            return text
        if not re.fullmatch(r"[1-9][0-9]{0,3}", text or ""):
            raise invalid(field, None, f'is {quote(text or "")}, and must be "week", "month" or a number of days')
        days = [entry.day for entry in self._entries if entry.day is not None]
        if days and max(days) - min(days) >= _LONGEST_ROLLING:
            raise invalid(
                field, None, f"is a rolling window, which needs a period of at most {_LONGEST_ROLLING:,} days"
            )
        return int(text or 0)

    def _tag(self, tag: str | None, field: str) -> str | None:
        if tag is not None and tag not in self._tags:
            raise unknown(field, tag, "the tag of no item", sorted(self._tags))
        return tag

    @staticmethod
    def _places(
        given: Mapping[str, Any], field: str, noun: str, known: Mapping[str, int], fewest: int
    ) -> tuple[int, ...]:
        names, field = (
            ([given[noun]], f"{field}.{noun}") if noun in given else (given.get(f"{noun}s", ()), f"{field}.{noun}s")
        )
        for name in names:
            if name not in known:
                raise unknown(field, name, f"the name of no {noun}", known)
        if len(set(names)) < len(names):
            raise invalid(field, None, f"names {quote(Counter(names).most_common(1)[0][0])} twice")
        if len(names) < fewest:
            raise invalid(field, None, "needs at least two names")
        return tuple(known[name] for name in names)

    def _require_times(self, rule: Stated, field: str) -> None:
        tags = {rule.after, rule.before} if rule.kind == "rest" else {rule.tag}
        for entry in self._entries:
            if entry.day is None and (None in tags or tags & entry.tags):
                raise invalid(field, None, f"is about time, but the item {quote(entry.name)} has no start and end")
