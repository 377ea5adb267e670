"""A check for each rule. Each yields what someone has that the rule forbids, as the end of a sentence."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import TypeAlias

from gmpy2 import mpq

from envyfree._verify.items.period import Period, day_text, days_in_a_row, days_of, tagged, touching
from envyfree.wire.items.entries import HOUR, Entry
from envyfree.wire.items.rules import Stated
from envyfree.wire.items.words import amount, listed
from envyfree.wire.numbers import rounded_text
from envyfree.wire.text import quote

Faults: TypeAlias = Iterator[str]


def _limit(rule: Stated, share: Sequence[Entry], period: Period) -> Faults:
    offered, hers = tagged(period.entries, rule.tag), tagged(share, rule.tag)
    by_touch = rule.by == "runs" and not {one.start for one in offered}.isdisjoint(one.end for one in offered)
    measure = _MEASURES["touching" if by_touch else rule.by]
    days_ahead = days_of(entry for entry in offered if entry.name in period.ahead)
    for window in period.windows(rule.per) if rule.per else [None]:
        if window is None:
            inside, when, is_whole = [entry for entry in hers if entry.name in period.present], "", True
            is_over = period.past(offered) == offered
        else:
            inside, when = [entry for entry in hers if entry.day in window], f" from {day_text(window[0])}"
            is_whole, is_over = window[0] in period.days and window[-1] in period.days, days_ahead.isdisjoint(window)
        had = measure(inside)
        too_many = rule.most is not None and had > rule.most and had > measure(period.past(inside))
        if too_many or (rule.least is not None and had < rule.least and is_whole and not is_over):
            yield f"has {rounded_text(mpq(had))}{when}"


_MEASURES: dict[str | None, Callable[[Sequence[Entry]], mpq | int]] = {
    "count": len,
    "hours": lambda entries: sum((entry.hours for entry in entries), mpq(0)),
    "days": lambda entries: len(days_of(entries)),
    "weekends": lambda entries: len(
        {when[:2] for day in days_of(entries) if (when := date.fromordinal(day).isocalendar()).weekday > 5}
    ),
    "runs": lambda entries: len(days_in_a_row(entries)),
    "touching": lambda entries: len(touching(entries)),
}


def _rest(rule: Stated, share: Sequence[Entry], period: Period) -> Faults:
    later = sorted(tagged(share, rule.before), key=lambda entry: entry.start)
    for first in tagged(share, rule.after):
        for second in later[bisect_left(later, first.end, key=lambda entry: entry.start) :]:
            if (hours := mpq(second.start - first.end, HOUR)) >= (rule.hours or 0):
                break
            if second.name in period.ahead:
                yield f"has {amount(hours, 'hour')} between {quote(first.name)} and {quote(second.name)}"


def _run(rule: Stated, share: Sequence[Entry], period: Period) -> Faults:
    hers = tagged(share, rule.tag)
    yield from _run_of_days(rule, hers, period) if rule.by == "days" else _run_of_hours(rule, hers, period)


def _run_of_days(rule: Stated, hers: Sequence[Entry], period: Period) -> Faults:
    for run in days_in_a_row(hers):
        too_long = rule.most is not None and len(run) > rule.most
        too_short = len(run) < (rule.least or 0) and run[0] != period.days[0] and run[-1] != period.days[-1]
        if too_long or too_short:
            has_happened = days_of(period.past(hers)).issuperset(run)
            if not (has_happened and (too_long or period.is_over(run.stop, rule.tag))):
                yield f"has {amount(len(run), 'day')} in a row from {day_text(run[0])}"


def _run_of_hours(rule: Stated, hers: Sequence[Entry], period: Period) -> Faults:
    for run in touching(hers):
        hours = mpq(run[-1].end - run[0].start, HOUR)
        if (too_long := rule.most is not None and hours > rule.most) or hours < (rule.least or 0):
            could_go_on = any(
                one.start == run[-1].end and one.name in period.ahead for one in tagged(period.entries, rule.tag)
            )
            if run[-1].name in period.ahead or (could_go_on and not too_long):
                yield f"has {amount(hours, 'hour')} in a row from {quote(run[0].name)}"


def _break(rule: Stated, share: Sequence[Entry], period: Period) -> Faults:
    for before, after in pairwise(days_in_a_row(share)):
        if (free := after.start - before.stop) < (rule.least or 0) and after.start not in days_of(period.past(share)):
            yield f"has {amount(free, 'free day')} from {day_text(before.stop)}"


def _pin(rule: Stated, share: Sequence[Entry], period: Period) -> Faults:
    if (entry := period.entries[rule.items[0]]).name in period.ahead and entry not in share:
        yield "does not"


def _together(rule: Stated, share: Sequence[Entry], period: Period) -> Faults:
    entries = [period.entries[at] for at in rule.items if period.entries[at].name in period.ahead]
    if 0 < len(held := [entry.name for entry in entries if entry in share]) < len(entries):
        yield f"has only {listed(held)}"


def _need(rule: Stated, entry: Entry, holders: Sequence[str]) -> Faults:
    if tagged([entry], rule.tag) and len(holders) < (rule.least or 0):
        yield f"has {listed(holders) or 'none of them'}"


def _apart(rule: Stated, entry: Entry, holders: Sequence[str]) -> Faults:
    if len(holders) > 1:
        yield f"has {listed(holders)}"


OF_A_PERSON = {"limit": _limit, "rest": _rest, "run": _run, "break": _break, "pin": _pin, "together": _together}
OF_AN_ITEM = {"need": _need, "apart": _apart}
"""These are given those of the rule's people who have the item."""
