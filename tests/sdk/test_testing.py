import math
from fractions import Fraction

import pytest

import envyfree
from envyfree import testing
from tests.support.profiles import RecordingOracle


class Uniform:
    def eval(self, start, end):
        return end - start

    async def cut(self, start, value):
        return start + value


def test_consistent_oracles_pass():
    for oracle in (Uniform(), RecordingOracle([0, 2, 0, 1]), testing.oracle_for([3, 0, 1]), testing.oracle_for([0])):
        assert testing.check_oracle(oracle) is None
    testing.check_oracle(testing.oracle_for(envyfree.Slopes([0, 4, 1]), (2, 9)), (2, 9), tolerance=1e-30)
    testing.check_oracle(envyfree.from_cumulative(math.sin), tolerance=1e-9)


@pytest.mark.parametrize(
    ("method", "wrong", "complaint"),
    [
        ("eval", lambda start, end: (end - start) ** 2, "values add up"),
        ("eval", lambda start, end: start - end, "no value is negative"),
        ("eval", lambda start, end: math.sin(3 * end) - math.sin(3 * start), "never worth less|add up"),
        ("eval", lambda start, end: float(end) - float(start), "needs a tolerance"),
        ("eval", lambda start, end: None, "must be a number"),
        ("cut", lambda start, value: value * Fraction(999, 1000), "worth what was asked for"),
        ("cut", lambda start, value: 1 + value, "in the cake"),
        ("cut", lambda start, value: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_an_inconsistent_oracle_is_told_its_query(method, wrong, complaint):
    oracle = Uniform()
    setattr(oracle, method, wrong)
    with pytest.raises(envyfree.OracleError, match=complaint) as raised:
        testing.check_oracle(oracle)
    assert raised.value.query.startswith(method)


def test_the_client_shares_a_server_records_and_fails_on_request():
    with testing.client() as first, testing.client() as second:
        assert first.address == second.address
        first.fail_next(envyfree.UnavailableError("down"))
        with pytest.raises(envyfree.UnavailableError):
            first.divide({"a": [1]})
        division = first.divide({"a": [1]}, method="nash")
    assert first.calls == [testing.Recorded({"a": [1]}, {"method": "nash"}, division)]
