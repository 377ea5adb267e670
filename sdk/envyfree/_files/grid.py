"""Delimited text and workbooks as the same grid of cells."""

import csv
import io
import re
import unicodedata
import warnings
from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from envyfree._extras import extra
from envyfree._storage.decoding import warn
from envyfree.errors import InvalidInputError
from envyfree.wire.text import quote

_DELIMITERS = "\t;,|"
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\ufeff\u2060\u200e\u200f"))


class Cell(NamedTuple):
    text: str
    row: int
    column: int
    numeric: bool = False
    """Whether a workbook stored it as a number, so that its point is surely a decimal point."""

    @property
    def place(self) -> str:
        letters, column = "", self.column
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"row {self.row}, column {letters}"

    def error(self, problem: str) -> InvalidInputError:
        return InvalidInputError(f"{self.place}: {problem}", field=self.place)

    def bad(self, problem: str) -> InvalidInputError:
        return self.error(f"{quote(self.text)} {problem}")


@dataclass(frozen=True)
class Grid:
    rows: list[list[Cell]]
    """None is empty, and all are equally long."""
    delimiter: str | None


def from_text(text: str) -> Grid:
    declared = re.match(r'"?sep=(.)"?(?=[\r\n])', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda one: _regularity(text[: 1 << 16], one))
    reader = _reader(text, delimiter)
    rows = []
    try:
        for number, fields in enumerate(reader, start=1):
            rows.append([Cell(_clean(field), number, column) for column, field in enumerate(fields, start=1)])
    except csv.Error as error:
        raise InvalidInputError(f"row {len(rows) + 1}: {error}; is a quotation mark left open?") from error
    if rows and rows[-1] and text.count('"') % 2 and "\n" in rows[-1][-1].text:
        raise rows[-1][-1].error("a quotation mark is left open")
    return _squared(rows, delimiter)


def _reader(text: str, delimiter: str) -> Any:
    return csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)


def _regularity(sample: str, delimiter: str) -> int:
    """How many lines the delimiter splits into the commonest number of fields. Decimal commas miss the header."""
    widths = Counter(len(fields) for fields in _reader(sample, delimiter) if len(fields) > 1)
    return max(widths.values(), default=0) + widths.total()


def _clean(text: str) -> str:
    return text.strip() if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()


def _squared(rows: list[list[Cell]], delimiter: str | None) -> Grid:
    rows = [row for row in rows if any(cell.text for cell in row)]
    if not rows:
        raise InvalidInputError("the file is empty")
    width = max(cell.column for row in rows for cell in row if cell.text)
    padded = [row[:width] + [Cell("", row[0].row, column + 1) for column in range(len(row), width)] for row in rows]
    return Grid(padded, delimiter)


def from_workbook(data: bytes, sheet: str | None) -> Grid:
    values = _read_sheets(data, computed=True)
    if sheet is not None and sheet not in values:
        raise InvalidInputError(f"there is no sheet {quote(sheet)}; --sheet can be {', '.join(map(quote, values))}")
    if sheet is None:
        used = [name for name, rows in values.items() if any(value is not None for row in rows for value in row)]
        tables = [name for name in used if sum(sum(v is not None for v in row) > 1 for row in values[name]) > 1]
        sheet = next(iter(tables or used or values), "")
        if len(tables) > 1:
            warn(f"the workbook has {len(tables)} sheets with tables; read {quote(sheet)}, and --sheet picks another")
    rows = [
        [_workbook_cell(value, number, column) for column, value in enumerate(row, start=1)]
        for number, row in enumerate(values.get(sheet, []), start=1)
    ]
    if any(not cell.text for row in rows for cell in row):
        for number, (row, written) in enumerate(zip(values[sheet], _read_sheets(data, False)[sheet], strict=False), 1):
            for column, (value, formula) in enumerate(zip(row, written, strict=False), start=1):
                # Totals are dropped unread, and a formula that mentions "" may really be blank.
                if value is None and formula is not None and not re.search(r'^=SUM\(|""', str(formula), re.IGNORECASE):
                    raise Cell("", number, column).error("a formula has no saved value; open and save the workbook")
                if value is None and str(formula).upper().startswith("=SUM("):
                    rows[number - 1][column - 1] = Cell(str(formula), number, column)
    return _squared(rows, None)


def _read_sheets(data: bytes, computed: bool) -> dict[str, list[tuple[object, ...]]]:
    with extra("files", "reading a workbook"):
        import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # They are about styles and extensions, which we do not read.
            workbook: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
            sheets = {}
            for sheet in sorted(workbook.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
                sheet.reset_dimensions()  # Some programs write them wrongly.
                sheets[sheet.title] = list(sheet.iter_rows(values_only=True))
            return sheets
    except Exception as error:  # A damaged zip or XML fails in any of a dozen ways.
        raise InvalidInputError("the file is not a readable xlsx workbook; save it as xlsx or as CSV") from error


def _workbook_cell(value: object, row: int, column: int) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        # Spreadsheets keep 15 digits, and show 0.1 + 0.2 as 0.3.
        return Cell(str(value) if isinstance(value, int) else f"{value:.15g}", row, column, numeric=True)
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    elif isinstance(value, datetime) and datetime(1899, 12, 30) < value < datetime(1900, 1, 3):
        value -= datetime(1899, 12, 31)  # A clock time of 24:00 or later comes back as a day in 1900.
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        value = f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    elif isinstance(value, datetime):
        value = (value + timedelta(milliseconds=500)).isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return Cell("" if value is None else _clean(str(value)), row, column)
