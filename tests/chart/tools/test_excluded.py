import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv

FIGURES = ["count", "min", "max", "mean", "std", "first", "last"]


def plant(rows=3000, channels=4):
    """Simulated. The rows from 1,000 to 1,199 are a shutdown, far below all others."""
    random = np.random.default_rng(0)
    values = np.sin(np.arange(rows) / 20)[:, None] + random.normal(0, 0.3, (rows, channels))
    values[1000:1200] -= 50 * np.arange(1, channels + 1)
    times = pd.date_range("2024-03-01", periods=rows, freq="min", tz="Europe/Oslo")
    return pd.DataFrame(values, times, list("abcdef"[:channels]))


def shutdown(frame):
    return [(frame.index[1000], frame.index[1199])]


def running(frame):
    return frame.drop(frame.index[1000:1200])


@pytest.mark.parametrize("seed", range(6))
def test_statistics_of_a_stream_leave_out_what_is_excluded(seed):
    random = np.random.default_rng(seed)
    x = np.arange(2000) * [1, 0.25][seed % 2]
    frame = pd.DataFrame({"a": np.where(random.random(2000) < 0.1, np.nan, random.normal(1e6, 1, 2000))}, x)
    starts = random.uniform(-50, x[-1], 8)
    excluded = list(zip(starts, starts + random.uniform(0, 60, 8), strict=True))
    chart = tv.TimeSeriesChart(excluded=excluded)
    for rows in np.split(random.permutation(2000), [1400, 1900, 1990]):
        chart.append(frame.iloc[rows])
    kept = frame["a"][~np.any([(x >= start) & (x <= end) for start, end in excluded], axis=0)].dropna()
    expected = [*kept.agg(FIGURES[:5]), kept.iloc[0], kept.iloc[-1]]
    assert chart.stats().loc["a", FIGURES].tolist() == pytest.approx(expected, rel=1e-9)


def test_the_trait_reads_as_a_frame_and_the_data_stays():
    frame = plant()
    chart = tv.TimeSeriesChart(frame, selection=shutdown(frame)[0])
    assert list(chart.excluded.columns) == ["start", "end"]
    chart.excluded = [{"start": "2024-03-01 16:40", "end": "2024-03-01 19:59", "why": "shutdown"}]
    assert chart.excluded.to_numpy().tolist() == [[*shutdown(frame)[0], "shutdown"]]
    assert chart.stats()["count"].tolist() == [0] * 4
    assert len(chart.selected()) == 200
    with pytest.raises(ValueError, match="Row 0 of excluded starts at"):
        chart.excluded = [("2024-03-02", "2024-03-01")]
    assert len(chart.excluded) == 1
    assert any(
        drawn.get_hatch()
        for axes in chart.snapshot().findobj(lambda a: hasattr(a, "collections"))
        for drawn in axes.collections
    )
    chart.set_data([1.0, 2.0])
    assert chart.excluded.empty


def test_time_in_a_state_leaves_it_out():
    chart = tv.TimeSeriesChart({"valve": ["open"] * 10 + ["shut"] * 11}, excluded=[(5, 12)])
    assert chart.stats().loc["valve", "time_in_state"] == {"open": 5, "shut": 8}


def test_searches_and_overlays_leave_it_out():
    values = np.tile([0.0, 1.0, 5.0, 6.0, 2.0], 10)
    values[20:25] *= 100
    chart = tv.TimeSeriesChart(values)
    assert len(chart.find(above=4)) == 10
    chart.excluded = [(20, 24), (33, 33)]
    assert chart.hits["end"].tolist() == [3, 8, 13, 18, 28, 32, 38, 43, 48]
    assert chart.find(above=4, merge=100).to_numpy().tolist() == [[2, 18], [27, 32], [37, 48]]
    assert sorted(chart.find_similar((0, 4), count=7)["start"]) == [5, 10, 15, 25, 35, 40, 45]
    cycles = chart.overlay(period=5).cycles
    assert sorted(cycles.index) == [0, 1, 2, 3, 5, 6, 7, 8, 9]
    assert (cycles["distance"] == 0).all()


@pytest.mark.parametrize("percentiles", [(0, 100), (1, 99)])
def test_a_linked_video_scales_its_colours_without_it(percentiles):
    frame = plant()
    chart = tv.TimeSeriesChart(frame, excluded=shutdown(frame))
    video, clean = (
        tv.PixelVideo(rows, order=None, percentiles=percentiles) for rows in (frame, running(frame))
    )
    before = video.frame(0)
    link = tv.link(chart, video)
    video.window = clean.window
    assert np.array_equal(video.frame(0), clean.frame(0))
    assert not np.array_equal(video.frame(0), before)
    link.unlink()
    assert np.array_equal(video.frame(0), before)


def test_linked_charts_share_it():
    first, second = tv.TimeSeriesChart(np.arange(10.0)), tv.TimeSeriesChart(np.arange(10.0))
    tv.link(first, second)
    second.excluded = [{"start": 0, "end": 4, "why": "warming up"}]
    assert first.stats()["mean"].tolist() == [7]
    assert "why" in second.excluded
    first.excluded = None
    assert second.excluded.empty


@pytest.mark.parametrize("stored", [False, True])
def test_the_map_and_the_monitor_of_an_explorer_leave_it_out(stored, tmp_path):
    frame = plant()
    view = tv.explore(tv.SeriesStore.create(tmp_path / "s", frame) if stored else frame, normal=(None, None))
    variance = view.pca.explained_variance
    view.pca.hidden = [frame.index[5]]
    view.excluded = shutdown(frame)
    assert view.chart.excluded is view.excluded
    assert view.chart.stats(series=list(frame))["mean"].to_dict() == pytest.approx(
        running(frame).mean().to_dict()
    )
    assert len(view.pca.hidden) == 201
    np.testing.assert_allclose(
        view.pca.explained_variance,
        tv.StreamingPCA(running(frame), id=running(frame).index).explained_variance,
    )
    pd.testing.assert_frame_equal(view.monitor.score(frame), tv.Monitor(running(frame)).score(frame))
    view.chart.excluded = None
    assert view.excluded.empty
    assert view.pca.hidden == [frame.index[5]]
    np.testing.assert_allclose(view.pca.explained_variance, variance)
    view.close()
