"""The aims one after another, each improved as far as the earlier ones allow."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from envyfree_protocol.events import Detail, Stage
from envyfree_protocol.items.aims.aim import Aim
from envyfree_protocol.items.aims.envy import GRAIN
from envyfree_protocol.items.problem import Seats
from envyfree_protocol.items.search.first import First
from envyfree_protocol.items.search.listing import MOST_ITEMS, Listing
from envyfree_protocol.items.search.mending import kept_seats
from envyfree_protocol.items.search.solving import Solving
from envyfree_protocol.items.search.standing import LARGE, MEDIUM, SMALL, Standing
from envyfree_protocol.items.search.trades import closeness_in_time, level_counts, lower_envy, raise_total, space_out


class _Effort(NamedTuple):
    work: float
    """For solving parts. A core does about 130,000 in a second."""
    checks: int
    """For the whole program, at medium size."""


_EFFORTS = {
    "open_seats": _Effort(2_800_000, 50),
    "changes": _Effort(300_000, 100),
    "level": _Effort(300_000, 30),
    "waste": _Effort(150_000, 30),
    "up_to_one": _Effort(150_000, 0),
    "envy": _Effort(150_000, 0),
}
_PROVING_CHECKS = 3000
_ENVY_IN_ITEMS, _FEW_ENVY_TERMS = 100.0, 30_000


class Search:
    def __init__(self, standing: Standing) -> None:
        self._standing, self._aims = standing, standing.aims
        self._solving = Solving(standing)
        self._first = First(standing, self._solving)
        self.proved: list[str] = []
        """The first aims, as far as no seats can be better by them."""

    def run(self, emit: Callable[[Detail], None]) -> None:
        """Raises `NoSeats` unless it finds some that keep the rules."""
        standing, problem = self._standing, self._standing.rules.problem
        for place, aim in enumerate(self._aims.order):
            standing.begin(aim)
            if aim is self._aims.unmet:
                self._first.find()
            elif aim in (self._aims.beyond_one, self._aims.envy) and self._first.is_rough:
                self._first.refine()
            if self._improve(aim, is_sure := len(self.proved) == place) and is_sure:
                self.proved.append(aim.name)
            self._narrow(aim)
        if problem.days and problem.people > 1 and standing.size:
            emit(Stage("spacing"))
            steps = min(int((standing.seats & standing.scope).sum()), 600 if standing.size > MEDIUM else 120)
            space_out(market := standing.market(), closeness_in_time(problem), steps)
            standing.offer(market.seats, as_good_by=len(self._aims.order))

    def _improve(self, aim: Aim, is_sure: bool) -> bool:
        """Returns whether nothing can be better. Proofs are not sought after an aim that was not proved."""
        standing, solving, size = self._standing, self._solving, self._standing.size
        if not self._is_best(aim):
            self._trade(aim)
        if self._is_best(aim) or (aim in (self._aims.envy, self._aims.total) and self._list_all(aim)):
            return True
        if size <= SMALL:
            return solving.whole(_PROVING_CHECKS)
        work, checks = self._effort(aim)
        if aim is not self._aims.changes and solving.in_parts(work / 20):
            return True
        if checks and is_sure and size <= MEDIUM and solving.whole(checks):
            return True
        is_tight = aim.grain == 1 and not aim.is_flag and not standing.rules.owners.size
        if checks and is_sure and is_tight and MEDIUM < size <= 5 * LARGE and solving.relaxed():
            return True
        return solving.in_parts(work)

    def _effort(self, aim: Aim) -> _Effort:
        standing, aims = self._standing, self._aims
        work, checks = _EFFORTS.get(aim.name, (0, 0))
        if aims.purse and aim is aims.total:
            work = _EFFORTS["envy"].work / 3
        if not standing.rules.owners.size:  # Without rules on days in a row, parts find little that is new.
            work = min(work, _EFFORTS["level"].work)
        if aims.changes in standing.earlier:  # Nor do they where few seats may change.
            work /= 10
        if standing.size <= 3 * SMALL and (work or standing.value(aims.envy) or aims.purse):
            checks = max(6 * checks, 60)
        return _Effort(work, checks)

    def _is_best(self, aim: Aim) -> bool:
        standing, purse = self._standing, self._aims.purse
        if self._solving.is_at_floor or not standing.size:
            return True
        if aim is self._aims.total:
            return self._equals() is not None
        return bool(purse and self._aims.total in standing.earlier and purse.is_the_same_for_all(standing.seats))

    def _equals(self) -> Seats | None:
        relaxation = self._first.relaxation
        return relaxation.equals_of(self._standing.seats) if relaxation else None

    def _narrow(self, aim: Aim) -> None:
        """Leave later aims only the seats in which a tie is possible."""
        standing = self._standing
        if aim is self._aims.total and self._aims.purse and (equals := self._equals()) is not None:
            standing.scope = standing.scope & equals
        if (
            aim.name == "changes"
            and not aim.allowance
            and (standing.seats >= (kept := kept_seats(standing.rules))).all()
        ):
            is_short = kept.sum(axis=0) < standing.rules.cover.most
            if standing.value(aim) == aim.value(kept):
                standing.scope = standing.scope & ~kept & is_short

    def _trade(self, aim: Aim) -> None:
        standing, aims, people = self._standing, self._aims, len(self._standing.seats)
        is_small = standing.size <= SMALL
        patience = min(2 * people, 20) if is_small else min(20 * people, 600)
        if aim is aims.level:
            level_counts(market := standing.market(), patience, by_stretches=standing.rules.binds_neighbours)
            standing.offer(market.seats)
        elif aims.purse:
            if aim is aims.envy and not is_small and standing.size * people <= _FEW_ENVY_TERMS:
                self._weigh_envy_against_total()
        elif aim in (aims.beyond_one, aims.envy):
            standing.offer(lower_envy(standing.market(), patience, aim is aims.beyond_one))
        elif aim is aims.total:
            raise_total(
                market := standing.market(), patience if is_small else 20 * people + int(standing.seats.sum()) // 2
            )
            standing.offer(market.seats)

    def _weigh_envy_against_total(self) -> None:
        """Many seats may leave no envy within the budgets, and parts would take the first that they meet."""
        standing = self._standing
        program, envy = standing.program(standing.scope)
        aim = self._aims.total.express(program, standing.seats).plus(envy, _ENVY_IN_ITEMS)
        standing.offer(program.minimise(aim, 10, standing.poll, mip_rel_gap=0.002).seats)

    def _list_all(self, aim: Aim) -> bool:
        standing, aims, rules = self._standing, self._aims, self._standing.rules
        is_few = rules.may.shape[1] <= MOST_ITEMS and standing.size <= 2 * SMALL
        has_other_aims = aims.level.tallies or aims.purse or rules.problem.amending or aims.open.value(standing.seats)
        if not (is_few and rules.are_none) or has_other_aims:
            return False
        may = rules.may & ((aims.waste.costs == 0) | (aims.waste not in aims.order))
        envy, total = float(standing.value(aims.envy)), -float(standing.value(aims.total))
        listing = Listing(standing.values, may, standing.must_stay_within_one, standing.poll)
        seats, is_complete = listing.best(envy - GRAIN, None) if aim is aims.envy else listing.best(envy, total + GRAIN)
        standing.offer(seats)
        return is_complete and (seats is None or np.array_equal(seats, standing.seats))
