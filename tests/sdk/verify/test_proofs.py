"""Prices and dual values."""

from dataclasses import replace
from fractions import Fraction

import pytest
from gmpy2 import mpq

from envyfree import Axis, Interval, Slopes
from envyfree._verify.absences import Absences
from envyfree._verify.claims import check_claims
from envyfree._verify.curves import read_curves
from envyfree._verify.duals import Duals
from envyfree._verify.grid import Grid
from envyfree._verify.prices import check_prices
from envyfree._verify.terms import Checker
from envyfree.results import Multiplier, Proof
from tests.support.refusals import refused
from tests.support.results import WHOLE, curves, spans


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

    def test_a_step_that_she_can_take_only_half_of_forces_envy_for_a_good(self, certificate):
        own, whole = curves(a=[1, None], b=[1, 1]), (Multiplier("a", "b", Fraction(1)),)
        checker = Duals(certificate, own, Absences(own, Grid(mpq(1), WHOLE, Axis())), WHOLE)
        checker.check_least_envy(Proof(Fraction(1), whole, None))
        with refused("the dual values do not prove that envy of 1.01 is forced"):
            checker.check_least_envy(Proof(Fraction(101, 100), whole, None))


def test_dual_values_for_the_total_need_the_least_envy_and_a_finished_run(client):
    division = client.divide({"a": [2, 1], "b": [1, 2]}, method="utilitarian")
    checker = Checker.of(division, {"a": [2, 1], "b": [1, 2]}, {}, strict=False)
    duals = Duals(division.certificate, checker.curves, Absences(checker.curves, None), checker.cake)
    envious = replace(division, certificate=replace(division.certificate, max_envy=Fraction(1, 9)))
    for forged in (envious, replace(division, stop_reason="deadline")):
        with refused("the dual values are for a division with the least envy, and this is none"):
            check_claims(forged, checker, {}, {}, duals)


def test_only_an_absence_that_keeps_envy_up_is_said_to_force_it(client):
    rota = {"a": [3, 3, 2, None], "b": [None, None, 1, 1]}
    stated, own = client.divide(rota, burden=True).certificate, read_curves(rota, None, burden=True).curves
    proof = Proof(Fraction(0), (Multiplier("a", "b", Fraction(1)),), None)
    forcing = Duals(stated, own, Absences(own, None), WHOLE).forcing(proof)
    assert list(forcing) == [("b", cell) for cell in spans((0, "1/4"), ("1/4", "1/2"))]
