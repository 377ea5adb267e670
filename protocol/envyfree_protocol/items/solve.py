"""From a problem to its assignment, or to the reason why it has none."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from gmpy2 import mpq

from envyfree_protocol.errors import Interrupted
from envyfree_protocol.events import Detail, Stage
from envyfree_protocol.items.aims.order import Aims
from envyfree_protocol.items.conflicts import Conflict, Narrowing, by_counting
from envyfree_protocol.items.counts import Count, counts_of
from envyfree_protocol.items.model.rules import Rules
from envyfree_protocol.items.model.values import Values
from envyfree_protocol.items.money.accounts import Accounts, accounts_of
from envyfree_protocol.items.problem import Poll, Problem, Seats
from envyfree_protocol.items.search.stages import Search
from envyfree_protocol.items.search.standing import Standing
from envyfree_protocol.items.search.starts import NoSeats


class Outcome(NamedTuple):
    seats: Seats
    worths: Sequence[Sequence[mpq]]
    """Each share (column) to each person, in her own figures."""
    averages: Sequence[mpq]
    envies: Sequence[Sequence[mpq]]
    """Of this period, and without any payments."""
    max_envy: mpq
    up_to_one: bool
    accounts: Accounts | None
    counts: Sequence[Count]
    proved: Sequence[str]
    is_best: bool
    stopped_early: bool


class Clash(Exception):
    def __init__(self, conflict: Conflict) -> None:
        self.conflict = conflict


class NoneFound(Exception):
    """The search found no assignment, and no proof that there is none."""


def assign(problem: Problem, emit: Callable[[Detail], None], poll: Poll) -> Outcome:
    """If `poll` raises `Interrupted` while an assignment is in hand, that one is returned."""
    rules, values = Rules(problem, poll), Values(problem)
    if conflict := by_counting(rules):
        raise Clash(conflict)
    standing = Standing(rules, values, Aims(rules, values, poll), emit, poll)
    search, counts = Search(standing), None
    try:
        search.run(emit)
        counts = counts_of(rules, standing.seats, "level" in search.proved, poll)
    except NoSeats as stop:
        if not stop.is_proved:
            raise NoneFound from None
        emit(Stage("conflict"))
        with suppress(Interrupted):
            (narrowing := Narrowing(problem, poll)).run()
        raise Clash(narrowing.conflict) from None
    except Interrupted:
        if not standing.is_valid:
            raise
    seats, units = standing.seats, [unit * values.sign for unit in values.own_units]
    worths, people = values.worths(seats), range(problem.people)
    accounts = accounts_of(rules, values, seats) if problem.money else None
    unproved = [aim.name for aim in standing.aims.order[len(search.proved) :]]
    return Outcome(
        seats,
        [[worth * unit for worth in row] for row, unit in zip(worths.tolist(), units, strict=True)],
        [
            whole * unit / int(problem.present.sum())
            for whole, unit in zip(values.whole.sum(axis=1).tolist(), units, strict=True)
        ],
        [[values.envy(worths, person, other) for other in people] for person in people],
        accounts.max_envy if accounts else values.greatest_envy(seats, summed=False),
        accounts.up_to_one if accounts else not values.beyond_one(seats),
        accounts,
        counts or counts_of(rules, seats, False, None),
        [name for name in dict.fromkeys(search.proved) if name not in unproved],
        is_best=not unproved,
        stopped_early=counts is None,
    )
