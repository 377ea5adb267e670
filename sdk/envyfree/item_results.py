"""The parts of an assignment. All are frozen, and every number is exact."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from envyfree.wire.numbers import (
    rounded_text,
)


class Count(NamedTuple):  # Its field `count` hides the method of tuples, which nobody needs here.
    """How much one person has, beside her part."""

    tag: str | None
    by: str
    count: Fraction  # type: ignore[assignment]
    due: Fraction
    level: bool
    """Whether the count is her due, rounded down or up."""
    cause: str | None = None
    """If a `Level` rule had to bend for her, the reason. It is the server's word."""


class SearchClaims(NamedTuple):
    """What the search says of itself. No verifier can check it."""

    proved_best: bool = False
    proved: tuple[str, ...] = ()
    """The first aims, as far as they are proved best."""
    stopped_early: bool = False
    """The deadline came first. The rules hold, but a later aim may be far from its best."""


@dataclass(frozen=True, repr=False)
class AssignmentCertificate:
    values: Mapping[str, Mapping[str, Fraction]]
    """`values[a][b]` is what b's share is worth to a, or would cost her."""
    averages: Mapping[str, Fraction]
    """Each person's mean figure over the items."""
    weights: Mapping[str, Fraction]
    max_envy: Fraction
    """The most by which anyone prefers another's share, scaled to her own weight, in her own average items."""
    up_to_one: bool
    """Whether each envy would end without one item: of the envied share, or for a burden of her own."""
    counts: Mapping[str, tuple[Count, ...]]
    """For each person: her count of all items, and then what each other `Level` rule counts."""
    burden: bool
    search: SearchClaims
    """With the causes in `counts`, this alone is the server's word."""

    @property
    def search_complete(self) -> bool:
        """Whether the search says that no assignment is better."""
        return self.search.proved_best

    def envy(self, agent: str, other: str) -> Fraction:
        """On the scale of `max_envy`. It is negative where she prefers her own share."""
        own, theirs = self.values[agent][agent], self.values[agent][other] * self.weights[agent] / self.weights[other]
        return (own - theirs if self.burden else theirs - own) / (self.averages[agent] or 1)

    def __repr__(self) -> str:
        figures = f"max_envy={rounded_text(self.max_envy)} up_to_one={self.up_to_one}"
        return f"<Certificate for {len(self.weights)}: {figures} search_complete={self.search_complete}>"
