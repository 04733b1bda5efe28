"""Kinds of input on which similar tools have failed their users."""

import json
import math

import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tests.chart.scenes import breaks_of, layers_of, line_of, scene_of


def test_hours_across_the_clock_change_are_evenly_spaced():
    times = pd.date_range("2024-10-27", periods=6, freq="h", tz="Europe/Zurich")
    chart = tv.TimeSeriesChart(pd.Series(range(6), times))
    np.testing.assert_allclose(line_of(chart)[0][:, 0], np.linspace(0, 1, 6))
    assert chart.envelope(1, ("2024-10-26 17:00-07:00", "2024-10-27 03:00"))["count"][0] == 3
    chart.x_range = ("2024-10-27 01:00", None)
    assert chart.x_range == (times[1], times[-1])


@pytest.mark.parametrize(
    "x",
    [
        np.datetime64("2026-01-01", "ns") + np.arange(4),
        *(np.datetime64("2026-01-01", unit) + np.arange(4) for unit in ("s", "ms", "us")),
        np.arange(4).astype("timedelta64[ns]"),
        np.array(["1500", "1833", "2167", "2500"], "datetime64[s]"),
        np.array(["1680", "1873", "2067", "2260"], "datetime64[ns]"),
        2**62 + np.arange(4),
        1e15 + np.arange(4) / 8,
    ],
    ids=lambda x: f"{x.dtype} {x[1]}",
)
def test_close_or_distant_x_keeps_distinct_exact_positions(x):
    chart = tv.TimeSeriesChart([1.0, 2, 3, 4], x=x)
    assert chart.envelope(4)["first"].tolist() == [1, 2, 3, 4]
    np.testing.assert_allclose(line_of(chart)[0][:, 0], np.linspace(0, 1, 4), atol=0.001)
    chart.selection = (x[1], x[2])
    np.testing.assert_array_equal(chart.selected()["x"], x[1:3])


@pytest.mark.parametrize(
    "x", [[0, np.nan, 2, np.inf], pd.to_datetime(["2020-01-01", None, "2020-01-02", None])]
)
def test_rows_without_x_are_skipped_and_counted(x):
    chart = tv.TimeSeriesChart([5.0, 6, 7, 8], x=x)
    assert chart.filtered(10, 10)["value"].to_dict() == {0: 5, 2: 7}
    assert scene_of(chart)["skipped"] == 2


def test_unordered_x_is_sorted_stably_and_the_source_is_left_alone():
    frame = pd.DataFrame({"x": [3, 1, 1, 2, 1], "y": [10.0, 30, 20, 40, 25]})
    chart = tv.TimeSeriesChart(frame, x="x", selection=(1, 3))
    pd.testing.assert_frame_equal(chart.selected(), frame.sort_values("x", kind="stable"))
    assert chart.envelope(3).iloc[0].tolist() == [30, 20, 30, 25, 3]
    assert frame["x"].tolist() == [3, 1, 1, 2, 1]
    assert tv.TimeSeriesChart(frame[["y"]][::-1]).envelope(5)["first"].tolist() == frame["y"].tolist()


@pytest.mark.parametrize(("step", "expected"), [(False, [4, 6]), (True, [0, 0])])
def test_a_line_crosses_a_view_that_holds_no_sample(step, expected):
    x, values, joined = line_of(tv.TimeSeriesChart([0.0, 10], x=[0, 100], x_range=(40, 60), step=step))
    assert (x[:, 0].tolist(), joined[1]) == ([0, 1], True)
    np.testing.assert_allclose(values[:, 0], expected, atol=1e-6)


def test_a_long_stretch_is_drawn_from_the_last_sample_before_it():
    _, values, joined = line_of(tv.TimeSeriesChart([0, 9, 0, 0], x=[0, 1, 2, 1e6]))
    np.testing.assert_allclose(values, [[0, 0, 9, 0], [0, 0, 0, 0]], atol=1e-5)
    assert joined[1]


def test_gaps_are_the_same_at_each_zoom_and_follow_the_threshold():
    x = np.delete(np.arange(20_000), np.r_[5000:6000, 9000:9100])
    chart = tv.TimeSeriesChart(np.sin(x / 300), x=x)
    for chart.x_range in (None, (4000, 12_000), (4999, 9100)):
        assert breaks_of(chart) == 2
    chart.max_gap = 500
    assert breaks_of(chart) == 1
    chart.x_range = (5100, 5200)
    assert len(line_of(chart)[0]) == 0
    chart.max_gap = None
    assert len(line_of(chart)[0]) == 2


