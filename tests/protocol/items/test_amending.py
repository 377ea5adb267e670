"""Amendments and next periods against every assignment."""

import os
from dataclasses import replace
from datetime import timedelta
from random import Random

import pytest

from envyfree import ConflictError, Item, rules
from envyfree._messages.items.record import with_amendment
from envyfree._messages.items.requests import assign_request
from envyfree._verify.items.seats import Referee
from envyfree.wire.items.terms import read_terms
from tests.support.item_judge import aims, every_assignment, lawful, random_problem

SEEDS = range(int(os.environ.get("ITEM_SEEDS", 30)))


def solved(client, seed):
    """A problem that has an assignment, and that one."""
    for attempt in range(20):
        problem = random_problem(f"{seed}/{attempt}")
        if next(lawful(problem), None):
            return problem, client.assign(problem)
    raise AssertionError("every problem clashes")


def changed(problem, old, rng):
    """Someone is away from an item that she had, and perhaps there are other rules."""
    agents = {name: list(row) for name, row in problem.agents.items()}
    name = rng.choice(list(agents))
    for item in rng.sample(old.shares[name], min(len(old.shares[name]), 1)):
        agents[name][int(item[1:])] = None
    others = (random_problem(rng.random()) for _ in range(200))
    other = next(
        (
            one
            for one in others
            if one.agents.keys() <= agents.keys()
            and len(one.items) <= len(problem.items)
            and (problem.items[0].start or not one.items[0].start)
        ),
        problem,
    )
    return replace(problem, agents=agents, rules=other.rules if rng.random() < 0.6 else problem.rules)


def changes(old, shares):
    items = {item for share in (*old.shares.values(), *shares.values()) for item in share}
    sides = [[{name for name in some if item in some[name]} for some in (old.shares, shares)] for item in items]
    return sum(max(len(before - now), len(now - before)) for before, now in sides)


def ranked(problem, old, shares):
    open_seats, *later = aims(problem, shares)
    return open_seats, changes(old, shares), *later


@pytest.mark.parametrize("seed", SEEDS)
def test_the_fewest_seats_change_hands(client, seed):
    problem, old = solved(client, seed)
    assert client.assign(problem, amend=old).shares == old.shares
    problem = changed(problem, old, Random(seed))
    if (best := min((ranked(problem, old, shares) for shares in lawful(problem)), default=None)) is None:
        with pytest.raises(ConflictError, match="No amendment exists"):
            client.assign(problem, amend=old)
        return
    new = client.assign(problem, amend=old)
    assert (ranked(problem, old, new.shares), len(new.changes), new.certificate.search_complete) == (
        best,
        best[1],
        True,
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_the_solver_and_the_verifier_excuse_the_same_past(client, seed):
    problem, old = solved(client, seed)
    if not problem.items[0].start:
        problem, old = next(one for at in range(20) if (one := solved(client, f"{seed}+{at}"))[0].items[0].start)
    rng = Random(seed)
    problem, until = changed(problem, old, rng), rng.choice(problem.items).start
    referee = Referee(read_terms(with_amendment(assign_request(problem), old, until)))
    past = {item.name for item in problem.items if item.start < until}
    ahead = replace(problem, items=[item for item in problem.items if item.name not in past])
    every = (
        {name: (*past.intersection(old.shares[name]), *share) for name, share in one.items()}
        for one in every_assignment(ahead)
    )
    found = [ranked(problem, old, shares) for shares in every if not any(referee.faults(shares))]
    if not found:
        with pytest.raises(ConflictError):
            client.assign(problem, amend=old, keep_until=until)
        return
    new = client.assign(problem, amend=old, keep_until=until)
    assert not past.intersection(change.item for change in new.changes)
    assert ranked(problem, old, new.shares) == min(found)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_solver_and_the_verifier_carry_the_same_last_items(client, seed):
    problem, old = next(one for at in range(20) if (one := solved(client, f"{seed}+{at}"))[0].items[0].start)
    later = (
        max(item.end for item in problem.items)
        - problem.items[0].start
        + timedelta(hours=Random(seed).choice([0, 0, 16]))
    )
    items = [Item(item.name, item.start + later, item.end + later, item.people, item.tags) for item in problem.items]
    timed = [rule for rule in changed(problem, old, Random(seed)).rules if not isinstance(rule, rules.Level)]
    problem = replace(problem, items=items, rules=timed, balance=old.balance, allow_open=True)
    referee = Referee(read_terms(assign_request(problem)))
    filled = [sum(map(len, shares.values())) for shares in every_assignment(problem) if not any(referee.faults(shares))]
    if not filled:
        with pytest.raises(ConflictError):
            client.assign(problem)
        return
    assert sum(map(len, client.assign(problem).shares.values())) == max(filled)
