"""From a problem to a checked outcome."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import cast

from gmpy2 import mpq

from envyfree_protocol import events
from envyfree_protocol.call import Run
from envyfree_protocol.certificate import appraise, partition_fault
from envyfree_protocol.errors import Interrupted, InvariantViolation
from envyfree_protocol.folding import Folding
from envyfree_protocol.ledger import Ledger
from envyfree_protocol.main import main
from envyfree_protocol.nash import check_prices, maximise_nash_welfare
from envyfree_protocol.partial import Checkpoint
from envyfree_protocol.pieces import ZERO, Interval, union, without
from envyfree_protocol.problem import Method, Outcome, Problem
from envyfree_protocol.queries import Ask, Eval, Query
from envyfree_protocol.snapping import snap
from envyfree_protocol.valuations import Profile, Slopes, Steps


def _no_oracles(batch: Sequence[tuple[int, Query]]) -> Sequence[mpq]:
    raise TypeError("a problem with oracles needs `ask`")


def solve(
    problem: Problem,
    ask: Ask = _no_oracles,
    observer: Callable[[events.Event], None] = lambda event: None,
    poll: Callable[[], None] = lambda: None,
) -> Outcome:
    """Divide the cake. `ask` and `poll` may raise `Interrupted`, which `allow_partial` turns into a residue."""
    oracles, cake, everyone = problem.oracles, problem.cake, range(len(problem.names))
    steps = [profile if isinstance(profile, Steps) else None for profile in problem.profiles]
    folding = None
    if any(isinstance(profile, Slopes) for profile in problem.profiles):
        if oracles:
            ask = _answering_for_slopes(problem, ask)
        else:
            folding = Folding(cast(Sequence[Profile], problem.profiles), cake)
            steps = list(folding.profiles)
    tolerance = problem.tolerance if oracles else ZERO  # Profiles alone never need it.
    ledger = Ledger(steps, cake, ask, poll, problem.budget, tolerance)
    run = Run(problem.names, cake, ledger, observer, problem.schedule, tolerance, problem.guessing)
    checkpoint = Checkpoint(run)
    if problem.allow_partial:
        run.after_core = checkpoint.save
    valuations = [profile or ledger.tables[agent] for agent, profile in enumerate(problem.profiles)]

    prices: list[tuple[Interval, mpq]] = []
    interruption = None
    ledger.values(oracles, [cake])  # Without these answers there is not even a partial result.
    try:
        if problem.method is Method.NASH:
            shares, prices = maximise_nash_welfare(run, cast(list[Steps], steps), problem.weights)
        else:
            deal = main(run, everyone, cake, "request")
            shares = [folding.unfold(deal[agent]) if folding else deal[agent] for agent in everyone]
        if problem.snap:
            shares, prices = snap(shares, cake, problem.snap, [v.upto for v in valuations], problem.weights, poll), []
        ledger.values(oracles, shares)
    except Interrupted as stop:
        if not problem.allow_partial:
            raise
        shares, prices = [folding.unfold(share) if folding else share for share in checkpoint.shares()], []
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

    cuts, evals = ledger.cut_counts, ledger.eval_counts
    run.emit(events.Finished(not residue, run.core_runs, sum(cuts) + sum(evals)))
    return Outcome(shares, residue, certificate, cuts, evals, run.core_runs, interruption)


def _answering_for_slopes(problem: Problem, ask: Ask) -> Ask:
    """Beside oracles there is no folding, so a sloped profile acts as one more oracle, with nearly exact cuts."""

    def answer(slopes: Slopes, query: Query) -> mpq:
        before = slopes.upto(query.start)
        return slopes.upto(query.end) - before if isinstance(query, Eval) else slopes.reach_nearly(before + query.value)

    def ask_all(batch: Sequence[tuple[int, Query]]) -> list[mpq]:
        remote = [(agent, query) for agent, query in batch if problem.profiles[agent] is None]
        answers = iter(ask(remote) if remote else ())
        return [
            answer(profile, query) if isinstance(profile := problem.profiles[agent], Slopes) else next(answers)
            for agent, query in batch
        ]

    return ask_all
