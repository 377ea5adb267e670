"""Each of the verifier's checks alone: where its edge lies, what it says, and whom it names."""

from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction

import pytest
from gmpy2 import mpq

from envyfree import Axis, Division, Interval, Problem, Slopes, Steps, VerificationError
from envyfree._verify.absences import Absences
from envyfree._verify.claims import check_claims, check_one_block_each
from envyfree._verify.curves import Curve, read_curves
from envyfree._verify.duals import Duals
from envyfree._verify.envy import Envy, Excuses
from envyfree._verify.grid import Cells, Grid
from envyfree._verify.labels import check_axis, check_texts
from envyfree._verify.partition import check_partition
from envyfree._verify.prices import check_prices
from envyfree._verify.terms import Checker
from envyfree._verify.values import answered_curve, check_answers
from envyfree.results import KnownValue, Multiplier, Proof

WHOLE = [(mpq(0), mpq(1))]


@contextmanager
def refused(message, agent=None):
    with pytest.raises(VerificationError) as raised:
        yield
    assert (str(raised.value), raised.value.agent) == (message, agent)


def spans(*pairs):
    return [(mpq(start), mpq(end)) for start, end in pairs]


def curves(cake=None, **agents):
    return read_curves(agents, cake).curves


def known(*pairs):
    return [KnownValue(Fraction(position), Fraction(value)) for position, value in pairs]


@pytest.fixture(scope="module")
def certificate(client):
    return client.divide({"a": [1], "b": [1]}).certificate


@pytest.mark.parametrize(
    ("intervals", "message"),
    [
        ([], "there is a gap at 0"),
        ([(0, "1/4"), ("1/2", 1)], "there is a gap at 0.25"),
        ([(0, "1/2"), ("1/2", "1/2"), ("1/2", 1)], "the interval at 0.5 is empty or backwards"),
        ([(0, "1/2"), ("1/4", 1)], "the interval at 0.25 overlaps another, or leaves the cake"),
        ([(0, 2)], "the interval at 0 overlaps another, or leaves the cake"),
        ([(0, 1), (2, 3), (4, 5), (6, 7)], "the interval at 2 overlaps another, or leaves the cake"),
    ],
)
def test_tiling(intervals, message):
    with refused(message):
        check_partition(WHOLE, spans(*intervals))


def test_one_block():
    check_one_block_each({"a": [], "b": WHOLE}, WHOLE)
    check_one_block_each({"a": []}, spans((-2, 2)))
    with refused("the share of 'a' is not one block", "a"):
        check_one_block_each({"a": spans((0, "1/4"), ("1/2", 1))}, WHOLE)


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ([(0, 0)], "the certificate lacks answers that the values of 'a' rest on"),
        ([(0, 0), ("1/2", 2), (1, 1)], "the answers of 'a' are not monotone"),
        ([(0, 0), (1, 1), (1, 1)], "the answers of 'a' are not monotone"),
        ([(0, 1), (1, 2)], "the answers of 'a' do not run from 0 at the cake's start to its end"),
    ],
)
def test_answers_alone(answers, message):
    with refused(message, "a"):
        answered_curve("a", known(*answers), {mpq(0), mpq(1)})


def test_answers_beside_a_profile_count_from_the_cakes_start():
    answered, true = Curve.through(known(("1/2", 0), (1, 3))), curves(a=[5, 2])["a"]
    check_answers("a", answered, true, mpq(1))
    with refused("the answers of 'a' do not agree with her profile", "a"):
        check_answers("a", answered, true, mpq(99, 100))


@pytest.mark.parametrize(
    ("profile", "target", "position"),
    [([2, 0, 6], 1, "1/6"), ([2, 0, 6], 2, "1/3"), ([2, 0, 6], 5, "5/6"), (Slopes([1, 5, 1], [2, 4, 6]), 2, "3")],
)
def test_a_curve_reaches_a_value_at_its_leftmost(profile, target, position):
    assert curves(a=profile)["a"].reach(mpq(target)) == mpq(position)


def test_a_curve_reaches_an_irrational_point_closely():
    curve = curves(a=Slopes([1, 2, 7], [0, 1, 4]))["a"]
    assert 0 < abs(curve.upto(curve.reach(mpq(22, 7))) - mpq(22, 7)) < mpq(1, 2**240)


