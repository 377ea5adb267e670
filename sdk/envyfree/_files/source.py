"""A file that has been opened: JSON, a calendar, or a grid of cells."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from envyfree._files.cells.words import Answers
from envyfree._files.hints import Hints
from envyfree._files.sheets.delimited import from_text
from envyfree._files.sheets.grid import Grid
from envyfree._files.sheets.workbook import from_workbook, is_workbook
from envyfree._files.tables.layout import find_table, question_above
from envyfree._files.tables.table import Table
from envyfree._storage.decoding import decode, read_bytes
from envyfree.security import FilePath


class Source:
    def __init__(self, path: FilePath, encoding: str | None = None, sheet: str | None = None) -> None:
        self._data, self._sheet = read_bytes(path), sheet
        self._text = text = None if is_workbook(self._data) else decode(self._data, encoding)
        head = (text or "").lstrip()[:15].upper()
        self.json = text if Path(path).suffix.lower() == ".json" or head.startswith("{") else None
        self.calendar = text if head == "BEGIN:VCALENDAR" else None

    def grid(self) -> Grid:
        return from_workbook(self._data, self._sheet) if self._text is None else from_text(self._text)

    def table(self, hints: Hints) -> Table:
        grid, answers = self.grid(), Answers(hints.words)
        header, *body = find_table(grid.rows, answers)
        return Table(header, body, grid.delimiter, hints, answers, question=question_above(grid.rows, header))


@contextmanager
def collector_paused() -> Iterator[None]:
    """A table is many small objects with no cycles. Scanning them again and again made reading superlinear."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
