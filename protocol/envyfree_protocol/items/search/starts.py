"""First seats: by taking turns, by handing items out in order, or from the linear program."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from envyfree_protocol.items.aims.envy import GRAIN
from envyfree_protocol.items.aims.order import Aims
from envyfree_protocol.items.model.program import Linear, Program
from envyfree_protocol.items.model.rules import Rules
from envyfree_protocol.items.model.values import Values
from envyfree_protocol.items.problem import Group, Poll, Seats
from envyfree_protocol.items.rules.level import Tally

_ROUNDING_CHECKS = 12
_MOST_ROUNDS = 60
# Against one average item of the total. The search puts right what these weights let pass.
_OPEN, _CHANGE, _STEP, _WASTE = 2000.0, 300.0, 30.0, 5.0


def by_turns(values: Values) -> Seats:
    """Each in turn takes her best, which leaves envy within one item. She passes on a good that only others want."""
    people, items = values.whole.shape
    seats, left = np.zeros((people, items), dtype=bool), items
    is_taken, is_wanted = [False] * items, ((values.whole > 0).any(axis=0)).tolist()
    lists = [
        iter([at for at in sorted(range(items), key=lambda at: -row[at]) if row[at] or not is_wanted[at]])
        for row in values.whole.tolist()
    ]
    for person in cycle(range(people)):
        if not left:
            break
        if (item := next((at for at in lists[person] if not is_taken[at]), None)) is not None:
            seats[person, item] = is_taken[item] = True
            left -= 1
    return seats


def in_order(rules: Rules, values: Values, aims: Aims, poll: Poll) -> Seats:
    """Each item to those who are free and furthest behind. This heeds only overlaps, rest and the items' own rules."""
    problem, seats = rules.problem, rules.problem.past.copy()
    blocked = np.array([rows.clashes @ share for rows, share in zip(rules.rows, seats, strict=True)])
    tallies = aims.level.tallies or [Tally(problem, None, "count")]
    sizes = np.array([tally.sizes / max(1, tally.sizes.max()) for tally in tallies])
    parts, behind = np.array(tallies[0].parts, dtype=float), np.zeros((problem.people, len(tallies)))
    liking = values.floats - values.floats.mean(axis=0)
    for item in sorted(np.flatnonzero(problem.ahead).tolist(), key=lambda at: problem.items[at].start):
        poll()
        behind += np.outer(parts, sizes[:, item] * rules.cover.least[item])
        claim = np.where(
            rules.may[:, item] & (blocked[:, item] == 0), behind @ sizes[:, item] + 4 * liking[:, item], -np.inf
        )
        for _ in range(min(rules.cover.least[item], problem.people)):
            needed = np.zeros(problem.people)
            for group in rules.groups:
                had = seats[group.members, item].sum()
                claim[group.members & (had >= group.most[item])] = -np.inf
                needed += group.members * (had < group.least[item]) * 1e9
            if claim[person := int((claim + needed).argmax())] == -np.inf:
                break
            seats[person, item], claim[person] = True, -np.inf
            behind[person] -= sizes[:, item]
            clashes = rules.rows[person].clashes
            blocked[person, clashes.indices[clashes.indptr[item] : clashes.indptr[item + 1]]] += 1
    return seats


