"""The one way in for files."""

import gc
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Literal

from envyfree._files.cells.words import Answers
from envyfree._files.frames import aligned, is_frame, read_frame
from envyfree._files.hints import CHOICES, Hints
from envyfree._files.request_json import read_request
from envyfree._files.sheets.delimited import from_text
from envyfree._files.sheets.workbook import from_workbook, is_workbook
from envyfree._files.tables.layout import find_table
from envyfree._files.tables.reading import read_table
from envyfree._files.tables.table import Table
from envyfree._storage.decoding import decode, read_bytes
from envyfree.problem import Agents, Labelled, Problem
from envyfree.security import FilePath
from envyfree.wire.numbers import Number, invalid


def load(
    path: FilePath,
    *,
    rows: Literal["segments", "agents", "entries"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    end_dates: Literal["exclusive", "inclusive"] | None = None,
    totals: Literal["drop", "keep"] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    timezone: str | None = None,
    words: Mapping[str, Number | None] | str | None = None,
    ignore: Sequence[str] = (),
    keep: Sequence[str] = (),
) -> Problem:
    """Read agents from a JSON, CSV, TSV, xlsx, xls or ods file. docs/files.md describes the forms.

    The keywords settle what a file leaves open; each has the name of the flag that an error or warning mentions.
    """
    for name, choice in zip(CHOICES, (rows, decimal, date_order, end_dates, totals), strict=True):
        if choice is not None and choice not in CHOICES[name]:
            raise invalid(name, None, f"must be one of {', '.join(CHOICES[name])}")
    data = read_bytes(path)
    text = None if is_workbook(data) else decode(data, encoding)
    if text is not None and (Path(path).suffix.lower() == ".json" or text.lstrip().startswith("{")):
        return replace(read_request(text), path=os.path.abspath(path))

    ignore, keep = ([names] if isinstance(names, str) else names or () for names in (ignore, keep))
    hints, answers = Hints(rows, decimal, date_order, end_dates, totals, timezone, words, ignore, keep), Answers(words)
    with _collector_paused():
        grid = from_workbook(data, sheet) if text is None else from_text(text)
        header, *body = find_table(grid.rows, answers)
        problem = read_table(Table(header, body, grid.delimiter, hints, answers))
    as_cells = problem.as_cells and replace(problem.as_cells, path=os.path.abspath(path))
    return replace(problem, as_cells=as_cells, path=os.path.abspath(path))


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


def as_agents(agents: Agents | FilePath | Labelled) -> Agents:
    """Whatever a caller may pass for the agents."""
    if isinstance(agents, str | os.PathLike):
        return load(agents)
    if isinstance(agents, Mapping):
        return agents if isinstance(agents, Problem) else aligned(agents)
    if not is_frame(agents):
        raise invalid("agents", None, f"must map names to agents, not be {type(agents).__name__}")
    with _collector_paused():
        return read_frame(agents)
