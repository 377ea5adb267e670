"""So many days in a row, or so many hours of items that touch."""

from bisect import bisect_left, bisect_right
from collections import Counter
from dataclasses import dataclass
from math import ceil, floor

from gmpy2 import mpq

from envyfree_protocol.items.problem import (
    HOUR,
    Columns,
    Problem,
    Rule,
)
from envyfree_protocol.items.rules.stretches import Days, Slices


@dataclass(frozen=True, kw_only=True)
class Run(Rule):
    least: mpq | None = None
    most: mpq | None = None
    by: str = "days"

    def rows(self, problem: Problem, columns: Columns) -> None:
        if self.by == "days":
            days = Days(problem, columns, self.tag)
            if self.most is not None:
                _most_days(days, int(self.most))
            if self.least:
                _least_days(days, int(self.least), problem.days, columns)
            return
        slices = Slices(problem, problem.tagged(self.tag))
        if self.most is not None:
            _most_hours(slices, floor(self.most * HOUR), columns)
        if self.least:
            _least_hours(slices, ceil(self.least * HOUR), problem, columns)


def _most_days(days: Days, most: int) -> None:
    if most < len(days.worked):
        for first in days.worked:
            days.forbid(range(first, first + most + 1), ())


def _least_days(days: Days, least: int, period: range, columns: Columns) -> None:
    """If a run began within the last `least` days, she works today: the tightest rows (Rajan and Takriti 2005)."""
    firsts = [day for day in days.worked if day > period.start]
    for day in sorted({later for first in firsts for later in (first, first + 1) if later in period}):
        recent = firsts[bisect_right(firsts, day - least) : bisect_right(firsts, day)]
        for first in (first for first in recent if first < min(day, days.untouched_from)):
            days.forbid(range(first, day), (first - 1, day))
        terms = Counter(days.begins(first) for first in recent if first >= days.untouched_from)
        if terms and day in days.worked:
            terms[days.worked[day]] -= 1
        columns.at_most(terms, 0)


def _most_hours(slices: Slices, most: int, columns: Columns) -> None:
    for last, end in enumerate(slices.points):
        first = bisect_left(slices.points, end - most) - 1
        if first >= 0 and slices.ending[last] and all(window := slices.covering[first:last]):
            columns.at_most(Counter(item for covered in window for item in covered), last - first - 1)


def _least_hours(slices: Slices, least: int, problem: Problem, columns: Columns) -> None:
    for first, start in enumerate(slices.points):
        begun = Counter(slices.starting[first])
        begun.subtract(slices.ending[first])
        is_past, since = not problem.ahead[slices.starting[first]].all(), Counter[int]()
        for at in range(first + 1, bisect_left(slices.points, start + least) if slices.starting[first] else 0):
            # A run of the past may have ended too soon already, and then it asks nothing of later slices.
            terms = Counter(begun)
            terms.update(since)
            terms.subtract(slices.covering[at])
            columns.at_most(terms, (at - first - 1) * is_past)
            since.update(slices.covering[at] * is_past)
            if not slices.covering[at]:
                break
