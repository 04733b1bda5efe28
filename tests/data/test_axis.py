from fractions import Fraction
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.intake.plain import split_time
from tsvis_widgets.data import Axis
from tsvis_widgets.intake import as_table

ZURICH = Axis("time", "us", ZoneInfo("Europe/Zurich"))
int64 = st.integers(-(2**63) + 1, 2**63 - 1)


def test_instants_are_compared_and_naive_text_is_in_the_datas_zone():
    assert ZURICH.parse("2024-07-01 12:00") == ZURICH.parse("2024-07-01 03:00-07:00")
    assert ZURICH.parse("2024-10-27 02:30") == ZURICH.parse("2024-10-27 00:30Z")  # the first of the two
    assert ZURICH.parse("2024-03-31 02:30") == ZURICH.parse("2024-03-31 01:00Z")  # skipped by the clocks


@pytest.mark.parametrize(
    "text", ["1500-01-01", "2500-06-01 12:00:00.000001", "2024-01-01 00:00:00.000000001"]
)
def test_times_go_to_the_page_and_back_exactly(text):
    axis = Axis("time")
    position = axis.parse(text)
    assert axis.value(axis.decode(axis.encode((position, position + 7000)))[0]) == pd.Timestamp(text)


@given(int64, int64, st.sampled_from(["s", "ns"]))
def test_offsets_neither_overflow_nor_lose_precision(coordinate, origin, unit):
    axis = Axis("time", unit)
    offset = axis.offsets(np.array([coordinate]), Fraction(origin * axis.scale))[0]
    assert offset == pytest.approx((coordinate - origin) * axis.scale, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("zone", "name"), [("-07:00", "-07:00"), ("UTC", "+00:00"), ("dateutil/Asia/Tokyo", "Asia/Tokyo")]
)
def test_zones_are_named_for_the_page(zone, name):
    series = pd.Series([1.0], pd.date_range("2020", periods=1, tz=zone))
    assert split_time(as_table(series))[0].axis.describe()["zone"] == name


@pytest.mark.parametrize(
    ("axis", "pair", "message"),
    [
        (ZURICH, (1, 2), "1 is not one"),
        (ZURICH, ("soon", "2024"), "'soon' is not one"),
        (ZURICH, "2024", "must be a pair"),
        (ZURICH, ("2025", "2024"), "after its end"),
        (Axis("time"), ("2024-01-01 00:00Z", "2025"), "the data's times have none"),
        (Axis("duration"), (0, 5), "not a duration"),
        (Axis("number"), (0, np.nan), "finite number"),
    ],
)
def test_bad_ranges_are_named(axis, pair, message):
    with pytest.raises(ValueError, match=message):
        axis.parse_span("x_range", pair)
