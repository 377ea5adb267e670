"""The aims one after another, each improved as far as the earlier ones allow."""

from collections.abc import Callable
from functools import cached_property
from math import ceil

import numpy as np
from gmpy2 import mpq

from envyfree_protocol.events import Detail, Improvement, Stage
from envyfree_protocol.items.aims.aim import Aim
from envyfree_protocol.items.aims.envy import GRAIN
from envyfree_protocol.items.aims.order import Aims
from envyfree_protocol.items.aims.seats import Counted, Unfilled
from envyfree_protocol.items.model.program import NOTHING, Answer, Linear, Program
from envyfree_protocol.items.model.rules import Rules
from envyfree_protocol.items.model.values import Values
from envyfree_protocol.items.problem import Poll, Seats
from envyfree_protocol.items.search.listing import MOST_ITEMS, Listing
from envyfree_protocol.items.search.market import Market
from envyfree_protocol.items.search.parts import Parts
from envyfree_protocol.items.search.starts import NoSeats, Relaxation, by_turns, in_order, made_lawful
from envyfree_protocol.items.search.trades import closeness_in_time, level_counts, lower_envy, raise_total, space_out

_DRIFT = 0.4  # Small enough that it never outweighs a whole step of an aim.
_SMALL = 100  # Seats that may be given. Up to these the whole program is solved for every aim.
_MEDIUM = 1500
_MOST_FOR_RELAXING = 6000
_SMALL_CHECKS, _PART_CHECKS, _PERSON_CHECKS = 3000, 30, 400
_QUICK = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
# For each aim: the work that its parts may take, and the checks for a whole program of medium size.
_EFFORT = {
    "rules": (4_000_000, 0),
    "open_seats": (4_000_000, 60),
    "changes": (150_000, 100),
    "level": (300_000, 30),
    "waste": (150_000, 30),
    "up_to_one": (200_000, 0),
    "envy": (200_000, 0),
    "total": (0, 0),
}
_EASY_WORK = 9000


