"""A conflict as an error: data for programs, and sentences that an organiser can act on."""

from collections.abc import Mapping, Sequence
from datetime import date

from envyfree import ConflictError
from envyfree.v1 import assignment_service_pb2 as wire
from envyfree.wire.items.entries import WEEKDAYS, Entry
from envyfree.wire.items.terms import ItemTerms
from envyfree.wire.items.words import listed, rule_in_words
from envyfree.wire.text import count
from envyfree_protocol.items.conflicts import Conflict

_MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec"


# The error travels in a header, of which many clients take only 8 KiB.
_MOST_PLACES = 1200
_MOST_CLAUSES, _MOST_NAMED = 4, 6
_MOST_BYTES = 900


def conflict_error(conflict: Conflict, terms: ItemTerms) -> ConflictError:
    away: dict[int, list[int]] = {}
    for person, item in conflict.absences:
        away.setdefault(person, []).append(item)
    clauses = [*_needs(conflict, terms), *_absences(away, conflict, terms)]
    clauses += _some([rule_in_words(terms.rules[at], terms) for at in conflict.rules])
    text = "; ".join(clauses)
    if len(text.encode()) > _MOST_BYTES:
        text = text.encode()[:_MOST_BYTES].decode(errors="ignore") + "…"
    error = ConflictError(f"{_opening(terms)}: {text}. {_way_on(conflict, terms)}")
    error.detail = detail = wire.Conflict(smallest=conflict.is_smallest)
    room = _MOST_PLACES
    parts = [(detail.rules, conflict.rules), (detail.items, conflict.items)]
    parts += [(detail.absences.add(agent=person).items, items) for person, items in list(away.items())[: room // 6]]
    for part, places in parts:
        part.extend(places[: max(room, 0)])
        room -= len(places) + 3
    detail.cut_short = room < -3 or len(detail.absences) < len(away)
    return error


def _opening(terms: ItemTerms) -> str:
    if terms.old:
        return (
            "No amendment exists. "
            + ("After what has happened, these" if terms.old.happened else "These")
            + " cannot all hold"
        )
    return ("After the period before, these" if terms.carried and terms.carried.since else "These") + " cannot all hold"


def _needs(conflict: Conflict, terms: ItemTerms) -> list[str]:
    entries = [terms.entries[at] for at in conflict.items]
    if not entries:
        seats = sum(entry.people for entry in terms.entries)
        asks_for_more = any(terms.rules[at].kind == "limit" and terms.rules[at].least for at in conflict.rules)
        if conflict.absences or not asks_for_more:
            return ["no item takes more people than it needs"] * (len(conflict.rules) > 1 and not conflict.absences)
        return [f"there are {count(seats, 'seat')} in all for {_people(len(terms.names))}"]
    by_people: dict[int, list[str]] = {}
    for entry in entries:
        by_people.setdefault(entry.people, []).append(_label(entry))
    clauses = [
        f"{listed(names)} {'needs' if len(names) == 1 else 'each need'} {_people(people)}"
        for people, names in by_people.items()
    ]
    if len(entries) > _MOST_NAMED:
        ends = f"from {_label(entries[0])} to {_label(entries[-1])}"
        clauses = [f"{len(entries):,} of the items {ends} have {sum(one.people for one in entries):,} seats to fill"]
    size = [f"the group has {_people(len(terms.names))}"] * (not conflict.absences or len(terms.names) < 10)
    return [*_some(clauses), *size]


def _absences(away: Mapping[int, Sequence[int]], conflict: Conflict, terms: ItemTerms) -> list[str]:
    by_items: dict[tuple[int, ...], list[str]] = {}
    for person, items in away.items():
        by_items.setdefault(tuple(items), []).append(terms.names[person])
    clauses = []
    for some, names in by_items.items():
        is_the_one = len(some) == 1 and list(some) == list(conflict.items)
        what = "it" if is_the_one else listed([_label(terms.entries[at]) for at in some], 4)
        clauses.append(f"{listed(names)} cannot take {what}")
    return _some(clauses)


def _people(number: int) -> str:
    return "1 person" if number == 1 else f"{number:,} people"


def _label(entry: Entry) -> str:
    """An item's name need not say when it is."""
    if entry.day is None:
        return entry.name
    day = date.fromordinal(entry.day)
    weekday, month = WEEKDAYS[day.weekday()][:3].title(), _MONTHS[3 * day.month - 3 : 3 * day.month]
    if day.isoformat() in entry.name:
        return f"{weekday} {entry.name}"
    return entry.name if month in entry.name or len(entry.name) > 16 else f"{entry.name} ({weekday} {day.day} {month})"


def _some(clauses: Sequence[str]) -> list[str]:
    more = len(clauses) - _MOST_CLAUSES
    return [*clauses[:_MOST_CLAUSES], *[f"and {more} more of the kind"] * (more > 0)]


def _way_on(conflict: Conflict, terms: ItemTerms) -> str:
    ways = ["loosen a rule"] * bool(conflict.rules) + ["ask someone who is away"] * bool(conflict.absences)
    if conflict.items and not terms.allow_open and not any(terms.rules[at].kind == "need" for at in conflict.rules):
        ways += ["add people", "allow open seats"]
    return f"{', or '.join(ways or ['add people']).capitalize()}."
