"""The call Verify."""

from fractions import Fraction

import pytest

from envyfree import DeadlineExceededError
from envyfree.v1.division_service_pb2 import VerifyRequest
from envyfree_service.runs.answer_book import OutOfTime
from envyfree_service.runs.judging import judge
from envyfree_service.settings import Settings
from tests.support.in_process import InProcess
from tests.support.refusals import fails, invalid, too_large

EQUAL = {"a": [1], "b": [1]}
HALVES = {"a": [(0, "1/2")], "b": [("1/2", 1)]}
WIRE_AGENTS = [{"name": name, "values": ["1"]} for name in EQUAL]


@pytest.mark.parametrize(
    ("shares", "fault"),
    [
        ({"a": [(0, 1)], "b": [(2, 3)]}, None),
        ({"a": [(0, "1/2"), ("1/2", 1)], "b": [(2, 3)]}, None),
        ({"a": [(0, 1)], "b": [(2, "2.5")]}, "the shares do not cover exactly the cake"),
        ({"a": [(0, 1), (2, "2.5")], "b": [(2, 3)]}, "the shares overlap"),
        ({"a": [(0, 1)], "b": [(2, 4)]}, "the interval at 2 reaches outside the cake"),
        ({"a": [(-1, 1)], "b": [(2, 3)]}, "the interval at -1 reaches outside the cake"),
        ({"a": [(0, "2.5")], "b": [("2.5", 3)]}, "the interval at 0 reaches outside the cake"),
        ({"a": [(0, "3/4"), ("1/2", 1)], "b": [(2, 3)]}, "two intervals of one share overlap"),
        ({"a": [(0, "1/2")], "b": [("1/2", 1), (2, 3)]}, "'a' envies 'b' by 0.5 of her value for the cake"),
    ],
)
def test_anyones_allocation_is_judged(shares, fault):
    verdict = InProcess().verify(EQUAL, shares, cake=[(0, 1), (2, 3)])
    assert (verdict.valid, verdict.fault or None) == (not fault, fault)


def test_the_certificate_says_what_was_found_and_on_which_terms():
    def found(agents, shares, **options):
        certificate = InProcess().verify(agents, shares, **options).certificate
        return certificate.complete, certificate.connected, certificate.burden, certificate.tolerance

    assert found(EQUAL, HALVES, tolerance="1/9") == (True, True, False, Fraction(1, 9))
    assert found(EQUAL, {"a": [(0, "1/4"), ("1/2", "3/4")], "b": []}, burden=True) == (False, False, True, 0)
    assert not found({"a": [1, None]}, {"a": [(0, "1/2")]})[0]


def test_what_nobody_can_take_may_be_left_of_a_good_but_not_of_a_burden():
    faults = [InProcess().verify({"a": [1, None]}, {"a": [(0, "1/2")]}, burden=one).fault for one in (False, True)]
    assert [fault or None for fault in faults] == [None, "the shares do not cover exactly the cake"]


def test_the_first_cake_that_she_cannot_take_is_named():
    verdict = InProcess().verify({"a": [1, None, 1, None], "b": [1]}, {"a": [(0, 1)], "b": []})
    assert verdict.fault == "'a' has the cake at 0.25, which she cannot take"


@pytest.mark.parametrize(
    ("fields", "refusal"),
    [
        (
            {"agents": [WIRE_AGENTS[0], {"name": "b", "interactive": True}]},
            ("agents[1]", "must be a profile to verify", "b"),
        ),
        ({"shares": [{"agent": "a"}, {"agent": "a"}]}, ("shares[1].agent", "is 'a': a repeat, or not an agent")),
        ({"shares": [{"agent": "z"}]}, ("shares[0].agent", "is 'z': a repeat, or not an agent")),
        ({"shares": [{"agent": "a"}]}, ("shares", "has no entry for this agent", "b")),
        (
            {"shares": [{"agent": "a", "intervals": [{"start": "1", "end": "0"}]}]},
            ("shares[0].intervals[0]", "must end after its start", "a"),
        ),
    ],
)
def test_a_bad_request_names_its_place(fields, refusal):
    with invalid(*refusal):
        InProcess().perform("Verify", VerifyRequest(**{"agents": WIRE_AGENTS, **fields}))


def test_shares_have_the_limit_of_answers_and_terms_that_of_requests():
    server = InProcess(max_digits=2, max_answer_digits=3)
    assert server.verify({"a": [1]}, {"a": [(0, "1.00")]}).valid
    with too_large("shares[0].intervals[0].end", "has too many digits", "max_answer_digits", 3, "a"):
        server.verify({"a": [1]}, {"a": [(0, "1.000")]})
    with too_large("tolerance", "has too many digits", "max_digits", 2):
        server.verify(EQUAL, HALVES, tolerance="0.01")
    with too_large("weights", "has too many digits", "max_digits", 2, "b"):
        server.verify(EQUAL, HALVES, weights=[1, 100])


def test_a_check_stops_at_its_deadline():
    def poll():
        raise OutOfTime

    with fails(DeadlineExceededError, "the check met its deadline"):
        judge(VerifyRequest(agents=WIRE_AGENTS, shares=[{"agent": "a"}, {"agent": "b"}]), Settings(), poll)


def test_the_certificate_states_the_weights_that_it_was_judged_by():
    assert InProcess().verify(EQUAL, HALVES, weights=[1, 3]).certificate.weights == {"a": 1, "b": 3}
