"""Find seats that keep the rules, by the cheapest way that works, or show that there are none."""

import numpy as np

from envyfree_protocol.items.model.program import NOTHING, Program
from envyfree_protocol.items.problem import Seats
from envyfree_protocol.items.search.mending import kept_seats, mend
from envyfree_protocol.items.search.solving import Solving
from envyfree_protocol.items.search.standing import LARGE, MEDIUM, SMALL, Standing
from envyfree_protocol.items.search.starts import NoSeats, Relaxation, by_turns, in_order, made_lawful
from envyfree_protocol.items.search.trades import raise_total

_PERSON_CHECKS, _MANY_CHECKS, _FEW_CHECKS = 400, 3000, 30
_WORK = 4_000_000


class First:
    def __init__(self, standing: Standing, solving: Solving) -> None:
        self._standing, self._solving = standing, solving
        self.relaxation: Relaxation | None = None
        self.is_rough = False
        """Whether the seats were only handed out in order, and want refining."""

    def find(self) -> None:
        """Raises `NoSeats` if it cannot."""
        standing, rules, size = self._standing, self._standing.rules, self._standing.size
        if rules.problem.amending:
            mend(standing)
        if not standing.is_valid and not self._quickly():
            self._by_relaxing()
        if not standing.is_valid and size <= 2 * MEDIUM:
            self._any(_MANY_CHECKS if size <= SMALL else 3)
        if standing.found is None:
            rough = (
                kept_seats(rules)
                if rules.problem.amending
                else in_order(rules, standing.values, standing.aims, standing.poll)
            )
            standing.offer(made_lawful(rules, rough, _PERSON_CHECKS, standing.poll))
        if not standing.is_valid and standing.found is not None:
            self._solving.in_parts(_WORK / (10 if size <= MEDIUM else 1))
        if not standing.is_valid:
            self._any(_MANY_CHECKS if size <= MEDIUM else _FEW_CHECKS * (size <= LARGE))
        if not standing.is_valid:
            raise NoSeats(is_proved=False)

    def refine(self) -> None:
        """Move toward the best total, which also leaves the least envy: by trades, and then group by group."""
        standing, random, self.is_rough = self._standing, np.random.RandomState(0), False
        people, values, held = len(standing.seats), standing.values, len(standing.earlier)
        raise_total(market := standing.market(), min(int(standing.seats.sum()), 3000), envy=np.inf)
        standing.offer(market.seats, as_good_by=held)
        for _ in range(max(1, min(4, 60_000 // standing.size))):
            before = values.total(standing.seats)
            for group in np.array_split(random.permutation(people), max(1, min(standing.size // 2500, people // 4))):
                chosen = np.isin(np.arange(people), group)
                seats = self._relaxed(standing.seats, np.outer(chosen, standing.seats[chosen].any(axis=0))).rounded()
                if seats is not None and values.total(seats) > values.total(standing.seats):
                    standing.offer(seats, as_good_by=held)
            if values.total(standing.seats) - before < abs(before) / 2000:
                break

    def _quickly(self) -> bool:
        """Without a solver. Returns whether that is start enough."""
        standing, rules, problem = self._standing, self._standing.rules, self._standing.rules.problem
        if problem.money or problem.amending:
            return False
        if rules.are_none and rules.may.all():
            standing.offer(by_turns(standing.values))
            if len(set(problem.weights)) == 1 and not standing.aims.level.tallies:
                return True
        elif standing.size > MEDIUM:
            standing.offer(in_order(rules, standing.values, standing.aims, standing.poll))
        self.is_rough = standing.size > LARGE and not rules.owners.size
        return self.is_rough and standing.is_valid

    def _by_relaxing(self) -> None:
        """Rules on days in a row make the linear program slow, and far from whole."""
        standing, rules = self._standing, self._standing.rules
        if standing.size <= (2 * MEDIUM if rules.owners.size else 5 * LARGE) or (
            rules.problem.money and not rules.problem.days
        ):
            self.relaxation = self._relaxed(rules.problem.past, rules.may)
            standing.offer(seats := self.relaxation.rounded())
            self.is_rough &= seats is None

    def _relaxed(self, seats: Seats, free: Seats) -> Relaxation:
        standing = self._standing
        return Relaxation(standing.rules, standing.values, standing.aims, standing.poll, seats, free)

    def _any(self, checks: int) -> None:
        standing = self._standing
        program = Program(standing.rules, standing.rules.problem.past, standing.scope)
        standing.aims.unmet.insist(program)
        answer = program.minimise(NOTHING, checks, standing.poll)
        if answer.is_final and answer.seats is None:
            raise NoSeats(is_proved=True)
        standing.offer(answer.seats)
