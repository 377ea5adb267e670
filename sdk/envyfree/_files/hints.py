"""What settles the things that a table leaves open. Each hint is a keyword of `load` and a flag."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from envyfree.wire.numbers import Number

CHOICES = {
    "rows": ("segments", "agents", "entries"),
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "end_dates": ("exclusive", "inclusive"),
    "totals": ("drop", "keep"),
}


class Hints(NamedTuple):
    rows: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    end_dates: str | None = None
    totals: str | None = None
    timezone: str | None = None
    words: Mapping[str, Number | None] | str | None = None
    ignore: Sequence[str] = ()
    keep: Sequence[str] = ()

    def keeps(self, title: str) -> bool:
        return title.casefold() in map(str.casefold, self.keep)
