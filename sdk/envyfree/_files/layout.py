"""Find the table in a grid: its header, which way it runs, and which lines are not data."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import TypeAlias

from envyfree._files.figures import is_number, readings
from envyfree._files.grid import Cell
from envyfree._files.positions import is_position
from envyfree._storage.decoding import warn
from envyfree.errors import InvalidInputError
from envyfree.wire.text import quote

Rows: TypeAlias = list[list[Cell]]

_UNIT = r"(?:[ _-]?(?:time|date|at))?(?: ?[(\[].*[)\]])?:?"
_START = re.compile(rf"(?:starts?|from|begins?){_UNIT}", re.IGNORECASE)
_END = re.compile(rf"(?:ends?|to|until|stop|finish){_UNIT}", re.IGNORECASE)
_AGENT = re.compile(r"(?:agent|name|person)s?:?", re.IGNORECASE)
_LABEL = re.compile(
    r"|#|id|no\.?|(?:label|cell|slot|segment|row|item|plot|strip|hour|day|night|date|week|month|year|period)s?",
    re.IGNORECASE,
)
_HEADER_SEARCH = 50


def position_columns(header: Sequence[Cell]) -> tuple[int, int] | None:
    starts, ends = ([at for at, cell in enumerate(header) if word.fullmatch(cell.text)] for word in (_START, _END))
    return (starts[0], ends[0]) if starts and ends else None


def find_table(grid: Rows, rows: str | None) -> Rows:
    """The header and the rows under it, turned if need be so that each agent has a column."""
    grid = [row for row in grid if not (_first(row).startswith(("# ", "```")) and _filled(row) == 1)] or grid
    top = _header_index(grid)
    for row in grid[:top]:
        if sum(map(is_number, row)) > 1:
            raise next(filter(is_number, row)).error("there are numbers above the header")
    header = grid[top]
    titles = _words(header)
    table = [header, *(row for row in _without_footer(grid[top:]) if _words(row) != titles)]
    used = [at for at in range(len(header)) if any(row[at].text for row in table)]
    table = [[row[at] for at in used] for row in table]
    if len(table) < 2 or len(used) < 2:
        raise InvalidInputError("the file needs a header, at least one row under it, and at least two columns")

    table = _labels_first(table)
    header = table[0]
    if rows == "agents" or (rows is None and _AGENT.fullmatch(header[0].text) and not position_columns(header)):
        return [list(column) for column in zip(*table, strict=True)]
    if rows is None and all(map(is_position, header[1:])):
        advice = "add a header of names, or say what the rows are with --rows segments or --rows agents"
        raise header[1].bad(f"does not look like an agent's name; {advice}")
    if rows is None and not position_columns(header) and _lacks_labels(header[0], [row[0] for row in table[1:]]):
        raise header[0].bad("may be an agent; add a first column of labels, or use --rows segments if this is one")
    return table


def _labels_first(table: Rows) -> Rows:
    """If the first column holds figures, a lone column of text elsewhere has the labels, provided its title agrees."""
    header, *body = table
    if position_columns(header):
        return table
    texts = [at for at in range(len(header)) if all(row[at].text and not is_number(row[at]) for row in body)]
    if len(texts) != 1 or texts == [0]:
        return table
    (at,) = texts
    titled = any(word.fullmatch(header[at].text) for word in (_LABEL, _AGENT))
    if not (titled and _lacks_labels(header[0], [row[0] for row in body])):
        return table
    return [[row[at], *row[:at], *row[at + 1 :]] for row in table]


def _lacks_labels(title: Cell, cells: Sequence[Cell]) -> bool:
    """Numbers can be labels, if they count evenly or their title says so."""
    figures = [next(iter(readings(cell.text).values())) for cell in cells if is_number(cell)]
    if len(figures) < len(cells) or _LABEL.fullmatch(title.text):
        return False
    steps = {after - before for before, after in pairwise(figures)}
    return len(figures) < 3 or len(steps) > 1 or min(steps) <= 0


def _first(row: Sequence[Cell]) -> str:
    return next(cell.text for cell in row if cell.text)


def _filled(row: Sequence[Cell]) -> int:
    return sum(bool(cell.text) for cell in row)


def _words(row: Sequence[Cell]) -> list[str]:
    return [cell.text.casefold() for cell in row]


def _header_index(grid: Rows) -> int:
    """The row that names its columns, or else the first that is as wide as the data."""
    head = grid[:_HEADER_SEARCH]
    for index, row in enumerate(head):
        if position_columns(row):
            return index
    reach = [max(cell.column for cell in row if cell.text) for row in grid]
    usual = Counter(reach[index] for index, row in enumerate(grid) if any(map(is_number, row[1:]))).most_common(1)
    wide = [index for index in range(len(head)) if usual and reach[index] >= usual[0][0]]
    for index in wide:
        row, below = grid[index], grid[index + 1] if index + 1 < len(grid) else None
        if index and any(map(is_number, row)) and _is_names(grid[index - 1]) and not _AGENT.fullmatch(_first(row)):
            return index - 1  # This is data already, and wider than its header.
        # A title can be as wide as the table, but then it stands apart from the names below it.
        stands_apart = below and (below[0].row > row[0].row + 1 or _AGENT.fullmatch(_first(below)))
        if not (below and stands_apart and _filled(below) > 1 and not any(map(is_number, below[1:]))):
            return index
    return 0


def _is_names(row: Sequence[Cell]) -> bool:
    return _filled(row) > 2 and not any(map(is_position, row))


def _without_footer(table: Rows) -> Rows:
    """The rows under the header, less any last lines of lone text that stand apart or read like a sentence."""
    end = len(table)
    while end > 2 and _filled(table[end - 1]) == 1 and not any(map(is_position, table[end - 1])):
        end -= 1
    spacing = min(after[0].row - before[0].row for before, after in pairwise(table)) if len(table) > 1 else 1
    for index in range(end, len(table)):
        text, apart = _first(table[index]), table[index][0].row - table[index - 1][0].row > spacing
        if position_columns(table[0]) or ": " in text or text.count(" ") > 2 or apart:
            warn(f"row {table[index][0].row} ({quote(text)}) and any below were taken for notes, and left out")
            return table[1:index]
    return table[1:]
