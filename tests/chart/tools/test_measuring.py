import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tests.chart.scenes import scene_of

TIMES = pd.date_range("2024-03-01", periods=3000, freq="2s", tz="Europe/Berlin")
NOISE = np.random.default_rng(0).normal(size=3000)
PLANT = pd.DataFrame({"level": 1e9 + NOISE / 1000, "mode": np.repeat(["run", "idle", "run"], 1000)}, TIMES)


@pytest.mark.parametrize("stored", [False, True])
def test_stats_are_exact_at_a_large_offset(stored, tmp_path):
    source = tv.SeriesStore.create(tmp_path / "plant", PLANT[:2500]) if stored else PLANT[:2500]
    chart = tv.TimeSeriesChart(source)
    chart.append(PLANT[2500:])
    stats, level = chart.stats((TIMES[7], TIMES[2900])), PLANT["level"].to_numpy()[7:2901]
    assert stats.loc["level", ["count", "min", "max", "first"]].tolist() == [
        2894,
        *np.sort(level)[[0, -1]],
        level[0],
    ]
    assert stats.loc["level", "std"] == pytest.approx((level - 1e9).std(ddof=1), rel=1e-12)
    assert stats.loc["level", "slope"] == pytest.approx((level[-1] - level[0]) / (2 * 2893))
    assert stats.loc["mode", "time_in_state"] == {"run": pd.Timedelta("3786s"), "idle": pd.Timedelta("2000s")}
    assert np.isnan(stats.loc["mode", "mean"])


def test_the_range_is_the_selection_or_else_the_view():
    chart = tv.TimeSeriesChart({"a": np.arange(100.0), "b": np.ones(100)}, hidden="b")
    assert chart.stats()["count"].to_dict() == {"a": 100}
    chart.x_range = (10, 29)
    assert chart.stats(series="b")["count"].to_dict() == {"b": 20}
    chart.selection = (50, 50)
    assert chart.stats().loc["a"].dropna().to_dict() == {
        **dict.fromkeys(["min", "max", "mean", "first", "last", "rms"], 50),
        **{"count": 1, "change": 0},
    }
    assert chart.stats((200, 300)).loc["a"].dropna().to_dict() == {"count": 0}


def test_retired_rows_are_not_measured_or_found():
    chart = tv.TimeSeriesChart(np.arange(1000.0), max_rows=700)
    assert chart.stats((0, 999)).iloc[0][["count", "mean"]].tolist() == [700, 649.5]
    assert chart.find(below=400).values.tolist() == [[300, 399]]


def test_bad_ranges_and_names_are_refused():
    chart = tv.TimeSeriesChart(PLANT)
    with pytest.raises(ValueError, match="after its end"):
        chart.stats((TIMES[9], TIMES[1]))
    with pytest.raises(ValueError, match="Did you mean 'level'"):
        chart.stats(series="levle")
    assert tv.TimeSeriesChart().stats().empty


def test_the_page_gets_the_numbers_of_the_selection_and_follows_a_stream():
    chart = tv.TimeSeriesChart(np.arange(10.0))
    assert scene_of(chart)["tools"]["measures"] is None
    chart.selection = (5, 20)
    chart.append([10.0, 11.0])
    assert scene_of(chart)["tools"]["measures"]["rows"][0]["mean"] == 8
