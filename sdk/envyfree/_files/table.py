"""A table of people's figures as a `Problem`."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from envyfree._files.figures import decimal_mark, is_number, read_number
from envyfree._files.grid import Cell, Grid
from envyfree._files.layout import Rows, find_table, position_columns
from envyfree._files.positions import Segment, read_segments
from envyfree._files.totals import is_named_total, is_total, mentions_total, warn_unless_sums
from envyfree._storage.decoding import warn
from envyfree.agents import Steps
from envyfree.axis import Axis
from envyfree.errors import InvalidInputError
from envyfree.problem import DivideOptions, Problem
from envyfree.wire.text import quote

_NOTHING = ("", "-", "–", "—")
_NOTES = re.compile(r"notes?|comments?|remarks?|description", re.IGNORECASE)
_ZERO = Fraction(0)


class Hints(NamedTuple):
    rows: str | None
    decimal: str | None
    date_order: str | None
    end_dates: str | None
    totals: str | None


def read_table(grid: Grid, hints: Hints) -> Problem:
    header, *body = find_table(grid.rows, hints.rows)
    ends = position_columns(header)
    keys = list(ends or [0])
    columns = _agent_columns(header, body, keys)
    total_rows: list[tuple[Cell, list[Cell]]] = []
    total_columns: list[int] = []
    if hints.totals != "keep":
        leading = range(max(keys) + 1) if ends and max(keys) < min(columns, default=0) else keys
        total_rows = [(row[at], row) for row in body for at in leading if is_named_total(row[at])]
        total_columns = [at for at in columns if is_named_total(header[at])]
        dropped = {id(row) for _, row in total_rows}
        body = [row for row in body if id(row) not in dropped]
        columns = [at for at in columns if at not in total_columns]
    if not body or not columns:
        raise InvalidInputError("the table has no figures besides its totals; --totals keep reads those as data")

    numeric = columns + keys if ends else columns
    mark = hints.decimal or decimal_mark((row[at] for row in body for at in numeric), grid.delimiter)
    figures = [[_figure(row[at], mark) for at in columns] for row in body]
    if hints.totals is None:
        for title, row in total_rows[-1:]:  # Subtotals come before it, and add up only some of the rows.
            warn_unless_sums(title, [row[at] for at in columns], zip(*figures, strict=True), mark)
        for at in total_columns:
            warn_unless_sums(header[at], [row[at] for row in body], figures, mark)
    _drop_unnamed_totals(header, body, keys, columns, figures, hints.totals)
    names = _names([header[at] for at in columns])
    if empty := [row[at] for row in body for at in columns if row[at].text in _NOTHING]:
        how_many = "1 empty cell was" if len(empty) == 1 else f"{len(empty)} empty cells were"
        warn(f"{how_many} read as zero, the first in {min(empty, key=lambda cell: cell[1:3]).place}")

    if ends:
        cells = [(row[ends[0]], row[ends[1]]) for row in body]
        segments, axis = read_segments(cells, mark, hints.date_order, hints.end_dates)
        return _from_segments(names, segments, figures, [start for start, _ in cells], axis)
    for row in body:
        if not row[0].text:
            raise row[0].error("a label is missing")
    agents = {name: Steps(values) for name, values in zip(names, zip(*figures, strict=True), strict=True)}
    return Problem(agents, Axis("label", tuple(row[0].text for row in body)))


def _agent_columns(header: Sequence[Cell], body: Rows, keys: Sequence[int]) -> list[int]:
    """Besides agents, there may be notes, and a column of labels before the starts."""
    columns = []
    for at, title in enumerate(header):
        if at in keys:
            continue
        cells = [row[at] for row in body if row[at].text not in _NOTHING]
        before_start = at < min(keys)
        if _NOTES.fullmatch(title.text) or (before_start and cells and not any(map(is_number, cells))):
            warn(f"{title.place}: {quote(title.text)} is not an agent, and was left out")
        elif before_start and re.fullmatch(r"|#|id|no\.?|nr\.?|row|index|slot|segment", title.text, re.IGNORECASE):
            warn(f"{title.place}: {quote(title.text)} was taken for row numbers, and left out")
        else:
            columns.append(at)
    return columns


def _figure(cell: Cell, mark: str) -> Fraction:
    if cell.text in _NOTHING:
        return _ZERO
    figure = read_number(cell, mark)
    if figure < 0:
        raise cell.bad("is negative")
    return figure


def _drop_unnamed_totals(
    header: Sequence[Cell],
    body: Rows,
    keys: Sequence[int],
    columns: list[int],
    figures: list[list[Fraction]],
    choice: str | None,
) -> None:
    """Totals stand first or last, unless their name gives them away."""

    def suspects(titles: Sequence[Cell]) -> list[int]:
        # Among three lines, the first is the sum of the others by chance more often than by design.
        ends = [len(titles) - 1, *[0] * (len(titles) > 3 or not titles[0].text)] if titles else []
        return sorted({*ends, *(at for at, title in enumerate(titles) if mentions_total(title))}, reverse=True)

    for at in suspects([row[keys[0]] for row in body]):
        has_span = len(keys) == 2 and all(body[at][key].text for key in keys)
        if not has_span and is_total(body[at][keys[0]], figures[at], figures[:at] + figures[at + 1 :], choice):
            del body[at], figures[at]
    for at in suspects([header[column] for column in columns]):
        lines = list(zip(*figures, strict=True))
        if lines and is_total(header[columns[at]], lines[at], lines[:at] + lines[at + 1 :], choice):
            del columns[at]
            for row in figures:
                del row[at]
    if not body or not columns:
        raise InvalidInputError("the table has no figures besides its totals")


def _names(titles: Sequence[Cell]) -> list[str]:
    seen: dict[str, Cell] = {}
    for title in titles:
        if not title.text:
            raise title.error("an agent's name is missing")
        if (first := seen.setdefault(title.text, title)) is not title:
            raise title.bad(f"is a duplicate of the name in {first.place}")
    return list(seen)


def _from_segments(
    names: Sequence[str], segments: Sequence[Segment], figures: list[list[Fraction]], starts: Sequence[Cell], axis: Axis
) -> Problem:
    """A gap becomes a cell that is worth nothing to anyone and is no part of the cake."""
    order = sorted(range(len(segments)), key=segments.__getitem__)
    points = [segments[order[0]][0]]
    rows: list[list[Fraction]] = []
    cake = [[points[0], points[0]]]
    for previous, index in zip([order[0], *order], order, strict=False):
        start, end = segments[index]
        if start < points[-1]:
            advice = "; for several days, put the date and the time in one cell" if axis.kind == "clock" else ""
            raise starts[index].bad(f"overlaps the segment in {starts[previous].place}{advice}")
        if start > points[-1]:
            points.append(start)
            rows.append([_ZERO] * len(names))
            cake.append([start, start])
        points.append(end)
        rows.append(figures[index])
        cake[-1][1] = end
    breakpoints = tuple(points)
    agents = {name: Steps(values, breakpoints) for name, values in zip(names, zip(*rows, strict=True), strict=True)}
    return Problem(agents, axis, DivideOptions(cake=[tuple(span) for span in cake]))