class Search:
    def __init__(self, rules: Rules, values: Values, aims: Aims, emit: Callable[[Detail], None], poll: Poll) -> None:
        self._rules, self._values, self._aims, self._emit, self._poll = rules, values, aims, emit, poll
        self._size = int((rules.may & rules.problem.ahead).sum())
        self._has_no_rules = (
            not (rules.problem.happened or rules.matrix.nnz or rules.groups) and rules.cover.least.max() == 1
        )
        self.seats: Seats | None = None
        """The best so far. Items may still be short of people that they must have."""
        self.proved: list[str] = []
        self._key: list[mpq] = []
        self._stage: Aim = aims.unmet
        self._relaxation: Relaxation | None = None
        self._parts = Parts(rules)
        self._is_rough, self._random = False, np.random.RandomState(0)

    @property
    def is_valid(self) -> bool:
        return self.seats is not None and not self._key[0]

    def run(self) -> None:
        """Raises `NoSeats` unless it finds some that keep the rules."""
        is_proved = True
        for aim in self._aims.order:
            self._stage = aim
            self._emit(Stage(aim.name))
            if aim is self._aims.unmet:
                self.find_valid()
            else:
                if aim in (self._aims.beyond_one, self._aims.envy) and self._is_rough:
                    self._refine()
                is_proved &= self._improve(aim, is_proved)
            if is_proved:
                self.proved.append(aim.name)
        if self._rules.problem.days and len(self.best) > 1:
            self._emit(Stage("spacing"))
            steps = min(int(self.best.sum()), 600 if self._size > _MEDIUM else 120)
            space_out(self._open_market(), closeness_in_time(self._rules.problem), steps)
            self._offer(self._market.seats, as_good_by=len(self._key))

    def find_valid(self) -> None:
        rules, aims, problem = self._rules, self._aims, self._rules.problem
        is_plain = self._has_no_rules and rules.may.all()
        if is_plain:
            self._offer(by_turns(self._values))
        elif self._size > _MEDIUM:
            self._offer(in_order(rules, self._values, aims, self._poll))
            self._is_rough = self._size > _MOST_FOR_RELAXING
        is_enough = self.is_valid and (
            self._size > _MOST_FOR_RELAXING or (is_plain and len(set(problem.weights)) == 1 and not aims.level.tallies)
        )
        if not is_enough and self._size <= 5 * _MOST_FOR_RELAXING:
            self._relaxation = Relaxation(rules, self._values, aims, self._poll, problem.past, rules.may)
            self._offer(self._relaxation.rounded())
        if self.seats is None and self._size > _SMALL:
            rough = in_order(rules, self._values, aims, self._poll)
            self._offer(made_lawful(rules, rough, _PERSON_CHECKS, self._poll))
        if not self.is_valid and self._size > _SMALL and self.seats is not None:
            self._solve_parts(aims.unmet, _EFFORT["rules"][0] // (6 if self._size < _MEDIUM else 1))
        if not self.is_valid:
            program = Program(rules, problem.past, rules.may)
            aims.unmet.insist(program)
            answer = program.minimise(NOTHING, _SMALL_CHECKS if self._size < _MOST_FOR_RELAXING else 50, self._poll)
            self._offer(answer.seats)
            if not self.is_valid:
                raise NoSeats(answer.is_final and answer.seats is None)

    @property
    def best(self) -> Seats:
        assert self.seats is not None
        return self.seats

    @cached_property
    def _market(self) -> Market:
        return Market(self._rules, self._values, self._aims, self._poll)

    def _value(self, aim: Aim) -> mpq:
        return self._key[self._aims.order.index(aim)]

    def _is_best(self, aim: Aim) -> bool:
        if aim is self._aims.total:
            return bool(self._relaxation and self._relaxation.shows_best_total(self.best))
        return aim.floor is not None and self._value(aim) <= aim.floor

    def _improve(self, aim: Aim, all_proved: bool) -> bool:
        """Returns whether nothing can be better."""
        if not self._is_best(aim):
            self._trade(aim)
        work, checks = _EFFORT[aim.name]
        if self._is_best(aim):
            return True
        if aim in (self._aims.envy, self._aims.total) and self._list_all(aim):
            return True
        if self._size <= _SMALL:
            return self._solve_whole(aim, _SMALL_CHECKS)
        if aim.grain == 1 and not self._rules.owners.size:  # Without rules on days, parts find little that is new.
            work = min(work, _EFFORT["level"][0])
        if self._solve_parts(aim, work / 20):
            return True
        if self._size <= 2 * _SMALL and (work or self._value(self._aims.envy)):
            checks = max(checks, 100)
        if checks and all_proved and self._size <= _MEDIUM and self._solve_whole(aim, checks):
            return True
        if checks and all_proved and _MEDIUM < self._size <= 5 * _MOST_FOR_RELAXING:
            program, objective = self._program(aim, self._rules.may)
            relaxed = program.relax(objective, self._poll)
            self._raise_floor(aim, relaxed.bound if relaxed else -np.inf)
        return self._solve_parts(aim, work)

    def _raise_floor(self, aim: Aim, bound: float) -> None:
        if aim.grain == 1 and aim.floor is not None and bound > -np.inf:
            aim.floor = max(aim.floor, mpq(ceil(min(bound, float(self._value(aim))) - 1e-4)))

    def _trade(self, aim: Aim) -> None:
        aims, people = self._aims, len(self.best)
        patience = 2 * people if self._size <= _SMALL else min(20 * people, 600)
        if aim is aims.level:
            level_counts(self._open_market(), patience)
            self._offer(self._market.seats)
        elif aim in (aims.beyond_one, aims.envy):
            self._offer(lower_envy(self._open_market(), patience, aim is aims.beyond_one))
        elif aim is aims.total:
            raise_total(
                self._open_market(), 3 * people if self._size <= _SMALL else 20 * people + int(self.best.sum()) // 2
            )
            self._offer(self._market.seats)

    def _open_market(
        self,
    ) -> Market:
        aims = self._aims
        earlier = aims.order[: aims.order.index(self._stage)]
        caps = [(aim, int(self._value(aim))) for aim in earlier if isinstance(aim, Counted)]
        self._market.open(self.best, caps, self._must_stay_within_one)
        return self._market

    def _refine(self) -> None:
        """Seats that were handed out in order are far from the best total, which also leaves the least envy."""
        self._is_rough, before = False, self._aims.order.index(self._stage)
        market, random = self._open_market(), np.random.RandomState(0)
        raise_total(market, min(int(self.best.sum()), 3000), envy=np.inf)
        self._offer(market.seats, as_good_by=before)
        for _ in range(max(1, min(4, 60_000 // self._size))):
            total = self._value(self._aims.total)
            for people in np.array_split(
                random.permutation(len(self.best)), max(1, min(self._size // 2500, len(self.best) // 4))
            ):
                chosen = np.isin(np.arange(len(self.best)), people)
                free = np.outer(chosen, self.best[chosen].any(axis=0))
                seats = Relaxation(self._rules, self._values, self._aims, self._poll, self.best, free).rounded()
                if seats is not None and self._values.total(seats) > self._values.total(self.best):
                    self._offer(seats, as_good_by=before)
            if total - self._value(self._aims.total) < abs(total) / 2000:
                break

    def _list_all(self, aim: Aim) -> bool:
        aims, rules = self._aims, self._rules
        if (
            not self._has_no_rules
            or aims.level.tallies
            or aims.open.value(self.best)
            or rules.may.shape[1] > MOST_ITEMS
            or self._size > 2 * _SMALL
        ):
            return False
        may = rules.may & ((aims.waste.costs == 0) | (aims.waste not in aims.order))
        within_one = aims.beyond_one in aims.order and not self._value(aims.beyond_one)
        envy, total = float(self._value(aims.envy)), -float(self._value(aims.total))
        limits = (envy - GRAIN, None) if aim is aims.envy else (envy, total + GRAIN)
        seats, is_complete = Listing(self._values, may, within_one, self._poll).best(*limits)
        self._offer(seats)
        return is_complete and (seats is None or np.array_equal(seats, self.best))

    def _solve_whole(self, aim: Aim, checks: int) -> bool:
        """Only a better answer is asked for, so a proof that there is none proves the present one."""
        answer = self._solve(aim, self._rules.may, checks, -aim.grain / 2)
        self._raise_floor(aim, answer.bound)
        if answer.is_final and answer.seats is not None:  # Unless floats have let an earlier aim slip.
            place = self._aims.order.index(aim)
            return [one.value(answer.seats) for one in self._aims.order[:place]] <= self._key[:place]
        return answer.is_final or self._is_best(aim)

    def _solve_parts(self, aim: Aim, work: float) -> bool:
        """Until the work is spent, or half of it has brought nothing."""
        spent, found_at = 0.0, 0.0
        while spent < work and spent - found_at < work / 2 and not self._is_best(aim):
            free, before = self._parts.choose(self.best, aim.trouble(self.best)), self._value(aim)
            answer = self._solve(aim, free, _PART_CHECKS, aim.grain / 2 if aim.grain == 1 else -aim.grain)
            self._parts.learn(answer.is_final and answer.work < _EASY_WORK)
            spent += answer.work + self._size / 10
            found_at = spent if self._value(aim) < before else found_at
        return self._is_best(aim)

    def _solve(self, aim: Aim, free: Seats, checks: int, margin: float) -> Answer:
        """Look among the `free` seats for some whose value is below the present one plus `margin`."""
        beyond_one, work = self._aims.beyond_one, 0.0
        within_one = aim is beyond_one or self._must_stay_within_one
        if aim is beyond_one:
            beyond_one.learn(self.best)
        while True:
            program, objective = self._program(aim, free)
            if aim is not beyond_one:
                program.cap(objective, aim.rough(self._value(aim)) + margin)
            if margin > 0:  # Among equals, other seats than the present ones.
                held = self.best[program.free]
                objective = objective.plus(
                    Linear(program.columns, held + self._random.rand(len(held))), _DRIFT / (1 + held.sum())
                )
            quick = _QUICK if aim.grain < 1 or margin > 0 else {}
            answer = program.minimise(objective, checks, self._poll, 0.9 if aim.grain == 1 else aim.grain / 10, **quick)
            self._offer(answer.seats, as_good_by=(self._aims.order.index(aim) + 1) * (margin > 0))
            work += answer.work
            lacks_rows = answer.seats is not None and within_one and beyond_one.learn(answer.seats)
            if not lacks_rows or work > 1000 * checks:
                is_sound = answer.seats is None or not (within_one and beyond_one.value(answer.seats))
                return answer._replace(work=work, is_final=answer.is_final and is_sound)

    def _program(self, aim: Aim, free: Seats) -> tuple[Program, Linear]:
        """With the aims before this one held where they are."""
        program = Program(self._rules, self.best, free)
        for other in self._aims.order[: self._aims.order.index(aim)]:
            if isinstance(other, Unfilled) and not self._value(other):
                other.insist(program)
            elif other is not self._aims.beyond_one or self._must_stay_within_one:
                program.cap(other.express(program, self.best), other.rough(self._value(other)) + other.grain / 100)
        return program, aim.express(program, self.best)

    @property
    def _must_stay_within_one(self) -> bool:
        aims = self._aims
        return aims.beyond_one in aims.order[: aims.order.index(self._stage)] and not self._value(aims.beyond_one)

    def _offer(self, seats: Seats | None, as_good_by: int = 0) -> None:
        """Better seats are taken, and also those that are `as_good_by` so many aims, which lets the search drift."""
        if seats is None or not self._rules.allow(seats):
            return
        key = [aim.value(seats) for aim in self._aims.order]
        so_far = self._aims.order.index(self._stage) + 1
        if self.seats is None or key < self._key or (as_good_by and key[:as_good_by] <= self._key[:as_good_by]):
            if self.seats is None or key[:so_far] < self._key[:so_far]:
                self._emit(Improvement(self._stage.name))
            self.seats, self._key = seats.copy(), key
