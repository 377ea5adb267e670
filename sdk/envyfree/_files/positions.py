"""The start and end columns: numbers, clock times or dates."""

import re
import warnings
from collections.abc import Sequence
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from envyfree._extras import extra
from envyfree._files.figures import is_number, read_number
from envyfree._files.grid import Cell
from envyfree._storage.decoding import warn
from envyfree.axis import DAY, EPOCH, Axis
from envyfree.wire.text import quote

Segment: TypeAlias = tuple[Fraction, Fraction]

_CLOCK = re.compile(r"(\d{1,2})(?:[:h](\d\d)(?::(\d\d(?:\.\d{1,9})?))?|h)?\s*(?:([ap])\.?\s?m\.?)?", re.IGNORECASE)
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})\.?(?:(?:T|,?\s+)(.+))?", re.IGNORECASE)
_DAY_NUMBERS = range(43_831, 54_789)  # How spreadsheets store the years 2020 to 2049.


def read_segments(
    ends: Sequence[tuple[Cell, Cell]], mark: str, date_order: str | None, end_dates: str | None
) -> tuple[list[Segment], Axis]:
    cells = [cell for pair in ends for cell in pair]
    for cell in cells:
        if not cell.text:
            raise cell.error("a start or an end is missing")
    if is_number(cells[0]):
        segments, axis = [(read_number(start, mark), read_number(end, mark)) for start, end in ends], Axis()
        if all(int(position) in _DAY_NUMBERS for segment in segments for position in segment):
            advice = "if they are dates, format them as such and save again"
            warn(f"{cells[0].place}: the starts and ends look like day numbers, but were read as plain ones; {advice}")
    elif _clock(cells[0].text) is not None:
        segments, axis = (
            _around_the_clock([(_read_clock(start), _read_clock(end)) for start, end in ends]),
            Axis("clock"),
        )
    else:
        segments, axis = _dated(ends, date_order or _date_order(cells), end_dates)
    for (start, end), (_, cell) in zip(segments, ends, strict=True):
        if end <= start:
            raise cell.bad("is not after its start")
    return segments, axis


def is_position(cell: Cell) -> bool:
    return is_number(cell) or _clock(cell.text) is not None or bool(_NUMERIC_DATE.fullmatch(cell.text))


def _clock(text: str) -> Fraction | None:
    if text.lower() in ("noon", "midnight"):
        return Fraction(DAY // 2 if text.lower() == "noon" else 0)
    if not (match := _CLOCK.fullmatch(text)) or text.isdigit():
        return None
    hours, minutes, seconds = int(match[1]), int(match[2] or 0), Fraction(match[3] or 0)
    if minutes >= 60 or seconds >= 60 or (match[4] and not 1 <= hours <= 12):
        return None
    if match[4]:
        hours = hours % 12 + (12 if match[4].lower() == "p" else 0)
    return hours * 3600 + minutes * 60 + seconds


def _read_clock(cell: Cell) -> Fraction:
    seconds = _clock(cell.text)
    if seconds is None or seconds > 2 * DAY:
        raise cell.bad("is not a clock time like the first start")
    return seconds


def _around_the_clock(segments: list[Segment]) -> list[Segment]:
    """If the segments run through midnight, the day starts after their longest pause."""
    segments = [(start, end + DAY if end < start else end) for start, end in segments]
    ordered = sorted(segments)
    pauses = [(after[0] - before[1], after[0]) for before, after in pairwise(ordered)]
    pause, first = max(pauses, default=(Fraction(0), Fraction(0)))
    if ordered[-1][1] < DAY or pause <= max(Fraction(0), ordered[0][0] + DAY - ordered[-1][1]):
        return segments
    return [(start + DAY, end + DAY) if start < first else (start, end) for start, end in segments]


def _date_order(cells: Sequence[Cell]) -> str:
    """Any day above 12 settles it. Dates with dots put the day first wherever they are written."""
    proof: dict[str, Cell] = {}
    unclear = None
    for cell in cells:
        if (match := _NUMERIC_DATE.fullmatch(cell.text)) and len(match[1]) <= 2:
            first, second = int(match[1]), int(match[3])
            if first > 12 or second > 12 or match[2] == ".":
                proof.setdefault("mdy" if second > 12 else "dmy", cell)
            elif first != second:
                unclear = unclear or cell
    if len(proof) == 2:
        raise proof["mdy"].bad(f"has the month first, but {quote(proof['dmy'].text)} in {proof['dmy'].place} the day")
    if unclear and not proof:
        raise unclear.bad("may have the day or the month first; use --date-order dmy or --date-order mdy")
    return next(iter(proof), "dmy")


def _dated(ends: Sequence[tuple[Cell, Cell]], order: str, end_dates: str | None) -> tuple[list[Segment], Axis]:
    moments: dict[str, tuple[datetime, bool]] = {}
    for cell in (cell for pair in ends for cell in pair if cell.text not in moments):
        moments[cell.text] = _moment(cell, order)
        if (moments[cell.text][0].tzinfo is None) != (moments[ends[0][0].text][0].tzinfo is None):
            raise cell.bad("and the first start must both have a time zone, or neither")
    zone = min(moment for moment, _ in moments.values()).utcoffset()

    def position(cell: Cell) -> Fraction:
        moment = moments[cell.text][0]
        since = moment.replace(tzinfo=None) - EPOCH + (zone or timedelta()) - (moment.utcoffset() or timedelta())
        return Fraction(since // timedelta(microseconds=1), 10**6)

    whole_days = end_dates == "inclusive"
    segments = [(position(a), position(b) + DAY * (whole_days and moments[b.text][1])) for a, b in ends]
    if end_dates is None and all(bare for _, bare in moments.values()):
        advice = "if an end date is the last day included, use --end-dates inclusive"
        for (start, end), (_, cell) in zip(segments, ends, strict=True):
            if start == end:
                raise cell.bad(f"is the same day as its start; {advice}")
        if any(after[0] - before[1] == DAY for before, after in pairwise(sorted(segments))):
            warn(f"a segment ends as its end date begins, which leaves out single days; {advice}")
    return segments, Axis("date", utc_offset=zone)


def _moment(cell: Cell, order: str) -> tuple[datetime, bool]:
    """The moment, and whether the cell holds a bare date."""
    with extra("files", "reading dates"):
        from dateutil import parser

    def parse(text: str, default: datetime) -> datetime:
        with warnings.catch_warnings(action="error"):  # dateutil only warns of a zone name that it then ignores.
            return parser.parse(text, default=default)

    try:
        if match := _NUMERIC_DATE.fullmatch(cell.text):
            parts = dict(zip("ymd" if len(match[1]) > 2 else order, map(int, match.group(1, 3, 4)), strict=True))
            day = datetime(parts["y"] + 2000 * (parts["y"] < 100), parts["m"], parts["d"])
            if not match[5]:
                return day, True
            seconds = _clock(match[5])
            if seconds is not None and seconds <= DAY:
                return day + timedelta(seconds=float(seconds)), False
            if ":" in match[5]:
                return parse(f"{day:%Y-%m-%d} {match[5]}", day), False
        elif re.search(r"[A-Za-z]{3}", cell.text):
            # What dateutil takes from the default was not in the cell.
            one, other = parse(cell.text, datetime(2000, 1, 1)), parse(cell.text, datetime(2004, 3, 3, 1))
            if one.date() == other.date():
                return one, one.hour != other.hour
    except (ValueError, OverflowError, Warning):
        pass
    raise cell.bad("is not a number, a clock time or a full date; starts and ends must all be of one kind")
