"""No envy. Failing that, envy that one item would end, and the least of it. Then the best total."""

import numpy as np
from gmpy2 import mpq

from envyfree_protocol.items.aims.aim import Aim
from envyfree_protocol.items.model.program import NOTHING, Index, Linear, Program, sum_of
from envyfree_protocol.items.model.values import Values
from envyfree_protocol.items.problem import Flags, Floats, Seats

GRAIN = 1e-6
_FEW_TERMS = 20_000
_MARGIN = 2.0


class BeyondOne(Aim):
    """1 if some envy would outlast the loss of any one item. Its rows are many, so only those of `pairs` are said."""

    name, is_flag = "up_to_one", True

    def __init__(self, values: Values) -> None:
        self._values = values
        self.pairs: set[tuple[int, int]] = set()

    def value(self, seats: Seats) -> mpq:
        return mpq(bool(self._values.beyond_one(seats)))

    def hold(self, program: Program, seats: Seats, value: mpq) -> None:
        if not value:
            self.express(program, seats)

    def learn(self, seats: Seats) -> bool:
        """Whether these seats show rows to be missing."""
        found, people = set(self._values.beyond_one(seats)) - self.pairs, range(len(seats))
        if self._values.sign < 0:
            self.pairs |= {(person, other) for person, _ in found for other in people if other != person}
        else:
            self.pairs |= {(person, other) for _, other in found for person in people if other != person}
        return bool(found)

    def express(self, program: Program, seats: Seats) -> Linear:
        values, involved = self._values, np.asarray(program.free.any(axis=1)) | program.is_whole
        for person, other in sorted(pair for pair in self.pairs if involved[list(pair)].any()):
            row, ratio = values.floats[person], values.ratios[person, other]
            holder, gains = (person, -row) if values.sign < 0 else (other, ratio * row)
            # Parts of items may be dropped that add up to one, and the best choice is then the whole of the best.
            least = float(gains[program.fixed[holder]].max(initial=0))
            held = np.flatnonzero((program.people == holder) & (gains[program.items] > least))
            dropped, rows = program.add_columns(len(held)), np.arange(len(held))
            program.add_block([(rows, dropped, 1), (rows, held, -1)], np.zeros(len(held)))
            program.cap(sum_of(dropped), 1)
            shares = np.zeros(seats.shape)
            shares[person], shares[other] = -row, ratio * row
            relief = Linear(dropped, gains[program.items[held]] - least, least)
            program.cap(program.over_seats(shares).plus(relief, -1), 0)
        return NOTHING


class Envy(Aim):
    name, grain = "envy", GRAIN

    def __init__(self, values: Values) -> None:
        self._values = values

    def value(self, seats: Seats) -> mpq:
        return self._values.greatest_envy(seats)

    def trouble(self, seats: Seats) -> Floats:
        envies = self._values.envies(seats)
        worst = envies > envies.max() - GRAIN
        return np.outer(worst.any(axis=0) | worst.any(axis=1), np.ones(seats.shape[1]))

    def express(self, program: Program, seats: Seats) -> Linear:
        """A large program says only the envies that are near the greatest. Any answer is judged on all."""
        now, involved = self._values.envies(seats), np.asarray(program.free.any(axis=1)) | program.is_whole
        pairs = (involved[:, None] | involved) & ~np.eye(len(seats), dtype=bool)
        if len(program.columns) * len(seats) > _FEW_TERMS:
            pairs &= now > now.max() - _MARGIN
        greatest = program.add_columns(1)
        rows, terms, room = envy_rows(program, self._values, pairs)
        program.add_block([*terms, (rows, np.repeat(greatest, len(rows)), -1)], room - self._values.earlier_envy[pairs])
        return sum_of(greatest)


def envy_rows(
    program: Program, values: Values, pairs: Flags
) -> tuple[Index, list[tuple[Index, Index, Floats]], Floats]:
    """For each pair of envier and envied: its row, the terms of her envy, and the negative of its constant."""
    number = np.cumsum(pairs).reshape(pairs.shape) - 1
    enviers, seats = np.nonzero(pairs[:, program.people])
    envied = program.people[seats]
    theirs = (
        number[enviers, envied],
        seats,
        (values.ratios[enviers, envied] * values.floats[enviers, program.items[seats]]),
    )
    seats, envied = np.nonzero(pairs[program.people])
    enviers = program.people[seats]
    own = number[enviers, envied], seats, -values.floats[enviers, program.items[seats]]
    constant = values.envies(program.fixed) - values.earlier_envy
    return np.arange(int(pairs.sum())), [theirs, own], -constant[pairs]


class Total(Aim):
    name, grain, floor = "total", GRAIN, None

    def __init__(self, values: Values) -> None:
        self._values = values

    def value(self, seats: Seats) -> mpq:
        return -self._values.total(seats)

    def rough(self, value: mpq) -> float:
        return float(value / self._values.scale)

    def express(self, program: Program, seats: Seats) -> Linear:
        return program.over_seats(-self._values.floats)
