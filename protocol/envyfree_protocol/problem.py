"""A validated problem, and what comes of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from gmpy2 import mpq

from envyfree_protocol.cake.pieces import ZERO, Interval, Piece
from envyfree_protocol.cake.valuations import Profile
from envyfree_protocol.certificate import Certificate
from envyfree_protocol.errors import Interrupted
from envyfree_protocol.run import Schedule


class Method(StrEnum):
    MAIN = "main"
    NASH = "nash"


@dataclass(frozen=True)
class Problem:
    names: Sequence[str]
    profiles: Sequence[Profile | None]
    """None stands for an oracle. Sloped profiles beside oracles need a tolerance, and `nash` takes steps only."""
    cake: Piece
    method: Method = Method.MAIN
    schedule: Schedule = Schedule.ADAPTIVE
    tolerance: mpq = ZERO
    weights: Sequence[mpq] | None = None
    snap: mpq | None = None
    budget: int | None = None
    allow_partial: bool = False
    guessing: bool = True

    @property
    def oracles(self) -> list[int]:
        return [agent for agent, profile in enumerate(self.profiles) if profile is None]


@dataclass(frozen=True)
class Outcome:
    shares: list[Piece]
    residue: Piece
    certificate: Certificate
    cut_queries: list[int]
    eval_queries: list[int]
    core_runs: int
    interruption: Interrupted | None
    """Why there is a residue."""


@dataclass(frozen=True)
class Found:
    """What a method hands back, for `solve` to snap, appraise and check."""

    shares: list[Piece]
    prices: list[tuple[Interval, mpq]] = field(default_factory=list)