class TestPrices:
    NOT_STEPS = "prices prove nothing unless the division is complete and all have step profiles"
    NOT_GOODS = "prices prove nothing about a burden, or about cells that someone cannot take"

    @pytest.fixture
    def check(self, certificate):
        def check(agents, prices=(1, 1), budget=1, cut="1/2", **claims):
            cells = [Interval(Fraction(0), Fraction(cut)), Interval(Fraction(cut), Fraction(1))]
            stated = replace(certificate, prices=tuple(zip(cells, map(Fraction, prices), strict=True)), **claims)
            shares = {"a": spans((0, cut)), "b": spans((cut, 1))}
            check_prices(stated, curves(**agents), shares, WHOLE, dict.fromkeys(shares, mpq(budget)))

        return check

    @pytest.mark.parametrize(
        ("agents", "claims", "message"),
        [
            ({"a": [1], "b": [1]}, {"burden": True}, NOT_GOODS),
            ({"a": [1, None], "b": [1]}, {}, NOT_GOODS),
            ({"a": [1]}, {}, NOT_STEPS),
            ({"a": [1], "b": [1]}, {"answers": {"a": ()}}, NOT_STEPS),
            ({"a": [1], "b": [1]}, {"complete": False}, NOT_STEPS),
            ({"a": [1], "b": Slopes([1, 2])}, {}, NOT_STEPS),
            ({"a": [1], "b": [1]}, {"prices": (-1, 1)}, "a price is negative"),
            ({"a": [1, 1, 1], "b": [1]}, {}, "a priced cell straddles an agent's breakpoint"),
        ],
    )
    def test_where_they_prove_nothing(self, check, agents, claims, message):
        with refused(message):
            check(agents, **claims)

    def test_budgets_and_best_buys(self, check):
        check({"a": [1, 1], "b": [1]}, (3, 3), budget=3)
        check({"a": [1, 0], "b": [0]}, (1, 0), totals={"a": 1, "b": 0})
        with refused("not optimal: 'b' does not spend exactly her budget", "b"):
            check({"a": [1], "b": [1]}, (1, 2))
        with refused("not optimal: the cell at 0.5 is a better buy for 'a'", "a"):
            check({"a": [1, 2], "b": [1]}, (3, 3), budget=3)

    def test_a_gap_costs_nothing(self, client):
        agents = {"a": [1, 1, 2], "b": [2, 1, 1]}
        division = client.divide(agents, method="nash", cake=[(0, 1), (2, 3)])
        assert division.certificate.prices
        division.verify(agents)


class TestDuals:
    @pytest.fixture
    def duals(self, certificate):
        def duals(agents, **claims):
            own = curves(**agents)
            return Duals(replace(certificate, **claims), own, Absences(own, None), WHOLE)

        return duals

    @pytest.mark.parametrize("agents", [{"a": [1]}, {"a": [1], "b": Slopes([1, 2])}])
    def test_they_need_step_profiles(self, duals, agents):
        with refused("dual values can be checked only against a step profile for every agent"):
            duals(agents)

    def test_the_total_meets_its_bound(self, duals):
        checker, zero = duals({"a": [1, None], "b": [1, 3]}), Fraction(0)
        checker.check_total((Multiplier("b", "a", zero),), mpq(0), {"a": spans((0, "1/2")), "b": spans(("1/2", 1))})
        with refused("not optimal: the dual values leave room for a better total"):
            checker.check_total((), mpq(0), {"a": [], "b": WHOLE})
        with refused("a dual value is negative, or is for somebody who is no agent"):
            checker.check_total((Multiplier("a", "z", zero),), mpq(0), {})

    def test_forced_envy_is_bounded_exactly(self, client, certificate):
        rota = {"a": [3, 3, 2], "b": [None, None, 1]}
        stated = client.divide(rota, burden=True).certificate
        own = read_curves(rota, None, burden=True).curves
        checker, halves = Duals(stated, own, Absences(own, None), WHOLE), (Multiplier("a", "b", Fraction(1, 2)),) * 2
        checker.check_least_envy(Proof(Fraction(1, 2), halves, None))
        with refused("the dual values do not prove that envy of 0.51 is forced"):
            checker.check_least_envy(Proof(Fraction(51, 100), halves, None))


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


@pytest.mark.parametrize(
    ("tolerance", "forced", "beyond"),
    [(0, 0, ""), ("1/4", 0, ", more than the tolerance 0.25 allows"), (0, "1/4", ", more than absences force")],
)
def test_envy_is_told_with_what_fails_to_excuse_it(certificate, tolerance, forced, beyond):
    excuses = Excuses(certificate, {}, {}, mpq(tolerance), None, mpq(forced))
    with refused(f"'a' envies 'b' by 0.5 of her value for the cake{beyond}", "a"):
        excuses.check(Envy(mpq(1, 2), "a", "b"), curves(a=[1])["a"], mpq(1), False)


