"""A division as an iCalendar file."""

import uuid
from datetime import UTC, datetime
from fractions import Fraction

from envyfree._extras import extra
from envyfree._messages.record import Record
from envyfree.axis import Axis
from envyfree.errors import InvalidInputError
from envyfree.wire.text import printable


def require_dates(axis: Axis) -> None:
    if axis.kind != "date":
        raise InvalidInputError(
            "a calendar needs dates, and this cake has none; add a column of dates, or save as .xlsx"
        )


def schedule_ics(division: Record, agent: str | None = None, title: str | None = None) -> bytes:
    """Times with an offset are written in UTC, and those without as the reader's local time."""
    require_dates(division.axis)
    with extra("reports", "writing a calendar"):
        from icalendar import Calendar, Event

    def moment(position: Fraction) -> datetime:
        value = division.axis.value(Fraction(round(position)))
        assert isinstance(value, datetime)
        return value.astimezone(UTC) if value.tzinfo else value

    calendar, now = Calendar(), datetime.now(UTC).replace(microsecond=0)
    calendar.add("prodid", "-//envyfree//division//EN")
    calendar.add("version", "2.0")
    subject = ascii([title, sorted(division.shares), moment(division.cake[0].start).isoformat()])
    for name, span in division.in_order():
        start, end = map(moment, span)
        if agent in (None, name) and start < end:  # A calendar knows nothing shorter than a second.
            event = Event()
            # Importing the same slot again, from anyone's calendar, then updates it and makes no copy.
            event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, subject + ascii([name, start.isoformat()]))))
            event.add("summary", printable(f"{title}: {name}" if title else name))
            for key, value in (("dtstamp", now), ("dtstart", start), ("dtend", end)):
                event.add(key, value)
            calendar.add_component(event)
    return bytes(calendar.to_ical())
