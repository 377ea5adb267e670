"""Whole items, and the problem of assigning them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import TypeAlias, TypedDict

from envyfree.events import Event
from envyfree.problem import Labelled, Weights
from envyfree.rules import Rule
from envyfree.wire.numbers import (
    Number,
)


@dataclass(frozen=True)
class Item:
    """A shift, a room, a week or a thing. A `start` that is a bare date, with no `end`, stands for that whole day."""

    name: str
    start: date | None = None
    end: date | None = None
    people: int = 1
    tags: Collection[str] = ()


Figures: TypeAlias = Sequence[Number | None] | Mapping[str, Number | None]
"""One for each item, in order or by name. None means that she cannot take it."""


@dataclass(frozen=True)
class ItemProblem:
    """What is to be assigned. docs/assigning.md describes each part."""

    items: Sequence[Item | str]
    agents: Mapping[str, Figures | Labelled]
    burden: bool = False
    weights: Weights | None = None
    rules: Sequence[Rule] = ()
    allow_open: bool = False
    total: Number | None = None
    """What the payments add up to. With it, the figures are money."""
    budgets: Mapping[str, Number | None] | Sequence[Number | None] | Labelled | None = None
    step: Number | None = field(default=None, kw_only=True)
    """Every payment is a multiple of it. The default is a cent."""


class AssignOptions(TypedDict, total=False):
    timeout: float | None
    on_event: Callable[[Event], object] | None
    request_id: str | None
    traceparent: str | None
