"""The grid of cells that every kind of file is read into."""

import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

from envyfree.errors import InvalidInputError
from envyfree.wire.text import quote

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\ufeff\u2060\u200e\u200f"))


class Cell(NamedTuple):
    text: str
    row: int
    column: int
    numeric: bool = False
    """Whether a workbook stored it as a number, so that its point is surely a decimal point."""
    uncomputed: bool = False
    """A formula whose value the workbook does not hold."""

    @property
    def place(self) -> str:
        letters, column = "", self.column
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"row {self.row}, column {letters or 'of the index'}"

    def error(self, problem: str) -> InvalidInputError:
        return InvalidInputError(f"{self.place}: {problem}", field=self.place)

    def bad(self, problem: str) -> InvalidInputError:
        return self.error(f"{quote(self.text)} {problem}")


@dataclass(frozen=True)
class Grid:
    rows: list[list[Cell]]
    """None is empty, and all are equally long."""
    delimiter: str | None


def clean(text: str) -> str:
    return text.strip() if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()


def squared(rows: list[list[Cell]], delimiter: str | None) -> Grid:
    rows = [row for row in rows if any(cell.text for cell in row)]
    if not rows:
        raise InvalidInputError("the file is empty")
    width = max(cell.column for row in rows for cell in row if cell.text)
    padded = [row[:width] + [Cell("", row[0].row, column + 1) for column in range(len(row), width)] for row in rows]
    return Grid(padded, delimiter)
