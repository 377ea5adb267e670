"""Totals rows and columns, which are neither segments nor agents."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from envyfree._files.figures import read_number, readings
from envyfree._files.grid import Cell
from envyfree._storage.decoding import warn
from envyfree.wire.text import quote

_WORDS = "total|totals|totale|totaal|totalt|totaux|sum|sums|summe|summa|suma|somme|soma|gesamt|insgesamt|razem|celkem"
_WORDS += "|итого|всего|сумма|合計|合计|总计|σ|∑|average|overall"
_SCOPES = r"(?:grand|sub|row|column|week|weekly|day|daily|all)[ -]?"
_NAMED = re.compile(rf"\W*(?:{_SCOPES})?(?:{_WORDS})\W*(?:\(.*\)\W*)?", re.IGNORECASE)
_WEEKDAY = re.compile(r"mon|tue|wed|thu|fri|sat|sun|(?:mon|tues|wednes|thurs|fri|satur|sun)day", re.IGNORECASE)
_MENTIONED = re.compile(r"\b(?:sub)?totals?\b", re.IGNORECASE)


def is_named_total(cell: Cell) -> bool:
    return bool(_NAMED.fullmatch(cell.text))


def mentions_total(cell: Cell) -> bool:
    return bool(_MENTIONED.search(cell.text))


def sums_up(line: Sequence[Fraction], others: Sequence[Sequence[Fraction]]) -> bool:
    """Whether `line` is the sum of the others, and there are enough figures for that to be no accident."""
    if sum(map(any, others)) < 2 or sum(map(bool, line)) < 2:
        return False
    return all(figure == sum(other[at] for other in others) for at, figure in enumerate(line))


def warn_unless_sums(title: Cell, cells: Sequence[Cell], lines: Iterable[Sequence[Fraction]], mark: str) -> None:
    """Soma and Total are names too. Sums that were rounded or never computed pass without a word."""
    for cell, line in zip(cells, lines, strict=True):
        stated = read_number(cell, mark) if mark in readings(cell.text) else None
        if stated is not None and abs(stated - sum(line)) > stated / 50:
            warn(f"{title.place}: {quote(title.text)} was left out as a total, but is no sum; --totals keep reads it")
            return


def is_total(title: Cell, line: Sequence[Fraction], others: Sequence[Sequence[Fraction]], choice: str | None) -> bool:
    """For a line that is not plainly named a total."""
    adds_up = sums_up(line, others)
    if choice == "keep" or _WEEKDAY.fullmatch(title.text) or not (adds_up or mentions_total(title)):
        return False
    if choice == "drop" or (adds_up and (not title.text or mentions_total(title))):
        return True
    why = "is the sum of the others" if adds_up else "is named like a total, but is not the sum of the others"
    raise title.bad(f"{why}; use --totals drop if it is a total, or --totals keep if not")
