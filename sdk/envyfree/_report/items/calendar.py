"""An assignment as an iCalendar file, with an event for each seat."""

from datetime import datetime, time

from envyfree._messages.items.record import AssignmentRecord
from envyfree._report.files.icalendar_file import Entry, calendar_file
from envyfree._report.items.tables import seats_of
from envyfree.errors import InvalidInputError


def seats_ics(record: AssignmentRecord, agent: str | None, title: str | None, key: str | None) -> bytes:
    if not any(item.start for item in record.items):
        raise InvalidInputError("a calendar needs dates, and these items have none; save as .csv instead")
    entries = []
    for item, name in seats_of(record, agent):
        if name and isinstance(item.start, datetime) and isinstance(item.end, datetime):
            is_whole_days = item.start.time() == item.end.time() == time()
            ends = (item.start.date(), item.end.date()) if is_whole_days else (item.start, item.end)
            summary = f"{title}: {name} ({item.name})" if title else f"{name} ({item.name})"
            entries.append(Entry([key or title, item.name, name], summary, *ends))
    return calendar_file(entries)
