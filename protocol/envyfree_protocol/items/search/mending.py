"""First seats for an amendment: the old ones, solved again in ever wider stretches around what is wrong."""

import numpy as np

from envyfree_protocol.items.model.program import Answer, Program
from envyfree_protocol.items.model.rules import Rules
from envyfree_protocol.items.problem import Seats
from envyfree_protocol.items.search.standing import MEDIUM, Standing

_CHECKS = 100
_DAYS_AROUND = (1, 3, 7)
_OPEN_SEAT = 1000.0  # In changes.


def kept_seats(rules: Rules) -> Seats:
    """The old seats that people can still have."""
    assert rules.problem.amending
    return (rules.problem.amending.old & rules.may & rules.problem.ahead) | rules.problem.past


def mend(standing: Standing) -> None:
    rules, problem, aims = standing.rules, standing.rules.problem, standing.aims
    kept = kept_seats(rules)
    is_wrong = rules.at_fault(kept) & problem.ahead
    if rules.allow(kept):
        standing.offer(kept)
        answer = _solved(standing, kept, ~kept & is_wrong)
        if standing.is_valid and not aims.open.value(standing.seats):
            return
        if answer.is_final and not problem.allow_open:
            aims.changes.floor = aims.changes.value(kept) + 1
    days = np.array([item.day or 0 for item in problem.items])
    distance = abs(days[:, None] - np.unique(days[is_wrong])).min(axis=1, initial=10**6)
    for reach in _DAYS_AROUND:
        free = standing.scope & (distance <= reach)
        if free.sum() <= 2 * MEDIUM and _solved(standing, kept, free).seats is not None:
            return


def _solved(standing: Standing, kept: Seats, free: Seats) -> Answer:
    aims, program = standing.aims, Program(standing.rules, kept, free)
    aims.unmet.insist(program)
    aim = aims.changes.express(program, kept).plus(aims.open.express(program, kept), _OPEN_SEAT)
    standing.offer((answer := program.minimise(aim, _CHECKS, standing.poll, gap=0.9)).seats)
    return answer if standing.is_valid else answer._replace(seats=None)
