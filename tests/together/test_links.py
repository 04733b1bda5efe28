"""`link` and `explore`."""

import gc
import weakref
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
import traitlets

import tsvis_widgets as tv
from tests.chart.scenes import scene_of
from tests.family.samples import FRAME, TIMES, later
from tsvis_widgets.wire import port


def shown(chart):
    return [
        series["label"]
        for series in scene_of(chart)["series"]
        if series["label"] not in scene_of(chart)["hidden"]
    ]


def marked_rows(chart):
    return np.rint(1000 * scene_of(chart)["highlights"]["extent"] - 0.2).tolist()


def test_range_and_window_drive_each_other_once_until_unlinked():
    first, second = tv.TimeSeriesChart(FRAME), tv.TimeSeriesChart(FRAME.tz_convert("UTC"))
    video, changes = tv.PixelVideo(FRAME, window=50), []
    link = tv.link(first, second, video)
    first.observe(changes.append, "x_range")
    between = (TIMES[100] - pd.Timedelta("1s"), TIMES[300])
    first.x_range = between
    assert (second.x_range, first.x_range, len(changes)) == (between, between, 1)
    assert (video.position, video.window) == (100, 201)
    video.position = 500
    assert first.x_range == second.x_range == (TIMES[500], TIMES[700])
    second.x_range = None
    assert (first.x_range, video.window) == (None, 50)
    link.unlink()
    first.x_range = between
    assert (second.x_range, video.window) == (None, 50)


def test_links_in_a_ring_come_to_rest():
    charts = [tv.TimeSeriesChart(FRAME) for _ in range(3)]
    video = tv.PixelVideo(FRAME)
    for pair in [(charts[0], charts[1]), (charts[1], charts[2]), (charts[2], video), (charts[0], video)]:
        tv.link(*pair)
    between = (TIMES[10] + pd.Timedelta("1s"), TIMES[40])
    charts[0].x_range = between
    assert [chart.x_range for chart in charts] == [between] * 3
    assert (video.position, video.window) == (11, 30)


@pytest.mark.parametrize("kind", ["numbered", "ids are times", "times given"])
def test_records_are_marked_and_a_brush_selects_them(kind):
    ids = {"numbered": range(1001), "ids are times": TIMES, "times given": [f"P{i}" for i in range(1001)]}[
        kind
    ]
    pca = (
        tv.StreamingPCA(FRAME.to_numpy())
        if kind == "numbered"
        else tv.StreamingPCA(FRAME.assign(id=ids), id="id")
    )
    chart = tv.TimeSeriesChart(FRAME)
    link = tv.link(chart, pca, times=dict(zip(ids, TIMES, strict=True)) if kind == "times given" else None)
    pca.selection = [ids[750], ids[250]]
    assert (marked_rows(chart), chart.selection) == ([250, 750], None)
    chart.selection = (TIMES[3], TIMES[5])
    assert (pca.selection, marked_rows(chart)) == (list(ids[3:6]), [3, 4, 5])
    link.unlink()
    assert marked_rows(chart) == []


@pytest.mark.parametrize("frame", [FRAME, FRAME.rename_axis("taken").reset_index()])
def test_a_map_of_some_of_the_rows_marks_them_at_their_own_times(frame):
    chart, pca = tv.TimeSeriesChart(frame), tv.StreamingPCA()
    tv.link(chart, pca)
    pca.push(frame[300::10])
    chart.selection = (TIMES[310], TIMES[330])
    assert (pca.selection, marked_rows(chart)) == ([1, 2, 3], [310, 320, 330])


def test_numbered_records_are_selected_in_time_order():
    chart, pca = tv.TimeSeriesChart(FRAME[9::-1]), tv.StreamingPCA(FRAME[9::-1])
    tv.link(chart, pca)
    chart.selection = (TIMES[1], TIMES[3])
    assert pca.selection == [8, 7, 6]


def test_records_are_the_charts_rows_if_it_goes_by_another_time_column():
    frame = FRAME.reset_index(drop=True).assign(began=TIMES - pd.Timedelta("1h"), ended=TIMES)
    chart, pca = tv.TimeSeriesChart(frame, x="ended", y="a"), tv.StreamingPCA(frame)
    tv.link(chart, pca)
    chart.selection = (TIMES[3], TIMES[5])
    assert pca.selection == [3, 4, 5]


def test_picked_channels_appear_in_the_chart_and_go_again():
    chart, video = tv.TimeSeriesChart(FRAME, y=["a", "b"]), tv.PixelVideo(FRAME)
    tv.link(chart, video)
    video.selection = ["e", "b"]
    assert shown(chart) == ["b", "e"]
    assert chart.envelope(1001, series="e")["first"].tolist() == FRAME["e"].tolist()
    video.selection = []
    assert shown(chart) == ["a", "b"]


