"""Improve the present aim by integer programs: the whole one, which proves, or one part after another."""

from math import ceil

import numpy as np
from gmpy2 import mpq

from envyfree_protocol.items.model.program import Answer, Linear
from envyfree_protocol.items.problem import Seats
from envyfree_protocol.items.search.parts import Parts
from envyfree_protocol.items.search.standing import Standing

_PART_CHECKS, _EASY_WORK = 30, 9000
_DRIFT = 0.4  # Small enough that it never outweighs a whole step of an aim.
_QUICK = dict.fromkeys((f"mip_heuristic_run_{name}" for name in ("rins", "rens", "root_reduced_cost")), False)


class Solving:
    def __init__(self, standing: Standing) -> None:
        self._standing, self._parts, self._random = standing, Parts(standing.rules), np.random.RandomState(0)

    @property
    def is_at_floor(self) -> bool:
        aim = self._standing.stage
        return aim.floor is not None and self._standing.value(aim) <= aim.floor

    def whole(self, checks: int) -> bool:
        """Returns whether the best is proved. Only better seats are asked for, so finding none is a proof too."""
        standing, aim = self._standing, self._standing.stage
        answer = self._solve(standing.scope, checks, -aim.grain / 2)
        self._raise_floor(answer.bound)
        if answer.is_final and answer.seats is not None:  # Floats or missing rows may have flattered it.
            return standing.keeps_earlier(answer.seats) and aim.rough(standing.value(aim)) < answer.value + min(
                0.5, 2 * aim.grain
            )
        return answer.is_final or self.is_at_floor

    def relaxed(self) -> bool:
        program, objective = self._standing.program(self._standing.scope)
        if found := program.relax(objective, self._standing.poll):
            self._raise_floor(found.bound)
        return self.is_at_floor

    def in_parts(self, work: float) -> bool:
        """Until the work is spent, or most of it has brought nothing."""
        standing, aim, spent, found_at = self._standing, self._standing.stage, 0.0, 0.0
        while spent < work and spent - found_at < 0.7 * work and not self.is_at_floor:
            free, before = self._parts.choose(standing.seats, aim.trouble(standing.seats)), standing.value(aim)
            answer = self._solve(free & standing.scope, _PART_CHECKS, aim.grain / 2 if aim.grain == 1 else -aim.grain)
            self._parts.learn(answer.is_final and answer.work < _EASY_WORK)
            spent += answer.work + standing.seats.size / 10
            spent += 10 * len(standing.seats) ** 2 * bool(standing.aims.purse)  # For the exact payments.
            found_at = spent if standing.value(aim) < before else found_at
        return self.is_at_floor

    def _raise_floor(self, bound: float) -> None:
        if (aim := self._standing.stage).grain == 1 and aim.floor is not None and bound > -np.inf:
            aim.floor = max(aim.floor, mpq(ceil(min(bound, float(self._standing.value(aim))) - 1e-4)))

    def _solve(self, free: Seats, checks: int, margin: float) -> Answer:
        """Look among the `free` seats for some whose value is below the present one plus `margin`."""
        standing, aim, beyond_one, work = self._standing, self._standing.stage, self._standing.aims.beyond_one, 0.0
        if aim is beyond_one:
            beyond_one.learn(standing.seats)
        while True:
            program, objective = standing.program(free)
            if not aim.is_flag:
                program.cap(objective, aim.rough(standing.value(aim)) + margin)
            if margin > 0:  # Among equals, other seats than the present ones.
                held = standing.seats[program.free]
                restless = Linear(program.columns, held + self._random.rand(len(held)))
                objective = objective.plus(restless, _DRIFT / (1 + held.sum()))
            quick = _QUICK if aim.grain < 1 or margin > 0 else {}
            answer = program.minimise(
                objective, checks, standing.poll, 0.9 if aim.grain == 1 else aim.grain / 10, **quick
            )
            standing.offer(answer.seats, as_good_by=(len(standing.earlier) + 1) * (margin > 0))
            work += answer.work
            heeds_one = aim is beyond_one or standing.must_stay_within_one
            if not (heeds_one and answer.seats is not None and beyond_one.learn(answer.seats)) or work > 1000 * checks:
                return answer._replace(work=work)
