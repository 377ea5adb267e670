"""Positions in people's terms: numbers, clock times, dates or named cells."""

import math
import re
from dataclasses import dataclass
from datetime import datetime, time, timedelta, timezone
from fractions import Fraction
from typing import Literal, TypeAlias

from envyfree.v1 import core_pb2
from envyfree.wire.numbers import Number, invalid, rounded_text, to_fraction, to_text

Position: TypeAlias = Fraction | time | datetime | str

DAY = 86400
EPOCH = datetime(1970, 1, 1)
_UNITS = {
    name: seconds
    for seconds, names in {
        1: "s sec second",
        60: "m min minute",
        3600: "h hr hour",
        DAY: "d day",
        7 * DAY: "w week",
    }.items()
    for name in names.split()
}


@dataclass(frozen=True)
class Axis:
    """Clock times count seconds from midnight, dates seconds from 1970, and labels name equal cells of [0, 1]."""

    kind: Literal["number", "clock", "date", "label"] = "number"
    labels: tuple[str, ...] = ()
    utc_offset: timedelta | None = None

    def value(self, position: Fraction, *, end: bool = False) -> Position:
        """The position as a number, a time or a datetime (to the microsecond), or a label's text."""
        if self.kind == "number":
            return position
        if self.kind == "label":
            return self.text(position, end=end)
        moment = self._moment(round(position * 10**6))
        return moment.time() if self.kind == "clock" else moment

    def text(self, position: Fraction, *, end: bool = False) -> str:
        """The position rounded for reading. `end` says that it closes an interval."""
        if self.kind == "number":
            return rounded_text(position)
        if self.kind == "label":
            cells = position * len(self.labels)
            cell = max(0, min(math.ceil(cells) - 1 if end else math.floor(cells), len(self.labels) - 1))
            label, part = self.labels[cell], cells - cell
            return label if not part else f"end of {label}" if part == 1 else f"{label} {float(part) * 100:.4g}%"
        seconds = round(position)
        moment, precision = self._moment(seconds * 10**6), "seconds" if seconds % 60 else "minutes"
        if self.kind == "date":
            return moment.isoformat(" ", precision)
        return "24:00" if end and seconds == DAY else moment.time().isoformat(precision)

    def step(self, snap: Number | timedelta) -> Fraction:
        """A grid step in positions: from "15min" or a timedelta for times, and from a count of cells for labels."""
        if isinstance(snap, timedelta):
            snap = f"{Fraction(snap // timedelta(microseconds=1), 10**6)}s"
        text = to_text(snap, "snap").strip()
        duration = re.fullmatch(r"([0-9./]+) *([a-z]+?)s?", text.lower())
        timed = self.kind in ("clock", "date")
        if duration and duration[2] in _UNITS and not text.lower().endswith("ms"):
            if not timed:
                raise invalid("snap", None, "is a duration, but the positions are not times; give a number")
            return to_fraction(duration[1], "snap") * _UNITS[duration[2]]
        if timed:
            raise invalid("snap", None, "needs a unit, as the positions are times: 30s, 15min, 2h or 1d, say")
        return to_fraction(text, "snap") / (len(self.labels) or 1)

    def step_text(self, step: Fraction) -> str:
        if self.kind in ("clock", "date"):
            unit = next((unit for unit in ("d", "h", "min") if step % _UNITS[unit] == 0), "s")
            return f"{rounded_text(step / _UNITS[unit])} {unit}"
        return f"{rounded_text(step * len(self.labels))} cell" if self.labels else rounded_text(step)

    def _moment(self, microseconds: int) -> datetime:
        zone = None if self.utc_offset is None else timezone(self.utc_offset)
        try:
            return (EPOCH + timedelta(microseconds=microseconds)).replace(tzinfo=zone)
        except OverflowError as error:
            raise invalid("axis", None, "says that positions are times, but one is outside the calendar") from error


NUMBERS = Axis()


def axis_to_wire(axis: Axis) -> core_pb2.Axis | None:
    if axis.kind == "number":
        return None
    offset = None if axis.utc_offset is None else int(axis.utc_offset.total_seconds())
    kind = core_pb2.AxisKind.Value(f"AXIS_KIND_{axis.kind.upper()}")
    return core_pb2.Axis(kind=kind, labels=axis.labels, utc_offset_seconds=offset)


def axis_from_wire(axis: core_pb2.Axis) -> Axis:
    if axis.kind == core_pb2.AXIS_KIND_LABEL:
        if not axis.labels:
            raise invalid("axis.labels", None, "is empty")
        return Axis("label", tuple(axis.labels))
    if axis.kind == core_pb2.AXIS_KIND_DATE:
        if abs(axis.utc_offset_seconds) >= DAY:
            raise invalid("axis.utc_offset_seconds", None, "is a day or more")
        offset = timedelta(seconds=axis.utc_offset_seconds) if axis.HasField("utc_offset_seconds") else None
        return Axis("date", utc_offset=offset)
    return Axis("clock") if axis.kind == core_pb2.AXIS_KIND_CLOCK else NUMBERS
