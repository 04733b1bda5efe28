"""Appending, following and retiring rows."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tests.chart.scenes import breaks_of, scene_of


def minutes(start, count):
    index = pd.date_range(pd.Timestamp("2025") + pd.Timedelta(minutes=start), periods=count, freq="min")
    return pd.DataFrame({"y": np.arange(start, start + count, dtype=float)}, index)


def everything(chart, series=None):
    chart.selection = (None, None)
    return chart.selected(series)


@pytest.mark.parametrize("first", [None, minutes(0, 0), pd.DataFrame(columns=["y"])])
def test_an_empty_chart_grows(first):
    chart = tv.TimeSeriesChart(first, max_gap="5min")
    assert scene_of(chart)["samples"] == 0
    for start, count in [(0, 1), (1, 0), (1, 40)]:
        chart.append(minutes(start, count))
        assert scene_of(chart)["samples"] == start + count
    pd.testing.assert_frame_equal(everything(chart), minutes(0, 41), check_freq=False)


def test_row_numbers_count_on_and_a_reused_buffer_is_copied():
    chart, buffer = tv.TimeSeriesChart(), np.empty(2)
    for value in range(5):
        buffer[:] = value
        chart.append(buffer)
    assert chart.envelope(10)["first"].tolist() == [0, 0, 1, 1, 2, 2, 3, 3, 4, 4]


def test_appends_leave_the_old_rows_in_place_and_few_runs():
    y = np.zeros(100_000)
    chart = tv.TimeSeriesChart(y)
    for _ in range(500):
        chart.append(np.ones(10))
    runs = chart._dataset.data.tracks[0].runs
    assert np.shares_memory(runs[0].trees[0].values, y)
    assert len(runs) <= math.log2(500) + 2


def test_a_late_row_joins_the_line_and_a_late_nan_breaks_it():
    chart = tv.TimeSeriesChart({"x": np.arange(0, 100, 10), "y": np.ones(10)}, x="x")
    chart.append({"x": 15, "y": 7})
    assert (breaks_of(chart), everything(chart).index[:4].tolist()) == (0, [0, 1, 10, 2])
    chart.append({"x": 55, "y": np.nan})
    assert breaks_of(chart) == 1


def test_finer_units_and_other_zones_are_appended_exactly():
    chart = tv.TimeSeriesChart(minutes(0, 2).tz_localize("Asia/Tokyo"))
    late = pd.Timestamp("2024-12-31 15:00:00.000000001Z")
    chart.append(pd.DataFrame({"y": [9.0]}, [late]))
    assert everything(chart).index[1] == late
    numbers = tv.TimeSeriesChart([1.0, 2], x=[0, 1])
    numbers.append([3.0], x=[0.5])
    assert everything(numbers)["value"].tolist() == [1, 3, 2]


def test_series_with_their_own_x_take_their_own_rows():
    chart = tv.TimeSeriesChart({"fast": minutes(0, 9)["y"], "slow": minutes(0, 9)["y"][::4]})
    chart.append(minutes(9, 2).rename(columns={"y": "slow"}))
    assert (len(everything(chart, "fast")), len(everything(chart, "slow"))) == (9, 5)
    with pytest.raises(TypeError, match="x holds times"):
        chart.add_series([1.0])


@pytest.mark.parametrize(
    ("rows", "error", "message"),
    [
        (minutes(5, 1).assign(z=1), ValueError, "no series 'z'"),
        (minutes(5, 1).rename(columns={"y": "z"}), ValueError, "none of the chart's series"),
        (minutes(5, 1).assign(y="broken"), TypeError, "row 0 holds 'broken'"),
        (minutes(5, 1).tz_localize("UTC"), TypeError, "with and without a zone"),
        ({"y": [1.0]}, ValueError, "have no x"),
    ],
)
def test_a_refused_append_changes_nothing(rows, error, message):
    chart = tv.TimeSeriesChart(minutes(0, 3))
    with pytest.raises(error, match=message):
        chart.append(rows)
    assert len(everything(chart)) == 3


def test_the_view_follows_the_newest_rows():
    chart = tv.TimeSeriesChart(minutes(0, 60), x_range=("2025-01-01 00:00", "2025-01-01 00:10"), follow=True)
    chart.append(minutes(60, 30))
    assert chart.x_range == (pd.Timestamp("2025-01-01 01:19"), pd.Timestamp("2025-01-01 01:29"))


@pytest.mark.parametrize("retention", [{"max_rows": 500}, {"max_age": "499min"}])
def test_retention_keeps_the_newest_rows_in_flat_memory(retention):
    chart = tv.TimeSeriesChart(minutes(0, 700), **retention)
    for start in range(700, 8000, 73):
        chart.append(minutes(start, 73))
        assert sum(len(run.x) for run in chart._dataset.data.tracks[0].runs) <= 1000
    assert everything(chart)["y"].tolist() == list(range(7500, 8000))
    assert chart.selected_rows().tolist() == list(range(7500, 8000))
    assert chart.envelope(3)["count"].sum() == 500


def test_appends_from_many_threads_lose_no_row_while_the_view_moves():
    chart = tv.TimeSeriesChart({"x": [0], "y": [0.0]}, x="x")

    def work(start):
        chart.append({"x": np.arange(start, start + 50), "y": np.ones(50)})
        chart.x_range = (0, start + 1)
        return chart.buckets(20, 20).any()

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(work, range(1, 10_001, 50)))
    assert everything(chart)["x"].tolist() == list(range(10_001))
