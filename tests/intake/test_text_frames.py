"""Frames whose times or numbers arrived as text."""

import datetime as dt
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import tsvis_widgets as tv
from tests.intake.plain import split_time
from tsvis_widgets.intake import as_table
from tsvis_widgets.intake.text import find_times

TEXT = {
    "Date": ["30.01.2024", "31.01.2024", "01.02.2024"],
    "Time": ["08:00", "09:30", "22:15"],
    "level": ["1,5", "?", "-2,25"],
    "count": ["1.200", "987", "15.000"],
    "pump": ["007", "008", "007"],
    "batch id": ["1", "2", "3"],
    "state": ["on", "off", None],
}
TIMES = pd.to_datetime(["2024-01-30 08:00", "2024-01-31 09:30", "2024-02-01 22:15"])


def times_of(timeline):
    return timeline.axis.values(timeline.coordinates).tolist()


@pytest.mark.parametrize(
    "wrap",
    [dict, pd.DataFrame, lambda d: pd.DataFrame(d, dtype=object).set_index("Date"), pl.DataFrame, pa.table],
    ids=["dict", "pandas", "index", "polars", "arrow"],
)
def test_widgets_and_read_table_repair_alike_and_leave_labels_alone(wrap):
    data, expected = wrap(TEXT), {"level": [1.5, np.nan, -2.25], "count": [1200, 987, 15000]}
    table = as_table(data)
    timeline, columns = split_time(table)
    with pytest.warns(UserWarning, match="Thousands separators removed: 'count'"):
        np.testing.assert_equal({column.name: column.numbers().tolist() for column in columns}, expected)
    assert times_of(timeline) == times_of(split_time(table, "Date")[0]) == TIMES.tolist()
    assert table.column("count").values.tolist() == TEXT["count"]
    with pytest.warns(UserWarning, match="Thousands"):
        frame = tv.read_table(data)
    assert list(frame.index) == list(TIMES)
    np.testing.assert_equal(frame.select_dtypes("number").to_dict("list"), expected)
    assert as_table(data).column("level").values.tolist() == TEXT["level"]


def test_digits_become_numbers_when_asked_for_but_categories_never_by_default():
    table = as_table(pd.DataFrame({"pump": ["007"], "kind": pd.Categorical(["1"]), "v": [1.0]}))
    assert [column.name for column in table.select(None)] == ["v"]
    assert table.column("pump").numbers().tolist() == [7]


def test_clean_data_is_not_loaded_to_look_for_text():
    table = as_table(pd.DataFrame({"v": np.arange(1000.0), "state": pd.array(["on"] * 1000, "string")}))
    assert [column.name for column in split_time(table)[1]] == ["v"]
    assert "values" not in vars(table.column("state"))


def test_x_as_text():
    assert times_of(split_time(as_table([1, 2]), ["13 Jan 2024", "14 Jan 2024"])[0])[1].day == 14
    assert times_of(split_time(as_table({"x": ["0.5", "1.5"], "v": [1, 2]}), "x")[0]) == [0.5, 1.5]
    assert times_of(split_time(as_table({"ts": ["1700000000"], "v": [1]}))[0])[0].year == 2023
    sheet = pd.DataFrame(
        {"Date": TIMES.normalize(), "Time": [dt.time(8), dt.time(9, 30), dt.time(22, 15)], "v": 1}
    )
    assert times_of(split_time(as_table(sheet))[0]) == TIMES.tolist()
    with pytest.raises(ValueError, match="dayfirst=True or dayfirst=False to read_table"):
        split_time(as_table({"when": ["01/02/2024"], "v": [1]}))


def test_read_table_keeps_a_clean_frame_and_its_index():
    for index in (pd.Index(["a", "b"], name="key"), pd.Index([0.5, 1.5]), pd.Index([7, 3]), TIMES[:2]):
        frame = pd.DataFrame({"v": [1.5, 2.5], "n": pd.array([1, None])}, index)
        pd.testing.assert_frame_equal(tv.read_table(frame), frame)


@pytest.mark.parametrize(
    "columns",
    [
        {"timestamp": TIMES.as_unit("s").astype(int)},
        {"epoch_ms": TIMES.as_unit("ms").astype(int)},
        {
            "year": TIMES.year,
            "month": TIMES.month,
            "day": TIMES.day,
            "hour": TIMES.hour,
            "minute": TIMES.minute,
        },
    ],
    ids=["seconds", "milliseconds", "parts"],
)
@pytest.mark.parametrize("wrap", [pd.DataFrame, lambda columns: pl.from_pandas(pd.DataFrame(columns))])
def test_times_in_numbers_have_one_reading_in_frames_and_files(tmp_path, columns, wrap):
    data = {**columns, "v": [1.5, 2.5, 3.5]}
    pd.DataFrame(data).to_parquet(tmp_path / "a.parquet")
    for source in (wrap(data), tmp_path / "a.parquet"):
        timeline, shown = split_time(as_table(source))
        assert [time.tz_localize(None) for time in times_of(timeline)] == TIMES.tolist()
        assert [column.name for column in shown] == ["v"]


