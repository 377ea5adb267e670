"""Each of the verifier's checks alone: where its edge lies, what it says, and whom it names."""

from dataclasses import replace
from datetime import timedelta
from fractions import Fraction

import pytest
from gmpy2 import mpq

from envyfree import Axis, Division, Interval, Problem
from envyfree._verify.claims import check_one_block_each
from envyfree._verify.curves import Curve
from envyfree._verify.envy import Envy, Excuses
from envyfree._verify.labels import check_axis, check_texts
from envyfree._verify.partition import check_partition
from envyfree._verify.terms import Checker
from envyfree._verify.values import answered_curve, check_answers
from envyfree.results import Stats
from tests.support.refusals import invalid, refused
from tests.support.results import EQUAL, WHOLE, curves, known, saved, spans, with_certificate

OTHER_AGENTS = "the division does not name exactly these agents"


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


@pytest.mark.parametrize("cake", [(0, 2), (-1, 1), (1, 1)])
def test_labels_name_cells_of_the_unit_cake_alone(client, cake):
    division = replace(client.divide({"a": [1]}), cake=(Interval(*map(Fraction, cake)),))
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


@pytest.mark.parametrize(
    ("changes", "claims", "message"),
    [
        ({"shares": {"a": ()}}, {}, f"{OTHER_AGENTS}: it lacks 'b'"),
        ({}, {"totals": {"a": 1, "B": 1}}, f"{OTHER_AGENTS}: it lacks 'b', and has 'B'"),
        ({"cake": (Interval(Fraction(0), Fraction(1, 2)),)}, {}, "the division is of another cake"),
        ({"stop_reason": "BUDGET_EXHAUSTED"}, {}, "the result says that its run stopped short, but has no residue"),
        ({"stats": Stats(1, 0, 0, 0, 0, {"a": (1, 0)})}, {}, "the counts of queries do not add up over the agents"),
        ({}, {"complete": False}, "the certificate is wrong about whether the shares cover the cake"),
        (
            {},
            {"tolerance": Fraction(3, 2)},
            "the certificate states a tolerance of 1.5; one is never negative, and below 1",
        ),
        ({}, {"snap": Fraction(1, 3)}, "a boundary is off the grid that the certificate states"),
        ({}, {"weights": {"a": 1, "b": 2}}, "the certificate has unequal weights, and none were given"),
    ],
)
def test_each_untruth_is_told_in_full(client, changes, claims, message):
    with refused(message):
        replace(with_certificate(client.divide(EQUAL), **claims), **changes).verify(EQUAL, strict=True)


def test_a_residue_needs_a_reason_and_a_lenient_checker(client):
    partial = saved(client.divide({name: [1, at] for at, name in enumerate("abcd")}, max_queries=1, allow_partial=True))
    agents = {name: [1, at] for at, name in enumerate("abcd")}
    with refused("the division is partial"):
        partial.verify(agents, strict=True)
    with refused("the result leaves over cake that somebody can take, and gives no reason"):
        replace(partial, stop_reason=None).verify(agents)


def test_the_first_release_is_known_by_its_naming_no_method(client):
    plain = Axis("date", utc_offset=timedelta(hours=1))
    own = Problem(EQUAL, replace(plain, clock_changes=((Fraction(9), timedelta(hours=2)),)))
    with_certificate(saved(client.divide(Problem(EQUAL, plain))), method=None).verify(own)


def test_the_checkers_own_bad_terms_are_named(client):
    with invalid("snap", "must be positive"):
        client.divide(EQUAL).verify(EQUAL, snap=0)
    with invalid("tolerance", "must be a number, not list"):
        client.divide(EQUAL).verify(EQUAL, tolerance=[])
