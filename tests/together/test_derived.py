"""A series that is derived in an explorer reaches all its views, and its monitor."""

import gc
import weakref

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import trapezoid

import tsvis_widgets as tv
from tests.chart.scenes import scene_of


@pytest.fixture
def frame():
    times = pd.date_range("2024-03-01", periods=1200, freq="s")
    return pd.DataFrame(np.random.default_rng(0).normal(size=(1200, 7)), times, list("abcdefg"))


def charted(view, name):
    view.chart.selection = (None, None)
    return view.chart.selected()[name]


@pytest.mark.parametrize("stored", [False, True])
def test_all_views_and_the_monitor_have_it(frame, tmp_path, stored):
    frame.iloc[1000:1100, 0] = 0.0  # a stuck sensor, which only its spread gives away
    first = tv.SeriesStore.create(tmp_path / "store", frame[:900]) if stored else frame[:900]
    view = tv.explore(first, normal=(None, frame.index[800]))
    view.pca.assign_group("early", frame.index[:5])
    view.derive("spread", "std", "a", window=30)
    assert view.chart.lanes[:2] == [["monitor"], ["spread"]]
    assert "spread" in view.video.channels
    assert "spread" in view.monitor.features
    assert view.pca.groups.count() == 5
    view.append(frame[900:])
    spread = frame["a"].rolling(30, min_periods=1).std()
    assert_allclose(charted(view, "spread"), spread, atol=1e-7)
    assert_allclose(view.pca.records["spread"], spread, atol=1e-6)
    assert view.alarms.nlargest(1, "peak")["features"].iloc[0][0] == "spread"

    with pytest.raises(ValueError, match="'spread' depends on it"):
        view.chart.remove_series("a")
    view.chart.remove_series("spread")
    for names in (view.chart.series, view.video.channels, view.pca.records.columns, view.monitor.features):
        assert "spread" not in names
    assert view.pca.positions["x"].count() == 1200


def test_it_follows_the_codes_for_missing_values(frame):
    frame.iloc[7, 0] = 55.0
    view = tv.explore(frame[["a", "b"]])
    view.derive("d2", "mean", "a", window=5)
    view.missing = 55
    assert_allclose(charted(view, "d2"), frame["a"].replace(55, np.nan).rolling(5, min_periods=1).mean())
    assert "d2" in view.video.channels


def test_a_given_monitor_goes_with_a_feature_that_it_needs(frame):
    view = tv.explore(frame)
    view.derive("d2", "rate", "a")
    view.monitor = tv.Monitor(frame.assign(d2=frame["a"].diff()))
    with pytest.warns(UserWarning, match="monitor needs 'd2'"):
        view.chart.remove_series("d2")
    assert view.monitor is None


def test_a_linked_chart_derives_from_a_borrowed_channel(frame):
    chart, video = tv.TimeSeriesChart(frame[["a"]][:600]), tv.PixelVideo(frame[:600])
    tv.link(chart, video)
    video.selection = ["b"]
    chart.derive("total", "integral", "b")
    for rows, change in ((frame[600:], video.append), (2 * frame, video.set_data)):
        change(rows)
        assert chart.stats((None, None), "total")["count"].item() == 1200
    assert chart.stats((None, None), "total")["last"].item() == pytest.approx(trapezoid(2 * frame["b"]))


def test_derived_values_are_freed_without_the_collector(frame):
    gc.disable()
    try:
        chart = tv.TimeSeriesChart(frame)
        chart.derive("d2", "mean", "a", window=5)
        values = weakref.ref(chart._dataset.data.tracks[0].runs[0].columns[-1])
        chart.remove_series("d2")
        chart.snapshot()
        chart._flush()
        assert values() is None
    finally:
        gc.enable()


def test_hits_go_with_their_series_and_scores_are_no_source(frame):
    view = tv.explore(frame, normal=(None, frame.index[800]))
    with pytest.raises(ValueError, match="not in the explorer's data"):
        view.derive("smooth", "mean", "monitor", window=3)
    view.derive("smooth", "mean", "a", window=3)
    assert len(view.chart.find("smooth", above=1))
    assert not scene_of(view.chart)["streaming"]
    view.chart.remove_series("smooth")
    assert view.chart.hits is None