def test_irregular_ticks_get_no_gaps_until_a_threshold_is_set():
    rng = np.random.default_rng(0)
    x = (rng.exponential(size=3000) + 5000 * (np.arange(3000) % 1000 == 0)).cumsum()
    chart = tv.TimeSeriesChart(np.sin(x), x=x, mode="line")
    assert breaks_of(chart) == 0
    chart.max_gap = 100
    assert breaks_of(chart) == 2


def test_nan_and_infinity_are_gaps_and_an_isolated_sample_remains():
    chart = tv.TimeSeriesChart({"a": [1, 2, np.nan, 3, np.inf, 4, 5], "empty": [np.nan] * 7})
    assert line_of(chart)[2].tolist() == [False, True, False, False, True]
    assert scene_of(chart)["scales"][0]["range"] == pytest.approx([0.84, 5.16])
    assert not chart.buckets(5, 5, series="empty").any()
    assert chart.envelope(2, series="empty")["count"].tolist() == [0, 0]


def test_each_spike_in_one_column_is_visible():
    y = np.zeros(3_000_000, np.float32)
    y[1_500_100:1_500_103] = 100, 50, -100
    chart = tv.TimeSeriesChart(y)
    assert chart.envelope(101).loc[50, ["min", "max"]].tolist() == [-100, 100]
    assert np.flatnonzero(chart.buckets(101, 400)[50]) == pytest.approx([0, 200, 300, 399], abs=1)


@pytest.mark.parametrize("y", [[1e14] * 3, [1e8, 1e8 + 1.5e-8, 1e8], [0, 0, 0], [-1.7e308, 0, 1.7e308]])
def test_flat_or_extreme_values_get_a_finite_range(y):
    chart = tv.TimeSeriesChart(y)
    low, high = scene_of(chart)["scales"][0]["range"]
    assert -math.inf < low <= min(y) <= max(y) <= high < math.inf
    assert low < high
    assert np.isfinite(layers_of(chart)[0]["y"]).all()


def test_a_log_axis_masks_and_counts_what_is_not_positive():
    chart = tv.TimeSeriesChart([1, 10, 0, -5, np.nan, 100], log_y=True)
    assert (scene_of(chart)["samples"], scene_of(chart)["masked"], breaks_of(chart)) == (3, 2, 1)
    assert np.argwhere(chart.buckets(1, 3)).tolist() == [[0, 0], [0, 1], [0, 2]]
    with pytest.raises(ValueError, match="must be positive"):
        chart.y_range = (0, 10)


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("dtype", ["f2", "f4", "u4", "?"])
def test_any_layout_and_type_draws_as_its_float64_copy(order, dtype):
    array = np.random.default_rng(0).integers(0, 50, (9000, 2)).astype(dtype, order=order)
    array.flags.writeable = False
    chart, copy = tv.TimeSeriesChart(array), tv.TimeSeriesChart(array[:, 1].astype(float))
    np.testing.assert_array_equal(chart.buckets(2, 30, series=1), copy.buckets(2, 30))
    pd.testing.assert_frame_equal(chart.envelope(7, series=1), copy.envelope(7))


def test_the_machine_temperature_log_keeps_its_repeated_hour_and_takes_its_anomaly_windows(real_data):
    name = "machine_temperature_system_failure.csv"
    frame = pd.read_csv(real_data / "nab" / name, parse_dates=["timestamp"])
    chart = tv.TimeSeriesChart(frame)
    for window in json.loads((real_data / "nab/combined_windows.json").read_text())[f"realKnownCause/{name}"]:
        chart.shade(*window, "anomaly")
    assert chart.envelope(300)["count"].sum() == len(frame) == 22_695
    assert (len(scene_of(chart)["intervals"]), breaks_of(chart)) == (4, 0)


def test_the_ambient_temperature_log_shows_its_outages(real_data):
    frame = pd.read_csv(real_data / "nab/ambient_temperature_system_failure.csv", parse_dates=["timestamp"])
    assert breaks_of(tv.TimeSeriesChart(frame)) == (frame["timestamp"].diff() > pd.Timedelta("5h")).sum() > 5


def test_the_irradiance_record_keeps_its_offset_and_its_missing_runs(real_data):
    frame = pd.read_parquet(real_data / "pvdaq/system_15_poa_irradiance.parquet")
    scene = scene_of(tv.TimeSeriesChart(frame))
    assert (scene["axis"]["zone"], scene["samples"]) == ("-07:00", 165_588 - 13_360)
