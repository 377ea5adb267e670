"""The division that maximises the product of the agents' values, exactly.

It is the equilibrium of a market in which each agent's budget is her weight (Eisenberg and Gale, 1959). Everyone
could afford anyone else's share, scaled to her budget, so it is envy-free; and it is Pareto-optimal.
"""

from collections.abc import Callable, Sequence
from pkgutil import extend_path
from typing import cast

from gmpy2 import mpq

from envyfree_protocol import events
from envyfree_protocol.cake.layout import lay_out
from envyfree_protocol.cake.pieces import ONE, ZERO, Interval, Piece
from envyfree_protocol.cake.valuations import Steps, cell_of, grid_of, refine, segment_values
from envyfree_protocol.certificate import Certificate
from envyfree_protocol.errors import InvariantViolation
from envyfree_protocol.nash.market import equilibrium
from envyfree_protocol.problem import Found, Problem
from envyfree_protocol.run import Run

__path__ = extend_path(__path__, __name__)  # For compat/, as in the package's root.


def divide(problem: Problem, run: Run) -> Found:
    return Found(*maximise_nash_welfare(run, cast(Sequence[Steps], problem.profiles), problem.weights))


def maximise_nash_welfare(
    run: Run, profiles: Sequence[Steps], weights: Sequence[mpq] | None
) -> tuple[list[Piece], list[tuple[Interval, mpq]]]:
    """The shares, and a price for each cell of the profiles' common refinement."""
    run.emit(events.Recursion(tuple(run.names), "request"))
    cells = refine(run.cake, [profile.points for profile in profiles])
    values = segment_values(profiles, cells, run.ledger.poll)
    buyers = [agent for agent, row in enumerate(values) if any(row)]
    goods = [cell for cell, column in enumerate(zip(*values, strict=True)) if any(column)]
    amounts, prices, pivots = {}, dict.fromkeys(cells, ZERO), 0
    if buyers:
        budgets = [weights[agent] if weights else ONE for agent in buyers]
        forest, pivots = equilibrium([[values[a][cell] for cell in goods] for a in buyers], budgets, run.ledger.poll)
        for good, cell in enumerate(goods):
            amounts[cell] = {buyers[buyer]: amount for buyer, amount in forest.amounts[good].items()}
            prices[cells[cell]] = forest.price(good)
    run.emit(events.Equilibrium(len(cells), sum(len(owners) > 1 for owners in amounts.values()), pivots))
    return lay_out(cells, amounts, len(profiles)), list(prices.items())


def check_prices(
    profiles: Sequence[Steps],
    weights: Sequence[mpq] | None,
    shares: Sequence[Piece],
    certificate: Certificate,
    poll: Callable[[], None] = lambda: None,
) -> None:
    """Each agent spends her budget, and no cell gives her more for its price than her share does."""
    cells = [cell for cell, _ in certificate.prices]
    points = grid_of(cells)
    per_length = [price / (end - start) for (start, end), price in certificate.prices]
    for agent, (share, row) in enumerate(zip(shares, segment_values(profiles, cells, poll), strict=True)):
        poll()
        budget = (weights[agent] if weights else ONE) if any(row) else ZERO
        spent = sum(
            (per_length[cell_of(points, start)] * (end - start) for start, end in refine(share, [points])), ZERO
        )
        rate = budget / (certificate.values[agent][agent] or ONE)
        if spent != budget or any(rate * v > price for v, (_, price) in zip(row, certificate.prices, strict=True)):
            raise InvariantViolation("the prices are not an equilibrium")
