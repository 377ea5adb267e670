"""Who may have which items. docs/assigning.md has examples.

`tag` narrows a rule to the items with that tag, and `agents` to those people. An item's day is that on which it starts,
by its own clock. A dated item also has its weekday as a tag, such as "saturday", and "weekend" if it is one.
"""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal, TypeAlias

from envyfree.wire.numbers import (
    Number,
)

__all__ = ["Apart", "Break", "Level", "Limit", "Need", "Pin", "Rest", "Rule", "Run", "Together"]


@dataclass(frozen=True)
class Level:
    """Each person's count, or hours, is her part by weight, rounded down or up.

    This is the one rule that bends. Where the others forbid it, the counts are as level as they allow.
    """

    tag: str | None = None
    by: Literal["count", "hours"] = "count"


@dataclass(frozen=True)
class Limit:
    """At least or at most so many. `per` is a week from Monday, a month, or a rolling number of days."""

    least: Number | None = None
    most: Number | None = None
    by: Literal["count", "hours", "days", "weekends", "runs"] = "count"
    tag: str | None = None
    per: Literal["week", "month"] | int | None = None
    agents: Collection[str] | None = None


@dataclass(frozen=True)
class Rest:
    """So many hours from the end of one of her items to the start of any later one. `after` and `before` are tags."""

    hours: Number | timedelta
    after: str | None = None
    before: str | None = None
    agents: Collection[str] | None = None


@dataclass(frozen=True)
class Run:
    """So many days in a row, or so many hours of items that touch."""

    least: Number | None = None
    most: Number | None = None
    by: Literal["days", "hours"] = "days"
    tag: str | None = None
    agents: Collection[str] | None = None


@dataclass(frozen=True)
class Break:
    """At least so many free days in a row."""

    least: Number
    agents: Collection[str] | None = None


@dataclass(frozen=True)
class Need:
    """Each item has at least so many of these people, such as one senior on each night."""

    agents: Collection[str]
    least: Number = 1
    tag: str | None = None


@dataclass(frozen=True)
class Pin:
    """She has this item."""

    agent: str
    item: str


@dataclass(frozen=True)
class Together:
    """The same people have all these items, such as a Saturday and its Sunday."""

    items: Collection[str]


@dataclass(frozen=True)
class Apart:
    """No two of these people share an item."""

    agents: Collection[str]


Rule: TypeAlias = Level | Limit | Rest | Run | Break | Need | Pin | Together | Apart
