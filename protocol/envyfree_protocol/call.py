"""The state of one run, and of one call of Main within it.

Between steps, what a call has handed out is envy-free among its agents: no bonus is negative.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TypeAlias

from gmpy2 import mpq

from envyfree_protocol import events
from envyfree_protocol.ledger import Ledger, Worth
from envyfree_protocol.pieces import ZERO, Deal, Piece, union

Bonuses: TypeAlias = dict[int, Worth]
"""`bonuses[i][j]` is how much more i's share is worth to her than j's, plus any envy that she may be left with."""


class Schedule(StrEnum):
    ADAPTIVE = "adaptive"
    THOROUGH = "thorough"
    PAPER = "paper"


@dataclass
class Run:
    names: Sequence[str]
    cake: Piece
    ledger: Ledger
    observer: Callable[[events.Event], None]
    schedule: Schedule = Schedule.ADAPTIVE
    tolerance: mpq = ZERO
    guessing: bool = True
    after_core: Callable[[], None] = lambda: None
    stack: list["Call"] = field(default_factory=list)
    calls: int = 0
    core_runs: int = 0
    last_event: int = 0
    draws: int = 0

    def named(self, agents: Iterable[int]) -> events.Names:
        return tuple([self.names[agent] for agent in agents])

    def emit(self, detail: events.Detail, call: "Call | None" = None) -> None:
        """An event with no call belongs to the outermost one."""
        self.last_event += 1
        place = (call.id, call.parent_id, call.depth) if call else (1, None, 0)
        self.observer(events.Event(self.last_event, *place, detail))

    def draw_allowance(self, agents: Sequence[int]) -> Worth:
        """The envy that one more independent call, or one run of Core, may leave each agent with.

        The parts 1/4, 1/12, 1/24, … of the tolerance sum to half of it, however many are drawn. The other half is
        left for the error in the answers themselves.
        """
        self.draws += 1
        return self.drawn_since(self.draws - 1, agents)

    def drawn_since(self, draws: int, agents: Sequence[int]) -> Worth:
        if not self.tolerance:
            return dict.fromkeys(agents, ZERO)
        part = self.tolerance / 2 * (mpq(1, draws + 1) - mpq(1, self.draws + 1))
        (total,) = self.ledger.values(agents, [self.cake])
        return {agent: total[agent] * part for agent in agents}


@dataclass
class Call:
    run: Run
    id: int
    parent_id: int | None
    depth: int
    reason: events.Reason
    agents: Sequence[int]
    residue: Piece
    allowance: Worth
    bonuses: Bonuses
    set_aside: Piece = ()
    """Cake that Core must not touch for now, but that is still to be divided."""
    deals: list[Deal] = field(default_factory=list)

    def emit(self, detail: events.Detail) -> None:
        self.run.emit(detail, self)

    def undivided(self) -> Piece:
        return union([self.residue, self.set_aside]) if self.set_aside else self.residue

    def worth(self, piece: Piece) -> Worth:
        return self.run.ledger.values(self.agents, [piece])[0]

    def hand_out(self, deal: Deal) -> None:
        self.deals.append(deal)
        add_deal(self.run.ledger, self.bonuses, deal)

    def interested(self) -> list[int]:
        """The agents to whom the undivided cake is worth anything, or more than their allowance."""
        worth = self.worth(self.undivided())
        return [
            agent
            for agent in self.agents
            if worth[agent] > self.allowance[agent] or worth[agent] > min(self.bonuses[agent].values())
        ]


def add_deal(ledger: Ledger, bonuses: Bonuses, deal: Deal, sign: int = 1) -> None:
    """Count `deal` into `bonuses`, or with a negative `sign` out of them."""
    agents = list(bonuses)
    worth = dict(zip(agents, ledger.values(agents, [deal.get(agent, ()) for agent in agents]), strict=True))
    for agent, over in bonuses.items():
        own = worth[agent][agent]
        for other in agents:
            over[other] += own - worth[other][agent] if sign > 0 else worth[other][agent] - own


def forgive(bonuses: Bonuses, allowance: Worth) -> None:
    for agent, amount in allowance.items():
        bonuses[agent] = {other: bonus + amount for other, bonus in bonuses[agent].items()}


def copy_bonuses(bonuses: Bonuses, agents: Sequence[int]) -> Bonuses:
    return {agent: {other: bonuses[agent][other] for other in agents} for agent in agents}


def combine(deals: Sequence[Deal], agents: Iterable[int]) -> dict[int, Piece]:
    if len(deals) == 1:
        return {agent: deals[0].get(agent, ()) for agent in agents}
    return {agent: union([deal[agent] for deal in deals if agent in deal]) for agent in agents}
