from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import envyfree

VALUES = {"Ana": [9.0, 0.0, 0.0], "Bo": [0.0, 1.0, 9.0]}
BERLIN = pd.date_range("2027-10-31 01:00", periods=3, freq="h", tz="Europe/Berlin")


@pytest.mark.parametrize(
    ("index", "first", "last"),
    [
        (pd.date_range("2027-03-01", periods=3, freq="8h"), "2027-03-01 00:00 – 2027-03-01 08:00", "2027-03-02 00:00"),
        (BERLIN, "2027-10-31 01:00+02:00 – 2027-10-31 02:00+02:00", "2027-10-31 03:00+01:00"),
        (
            pd.date_range("2027-03-27", periods=3, tz="Europe/Berlin"),
            "2027-03-27 00:00+01:00",
            "2027-03-30 00:00+02:00",
        ),
        (pd.period_range("2027-01", periods=3, freq="M"), "2027-01-01 00:00 – 2027-02-01 00:00", "2027-04-01 00:00"),
        (pd.IntervalIndex.from_breaks([0, 0.5, 4, 10]), "0 – 0.5", "0.5 – 10"),
        (pd.timedelta_range("9h", periods=3, freq="1h"), "09:00 – 10:00", "10:00 – 12:00"),
        (pd.RangeIndex(3), "0", "1 – 2"),
    ],
)
def test_a_frame_means_the_same_in_any_row_order(client, index, first, last):
    frame = pd.DataFrame(VALUES, index=index)
    division = client.divide(frame.iloc[[2, 0, 1]], method="nash")
    division.verify(frame)
    assert division.axis.span_text(*division.shares["Ana"][0]).startswith(first)
    assert division.axis.span_text(*division.shares["Bo"][0]).endswith(last)


def test_labels_and_columns_of_starts_and_ends(client):
    for frame in (pd.DataFrame(VALUES, index=list("xyz")), pd.DataFrame({"plot": list("xyz"), **VALUES})):
        assert client.divide(frame).axis.labels == ("x", "y", "z")
    assert client.divide(pd.DataFrame({"start": [0, 1, 5], "end": [1, 5, 6], **VALUES})).cake == ((0, 6),)


def test_missing_values_are_empty_cells_and_words_are_read(client):
    frame = pd.DataFrame(
        {"Ana": np.array([0.1, np.nan], dtype="float32"), "Bo": pd.array([pd.NA, 2], "Int64"), "Cy": ["away", 1]}
    )
    with pytest.warns(envyfree.EnvyFreeWarning, match="2 empty cells"):
        division = client.divide(frame)
    assert division.certificate.totals == {"Ana": Fraction(1, 10), "Bo": 2, "Cy": 1}
    assert division.certificate.method == "utilitarian"


def test_a_series_is_matched_by_label(client):
    division = client.divide({"Ana": [1], "Bo": [1]}, weights=pd.Series({"Bo": 3, "Ana": 1}))
    assert division.certificate.values["Ana"]["Ana"] == Fraction(1, 4)
    agents = {"Ana": pd.Series({"x": 1, "y": 0}), "Bo": pd.Series({"y": 1, "x": 0})}
    assert client.divide(agents, method="nash") == client.divide({"Ana": [1, 0], "Bo": [0, 1]}, method="nash")
    with pytest.raises(envyfree.InvalidInputError, match="not an agent"):
        client.divide(agents, weights=pd.Series([3, 1]))


def test_a_schedule_comes_back_as_a_frame_in_its_zone(client):
    frame = client.divide(pd.DataFrame(VALUES, index=BERLIN), method="nash").to_frame()
    assert frame.to_dict("list") == {
        "agent": ["Ana", "Bo"],
        "start": list(BERLIN[:2]),
        "end": [BERLIN[1], BERLIN[2] + BERLIN.freq],
    }
    assert str(frame["start"].dt.tz) == "Europe/Berlin"
