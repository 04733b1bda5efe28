"""Frames and arrays that are easily read in a way that their owner did not mean."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import tsvis_widgets as tv
from tsvis_widgets.intake import IntakeOptions, take_in
from tsvis_widgets.series.dataset import Dataset

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TIMES = pd.date_range("2024-07-01", periods=4, freq="min")
FRAME = pd.DataFrame({"a": [1.0, 3, 2, 4], "b": [5.0, 6, 7, 8]}, TIMES)


def added(data, **options):
    return Dataset().added(data, IntakeOptions(**options))


def test_durations_are_seconds_and_complex_numbers_have_two_parts(samples):
    frame = FRAME[["a"]].assign(wait=pd.to_timedelta([1.5, None, 3, 4], "s"), z=[1 + 2j, 0, 0, 0])
    data = added(frame).appended(frame[:1].shift(freq="1h"))
    assert {series.label: samples(data, series.label).iloc[-1] for series in data.series} == {
        "a": 1, "wait": 1.5, "z (real)": 1, "z (imaginary)": 2,
    }  # fmt: skip
    assert data.find("wait").unit == "s"
    assert added(frame, y="z").labels == ["z (real)", "z (imaginary)"]
    assert added(np.array([1j, 2j]), rate=1).labels == ["value (real)", "value (imaginary)"]


def test_wide_integers_and_decimals(samples):
    frame = pl.DataFrame({"a": pl.Series([2**100, None], dtype=pl.Int128), "b": [Decimal("1.5")] * 2})
    assert [samples(added(frame), name).iloc[0] for name in "ab"] == [2.0**100, 1.5]
    assert samples(added({"a": [Fraction(1, 4), 2]}), "a").tolist() == [0.25, 2]
    chart = tv.TimeSeriesChart({"a": [1.0, 2.0, 3.0]}, x=[0.5, 1.5, 2.5], selection=(Decimal("1.5"), 3))
    chart.limit(Decimal("1.5"))
    assert chart.selected().a.tolist() == [2, 3]


def test_an_array_with_a_row_per_series():
    with pytest.warns(UserWarning, match=r"data\.T"):
        added(np.zeros((8, 1500)))
    with pytest.raises(ValueError, match=r"data\.T"):
        added(np.zeros((2, 10**6)))
    assert len(added(np.zeros((8, 1500)).T).series) == 8


def test_a_list_of_series_along_time(samples):
    data = [FRAME.a, FRAME.b]
    with pytest.warns(UserWarning, match=r"dict\(enumerate\(data\)\)"):
        added(data)
    assert samples(added(dict(enumerate(data))), 1).to_dict() == FRAME.b.to_dict()
    assert len(added([FRAME.iloc[0], FRAME.iloc[1]]).series) == 2


@pytest.mark.parametrize("by", [False, "tag"])
@pytest.mark.parametrize("stored", [False, True])
def test_a_stream_of_times_of_day_runs_on_past_midnight(by, stored, tmp_path):
    def rows(*times):
        frame = pd.DataFrame({"time": times, "value": 1.5})
        return frame.assign(tag="a") if by else frame

    first = rows("23:59:57", "23:59:59")
    target = (
        tv.SeriesStore.create(tmp_path / "s", first, by=by) if stored else tv.TimeSeriesChart(first, by=by)
    )
    with pytest.warns(UserWarning, match="a day is added"):
        target.append(rows("00:00:00", "00:00:01"))
    target.append(rows("23:59:58"))  # a late row
    assert target.extent == (pd.Timedelta("23:59:57"), pd.Timedelta("24:00:01"))


def test_x_and_y_in_the_order_of_matplotlib():
    t = np.linspace(0, 10, 50)
    with pytest.warns(UserWarning, match="may be swapped"):
        added(t, x=np.sin(t))
    with pytest.raises(ValueError, match="data comes first"):
        added(TIMES, x=FRAME.a)
    assert added(np.sin(t), x=t).notes == added(t**2, x=t).notes == ()


def test_rows_of_a_frame_one_at_a_time(samples):
    frame, data = FRAME.assign(mode="run"), Dataset().added(None, IntakeOptions(states=True))
    for row in range(4):
        data = data.appended(frame.iloc[row])
    assert samples(data, "a").to_dict() == FRAME.a.to_dict()
    assert samples(data, "mode").tolist() == ["run"] * 4


def test_frames_that_each_number_their_rows_from_zero_count_on_but_late_rows_stay(samples):
    data = Dataset()
    for value in range(3):
        data = data.appended(pd.DataFrame({"a": value}, index=[0]))
    assert samples(data, "a").to_dict() == {0: 0, 1: 1, 2: 2}
    late = added(pd.Series([5.0], [5])).appended(pd.Series([0.0], [0]))
    assert samples(late, "value").to_dict() == {0: 0, 5: 5}


def test_series_with_their_own_indexes_are_appended_without_gaps(samples):
    def pair(hours):
        return {"a": FRAME.a.shift(hours, "h"), "b": FRAME.b[:2].shift(hours, "h")}

    data = Dataset().appended(pair(0)).appended(pair(1))
    assert samples(data, "b").tolist() == [5, 6, 5, 6]
    assert len(added(FRAME).appended(pair(1))) == 8


@pytest.mark.parametrize("library", [pd.DataFrame, pl.DataFrame, pa.table, dict])
def test_what_is_left_out_of_any_frame_is_named_and_the_remedies_work(library):
    frame = library({"t": TIMES.to_numpy(), "end": TIMES.to_numpy(), "note": list("wxyz"), "v": [1, 2, 3, 4]})
    notes = take_in(frame, IntakeOptions(chooser="features")).notes
    assert [note.columns for note in notes] == [("end",), ("note",)]
    assert "x='end'" in notes[0].text
    assert "features=" in notes[1].text
    assert added(frame, x="end", y="v").notes == ()


DEEP = FRAME.reset_index(names="t").set_axis(pd.RangeIndex(9, 5, -1, name="depth"))
RUNS = FRAME.set_axis(pd.MultiIndex.from_product([[1, 2], [5, 6]], names=["run", "step"]))


@pytest.mark.parametrize(
    ("frame", "advice", "options"),
    [
        (DEEP, "x='depth'", {"x": "depth", "y": "a"}),
        (FRAME.set_axis(pd.Index(list("wxyz"), name="site")), "by='site'", {"by": "site"}),
        (RUNS, "x='step'", {"x": "step"}),
    ],
)
def test_an_index_that_is_ignored_is_named_and_the_remedies_work(frame, advice, options):
    with pytest.warns(UserWarning, match=f"is ignored.*{advice}"):
        added(frame)
    assert added(frame, **options).notes == added(frame.reset_index(drop=True)).notes == ()


def test_the_numbers_left_in_an_index_by_a_filter_need_no_note():
    assert added(FRAME.reset_index().iloc[[0, 1, 3]]).notes == ()


def test_times_as_text_that_are_not_x_are_neither_states_nor_tags():
    frame = pd.DataFrame({"clock": ["01:00", "02:00"] * 4, "a": 1.0}, TIMES.repeat(2))
    with pytest.warns(UserWarning, match="'clock' is left out, because times"):
        assert added(frame, x=frame.index, states=True).labels == ["a"]


@pytest.mark.filterwarnings("ignore:The time was read")
@pytest.mark.parametrize(
    "when",
    [
        {"Pvm": ["2024-03-13"] * 4, "Klo": ["08:00", "09:00", "10:00", "11:00"]},
        {"date": pd.to_datetime(["2024-03-13"] * 4), "hour": [8, 9, 10, 11]},
        {"year": 2024, "month": 3, "day": 13, "hour": [8, 9, 10, 11]},
    ],
)
@pytest.mark.parametrize("by", [False, "tag"])
def test_a_time_in_several_columns_is_joined_in_appended_rows_too(when, by, samples):
    frame = pd.DataFrame({**when, "tag": "a", "a": 1.0})
    data = added(frame[:3], by=by, y="a").appended(frame.iloc[3].to_dict())
    assert samples(data, "a").index.hour.tolist() == [8, 9, 10, 11]


def test_columns_that_were_converted_are_shown_but_change_no_released_frame():
    frame = pd.DataFrame({"wait": pd.to_timedelta([1, 2], "s"), "z": [1j, 2j], "a": [5.0, 6.0]}, TIMES[:2])
    chart = tv.TimeSeriesChart(frame, selection=(None, None))
    assert chart.series == ["wait", "z (real)", "z (imaginary)", "a"]
    assert (list(chart.selected()), chart.envelope(1)["max"].tolist()) == (["a"], [6])
    assert chart.selected("wait").wait.tolist() == [1, 2]


@pytest.mark.parametrize("cls", [tv.TimeSeriesChart, tv.PixelVideo])
def test_a_typical_year_is_joined_in_a_file_and_pointed_out_in_a_frame(cls, tmp_path):
    days = pd.date_range("2001-01-01", periods=365, name="day")
    years = days.map(lambda day: day.replace(year=1980 + 5 * day.month % 12))
    weather = pd.DataFrame({"heat": np.sin(np.arange(365.0))}, years)
    weather.to_csv(path := tmp_path / "weather.csv")
    with pytest.warns(UserWarning, match="all shown in 2001. Pass x='day'"):
        assert cls(path).extent == (days[0], days[-1])
    assert cls(path, x="day").extent == (years.min(), years.max())
    with pytest.warns(UserWarning, match="lie far apart") as caught:
        assert cls(weather).extent == (years.min(), years.max())
    remedy = str(caught[0].message).split("Pass x=")[1].split(" to show")[0]
    assert cls(weather, x=eval(remedy)).extent == (days[0], days[-1])
