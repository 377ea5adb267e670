from decimal import Decimal
from fractions import Fraction
from random import Random

import numpy as np
import pytest

import envyfree
from envyfree.wire.numbers import NumberLimits, exact_text, parse, rounded_text, safe_repr, to_fraction, to_text
from tests.support.refusals import invalid, too_large


@pytest.mark.parametrize(
    ("value", "meaning"),
    [
        (0.1, "1/10"),
        (1e-7, "1/10000000"),
        (np.float32(0.1), "1/10"),
        (np.int64(7), "7"),
        (True, "1"),
        (np.True_, "1"),
        (np.False_, "0"),
        ("1e00000000010", "10000000000"),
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
    ("problem", "texts"),
    [
        ("is not a number", ["", ".", "1/", "1/-2", "0x10", "1_000", "١", "1e", "1,5", "1 2", "inf-"]),
        ("is not finite", ["nan", "sNaN", "-inf", "+Infinity"]),
        ("has a zero denominator", ["1/0", "-1/00"]),
    ],
)
def test_what_is_no_number(problem, texts):
    for text in texts:
        with invalid("x", f"{problem}: {text!r}"):
            to_fraction(text, "x")
        with invalid("x", f"{problem}: {text!r}", "a"):
            parse(text, "x", "a")


@pytest.mark.parametrize("value", [None, [1], np.array([True]), np.datetime64("2027")])
def test_what_is_not_even_text(value):
    with invalid("x", f"must be a number, not {type(value).__name__}", "a"):
        to_text(value, "x", "a")


def test_text_that_protobuf_would_refuse_still_reaches_the_server():
    assert to_text("é\ud800", "x") == "é?"


@pytest.mark.parametrize("value", ["1e999999999", "1e-999999999", Decimal("1e999999999"), "1e" + "9" * 5000])
def test_huge_exponents_are_refused_unexpanded(value):
    with pytest.raises(envyfree.LimitExceededError, match="max_exponent"):
        parse(to_text(value, "x"), "x")


@pytest.mark.parametrize("digits", [1, 19, 20, 99, 100, 4300, 4301, 9000])
def test_numbers_round_trip_at_any_length(digits):
    rng = Random(digits)
    above, below = (rng.randrange(10 ** (digits - 1), 10**digits) for _ in range(2))
    for value in (Fraction(above), Fraction(above, below), Fraction(-above, below)):
        assert bool(to_fraction(exact_text(value), "x") == to_fraction(to_text(value, "x"), "x") == value)
    assert bool(to_fraction(to_text(above, "x"), "x") == above)


def test_a_repr_of_any_length():
    assert safe_repr(Fraction(10**5000, 3)) == f"Fraction(1{'0' * 5000}, 3)"
    assert safe_repr("1/3") == "'1/3'"


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("1/3", "0.333333"),
        ("1200", "1200"),
        ("0", "0"),
        ("-12345678.918", "-12345678.92"),
        ("1234567890123.456", "1234567890123.46"),
        ("12345678901234", "1.23457e+13"),
        ("1e5000", "1e+5000"),
        ("200001/200000", "1.00001"),
    ],
)
def test_rounded_text(value, text):
    assert rounded_text(parse(value, "x")) == text


def test_long_text_is_refused_before_it_is_read():
    with too_large("x", "has too many digits", "max_digits", 4):
        parse("XXXXX", "x", limits=NumberLimits(digits=4))


def test_the_sdk_has_limits_of_its_own_for_what_it_reads():
    with too_large("x", "has too many digits", "max_digits", 10_000_000):
        parse("1" * 10_000_001, "x")
    with too_large("x", "has too large an exponent: '1e100001'", "max_exponent", 100_000):
        parse("1e100001", "x")
