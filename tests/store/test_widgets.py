import gc
import time
import weakref

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import tsvis_widgets as tv
from tests.series.twins import without_level_0
from tests.store.samples import START, assert_holds, expected, historian, manifest, readings
from tsvis_widgets.series import hierarchy
from tsvis_widgets.series.hierarchy import extremes
from tsvis_widgets.store import summaries

FRAME = readings(40_000, late=0.02)


@pytest.fixture
def store(path, miniature):
    store = tv.SeriesStore.create(path, FRAME)
    assert len(manifest(path)["segments"]) > 2
    return store


def seconds(start, end):
    return START + pd.Timedelta(start, "s"), START + pd.Timedelta(end, "s")


@pytest.mark.parametrize("level", [1, 2, 5])
@pytest.mark.parametrize("rows", [1, 1024, 65_536, 600_001])
def test_the_hierarchy_built_in_chunks_is_the_one_built_at_once(path, monkeypatch, level, rows):
    monkeypatch.setattr(summaries, "CHUNK_LEVEL", level)
    frame = readings(rows)
    frame.loc[9000:30_000, "flow"] = np.nan
    (run,) = tv.SeriesStore.create(path, frame)._as_dataset().tracks[0].runs
    for stored in run.trees:
        whole = hierarchy.build(stored.values)
        for ours, theirs in zip(stored, without_level_0(whole, moments=True), strict=True):
            assert_array_equal(ours, theirs, strict=True)


def test_the_hierarchy_of_many_float32_series_adds_under_5_percent(path):
    tv.SeriesStore.create(path, np.zeros((70_000, 50), np.float32))
    (segment,) = manifest(path)["segments"]
    assert segment["hierarchy"]["bytes"] < 0.05 * segment["samples"]["bytes"]


@pytest.mark.parametrize("log_y", [False, True])
def test_the_chart_is_that_of_the_same_rows_in_memory(store, log_y):
    ours, theirs = (tv.TimeSeriesChart(data, log_y=log_y) for data in (store, FRAME))
    for x_range in (None, seconds(5000, 22_222), seconds(777, 790)):
        for series in ("flow", "level"):
            view = {"x_range": x_range, "series": series}
            assert_frame_equal(ours.envelope(37, **view), theirs.envelope(37, **view))
            assert_frame_equal(ours.filtered(37, 20, **view), theirs.filtered(37, 20, **view))
            assert_array_equal(ours.density(37, 20, **view), theirs.density(37, 20, **view))
    ours.selection = theirs.selection = seconds(100, 130)
    assert_frame_equal(ours.selected(), theirs.selected())


@pytest.mark.parametrize("ends", [(0, 39_999), (1234, 9000), (500, 503)])
def test_buckets_keep_the_guarantee_down_to_single_samples(store, ends):
    width, height, (start, end) = 9, 50, seconds(*ends)
    rows = FRAME[FRAME["time"].between(start, end)].dropna()
    low, high = rows["flow"].min(), rows["flow"].max()
    lit = tv.TimeSeriesChart(store).buckets(width, height, (start, end), (low, high))
    across, up = (rows["time"] - start) / (end - start) * width, (rows["flow"] - low) / (high - low) * height
    assert tv.hausdorff(np.column_stack([across, up]), np.argwhere(lit) + 0.5) <= np.sqrt(2)


def test_mapped_trees_need_no_kernels_of_their_own(store):
    tv.TimeSeriesChart(FRAME)
    compiled = list(extremes.measure_columns.kernel.signatures)
    tv.TimeSeriesChart(store)
    assert extremes.measure_columns.kernel.signatures == compiled


def test_series_are_chosen_with_y_and_others_added(store):
    chart = tv.TimeSeriesChart(store, y="level")
    chart.add_series(readings(50).fillna(0.0), y="flow")
    assert_frame_equal(chart.envelope(5), tv.TimeSeriesChart(FRAME).envelope(5, series="level"))
    chart.append(readings(7, start=50)[["time"]].assign(flow=1.0))
    assert (chart.envelope(1, series="flow")["count"][0], len(store)) == (57, len(FRAME))
    with pytest.raises(ValueError, match="Leave x out"):
        tv.TimeSeriesChart(store, x="flow")


def test_appending_to_the_chart_appends_to_the_store(store):
    chart, more = tv.TimeSeriesChart(store, y="level"), readings(10, start=40_000)
    chart.append(more)
    assert chart.envelope(1)["count"][0] == 40_010
    assert_holds(store, FRAME, more)


def test_retention_hides_rows_and_removes_none(store):
    chart = tv.TimeSeriesChart(store, y="level", max_rows=100)
    store.append(readings(10, start=40_000))
    assert (chart.envelope(1)["count"][0], len(store)) == (100, 40_010)


def test_a_chart_follows_from_empty_and_is_collected_once_closed(path):
    writer = tv.SeriesStore.create(path, readings(0))
    chart = tv.TimeSeriesChart(tv.SeriesStore.open(path), follow=True, x_range=seconds(0, 10))
    writer.append(readings(100))
    deadline = time.monotonic() + 30
    while chart.x_range != seconds(89, 99):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    chart.close()
    reference, chart = weakref.ref(chart), None
    while reference() is not None:
        assert time.monotonic() < deadline
        gc.collect()


def test_the_video_is_that_of_the_same_rows_and_loads_no_whole_series(store, monkeypatch):
    monkeypatch.setattr(tv.SeriesStore, "_as_table", lambda *_: pytest.fail("loaded a series"))
    ours, theirs = (tv.PixelVideo(data, window=300) for data in (store, expected(FRAME)))
    for start in (0, 7777, 39_700):
        assert_array_equal(ours.frame(start), theirs.frame(start))


@pytest.mark.filterwarnings("ignore:Each series has its own x")
def test_the_video_and_explore_take_a_long_store(path):
    frame = historian(3000)
    store = tv.SeriesStore.create(path, frame)
    assert_array_equal(*(tv.PixelVideo(data, window=200).frame(100) for data in (store, frame)))
    assert (
        tv.explore(store).chart.envelope(1, series="TI-102")["count"][0]
        == frame.groupby("tag")["value"].count()["TI-102"]
    )
