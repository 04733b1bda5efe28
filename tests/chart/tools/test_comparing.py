import gc

import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tests.chart.scenes import ask

HOURS = pd.date_range("2024-01-01", periods=24 * 30, freq="h", tz="America/New_York")
LOAD = pd.Series(HOURS.hour + np.random.default_rng(0).normal(size=len(HOURS)), HOURS, name="load")


def series_of(chart):
    chart.selection = chart.extent
    return chart.selected()


def test_days_give_the_quantiles_of_each_hour_and_the_odd_day_first():
    load = LOAD + 9 * (HOURS.day == 17)
    chart = tv.TimeSeriesChart(load)
    days = chart.overlay(period="1D")
    expected = load.groupby(HOURS.hour).quantile([0.5, 0.1, 0.9]).unstack()
    assert days.series == ["median", "10%", "90%"]
    assert days.extent == (pd.Timedelta(0), pd.Timedelta("23h"))
    np.testing.assert_allclose(series_of(days), expected)
    assert days.cycles.iloc[0][["start", "end"]].tolist() == [HOURS[16 * 24], HOURS[17 * 24 - 1]]
    assert ask(days, "visit", cycle=16) == {}
    assert chart.selection == (HOURS[16 * 24], HOURS[17 * 24 - 1])
    assert chart.x_range[0] < chart.selection[0]


def test_days_follow_the_zone_that_the_chart_shows():
    days = tv.TimeSeriesChart(LOAD, timezone="Asia/Tokyo").overlay(period="1D").cycles
    assert set(days["start"].dt.hour) == {0}
    assert str(days["start"].dt.tz) == "Asia/Tokyo"


def test_by_default_the_hits_are_laid_over_each_other_or_else_the_labels():
    chart = tv.TimeSeriesChart(np.tile([0.0, 4.0, 5.0, 0.0], 5), labels=[(0, 3, "first")])
    assert chart.overlay().cycles["label"].tolist() == ["first"]
    chart.find(above=1)
    assert series_of(chart.overlay())["median"].tolist() == [4, 5]


def test_zooming_into_long_cycles_brings_out_every_sample():
    cycle = np.random.default_rng(0).normal(size=20_000)
    overlay = tv.TimeSeriesChart(np.tile(cycle, 3)).overlay(period=20_000)
    assert overlay.stats((500, 599)).loc["median", "count"] < 100
    overlay.x_range = (500, 599)
    np.testing.assert_array_equal(series_of(overlay)["median"].loc[500:599], cycle[500:600])
    assert overlay.extent == (0, 19_999)
    overlay.x_range = (50_000, 60_000)
    overlay.set_data([1.0, 2.0])
    assert overlay.cycles is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either intervals or a period"),
        ({"intervals": [(HOURS[0], HOURS[1])], "period": "1D"}, "either intervals or a period"),
        ({"period": 24}, "a duration such as '1D'"),
        ({"period": "often"}, "a duration such as '1D'"),
        ({"period": "0D"}, "positive"),
        ({"period": "1ms"}, "longer period"),
        ({"intervals": pd.DataFrame({"begin": [1]})}, "needs the columns start and end"),
        ({"intervals": [(HOURS[1], HOURS[0])]}, "after its end"),
        ({"intervals": []}, "no intervals"),
        ({"intervals": [("2020-01-01", "2020-01-02")]}, "no intervals"),
        ({"period": "1D", "series": "lod"}, "Did you mean"),
    ],
)
def test_bad_overlays_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        tv.TimeSeriesChart(LOAD).overlay(**arguments)


def test_an_overlay_does_not_keep_its_chart_alive():
    days = tv.TimeSeriesChart(LOAD).overlay(period="1D")
    gc.collect()
    assert "gone" in ask(days, "visit", cycle=0)["problem"]


def test_snapshots_show_hits_labels_and_cycles():
    chart = tv.TimeSeriesChart(LOAD, labels=[(HOURS[30], HOURS[99], "$outage$")])
    plain = len(tv.TimeSeriesChart(LOAD).snapshot().axes[0].collections)
    chart.find(above=23)
    (axes,) = chart.snapshot().axes
    assert len(axes.collections) == plain + 4
    assert [text.get_text() for text in axes.texts] == [r"\$outage\$"]
    assert 30 in [len(own.get_paths()) for own in chart.overlay(period="1D").snapshot().axes[0].collections]


def test_an_incomplete_day_has_no_distance_and_comes_last():
    load = pd.concat([LOAD, pd.Series([99.0], [HOURS[-1] + pd.Timedelta("1h")])])
    days = tv.TimeSeriesChart(load).overlay(period="1D").cycles
    assert list(days) == ["start", "end", "distance"]
    assert days["distance"].isna().tolist() == [False] * 30 + [True]
    assert days.index[-1] == 30


@pytest.mark.parametrize("align", ["start", "stretch", "warp"])
def test_a_cycle_that_lasts_far_longer_is_the_oddest(align):
    chart = tv.TimeSeriesChart(np.random.default_rng(0).normal(size=2000))
    intervals = [*((start, start + 49) for start in range(0, 1000, 50)), (1000, 1999)]
    assert chart.overlay(intervals, align=align).cycles.index[0] == 20


def test_margins_show_what_lies_around_each_hit():
    beats = np.tile([0.0, 1, 9, 2, 0, 0], 8)
    beats[19] = -4
    chart = tv.TimeSeriesChart(beats)
    chart.find(above=5)
    overlay = chart.overlay(before=2, after=3)
    assert series_of(overlay)["median"].to_dict() == {-2: 0, -1: 1, 0: 9, 1: 2, 2: 0, 3: 0}
    assert overlay.cycles.iloc[0][["start", "end"]].tolist() == [20, 20]


@pytest.mark.parametrize("align", ["start", "stretch", "warp"])
def test_an_overlay_aligns_as_compare_does(align):
    rows = tv.datasets.batches(12)
    intervals = tv.compare(rows).table[["start", "end"]]
    chart, options = tv.TimeSeriesChart(rows["jacket"]), {"align": align}
    expected = tv.compare(chart, intervals, **options).aligned("jacket").median(axis=1)
    np.testing.assert_allclose(series_of(chart.overlay(intervals, **options))["median"], expected, rtol=1e-6)
