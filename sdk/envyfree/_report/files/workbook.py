"""A division as an Excel workbook. Users' text is written as a string, so none becomes a formula or a link."""

import io
from datetime import datetime
from fractions import Fraction
from typing import Any

from envyfree._extras import extra
from envyfree._messages.record import Record
from envyfree._report.words import wording
from envyfree._report.words.amounts import length
from envyfree._report.words.positions import Positions
from envyfree.axis import DAY
from envyfree.results import Interval
from envyfree.wire.numbers import rounded_text
from envyfree.wire.text import printable


def schedule_xlsx(division: Record, agent: str | None = None) -> bytes:
    with extra("reports", "writing a workbook"):
        import xlsxwriter

    output, positions, axis = io.BytesIO(), Positions(division), division.axis
    rows = [(name, span) for name, span in division.in_order() if agent in (None, name)]
    unit, per_unit = (
        ("hours", Fraction(3600))
        if axis.timed
        else ("cells" if axis.labels else "length", Fraction(1, len(axis.labels) or 1))
    )
    seconds = ":ss" * any(round(point) % 60 for _, span in rows for point in span)

    def amount(value: Fraction) -> float | str:
        return float(value) if abs(value) < 10**300 else rounded_text(value)

    def ends(span: Interval) -> list[object]:
        """A spreadsheet's dates have no zone, so with an offset they are text."""
        native: list[object] = list(positions.ends(span))
        if axis.kind == "number":
            native = list(map(amount, span))
        elif axis.kind == "clock":
            native = [(round(point) / DAY, "[hh]:mm" + seconds) for point in span]
        elif axis.kind == "date" and axis.utc_offset is None:
            native = [(axis.value(Fraction(round(point))), "yyyy-mm-dd hh:mm" + seconds) for point in span]
        return [native[0], "a sliver later"] if positions.is_sliver(span) else native

    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        schedule = [[name, *ends(span), amount(length([span]) / per_unit)] for name, span in rows]
        _add_sheet(book, "Schedule", ["agent", "start", "end", unit], schedule)
        totals: list[list[object]] = [
            [name, amount(length(share) / per_unit)] for name, share in division.shares.items() if agent in (None, name)
        ]
        _add_sheet(book, "Totals", ["agent", unit], [*totals, [], [wording.verdict(division)]])
    return output.getvalue()


def _add_sheet(book: Any, title: str, header: list[str], rows: list[list[object]]) -> None:
    sheet, formats = book.add_worksheet(title), dict[str, Any]()
    sheet.write_row(0, 0, header, book.add_format({"bold": True}))
    sheet.set_column(0, len(header), 26)
    sheet.freeze_panes(1, 0)
    for number, row in enumerate(rows, start=1):
        for column, value in enumerate(row):
            if isinstance(value, str):
                sheet.write_string(number, column, printable(value))
            elif isinstance(value, tuple):
                style = formats.get(value[1]) or formats.setdefault(
                    value[1], book.add_format({"num_format": value[1], "align": "left"})
                )
                (sheet.write_datetime if isinstance(value[0], datetime) else sheet.write_number)(
                    number, column, value[0], style
                )
            else:
                sheet.write_number(number, column, value)
