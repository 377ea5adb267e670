"""Positions as the CSV gives them, and as people are shown them."""

import csv
import decimal
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction
from itertools import pairwise

import pytest

from envyfree import Axis, Interval, Problem
from envyfree._report.words.positions import Positions
from tests.support.results import with_certificate

HOUR, DAY = 3600, 86400
DATES = Axis("date", utc_offset=timedelta(0))
LABELS = Axis("label", ("Mon", "Tue"))
TWO_WEEKS = Axis("label", ("Mon", "Tue") * 2)


@pytest.fixture
def cut(client):
    def cut(axis, *points, whole_cells=False):
        """One share, of all the intervals between the points."""
        share = tuple(Interval(*span) for span in pairwise(map(Fraction, points)))
        division = with_certificate(client.divide({"a": [1]}), whole_cells=whole_cells)
        return replace(division, axis=axis, shares={"a": share})

    return cut


@pytest.mark.parametrize(
    ("axis", "points", "first_row", "shown"),
    [
        (Axis(), ("1/3", "2/3"), ("0.333333333333333", "0.666666666666667"), "0.333333 – 0.666667"),
        (Axis(), ("1/3", "0.3333334"), ("0.333333333333333", "0.3333334"), "0.333333333 – 0.3333334"),
        (Axis(), ("1/3", "0.333333333334"), ("0.333333333333333", "0.333333333334"), "0.333333333333 – 0.333333333334"),
        (Axis(), ("1/3", "0.3333333333334"), ("0.333333333333333", "0.3333333333334"), "a sliver at 0.333333333333"),
        (Axis("clock"), (HOUR, DAY), ("01:00", "24:00"), "01:00 – 24:00"),
        (Axis("clock"), (0, 61), ("00:00:00", "00:01:01"), "00:00:00 – 00:01:01"),
        (Axis("clock"), (HOUR, HOUR + DAY), ("01:00", "01:00 next day"), "01:00 – 01:00 next day"),
        (Axis("clock"), (DAY, DAY + HOUR), ("00:00", "01:00"), "00:00 – 01:00"),
        (Axis("clock"), ("60.05", "60.25"), ("00:01:00.050", "00:01:00.250"), "a sliver at 00:01"),
        (Axis("clock"), ("86399.9", DAY), ("23:59:59.900", "24:00:00.000"), "a sliver at 00:00"),
        (Axis("clock"), (DAY, "86400.1"), ("00:00:00.000", "00:00:00.100"), "a sliver at 00:00"),
        (Axis("week"), (0, 7 * DAY), ("Mon 00:00", "Mon 00:00 next week"), "Mon 00:00 – Mon 00:00 next week"),
        (
            DATES,
            (0, DAY),
            ("1970-01-01 00:00+00:00", "1970-01-02 00:00+00:00"),
            "Thu 1970-01-01 00:00+00:00 – Fri 1970-01-02 00:00+00:00",
        ),
        (LABELS, (0, "1/2"), ("Mon", "end of Mon"), "Mon"),
        (LABELS, ("1/6", "1/2"), ("Mon 33.33%", "end of Mon"), "Mon 33.33% – end of Mon"),
        (LABELS, ("1/2", "2/3"), ("Tue", "Tue 33.33%"), "Tue – Tue 33.33%"),
        (TWO_WEEKS, (0, "3/4"), ("Mon", "end of Mon (2)"), "Mon – Mon (2)"),
        (TWO_WEEKS, ("1/8", "5/8"), ("Mon 50%", "Mon (2) 50%"), "Mon 50% – Mon (2) 50%"),
        (Axis("label", ("x", "x 50%")), ("1/4", "1/2"), ("x 50%", "end of x"), "x 50% – end of x"),
        (Axis(), ("1/3", "1/3"), ("0.333333333333333", "0.333333333333333"), "a sliver at 0.333333"),
        (Axis(), ("1e-7", 1), ("1e-07", "1"), "1e-07 – 1"),
        (
            Axis("date", utc_offset=timedelta(seconds=3208)),
            ("0.1", "0.2"),
            ("1970-01-01 00:00:00.100+00:53:28", "1970-01-01 00:00:00.200+00:53:28"),
            "a sliver at 1970-01-01 00:00+00:53:28",
        ),
    ],
)
def test_an_interval(cut, axis, points, first_row, shown):
    division = cut(axis, *points)
    assert tuple(list(csv.reader(division.to_csv().splitlines()))[1][1:]) == first_row
    assert Positions(division).span(division.shares["a"][0]) == shown


@pytest.mark.parametrize(("apart", "digits"), [(15, 15), (16, 18), (19, 21), (22, 31), (32, 46)])
def test_the_csv_takes_a_few_more_digits_and_then_half_as_many_again(cut, apart, digits):
    third = Fraction(1, 3)
    assert f'"0.{"3" * digits}",' in cut(Axis(), third, third + Fraction(1, 10**apart)).to_csv()


def test_the_programs_own_limits_on_decimals_do_not_count(cut, monkeypatch):
    monkeypatch.setattr(decimal.DefaultContext, "Emax", 9)
    monkeypatch.setattr(decimal.DefaultContext, "Emin", -9)
    rows = csv.reader(cut(Axis(), "1e-99", 10**16, 10**16 + 1).to_csv().splitlines()[1:])
    assert [row[1:] for row in rows] == [["1e-99", f"{10**16}"], [f"{10**16}", f"{10**16 + 1}"]]


def test_whole_days_are_shown_by_their_dates_on_the_local_clock(cut):
    def shown(division):
        return list(map(Positions(division).span, division.shares["a"]))

    summer = replace(DATES, clock_changes=((Fraction(HOUR), timedelta(hours=1)),))
    days = cut(summer, 0, DAY - HOUR, 3 * DAY - HOUR, whole_cells=True)
    assert shown(days) == ["Thu 1970-01-01", "Fri 1970-01-02 – Sat 1970-01-03"]
    assert Positions(days, exact=True).span(days.shares["a"][0]).endswith("Fri 1970-01-02 00:00+01:00")
    assert shown(cut(DATES, 0, HOUR, whole_cells=True)) == ["Thu 1970-01-01 00:00+00:00 – Thu 1970-01-01 01:00+00:00"]
    assert shown(cut(Axis(), 0, DAY, whole_cells=True)) == ["0 – 86400"]


@pytest.mark.parametrize("axis", [Axis(), Axis("clock"), Axis("date"), Axis("week"), Axis("label", ("Mon",))])
def test_one_format_and_no_row_whose_ends_look_equal(client, axis):
    third = Fraction(1, 3) * (1 if axis.labels else 3600)
    cuts = [Fraction(0), third, third + Fraction(1, 10**30), third * 3]
    shares = {name: (Interval(*cuts[at : at + 2]),) for at, name in enumerate("abc")}
    division = replace(client.divide(Problem({name: [1] for name in "abc"}, axis)), shares=shares)
    rows = list(csv.reader(division.to_csv().splitlines()))[1:]
    assert all(start != end for _, start, end in rows)
    assert not axis.timed or len({len(text) for row in rows for text in row[1:]}) == 1
    assert Positions(division).span(shares["b"][0]).startswith("a sliver at")
