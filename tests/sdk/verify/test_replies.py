"""The SDK refuses a reply to another question than its own."""

from dataclasses import replace
from fractions import Fraction

import pytest

from envyfree import Axis, Interval, Steps, VerificationError
from envyfree._messages.terms import Terms
from envyfree.v1.division_service_pb2 import METHOD_CONNECTED, DivideRequest
from tests.support.refusals import fails, invalid

AGENTS = [{"name": "a", "values": ["1"]}]
PLAIN = Terms((Interval(0, 1),), Axis(), None, Fraction(0), None, None, False, False)


def differs(term):
    message = f"the result differs from what was asked for in its {term}; the server may be older than this client"
    return fails(VerificationError, message, field=term)


def test_the_terms_of_a_request():
    assert Terms.of(DivideRequest(agents=AGENTS), Axis()) == PLAIN
    cake = [{"start": start, "end": end} for start, end in ("01", "23", "34", "45", "78")]
    options = {"weights": {"a": "2"}, "tolerance": "1/9", "snap": "1/2", "burden": True, "whole_cells": True}
    request = DivideRequest(agents=AGENTS, cake=cake, method=METHOD_CONNECTED, **options)
    assert Terms.of(request, Axis("clock")) == Terms(
        ((0, 1), (2, 5), (7, 8)), Axis("clock"), {"a": 2}, Fraction(1, 9), Fraction(1, 2), "connected", True, True
    )


def test_without_a_cake_the_breakpoints_give_it(client):
    assert client.divide({"a": [1], "b": Steps([1, 2, 3], [2, 3, 4, 5])}).asked.cake == ((2, 5),)


@pytest.mark.parametrize(
    ("field", "bad"),
    [("cake", [{"start": "x"}]), ("weights", {"a": "x"}), ("tolerance", "x"), ("snap", "x")],
)
def test_a_request_that_no_server_should_have_accepted_names_its_field(field, bad):
    with invalid(field, "is not a number: 'x'"):
        Terms.of(DivideRequest(agents=AGENTS, **{field: bad}), Axis())


@pytest.mark.parametrize(
    ("term", "asked"),
    [
        ("cake", (Interval(0, 2),)),
        ("axis", Axis("clock")),
        ("weights", {"a": 1, "b": 2}),
        ("tolerance", Fraction(1, 2)),
        ("snap", Fraction(1, 2)),
        ("burden", True),
        ("whole cells", True),
        ("method", "nash"),
    ],
)
def test_each_term_is_held(certificate, term, asked):
    PLAIN.hold(PLAIN.cake, Axis(), certificate, partial=False)
    with differs(term):
        replace(PLAIN, **{term.replace(" ", "_"): asked}).hold(PLAIN.cake, Axis(), certificate, partial=False)


def test_a_partial_result_may_lack_the_grid_but_not_state_another(certificate):
    snapped = replace(PLAIN, snap=Fraction(1, 2), whole_cells=True)
    snapped.hold(PLAIN.cake, Axis(), certificate, partial=True)
    with differs("snap"):
        snapped.hold(PLAIN.cake, Axis(), replace(certificate, snap=Fraction(1, 3)), partial=True)


def test_a_server_that_names_no_method_knows_only_the_first_two(certificate):
    unnamed = replace(certificate, method=None)
    for method in ("main", "nash"):
        replace(PLAIN, method=method).hold(PLAIN.cake, Axis(), unnamed, partial=False)
    for method in ("connected", "utilitarian"):
        with differs("method"):
            replace(PLAIN, method=method).hold(PLAIN.cake, Axis(), unnamed, partial=False)