def made_lawful(rules: Rules, seats: Seats, checks: int, poll: Poll) -> Seats:
    """Whoever breaks a rule of her own gets a new share. Items may be left short.

    She may take a seat that is taken. Such seats grow dearer, and all who hold one choose again, until none is left.
    """
    seats, choosing, random = seats.copy(), rules.unruly(seats), np.random.RandomState(0)
    groups, tolls = [rules.cover, *rules.groups], np.ones(seats.shape[1])
    seats[choosing] = rules.problem.past[choosing]
    for turn in range(_MOST_ROUNDS):
        for person in choosing:
            if turn and not (seats & _overfull(groups, seats))[person].any():
                continue
            seats[person] = rules.problem.past[person]
            costs = 0.1 * random.rand(*seats.shape)
            for group in (group for group in groups if group.members[person]):
                had = seats[group.members].sum(axis=0)
                costs += np.where(
                    had >= group.most, 2 * tolls, -1.0 * (had < group.least) - 0.1 * (group.least - had).clip(0)
                )
            alone = Program(rules, rules.problem.past, np.outer(np.arange(len(seats)) == person, rules.problem.ahead))
            answer = alone.minimise(alone.over_seats(costs), checks, poll, gap=0.9, mip_rel_gap=0.05)
            if answer.seats is None:
                raise NoSeats(answer.is_final)
            seats[person] = answer.seats[person]
        overfull = _overfull(groups, seats) & seats
        tolls += overfull.any(axis=0) * 0.5
        if not (choosing := random.permutation(np.flatnonzero(overfull.any(axis=1))).tolist()):
            break
    return seats


def _overfull(groups: Sequence[Group], seats: Seats) -> Seats:
    found: Seats = np.any([np.outer(one.members, seats[one.members].sum(axis=0) > one.most) for one in groups], axis=0)
    return found


class NoSeats(Exception):
    def __init__(self, is_proved: bool) -> None:
        self.is_proved = is_proved


class Relaxation:
    """The linear program with all aims but envy in one sum. With rest and level counts alone it is nearly whole."""

    def __init__(self, rules: Rules, values: Values, aims: Aims, poll: Poll, seats: Seats, free: Seats) -> None:
        self._rules, self._values, self._aims, self._poll = rules, values, aims, poll
        program, aim = self._program(seats, free)
        relaxed = program.relax(aim, poll)
        if relaxed is None:
            raise NoSeats(is_proved=True)
        self._relaxed = relaxed

    def rounded(self) -> Seats | None:
        """First with only the seats in doubt left free, and then with all that it used or nearly used."""
        parts, regrets, _ = self._relaxed
        doubtful = (parts > GRAIN) & (parts < 1 - GRAIN)
        if not doubtful.any():
            return parts > 0.5
        nearby = (
            np.outer(doubtful.any(axis=1), doubtful.any(axis=0))
            & ((parts > GRAIN) | (regrets < 0.5))
            & (regrets < np.inf)
        )
        for free in (doubtful, nearby):
            program, aim = self._program(parts > 0.5, free)
            gap = 0.002 * abs(parts * self._values.floats).sum()
            if (seats := program.minimise(aim, _ROUNDING_CHECKS, self._poll, gap).seats) is not None:
                return seats
        return None

    def equals_of(self, seats: Seats) -> Seats | None:
        """If it shows their total to be the best that the aims before envy allow: where an equal can differ."""
        aims = self._aims
        others = [(_CHANGE, aims.changes), (_STEP, aims.level), (_WASTE, aims.waste)]
        own = aims.total.rough(aims.total.value(seats))
        own += sum(weight * float(aim.value(seats)) for weight, aim in others if aim in aims.order)
        if aims.open.value(seats) or own > self._relaxed.bound + GRAIN:
            return None
        tied = self._relaxed.regrets < 2 * GRAIN
        found: Seats = tied & (tied & seats).any(axis=0) & (tied & ~seats).any(axis=0)
        return found

    def _program(self, seats: Seats, free: Seats) -> tuple[Program, Linear]:
        aims, program = self._aims, Program(self._rules, seats, free)
        aims.unmet.insist(program)
        aim = program.over_seats(_WASTE * aims.waste.costs * (aims.waste in aims.order) - self._values.floats)
        if self._rules.problem.allow_open:
            aim = aim.plus(aims.open.express(program, seats), _OPEN)
        if aims.changes in aims.order:
            aim = aim.plus(aims.changes.express(program, seats), _CHANGE)
        most = max((int(tally.sizes.sum() + max(map(abs, tally.surplus))) for tally in aims.level.tallies), default=0)
        return program, aim.plus(aims.level.squares(program, None, most + 1), _STEP)
