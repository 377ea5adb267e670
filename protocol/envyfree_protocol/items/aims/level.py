"""Level counts. The steps by which people are off are squared, so that a load that must be borne is shared."""

from collections.abc import Sequence
from math import isqrt, lcm

import numpy as np
from gmpy2 import mpq

from envyfree_protocol.items.aims.aim import Aim
from envyfree_protocol.items.model.program import NOTHING, Index, Linear, Program, sum_of
from envyfree_protocol.items.model.rules import Rules
from envyfree_protocol.items.problem import Floats, Ints, Seats
from envyfree_protocol.items.rules.level import Tally

_EXACT_STEPS = 24  # Beyond these, the program knows the squares only roughly.


class Unlevel(Aim):
    name = "level"

    def __init__(self, rules: Rules, tallies: Sequence[Tally]) -> None:
        self._rules, self.tallies = rules, tallies

    def value(self, seats: Seats) -> mpq:
        return mpq(sum(int(one) ** 2 for tally in self.tallies for one in self.off(tally, seats)))

    def off(self, tally: Tally, seats: Seats) -> Ints:
        counts = tally.counts(seats)
        return tally.steps_off(counts, *tally.range(int(counts.sum())))

    def trouble(self, seats: Seats) -> Floats:
        found = (np.outer(self.off(tally, seats), tally.sizes > 0).astype(float) for tally in self.tallies)
        return sum(found, np.zeros(seats.shape))

    def express(self, program: Program, seats: Seats) -> Linear:
        is_full = (seats.sum(axis=0) >= self._rules.cover.least).all()
        worst = isqrt(int(self.value(seats)))
        return self.squares(program, None if is_full else seats, worst)

    def squares(self, program: Program, seats: Seats | None, worst: int) -> Linear:
        """Without `seats`, every seat is taken to be filled. Nobody need be more than `worst` steps off."""
        total, people = NOTHING, np.arange(len(program.free))
        for tally in self.tallies:
            off = program.add_columns(len(people), 0, worst, whole=True)
            sizes, had = tally.sizes[program.items] / tally.step, tally.counts(program.fixed) / tally.step
            if seats is not None and program.is_whole:
                downs, ups = self._moving_range(program, tally)
                under, over = [(people, downs, 1.0)], [(people, ups, -1.0)]
                down = up = np.zeros(len(people))
            else:
                filled = int(self._rules.cover.least @ tally.sizes if seats is None else tally.counts(seats).sum())
                if seats is not None:  # Open seats may move, but then the dues would too.
                    program.cap(Linear(program.columns, sizes, had.sum()), filled / tally.step, filled / tally.step)
                under, over = [], []
                down, up = (bound / tally.step for bound in tally.range(filled))
            program.add_block([(program.people, program.columns, sizes), (people, off, -1), *over], up - had)
            program.add_block([(program.people, program.columns, -sizes), (people, off, -1), *under], had - down)
            total = total.plus(sum_of(off if worst < 2 else _squared(program, off, worst)))
        return total

    def _moving_range(self, program: Program, tally: Tally) -> tuple[Index, Index]:
        """Dues are parts of the seats that are filled, which the program has yet to find."""
        filled, count = program.add_columns(1), len(tally.parts)
        sizes = np.broadcast_to(tally.sizes / tally.step, program.free.shape)
        program.cap(program.over_seats(sizes).plus(sum_of(filled), -1), 0, 0)
        fractions = (one / tally.step for one in (*tally.parts, *tally.surplus))
        nearly_one = 1 - 1 / min(2 * lcm(*(int(one.denominator) for one in fractions)), 10**6)
        surplus, people = np.array(tally.surplus, dtype=float) / tally.step, np.arange(count)
        downs, ups = (program.add_columns(count, -np.inf, whole=True) for _ in range(2))
        for columns, sign in ((downs, -1), (ups, 1)):
            dues = people, np.repeat(filled, count), -sign * np.array(tally.parts, dtype=float)
            program.add_block([(people, columns, sign), dues], nearly_one - sign * surplus)
        return downs, ups


def _squared(program: Program, off: Index, worst: int) -> Index:
    """Each chord between two neighbouring squares lies under all the others."""
    squares, rows, step = program.add_columns(len(off)), np.arange(len(off)), 0
    while step < worst:
        program.add_block([(rows, off, 2 * step + 1), (rows, squares, -1)], np.full(len(off), step * (step + 1.0)))
        step += 1 if step < _EXACT_STEPS else step // 4
    return squares
