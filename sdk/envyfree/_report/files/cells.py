"""Sheets of an Excel workbook. Users' text is written as a string, so none becomes a formula or a link."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import cache
from typing import Any

from envyfree._extras import extra
from envyfree.wire.text import printable


@contextmanager
def workbook() -> Iterator[tuple[Any, io.BytesIO]]:
    with extra("reports", "writing a workbook"):
        import xlsxwriter

    with xlsxwriter.Workbook(output := io.BytesIO(), {"in_memory": True}) as book:
        yield book, output


def add_sheet(
    book: Any, title: str, header: Sequence[object], rows: Sequence[Sequence[object]], width: int = 26
) -> None:
    """A cell is text, a number, or a pair of a number or date and its format."""

    @cache
    def style(is_bold: bool, pattern: str | None = None) -> Any:
        return book.add_format({"bold": is_bold} | ({"num_format": pattern, "align": "left"} if pattern else {}))

    sheet = book.add_worksheet(title)
    sheet.set_column(0, 0, 26)
    sheet.set_column(1, len(header), width)
    sheet.freeze_panes(1, int(len(header) > 8))
    for number, row in enumerate([header, *rows]):
        for column, value in enumerate(row):
            if isinstance(value, tuple):
                write = sheet.write_datetime if isinstance(value[0], date) else sheet.write_number
                write(number, column, value[0], style(not number, value[1]))
            elif not isinstance(value, str):
                sheet.write_number(number, column, value)
            elif value:
                sheet.write_string(number, column, printable(value), style(not number))
