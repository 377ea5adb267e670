"""Absences from an iCalendar file, with its repeating and all-day events."""

import re
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from envyfree._extras import extra
from envyfree._files.away.absence import Absence, Span
from envyfree.errors import InvalidInputError
from envyfree.wire.text import quote, shorten

_DAY = timedelta(days=1)


def read_calendar(text: str, period: Span) -> list[Absence]:
    with extra("files", "reading a calendar"):
        import icalendar
        import recurring_ical_events

    try:
        if not text.rstrip().upper().endswith("END:VCALENDAR"):
            raise ValueError("it is cut off before END:VCALENDAR")
        events: list[Any] = []
        for calendar in icalendar.Calendar.from_ical(_tidied(text).encode(), multiple=True):
            for number, event in enumerate(calendar.walk("VEVENT")):
                _check(event)
                event.setdefault("UID", f"event {number}")
            events += recurring_ical_events.of(calendar).between(period[0] - _DAY, period[1] + _DAY)
        return [_absence(event) for event in events if str(event.get("STATUS", "")).upper() != "CANCELLED"]
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError) as error:
        raise InvalidInputError(f"the calendar cannot be read: {shorten(str(error), 200)}") from error


def _check(event: Any) -> None:
    title = quote(str(event.get("SUMMARY", "")))
    broken = [name for name, _ in event.errors if name in ("DTSTART", "DTEND", "DURATION", "RRULE", "EXDATE", "RDATE")]
    if broken or "DTSTART" not in event:
        raise ValueError(f"the event {title} has no valid {next(iter(broken), 'DTSTART')}")
    rules = event.get("RRULE", [])
    for rule in rules if isinstance(rules, list) else [rules]:
        if {"SECONDLY", "MINUTELY"} & set(rule.get("FREQ", ())) or len(rule.get("BYSECOND", ())) > 1:
            raise ValueError(f"the event {title} repeats more often than once an hour")


def _absence(event: Any) -> Absence:
    first = event["DTSTART"].dt
    start, end = _moment(first), _moment(event["DTEND"].dt if "DTEND" in event else first)
    if (start.tzinfo is None) != (end.tzinfo is None):
        start, end = (one.replace(tzinfo=one.tzinfo or UTC) for one in (start, end))
    end = end if end > start else start + (timedelta(seconds=1) if isinstance(first, datetime) else _DAY)
    return Absence(str(event.get("SUMMARY", "")), f"the event of {start:%Y-%m-%d}", ((start, end),), is_title=True)


def _moment(when: date) -> datetime:
    return when if isinstance(when, datetime) else datetime.combine(when, time())


def _tidied(text: str) -> str:
    """With bare carriage returns the parser finds no event, and says nothing."""
    return re.sub(r"\r\n?", "\n", text.lstrip())
