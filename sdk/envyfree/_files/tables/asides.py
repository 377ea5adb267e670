"""Columns that hold no answers. One is left out only if it cannot bear on the result; any other stops the run."""

from collections.abc import Sequence

from envyfree._files.cells.kinds import SAMPLE, TIMES, Kind, names_a_time
from envyfree._files.cells.lists import listed_times
from envyfree._files.cells.words import not_understood
from envyfree._files.hints import flag
from envyfree._files.sheets.grid import Cell
from envyfree._files.tables import titles
from envyfree._files.tables.table import Table
from envyfree.errors import InvalidInputError
from envyfree.wire.text import quote


def harmless(table: Table, at: int, kind: Kind) -> str | None:
    """What the column was taken for, if that is something that may be left out."""
    title = table.header[at].text
    if titles.NOTES.fullmatch(title):
        return "notes"
    # A phone may also be one of the things that are shared.
    if kind is Kind.CONTACT or (titles.ADDRESS.fullmatch(title) and _holds_no_answers(table, at, digits=6)):
        return "addresses"
    if titles.TIMESTAMP.fullmatch(title) or (kind is Kind.MOMENT and not titles.ABSENCE.search(title)):
        return "timestamps"
    if is_id(title) and _holds_no_answers(table, at, digits=1):
        return "ids"
    if kind is Kind.EMPTY and titles.FORM_FIELD.fullmatch(title) and not names_a_time(title):
        return "an empty field"
    return "notes" if kind is Kind.TEXT and _is_prose(title, table.filled(at)[:SAMPLE], len(table.body)) else None


def is_id(title: str) -> bool:
    return bool(titles.ID.fullmatch(title) and not (titles.HEAD_COUNT.fullmatch(title) or titles.MOST.fullmatch(title)))


def unplaced(table: Table, at: int, kind: Kind) -> InvalidInputError:
    """For a column of text or times that is neither names, labels nor harmless."""
    title, cells = table.header[at], table.filled(at)
    way_on = f"if it does not matter, leave it out with {ignoring(title)}"
    if listing := next((cell for cell in cells[:SAMPLE] if listed_times(cell.text)), None):
        return listing.error(f"{str(not_understood(listing)).partition(': ')[2]}; or {way_on}")
    held = (
        f"days or times, such as {quote(cells[0].text)}" if kind in TIMES else f"text, such as {quote(cells[0].text)}"
    )
    cure = "" if kind in TIMES else "if these are answers, put figures in their place; "
    return title.bad(f"holds {held}, and dividing has no use for that, though it may matter; {cure}{way_on}")


def ignoring(title: Cell) -> str:
    return flag("ignore", title.text or title.place.partition(", ")[2])


def _holds_no_answers(table: Table, at: int, digits: int) -> bool:
    cells = filter(table.answers.is_figure, table.filled(at)[:SAMPLE])
    return all(sum(map(str.isdigit, cell.text)) >= digits for cell in cells)


def _is_prose(title: str, cells: Sequence[Cell], rows: int) -> bool:
    """People's own words do not repeat, as the entries of a list of teams or grades do."""
    texts = [cell.text for cell in cells]
    if len(set(texts)) < len(texts) or any(listed_times(text) or names_a_time(text) for text in texts):
        return False
    if titles.ABSENCE.search(title):
        return False
    is_optional_question = title.endswith("?") and len(texts) < rows
    return is_optional_question or sum(len(text.split()) for text in texts) >= 4 * len(texts)
