"""The items of a problem in time."""

from calendar import monthrange
from collections.abc import Iterable
from datetime import date, timedelta

from envyfree.wire.items.entries import Entry
from envyfree.wire.items.terms import ItemTerms


class Period:
    """What has happened may break a rule of today. It is judged only by what it means for the items ahead."""

    def __init__(self, terms: ItemTerms) -> None:
        self.entries = terms.entries
        self.present = {entry.name for entry in terms.entries}
        self.ahead = self.present - (terms.old.happened if terms.old else set())
        days = [entry.day for entry in terms.entries if entry.day]
        self.days = range((terms.carried and terms.carried.since) or min(days), max(days) + 1) if days else range(0)

    def past(self, entries: Iterable[Entry]) -> list[Entry]:
        return [entry for entry in entries if entry.name not in self.ahead]

    def is_over(self, day: int, tag: str | None) -> bool:
        """Whether nothing of that day can still be had."""
        return not any(entry.day == day and entry.name in self.ahead for entry in tagged(self.entries, tag))

    def windows(self, per: str | int) -> list[range]:
        if isinstance(per, int):
            return [range(first, first + per) for first in self.days[: max(1, len(self.days) - per + 1)]]
        days = sorted({date.fromordinal(entry.day) for entry in self.entries if entry.day})
        if per == "week":
            spans = {(day - timedelta(days=day.weekday())).toordinal(): 7 for day in days}
        else:
            spans = {day.replace(day=1).toordinal(): monthrange(day.year, day.month)[1] for day in days}
        return [range(first, first + length) for first, length in spans.items()]


def tagged(entries: Iterable[Entry], tag: str | None) -> list[Entry]:
    return [entry for entry in entries if tag is None or tag in entry.tags]


def days_of(entries: Iterable[Entry]) -> set[int]:
    return {entry.day for entry in entries if entry.day}


def days_in_a_row(entries: Iterable[Entry]) -> list[range]:
    runs: list[range] = []
    for day in sorted(days_of(entries)):
        runs.append(range(runs.pop().start if runs and runs[-1].stop == day else day, day + 1))
    return runs


def touching(entries: Iterable[Entry]) -> list[list[Entry]]:
    runs: list[list[Entry]] = []
    for entry in sorted(entries, key=lambda entry: entry.start):
        if runs and runs[-1][-1].end == entry.start:
            runs[-1].append(entry)
        else:
            runs.append([entry])
    return runs


def day_text(day: int) -> str:
    return date.fromordinal(day).isoformat()
