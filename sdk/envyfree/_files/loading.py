"""The one way in for files."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from envyfree._files.request_json import read_request
from envyfree._storage.decoding import decode, read_bytes
from envyfree.errors import InvalidInputError
from envyfree.problem import Agents, Problem
from envyfree.security import FilePath
from envyfree.wire.numbers import invalid

CHOICES = {
    "rows": ("segments", "agents"),
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "end_dates": ("exclusive", "inclusive"),
    "totals": ("drop", "keep"),
}


def load(
    path: FilePath,
    *,
    rows: Literal["segments", "agents"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    end_dates: Literal["exclusive", "inclusive"] | None = None,
    totals: Literal["drop", "keep"] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Problem:
    """Read agents from a JSON, CSV, TSV or xlsx file. docs/files.md describes the forms.

    The keywords settle what a file leaves open; each has the name of the flag that an error or warning mentions.
    """
    for name, choice in zip(CHOICES, (rows, decimal, date_order, end_dates, totals), strict=True):
        if choice is not None and choice not in CHOICES[name]:
            raise invalid(name, None, f"must be one of {', '.join(CHOICES[name])}")
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InvalidInputError("this is an old or encrypted Excel workbook; save it as plain xlsx or as CSV")
    text = None if data.startswith(b"PK\x03\x04") else decode(data, encoding)
    if text is not None and (Path(path).suffix.lower() == ".json" or text.lstrip().startswith("{")):
        return read_request(text)

    from envyfree._files import grid, table

    with _collector_paused():
        cells = grid.from_workbook(data, sheet) if text is None else grid.from_text(text)
        return table.read_table(cells, table.Hints(rows, decimal, date_order, end_dates, totals))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A table is many small objects with no cycles. Scanning them again and again made reading superlinear."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def as_agents(agents: Agents | FilePath) -> Agents:
    """Whatever a caller may pass for the agents."""
    return load(agents) if isinstance(agents, str | os.PathLike) else agents