def test_what_cannot_be_linked_is_refused():
    chart = tv.TimeSeriesChart(FRAME)
    with pytest.raises(ValueError, match="cannot share a range"):
        tv.link(chart, tv.TimeSeriesChart([1.0]))
    with pytest.raises(ValueError, match="times="):
        tv.link(chart, tv.StreamingPCA({"id": ["p"], "a": [1.0]}, id="id"))
    with pytest.raises(ValueError, match="at least two"):
        tv.link(chart, chart)
    with pytest.raises(TypeError, match="not a DataFrame"):
        tv.link(chart, FRAME)
    assert chart._links == ()


def test_closing_one_widget_ends_the_link_and_frees_it():
    kept, closed = tv.TimeSeriesChart(FRAME), tv.TimeSeriesChart(FRAME)
    tv.link(kept, closed)
    closed.close()
    reference = weakref.ref(closed)
    del closed
    gc.collect()
    assert reference() is None


def test_a_range_crosses_a_video_between_two_links_unchanged():
    first, video, second = tv.TimeSeriesChart(FRAME), tv.PixelVideo(FRAME), tv.TimeSeriesChart(FRAME)
    tv.link(first, video)
    tv.link(video, second)
    first.x_range = ("2025-01-01 10:00", "2025-01-01 11:40")
    assert second.x_range == video.x_range == (TIMES[600], TIMES[700])


def test_what_an_observer_changes_travels_too():
    first, second = tv.TimeSeriesChart(FRAME), tv.TimeSeriesChart(FRAME)
    tv.link(first, second)
    second.observe(lambda change: setattr(second, "selection", change.new), "x_range")
    first.x_range = TIMES[[5, 50]]
    assert first.selection == (TIMES[5], TIMES[50])

    second.observe(lambda change: setattr(second, "x_range", (change.new[0], TIMES[60])), "x_range")
    first.x_range = TIMES[[10, 500]]
    assert first.x_range == second.x_range == (TIMES[10], TIMES[60])


def test_an_observer_that_raises_does_not_stop_the_others_from_following():
    first, second, third = (tv.TimeSeriesChart(FRAME) for _ in range(3))
    tv.link(first, second, third)
    second.observe(lambda change: 1 / 0, "x_range")
    with pytest.raises(ZeroDivisionError):
        first.x_range = TIMES[[5, 50]]
    assert third.x_range == first.x_range


@pytest.mark.parametrize("times", [np.arange(1001), ["soon"] * 1001, pd.Series(TIMES, [0] * 1001)])
def test_times_that_do_not_fit_are_refused_at_once(times):
    with pytest.raises(ValueError, match="times h"):
        tv.link(tv.TimeSeriesChart(FRAME), tv.StreamingPCA(FRAME.to_numpy()), times=times)


@pytest.mark.filterwarnings("ignore:Text was read")
def test_times_may_be_text():
    chart, pca = tv.TimeSeriesChart(FRAME), tv.StreamingPCA(FRAME.to_numpy())
    tv.link(chart, pca, times=TIMES.strftime("%Y-%m-%d %H:%M"))
    chart.selection = TIMES[[3, 5]]
    assert pca.selection == [3, 4, 5]


def test_a_fourth_kind_of_widget_needs_only_a_port():
    class Readout(traitlets.HasTraits):
        shown = traitlets.Any()

        def link_port(self):
            offer = port.Offer(port.RANGE, lambda: self.shown, ("shown",))
            return port.Port([offer], [port.Take(port.RANGE, lambda new: setattr(self, "shown", new))])

    chart, readout = tv.TimeSeriesChart(FRAME, x_range=TIMES[[5, 50]]), Readout()
    tv.link(chart, readout)
    assert readout.shown.values == (TIMES[5], TIMES[50])
    readout.shown = None
    assert chart.x_range is None


@pytest.mark.parametrize("in_store", [False, True])
def test_a_picked_channel_shares_its_source_and_follows_it(in_store, tmp_path):
    data = tv.SeriesStore.create(tmp_path / "store", FRAME) if in_store else FRAME
    chart, video = tv.TimeSeriesChart(data, y="a"), tv.PixelVideo(data)
    tv.link(chart, video)
    video.selection = ["e"]
    rows = later(5)
    video.append(rows[:3])
    chart.append(rows[3:])
    assert chart.envelope(1, series="e")["count"][0] == (1006 if in_store else 1004)
    own, theirs = (
        data.tracks[data.find("e").track].runs[0] for data in (chart._dataset.data, video._dataset.data)
    )
    assert any(own.trees[-1].values is tree.values for tree in theirs.trees)


@pytest.mark.parametrize("module", ["tsvis_widgets.ports", "tsvis_widgets.wire.port"])
def test_an_object_that_offers_nothing_stays_linked(module):
    ports, heard = import_module(module), []

    class Readout(traitlets.HasTraits):
        def link_port(self):
            return ports.Port(
                takes=[ports.Take(ports.RANGE, lambda shown: heard.append(shown and shown.values))]
            )

    chart, readout = tv.TimeSeriesChart([1.0, 3.0, 2.0]), Readout()
    tv.link(chart, readout)
    gc.collect()
    chart.x_range = (0, 1)
    assert heard == [None, (0, 1)]