def test_a_date_that_repeats_is_joined_with_a_clock_of_any_name():
    frame = pd.DataFrame({"Päivä": pd.to_datetime(["2024-03-13"] * 3), "Klo": TEXT["Time"], "v": 1.5})
    assert [time.hour for time in times_of(split_time(as_table(frame))[0])] == [8, 9, 22]


def test_a_single_row_is_joined_with_the_columns_that_earlier_rows_showed():
    table = as_table(pd.DataFrame({"d": TIMES[:1].normalize(), "p": 9, "q": 30, "v": 1.5}))
    times, _ = find_times(table, table.column("d"), table.select(["p", "q"]))
    assert times.tolist() == [pd.Timestamp("2024-01-30 09:30")]


@pytest.mark.parametrize(
    ("columns", "last"),
    [
        ({"year": 2024, "month": [1, 2, 3, 4]}, "2024-04-01"),
        ({"year": 2024, "doy": [1, 1, 2, 2], "hour": [0, 12, 0, 1]}, "2024-01-02 01:00"),
        ({"date": pd.Timestamp("2024-03-13"), "hour": [1, 2, 3, 4]}, "2024-03-13 04:00"),
        ({"year": 2024, "month": 3, "day": [11, 12, 13, 14]}, "2024-03-14"),
    ],
)
def test_a_row_that_is_appended_is_timed_as_the_first_were(columns, last):
    frame = pd.DataFrame({**columns, "v": 1.5})
    with warnings.catch_warnings(action="ignore"):
        chart = tv.TimeSeriesChart(frame[:3])
    chart.append(frame[3:])
    assert (list(chart.series), chart.extent[1]) == (["v"], pd.Timestamp(last))


def test_elapsed_time_beside_row_numbers_is_pointed_out():
    frame = pd.DataFrame({"time": [0, 0.5, 1], "v": 1.5})
    with pytest.warns(UserWarning, match="Pass x='time'"):
        split_time(as_table(frame))
    assert times_of(split_time(as_table(frame), "time")[0]) == [0, 0.5, 1]


def test_conversion_is_advised_only_where_it_gives_numbers():
    frame = pd.DataFrame({"state": ["on", "off", "on"], "mixed": ["1", "W5", "X7"]})
    with pytest.raises(TypeError, match=r"Leave the column out\.$"):
        as_table(frame).column("state").numeric()
    with pytest.raises(TypeError, match=r"read_table\(data, numbers='mixed'\)"):
        as_table(frame).column("mixed").numeric()
    with pytest.warns(UserWarning, match="Text read as missing"):
        np.testing.assert_equal(tv.read_table(frame, numbers="mixed")["mixed"].tolist(), [1, np.nan, np.nan])


@pytest.mark.filterwarnings("ignore:The time was read")
@pytest.mark.parametrize("library", [pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize("clock", ["times", "durations"])
def test_a_date_is_joined_with_a_time_of_day_that_has_a_type(library, clock):
    times = pd.date_range("2024-03-13 20:00:00.000125", periods=9, freq="1h")
    clocks = times.time if clock == "times" else (times - times.normalize()).to_pytimedelta()
    rows = library({"date": list(times.date), "time": list(clocks), "level": np.arange(9.0)})
    chart = tv.TimeSeriesChart(rows[:8])
    chart.append(rows[8:])
    assert (chart.series, chart.extent) == (["level"], (times[0], times[-1]))


EPOCHS = range(1_710_316_800, 1_710_317_100, 60)


@pytest.mark.parametrize(
    "index", [pd.RangeIndex(EPOCHS, name="time"), pd.Index(list(EPOCHS), name="timestamps")]
)
def test_an_index_of_epochs_is_the_time_however_evenly_they_are_spaced(index):
    assert tv.TimeSeriesChart(pd.Series(1.0, index)).extent[0] == pd.Timestamp("2024-03-13 08:00Z")


@pytest.mark.parametrize("name", ["last_updated_ts", "created_at", "clock"])
def test_epochs_beside_row_numbers_are_pointed_out(name):
    frame = pd.DataFrame({name: EPOCHS, "level": 1.5})
    with pytest.warns(UserWarning, match=f"row number.*read_table.data, time='{name}'"):
        tv.TimeSeriesChart(frame)
    assert tv.TimeSeriesChart(tv.read_table(frame, time=name)).extent[0] == pd.Timestamp("2024-03-13 08:00Z")


@pytest.mark.parametrize(("name", "hours"), [("elapsed", 9), ("time", 30)])
def test_the_time_since_a_start_is_no_time_of_day(name, hours):
    times = pd.date_range("2024-03-13 20:00", periods=hours, freq="1h")
    chart = tv.TimeSeriesChart({"date": times.normalize(), name: times - times[0], "level": 1.5})
    assert chart.series == [name, "level"]
