from dataclasses import replace
from itertools import pairwise

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.families import FAMILIES, table
from benchmarks.reference import equal_cells, problem_for, solve_table
from envyfree_protocol import snapping
from envyfree_protocol.cake.valuations import Slopes
from envyfree_protocol.problem import Method, Problem
from envyfree_protocol.solve import solve

CAKE = ((mpq(0), mpq(1)),)
densities = st.lists(st.lists(st.integers(0, 4), min_size=2, max_size=5), min_size=1, max_size=6)


def slopes(row):
    return Slopes(equal_cells(len(row) - 1), list(map(mpq, row)))


def area(row, start, end):
    """The midpoint rule is exact on each straight stretch."""
    cells = len(row) - 1
    total = 0
    for left, right in pairwise([start, *(p for p in equal_cells(cells) if start < p < end), end]):
        cell, part = divmod((left + right) / 2 * cells, 1)
        total += (right - left) * (row[cell] * (1 - part) + row[cell + 1] * part)
    return total


def largest_envy(rows, shares):
    values = [[sum(area(row, *span) for span in share) for share in shares] for row in rows]
    return max((max(row) - row[agent]) / (sum(row) or 1) for agent, row in enumerate(values))


@given(densities, st.sampled_from([CAKE, ((mpq(1, 10), mpq(2, 5)), (mpq(3, 5), mpq(1)))]))
def test_folding_is_exact(rows, cake):
    outcome = solve(Problem(list("abcdef")[: len(rows)], list(map(slopes, rows)), cake))
    assert largest_envy(rows, outcome.shares) == 0


@given(densities)
def test_slopes_beside_an_oracle_are_within_the_tolerance(rows):
    def uniform(batch):
        return [getattr(query, "end", None) or query.value for _, query in batch]

    names = list("abcdefg")[: len(rows) + 1]
    outcome = solve(Problem(names, [*map(slopes, rows), None], CAKE, tolerance=mpq(1, 10**30)), uniform)
    assert largest_envy([*rows, [1, 1]], outcome.shares) <= mpq(1, 10**30)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("rule", [None, "random"])
@pytest.mark.parametrize("step", [mpq(1, 4), mpq(3, 100), mpq(1, 10**12)])
def test_snapped_boundaries_are_on_the_grid_with_no_slivers(family, rule, step):
    intervals = [span for share in solve_table(table(family, 6, 12), rule, snap=step).shares for span in share]
    assert all(start % step == 0 and end - start >= step for start, end in intervals)


def test_the_search_beats_plain_rounding(monkeypatch):
    def envies():
        problems = [problem_for(table(family, 5, 12), snap=mpq(1, 48)) for family in FAMILIES]
        return [solve(problem).certificate.max_envy for problem in problems]

    searched = envies()
    monkeypatch.setattr(snapping, "_SWEEPS", 0)
    rounded = envies()
    assert all(better <= worse for better, worse in zip(searched, rounded, strict=True))
    assert sum(searched) < sum(rounded) / 4


def test_snapping_withdraws_the_prices_and_states_the_envy():
    problem = problem_for([[1], [1]], method=Method.NASH, weights=[mpq(2), mpq(1)])
    certificate = solve(replace(problem, snap=mpq(1, 2))).certificate
    assert (certificate.prices, certificate.max_envy) == ([], mpq(1, 4))
