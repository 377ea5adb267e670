"""A division as CSV."""

import csv
import io

from envyfree._messages.record import Record
from envyfree.wire.numbers import rounded_text
from envyfree.wire.text import printable

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def schedule_csv(division: Record) -> str:
    """Numbers are decimals, because a spreadsheet takes 1/3 for a date."""
    output = io.StringIO()
    # With every field quoted, a semicolon in a name cannot start a new cell in any locale.
    writer = csv.writer(output, quoting=csv.QUOTE_ALL)
    writer.writerow(["agent", "start", "end"])
    axis = division.axis
    for name, (start, end) in division.in_order():
        if axis.kind == "number":
            ends = [rounded_text(start, 15), rounded_text(end, 15)]
        else:
            ends = [_inert(axis.text(start)), _inert(axis.text(end, end=True))]
        writer.writerow([_inert(name), *ends])
    return output.getvalue()


def _inert(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the text as a formula, even if it splits at semicolons."""
    parts = printable(text).split(";")
    return ";".join("'" * part.lstrip(' "').startswith(_FORMULA_STARTS) + part for part in parts)
