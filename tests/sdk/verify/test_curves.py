"""Cumulative values."""

import pytest
from gmpy2 import mpq

from envyfree import Slopes
from envyfree._verify.curves import distinct_grids, read_curves
from tests.support.results import WHOLE, curves


@pytest.mark.parametrize(
    ("profile", "target", "position"),
    [([2, 0, 6], 1, "1/6"), ([2, 0, 6], 2, "1/3"), ([2, 0, 6], 5, "5/6"), (Slopes([1, 5, 1], [2, 4, 6]), 2, "3")],
)
def test_a_curve_reaches_a_value_at_its_leftmost(profile, target, position):
    assert curves(a=profile)["a"].reach(mpq(target)) == mpq(position)


def test_a_curve_reaches_an_irrational_point_closely():
    curve = curves(a=Slopes([1, 2, 7], [0, 1, 4]))["a"]
    assert 0 < abs(curve.upto(curve.reach(mpq(22, 7))) - mpq(22, 7)) < mpq(1, 2**240)


def test_a_slope_may_jump():
    curve = curves(a=Slopes([1, 1, 3, 5, 5], [0, 1, 1, 2, 3]))["a"]
    assert [curve.upto(mpq(point)) for point in ("1/2", 1, "3/2", 2, 3)] == [mpq(1, 2), 1, mpq(11, 4), 5, 10]


def test_an_irrational_point_has_256_bits_of_its_own_cell():
    """Longer answers would lengthen every later query."""
    curve = curves(a=Slopes([1, 2, 7, 1], [0, 1, 4, 9]))["a"]
    parts = [(curve.reach(mpq(target)) - 1) / 3 for target in range(2, 15)]
    assert max(part.denominator for part in parts) == 2**256


def test_the_agents_of_one_table_share_a_grid():
    assert sorted(map(len, distinct_grids(curves(a=[1, 2], b=[3, 4], c=[5]).values()))) == [2, 3]


def test_absences_are_read_as_of_a_good_unless_a_burden_is_named():
    assert curves(a=[4, None])["a"].worth(WHOLE) == 4
    assert read_curves({"a": [4, None]}, None, burden=True).curves["a"].worth(WHOLE) == 8
