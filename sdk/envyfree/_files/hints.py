"""What settles the things that a table leaves open. Each hint is a keyword of `load` and a flag."""

import shlex
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from envyfree.wire.numbers import Number, invalid
from envyfree.wire.text import shorten

CHOICES = {
    "rows": ("segments", "agents", "entries"),
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "end_dates": ("exclusive", "inclusive"),
    "totals": ("drop", "keep"),
    "empty": ("cannot", "usual", "0"),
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
    empty: str | None = None

    def keeps(self, title: str) -> bool:
        return any(names(name, title) for name in self.keep)


def checked(hints: Hints, empty: object) -> Hints:
    """From keywords as a caller may write them."""
    ignore, keep = ([given] if isinstance(given, str) else given or () for given in (hints.ignore, hints.keep))
    hints = hints._replace(ignore=ignore, keep=keep, empty=None if empty is None else str(empty))
    for name, choices in CHOICES.items():
        if getattr(hints, name) not in (None, *choices):
            raise invalid(name, None, f"must be one of {', '.join(choices)}")
    return hints


def names(name: str, title: str) -> bool:
    """Messages shorten a long title and put it on one line, and what they show must work in a flag."""
    name, title = (" ".join(text.casefold().split()) for text in (name, title))
    return name == title or (len(name) > 1 and name.endswith("…") and title.startswith(name[:-1]))


def flag(option: str, text: str, whole: bool = False) -> str:
    """The flag as it can be pasted into a shell. A title may be shortened, unless it must stay `whole`."""
    line = " ".join(text.split())
    value = shlex.quote(line if whole else shorten(line))
    return f"--{option}{'=' if text.startswith('-') else ' '}{value}"
