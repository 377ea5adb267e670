"""The best seats so far, and the one door through which others replace them."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from envyfree_protocol.events import Detail, Improvement, Stage
from envyfree_protocol.items.aims.aim import Aim
from envyfree_protocol.items.aims.order import Aims
from envyfree_protocol.items.aims.seats import Counted
from envyfree_protocol.items.model.program import Linear, Program
from envyfree_protocol.items.model.rules import Rules
from envyfree_protocol.items.model.values import Values
from envyfree_protocol.items.problem import Poll, Seats
from envyfree_protocol.items.search.market import Market

# Sizes of a problem, in seats that may be given.
SMALL, MEDIUM, LARGE = 100, 1500, 6000


class Standing:
    def __init__(self, rules: Rules, values: Values, aims: Aims, emit: Callable[[Detail], None], poll: Poll) -> None:
        self.rules, self.values, self.aims, self.poll, self._emit = rules, values, aims, poll, emit
        self.scope = rules.may & rules.problem.ahead
        """The seats in which those can differ that are as good by the aims so far."""
        self.stage: Aim = aims.unmet
        self.found: Seats | None = None
        """Items may still be short of people that they must have."""
        self._key: list[mpq] = []
        self._tolerated: dict[Aim, mpq] = {}

    @property
    def size(self) -> int:
        return int(self.scope.sum())

    @property
    def is_valid(self) -> bool:
        return self.found is not None and not self.value(self.aims.unmet)

    @property
    def seats(self) -> Seats:
        assert self.found is not None
        return self.found

    @property
    def earlier(self) -> list[Aim]:
        return self.aims.order[: self.aims.order.index(self.stage)]

    @property
    def must_stay_within_one(self) -> bool:
        return self.aims.beyond_one in self.earlier and not self.value(self.aims.beyond_one)

    def value(self, aim: Aim) -> mpq:
        return self._key[self.aims.order.index(aim)]

    def begin(self, aim: Aim) -> None:
        if self.stage.allowance:  # From here on, anything up to this is as good as the best.
            self._tolerated[self.stage] = self.value(self.stage) + self.stage.allowance
            self._key = self._key_of(self.seats)
        self.stage = aim
        self._emit(Stage(aim.name))

    def keeps_earlier(self, seats: Seats) -> bool:
        return self._key_of(seats)[: len(self.earlier)] <= self._key[: len(self.earlier)]

    def offer(self, seats: Seats | None, as_good_by: int = 0) -> None:
        """Better seats are taken, and also those that are `as_good_by` so many aims, which lets the search drift."""
        if seats is None or np.array_equal(seats, self.found) or not self.rules.allow(seats):  # type: ignore[arg-type]
            return
        key, so_far = self._key_of(seats), len(self.earlier) + 1
        if self.found is None or key < self._key or (as_good_by and key[:as_good_by] <= self._key[:as_good_by]):
            if self.found is None or key[:so_far] < self._key[:so_far]:
                self._emit(Improvement(self.stage.name))
            self.found, self._key = seats.copy(), key

    def program(self, free: Seats) -> tuple[Program, Linear]:
        """For the present aim, with those before it held where they are."""
        program = Program(self.rules, self.seats, free, is_whole=free is self.scope)
        for aim in self.earlier:
            aim.hold(program, self.seats, self.value(aim))
        return program, self.stage.express(program, self.seats)

    def market(self) -> Market:
        caps = [(aim, int(self.value(aim))) for aim in self.earlier if isinstance(aim, Counted)]
        self._market.open(self.seats, caps, self.must_stay_within_one)
        return self._market

    @cached_property
    def _market(self) -> Market:
        return Market(self.rules, self.values, self.aims, self.poll)

    def _key_of(self, seats: Seats) -> list[mpq]:
        values = ((aim.value(seats), self._tolerated.get(aim)) for aim in self.aims.order)
        return [value if tolerated is None else max(value, tolerated) for value, tolerated in values]
