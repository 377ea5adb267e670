"""Answers in words and ticks, as polls have them."""

import re
from collections.abc import Mapping
from fractions import Fraction

from envyfree._files.cells.figures import is_number, read_number
from envyfree._files.sheets.grid import Cell
from envyfree.wire.numbers import Number, invalid, to_fraction, to_text
from envyfree.wire.profiles import CANNOT
from envyfree.wire.text import quote

NOTHING = ("", "-", "–", "—")
_MEANINGS = {
    Fraction(1): "yes,y,ok,okay,true,available,ja,oui,sí,si,sì,sim,tak,да,✔,✓,✅,☑,👍,√",
    Fraction(1, 2): "maybe,(ok),(yes),(✓),(✔),if need be,ifneedbe,if needed,perhaps,tentative,?,vielleicht,peut-être,"
    "si nécessaire,quizás,tal vez,talvez,forse,misschien,kanske,może",
    Fraction(0): "false,☐",
    None: "no,n,cannot,can't,can’t,cant,away,off,absent,unavailable,not available,busy,holiday,vacation,leave,on leave,"
    "sick,ooo,pto,nein,non,não,nee,nej,nie,нет,urlaub,abwesend,congé,❌,✗,✘,✖,⛔,🚫,👎",
}
_KNOWN = {word: meaning for meaning, words in _MEANINGS.items() for word in words.split(",")}
_CROSSES = ("x", "×")


class Answers:
    """Reads the cells that hold agents' figures. None is a cell that she cannot take."""

    def __init__(self, words: Mapping[str, Number | None] | str | None = None) -> None:
        self._own = _parse(words or {})
        self._words = _KNOWN | self._own
        self.mark = "point"
        self.in_words: set[str] = set()
        """The words that were read by a meaning that the user did not give."""

    def is_figure(self, cell: Cell) -> bool:
        return cell.uncomputed or is_number(cell) or (word := _plain(cell.text)) in self._words or word in _CROSSES

    def any_in_words(self, cells: list[Cell]) -> bool:
        return any(_plain(cell.text) in self._words for cell in cells)

    def expect(self, cells: list[Cell], mark: str) -> None:
        """Among figures, an x is a cross. Among ticks or words, or alone, it could as well be a tick."""
        self.mark = mark
        if any(map(is_number, cells)):
            self._words = dict.fromkeys(_CROSSES) | self._words

    def read(self, cell: Cell) -> Fraction | None:
        if cell.text in NOTHING:
            return Fraction(0)
        if (word := _plain(cell.text)) in self._words:
            self.in_words |= {word} - self._own.keys()
            return self._words[word]
        if word in _CROSSES:
            raise cell.bad("may be a tick or a cross; use --words x=1 or --words x=cannot")
        if not is_number(cell):
            raise cell.bad("is not a number, or a word that we know; --words gives it a meaning, such as WORD=1")
        if (figure := read_number(cell, self.mark)) < 0:
            raise cell.bad("is negative")
        return figure

    @property
    def burden_warning(self) -> str:
        if not any(self._words[word] for word in self.in_words):
            return ""
        return "as costs, yes is 1 and maybe 1/2, so a maybe is the lighter; say otherwise with --words yes=1,maybe=2"


def _plain(text: str) -> str:
    return text.casefold().replace("\ufe0f", "").removesuffix(".")


def _parse(words: Mapping[str, Number | None] | str) -> dict[str, Fraction | None]:
    if isinstance(words, str):
        entries = [entry.rpartition("=") for entry in re.split(r",(?=[^=]*=)", words)]
        if not all(word.strip() for word, _, _ in entries):
            raise invalid("words", None, "must be like yes=1,maybe=0.5,no=cannot")
        words = {word: meaning.strip() for word, _, meaning in entries}
    meanings: dict[str, Fraction | None] = {}
    for word, meaning in words.items():
        field = f"the meaning of the word {quote(word)}"
        figure = (
            None if meaning is None or str(meaning).lower() == CANNOT else to_fraction(to_text(meaning, field), field)
        )
        if figure is not None and figure < 0:
            raise invalid(field, None, "is negative")
        meanings[_plain(word.strip())] = figure
    return meanings
