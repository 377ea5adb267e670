from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import envyfree
from envyfree.wire.numbers import exact_text, parse, rounded_text, to_fraction, to_text


@pytest.mark.parametrize(
    ("value", "meaning"),
    [
        (0.1, "1/10"),
        (1e-7, "1/10000000"),
        (np.float32(0.1), "1/10"),
        (np.int64(7), "7"),
        (Decimal("2.50"), "5/2"),
        (Fraction(-2, 6), "-1/3"),
        (" +.5 ", "1/2"),
        ("010/04", "5/2"),
        ("-1.5E+2", "-150"),
    ],
)
def test_what_a_number_means(value, meaning):
    assert to_fraction(to_text(value, "x"), "x") == Fraction(meaning)


@pytest.mark.parametrize(
    "text", ["", ".", "1/", "1/0", "1/-2", "0x10", "1_000", "١", "1e", "nan", "-inf", "1,5", "1 2"]
)
def test_what_is_no_number(text):
    with pytest.raises(envyfree.InvalidInputError):
        to_fraction(text, "x")


@pytest.mark.parametrize("value", ["1e999999999", "1e-999999999", Decimal("1e999999999"), "1e" + "9" * 5000])
def test_huge_exponents_are_refused_unexpanded(value):
    with pytest.raises(envyfree.LimitExceededError, match="max_exponent"):
        parse(to_text(value, "x"), "x")


@given(st.fractions(), st.integers(0, 9000))
def test_exact_text_round_trips_at_any_length(value, zeros):
    value *= 10**zeros
    assert bool(to_fraction(exact_text(value), "x") == value)


def test_rounded_text():
    values = [Fraction(1, 3), Fraction(1200), Fraction(123456789, 10), Fraction(0), Fraction(10**5000)]
    assert list(map(rounded_text, values)) == ["0.333333", "1200", "12345678.9", "0", "1e+5000"]
