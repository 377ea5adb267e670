"""A table that is being read, with what has been left out of it so far."""

from collections.abc import Collection
from dataclasses import dataclass, field

from envyfree._files.cells.kinds import Kind, column_kind
from envyfree._files.cells.words import Answers
from envyfree._files.hints import Hints
from envyfree._files.sheets.grid import Cell
from envyfree._storage.decoding import warn
from envyfree.wire.text import quote


@dataclass
class Table:
    header: list[Cell]
    body: list[list[Cell]]
    delimiter: str | None
    hints: Hints
    answers: Answers
    left_out: list[str] = field(default_factory=list)

    def column(self, at: int) -> list[Cell]:
        return [row[at] for row in self.body]

    def kinds(self) -> list[Kind]:
        return [column_kind(self.column(at), self.answers) for at in range(len(self.header))]

    def leave_out(self, title: Cell, what: str) -> None:
        self.left_out.append(f"{quote(title.text)} ({what})")
        warn(f"{title.place}: {quote(title.text)} was taken for {what}, and left out; --keep reads it as figures")

    def drop_columns(self, dropped: Collection[int]) -> None:
        if dropped:
            kept = [at for at in range(len(self.header)) if at not in dropped]
            self.header, *self.body = ([row[at] for at in kept] for row in (self.header, *self.body))

    def turn(self) -> None:
        self.header, *self.body = map(list, zip(self.header, *self.body, strict=True))

    def refuse_uncomputed(self, columns: Collection[int]) -> None:
        for cell in (row[at] for row in (self.header, *self.body) for at in columns if row[at].uncomputed):
            raise cell.error("a formula has no saved value; open the workbook in a spreadsheet and save it")
