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
from envyfree._files.tables.layout import find_table, question_above
from envyfree._files.tables.reading import read_table
from envyfree._files.tables.table import Table
from envyfree._files.tables.unanswered import GRID
from envyfree._storage.decoding import decode, read_bytes
from envyfree.errors import InvalidInputError
from envyfree.problem import Agents, DivideOptions, Labelled, Problem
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
    empty: Literal["cannot", "usual", "0", 0] | None = None,
    burden: bool | None = None,
) -> Problem:
    """Read agents from a JSON, CSV, TSV, xlsx, xls or ods file. docs/files.md describes the forms.

    The keywords settle what a file leaves open; each has the name of the flag that an error or warning mentions.
    With `burden`, the figures are costs. You may as well say that to `divide`.
    """
    ignore, keep = ([names] if isinstance(names, str) else names or () for names in (ignore, keep))
    blank = None if empty is None else str(empty)
    hints = Hints(rows, decimal, date_order, end_dates, totals, timezone, words, ignore, keep, blank)
    for name, choices in CHOICES.items():
        if getattr(hints, name) not in (None, *choices):
            raise invalid(name, None, f"must be one of {', '.join(choices)}")
    data = read_bytes(path)
    text = None if is_workbook(data) else decode(data, encoding)
    if text is not None and (Path(path).suffix.lower() == ".json" or text.lstrip().startswith("{")):
        problem = read_request(text)
    elif text is not None and text.lstrip()[:15].upper() == "BEGIN:VCALENDAR":
        raise InvalidInputError(f"line 1: the file is a calendar, which does not say what is to be divided; {GRID}")
    else:
        with _collector_paused():
            grid, answers = from_workbook(data, sheet) if text is None else from_text(text), Answers(words)
            header, *body = find_table(grid.rows, answers)
            table = Table(header, body, grid.delimiter, hints, answers, question=question_above(grid.rows, header))
            problem = read_table(table, bool(burden))

    def stamped(one: Problem) -> Problem:
        options = one.options | DivideOptions(burden=True) if burden else one.options
        return replace(
            one, options=options, as_cells=one.as_cells and stamped(one.as_cells), path=os.path.abspath(path)
        )

    return stamped(problem)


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


def as_agents(agents: Agents | FilePath | Labelled, burden: bool | None = None) -> Agents:
    """Whatever a caller may pass for the agents."""
    if isinstance(agents, str | os.PathLike):
        return load(agents, burden=burden)
    if isinstance(agents, Mapping):
        return agents if isinstance(agents, Problem) else aligned(agents, bool(burden))
    if not is_frame(agents):
        raise invalid("agents", None, f"must map names to agents, not be {type(agents).__name__}")
    with _collector_paused():
        return read_frame(agents, bool(burden))
