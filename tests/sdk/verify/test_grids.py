"""Where a grid's points are, and how much envy it excuses."""

from dataclasses import replace
from datetime import timedelta
from fractions import Fraction

import pytest
from gmpy2 import mpq

from envyfree import Axis, Slopes, Steps, VerificationError
from envyfree._verify.envy import Envy, Excuses
from envyfree._verify.grid import Cells, Grid
from tests.support.results import WHOLE, curves, spans


@pytest.mark.parametrize(
    ("step", "count", "worth"), [(1, 1, 3), (1, 4, 12), (1, 5, 13), (1, 99, 18), (2, 1, 6), (2, 3, 14), (3, 2, 13)]
)
def test_the_worth_of_her_best_steps(step, count, worth):
    curve = curves(a=Steps([6, 12], [10, 16, 20]))["a"]
    assert Grid(mpq(step), spans((10, 20)), Axis()).best_steps(curve, count) == worth


def test_on_a_slope_the_better_end_stands_for_every_step():
    for densities in ([0, 8], [8, 0]):
        curve = curves(a=Slopes(densities, [10, 14]))["a"]
        assert Grid(mpq(1), spans((10, 14)), Axis()).best_steps(curve, 2) == 14


def test_whole_cells_are_everyones_breakpoints():
    grid = Cells(curves(a=[1, 1], b=[1, 1, 1]), WHOLE)
    assert (grid.has_all([mpq(1, 2), mpq(1, 3)]), grid.has_all([mpq(1, 4)])) == (True, False)
    assert (str(grid), grid.around(mpq(1, 4))) == ("keeping cells whole", (mpq(1, 4), mpq(1, 4)))


@pytest.mark.parametrize(
    ("count", "intervals", "weight", "answers", "sketched", "steps"),
    [
        (2, 1, 1, False, False, 2),
        (7, 1, 1, False, False, 4),
        (7, 2, 1, False, False, 5),
        (3, 9, 1, False, False, 3),
        (2, 1, 3, False, False, 6),
        (2, 1, "1/3", False, False, 2),
        (7, 2, 1, True, False, 9),
        (2, 1, 1, True, True, 5000),
    ],
)
def test_a_grid_excuses_twice_so_many_steps(certificate, count, intervals, weight, answers, sketched, steps):
    shares = {"a": WHOLE * intervals, "b": WHOLE} | dict.fromkeys(map(str, range(count - 2)), WHOLE)
    stated, grid = replace(certificate, answers={"a": ()} if answers else {}), Grid(mpq(1, 10**5), WHOLE, Axis())
    excuses = Excuses(stated, shares, {"a": 2 * mpq(weight), "b": mpq(2)}, mpq(1, 10), grid, mpq(1, 5))
    curve, most = curves(a=[5])["a"], mpq(3, 10) + mpq(2 * steps, 10**5)
    excuses.check(Envy(most, "a", "b"), curve, mpq(5), sketched)
    with pytest.raises(VerificationError, match=r"of her value for the cake, more than a grid of \S+ can cause$"):
        excuses.check(Envy(most + mpq(1, 10**9), "a", "b"), curve, mpq(5), sketched)


def changing(*changes):
    clock_changes = tuple((Fraction(position), timedelta(seconds=lead)) for position, lead in changes)
    return Axis("date", utc_offset=timedelta(0), clock_changes=clock_changes)


@pytest.mark.parametrize("back_after", [99, 12, 4, 1])
@pytest.mark.parametrize("shift", [-7, -3, 3, 7, 10])
def test_a_grid_follows_the_local_clock(shift, back_after):
    """Against walking along the clock: a grid point is where it shows a multiple, or has just jumped over one."""
    for change in range(20, 31):
        shown = {point: point + shift * (change <= point < change + back_after) for point in range(-30, 90)}
        on_grid = [at for at in range(-29, 90) if not shown[at] % 10 or shown[at] // 10 > shown[at - 1] // 10]
        grid = Grid(mpq(10), spans((0, 60)), changing((change, shift), (change + back_after, 0)))
        for point in range(60):
            assert grid.has_all([mpq(point)]) == (point in on_grid)
            below, above = max(one for one in on_grid if one <= point), min(one for one in on_grid if one >= point)
            assert grid.around(mpq(point)) == (below, above)


@pytest.mark.parametrize(("shift", "end"), [(4, 26), (-4, 34)])
def test_a_step_that_a_clock_change_cuts_or_stretches_still_counts_as_one(shift, end):
    grid, curve = Grid(mpq(10), spans((0, end)), changing((15, shift))), curves(a=Steps([end], [0, end]))["a"]
    assert grid.best_steps(curve, 99) == 30
