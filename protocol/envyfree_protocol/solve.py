"""From a problem to a checked outcome."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import cast

from gmpy2 import mpq

from envyfree_protocol import events
from envyfree_protocol.asking.ledger import Ledger
from envyfree_protocol.asking.slopes import answering_for_slopes
from envyfree_protocol.cake.pieces import ZERO, Interval, union, without
from envyfree_protocol.cake.valuations import Steps
from envyfree_protocol.certificate import appraise, partition_fault
from envyfree_protocol.errors import Interrupted, InvariantViolation
from envyfree_protocol.methods import METHODS
from envyfree_protocol.nash import check_prices
from envyfree_protocol.problem import Outcome, Problem
from envyfree_protocol.queries import Ask, Query
from envyfree_protocol.run import Run
from envyfree_protocol.snapping import snap


def _no_oracles(batch: Sequence[tuple[int, Query]]) -> Sequence[mpq]:
    raise TypeError("a problem with oracles needs `ask`")


def solve(
    problem: Problem,
    ask: Ask = _no_oracles,
    observer: Callable[[events.Event], None] = lambda event: None,
    poll: Callable[[], None] = lambda: None,
) -> Outcome:
    """Divide the cake. `ask` and `poll` may raise `Interrupted`, which `allow_partial` turns into a residue."""
    oracles, cake = problem.oracles, problem.cake
    steps = [profile if isinstance(profile, Steps) else None for profile in problem.profiles]
    tolerance = problem.tolerance if oracles else ZERO  # Profiles alone never need it.
    ledger = Ledger(steps, cake, answering_for_slopes(problem.profiles, ask), poll, problem.budget, tolerance)
    run = Run(problem.names, cake, ledger, observer, problem.schedule, tolerance, problem.guessing)
    valuations = [profile or ledger.tables[agent] for agent, profile in enumerate(problem.profiles)]

    prices: list[tuple[Interval, mpq]] = []
    interruption = None
    ledger.values(oracles, [cake])  # Without these answers there is not even a partial result.
    try:
        found = METHODS[problem.method].divide(problem, run)
        shares, prices = found.shares, found.prices
        if problem.snap:
            curves, thrifty = [valuation.upto for valuation in valuations], METHODS[problem.method].thrifty
            shares = snap(
                shares, cake, problem.snap, curves, problem.weights, poll, thrifty=thrifty, estimated=bool(oracles)
            )
            prices = prices if shares == found.shares else []
        ledger.values(oracles, shares)
    except Interrupted as stop:
        if not problem.allow_partial:
            raise
        shares, prices = run.settled_shares() if run.settled_shares else [() for _ in problem.names], []
        interruption = stop

    residue = without(cake, union(shares)) if interruption else ()
    if fault := partition_fault(cake, [*shares, residue]):
        raise InvariantViolation(fault)
    certificate = appraise(valuations, cake, shares, problem.weights)
    if certificate.max_envy > tolerance and (interruption or not problem.snap):
        raise InvariantViolation("the division has envy")
    if prices:
        certificate = replace(certificate, prices=prices)
        check_prices(cast(list[Steps], steps), problem.weights, shares, certificate)

    cuts, evals = run.ledger.cut_counts, run.ledger.eval_counts
    run.emit(events.Finished(not residue, run.core_runs, sum(cuts) + sum(evals)))
    return Outcome(shares, residue, certificate, cuts, evals, run.core_runs, interruption)
