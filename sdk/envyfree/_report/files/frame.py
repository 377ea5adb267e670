"""A division as a pandas DataFrame."""

from datetime import UTC, datetime
from fractions import Fraction
from typing import Any

from envyfree._messages.record import Record
from envyfree.errors import MissingExtraError


def schedule_frame(division: Record) -> Any:
    try:
        import pandas
    except ModuleNotFoundError as error:
        raise MissingExtraError("a frame needs pandas: install pandas") from error

    def plain(position: object) -> object:
        if isinstance(position, datetime) and division.axis.clock_changes:  # A column has one zone.
            return position.astimezone(UTC)
        return float(position) if isinstance(position, Fraction) else position

    rows = [(agent, plain(start), plain(end)) for agent, start, end in division.schedule()]
    frame = pandas.DataFrame(rows, columns=["agent", "start", "end"])
    if rows and division.axis.zone:
        frame[["start", "end"]] = frame[["start", "end"]].apply(lambda column: column.dt.tz_convert(division.axis.zone))
    return frame