def test_only_the_first_release_may_lack_the_clocks_changes():
    plain = Axis("date", utc_offset=timedelta(hours=1))
    changing = replace(plain, clock_changes=((Fraction(9), timedelta(hours=2)),))
    check_axis(plain, changing, first_release=True)
    check_axis(changing, changing, first_release=True)
    with refused("the result's axis has another time offset than your file, which shifts its times"):
        check_axis(plain, changing, first_release=False)


@pytest.mark.parametrize("shift", [-7, -3, 3, 7, 10])
@pytest.mark.parametrize("change", range(20, 31))
def test_a_grid_follows_the_local_clock(change, shift):
    """Against walking along the clock: a grid point is where it shows a multiple, or has just jumped over one."""
    axis = Axis("date", utc_offset=timedelta(0), clock_changes=((Fraction(change), timedelta(seconds=shift)),))
    shown = {point: point + shift * (point >= change) for point in range(-30, 90)}
    on_grid = [
        point for point in range(-29, 90) if not shown[point] % 10 or shown[point] // 10 > shown[point - 1] // 10
    ]
    grid = Grid(mpq(10), spans((0, 60)), axis)
    for point in range(60):
        assert grid.has_all([mpq(point)]) == (point in on_grid)
        below, above = max(one for one in on_grid if one <= point), min(one for one in on_grid if one >= point)
        assert grid.around(mpq(point)) == (below, above)


def test_dual_values_for_the_total_need_the_least_envy_and_a_finished_run(client):
    division = client.divide({"a": [2, 1], "b": [1, 2]}, method="utilitarian")
    checker = Checker.of(division, {"a": [2, 1], "b": [1, 2]}, {}, strict=False)
    duals = Duals(division.certificate, checker.curves, Absences(checker.curves, None), checker.cake)
    envious = replace(division, certificate=replace(division.certificate, max_envy=Fraction(1, 9)))
    for forged in (envious, replace(division, stop_reason="deadline")):
        with refused("the dual values are for a division with the least envy, and this is none"):
            check_claims(forged, checker, {}, {}, duals)


def test_labels_name_cells_of_the_unit_cake_alone(client):
    division = client.divide({"a": [1]}, cake=(0, 2))
    with refused("the result's labels name cells of [0, 1], but its cake reaches outside that"):
        check_texts(replace(division, axis=Axis("label", ("x",))))


def test_the_method_is_what_was_asked_or_under_strict_what_the_file_says(client):
    agents = Problem({"a": [1], "b": [1]}, options={"method": "connected"})
    fresh = client.divide(dict(agents), method="nash")
    stored = Division.from_json(fresh.to_json())
    methods = [Checker.of(one, agents, {}, strict).method for one in (fresh, stored) for strict in (False, True)]
    assert methods == ["nash", "connected", None, "connected"]


@pytest.mark.parametrize(("stated", "given"), [({"a": 1, "b": 1}, [1, 2]), ({"a": 0, "b": 1}, None)])
def test_weights_are_positive_and_in_the_checkers_proportion(client, stated, given):
    division = Division.from_json(client.divide({"a": [1], "b": [1]}).to_json())
    with refused("the certificate's weights are not the agents' weights"):
        replace(division, certificate=replace(division.certificate, weights=stated)).verify(
            {"a": [1], "b": [1]}, weights=given
        )


@pytest.mark.parametrize(("burden", "stated", "own"), [(True, "a burden", "a good"), (False, "a good", "a burden")])
def test_a_mix_up_of_good_and_burden_is_told_the_right_way_round(client, burden, stated, own):
    with refused(f"the result divides {stated}, but you are checking {own}"):
        client.divide({"a": [1], "b": [1]}, burden=burden).verify({"a": [1], "b": [1]}, burden=not burden)


def test_the_checkers_grid_binds_a_finished_run_that_states_none(client):
    division = Division.from_json(client.divide({"a": [1], "b": [1]}).to_json())
    with refused("a boundary is off the grid that was asked for"):
        division.verify({"a": [1], "b": [1]}, snap="1/3")


def test_a_false_value_names_its_agent_and_both_figures(client):
    with refused("the share of 'a' is worth 1 to 'a', not the certificate's 0.5", "a"):
        client.divide({"a": [1], "b": [1]}).verify({"a": [2], "b": [1]})


def test_the_weights_in_the_checkers_file_bind_the_result(client):
    agents = {"a": [1], "b": [1]}
    with refused("the certificate's weights are not the agents' weights"):
        Division.from_json(client.divide(agents).to_json()).verify(Problem(agents, options={"weights": [1, 2]}))
