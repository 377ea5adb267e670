"""At least or at most so many items, hours, days, weekends or runs, in all or in each week, month or window."""

from bisect import bisect_left
from calendar import monthrange
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil, floor, gcd

from gmpy2 import mpq

from envyfree_protocol.items.problem import (
    HOUR,
    Columns,
    Problem,
    Rule,
    Terms,
)
from envyfree_protocol.items.rules.stretches import Slices


@dataclass(frozen=True, kw_only=True)
class Limit(Rule):
    least: mpq | None = None
    most: mpq | None = None
    by: str = "count"
    per: str | int | None = None

    def rows(self, problem: Problem, columns: Columns) -> None:
        by_touch = self.by == "runs" and Slices(problem, self._present(problem)).touch
        for items, is_whole in self._windows(problem):
            if not problem.ahead[items].any():
                continue
            terms, unit = (
                _runs(problem, items, columns, by_touch) if self.by == "runs" else self._terms(problem, items, columns)
            )
            if self.most is not None:
                columns.at_most(terms, floor(self.most / unit))
            if self.least and is_whole:
                columns.at_least(terms, ceil(self.least / unit))

    def _present(self, problem: Problem) -> list[int]:
        return [at for at in problem.tagged(self.tag) if problem.present[at]]

    def _windows(self, problem: Problem) -> Iterator[tuple[list[int], bool]]:
        """The items of each, and whether all its days are in the period."""
        if self.per is None:
            yield self._present(problem), True
            return
        by_day, period = problem.by_day(self.tag), problem.days
        days = list(by_day)
        if isinstance(self.per, int):
            # Its items change only where one day enters or another leaves.
            latest = max(period.start, period.stop - self.per)
            firsts = {min(max(first, period.start), latest) for day in days for first in (day + 1, day + 1 - self.per)}
            windows = [range(first, first + self.per) for first in sorted({period.start, *firsts})]
        else:
            windows = list(dict.fromkeys(map(_week if self.per == "week" else _month, days)))
        for window in windows:
            inside = days[bisect_left(days, window.start) : bisect_left(days, window.stop)]
            yield [at for day in inside for at in by_day[day]], window[0] in period and window[-1] in period

    def _terms(self, problem: Problem, items: Sequence[int], columns: Columns) -> tuple[Terms, mpq]:
        """With what one of them stands for."""
        if self.by == "count":
            return dict.fromkeys(items, 1), mpq(1)
        if self.by == "hours":
            lengths = {at: problem.items[at].end - problem.items[at].start for at in items}
            grain = gcd(*lengths.values())
            return {at: length // grain for at, length in lengths.items()}, mpq(grain, HOUR)
        days = _by_day(problem, items)
        if self.by == "weekends":
            weekends: dict[int, list[int]] = {}
            for day in (day for day in days if (day - 1) % 7 > 4):
                weekends.setdefault(_week(day).start, []).extend(days[day])
            days = weekends
        return {columns.any_of(some): 1 for some in days.values()}, mpq(1)


def _runs(problem: Problem, items: Sequence[int], columns: Columns, by_touch: bool) -> tuple[Terms, mpq]:
    if by_touch:
        slices = Slices(problem, items)
        pairs = [(now, before) for now, before in zip(slices.starting, slices.ending, strict=True) if now]
    else:
        days = _by_day(problem, items)
        pairs = [(now, days.get(day - 1, [])) for day, now in days.items()]
    firsts = [columns.begins(columns.any_of(now), columns.any_of(before) if before else None) for now, before in pairs]
    return dict.fromkeys(firsts, 1), mpq(1)


def _by_day(problem: Problem, items: Sequence[int]) -> dict[int, list[int]]:
    days: dict[int, list[int]] = {}
    for at in items:
        days.setdefault(problem.items[at].day or 0, []).append(at)
    return days


def _week(day: int) -> range:
    monday = day - (day - 1) % 7
    return range(monday, monday + 7)


def _month(day: int) -> range:
    first = date.fromordinal(day).replace(day=1)
    return range(first.toordinal(), first.toordinal() + monthrange(first.year, first.month)[1])
