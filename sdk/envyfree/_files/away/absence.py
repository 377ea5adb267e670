"""One entry of a list or a calendar of absences."""

from datetime import datetime
from typing import NamedTuple, TypeAlias

Span: TypeAlias = tuple[datetime, datetime]
"""A time with no zone is on the items' own clock."""


class Absence(NamedTuple):
    who: str
    """A name, or the title of an event."""
    place: str
    spans: tuple[Span, ...] = ()
    weekdays: frozenset[int] = frozenset()
    is_title: bool = False
