"""Streams, stores and mapped arrays."""

import gc
import shutil
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tests.pca.pages import unpacked
from tsvis_widgets.video import marks, recording
from tsvis_widgets.video.analysis import Predictor
from tsvis_widgets.video.ordering.sums import Sums
from tsvis_widgets.video.picture import live
from tsvis_widgets.wire import pacer


@pytest.fixture(scope="module")
def frame():
    rng = np.random.default_rng(0)
    values = np.sin(np.arange(9000) / 20)[:, None] + rng.normal(0, 0.05, (9000, 40))
    values[1500, 7] = 30
    return pd.DataFrame(values, pd.date_range("2024", periods=9000, freq="s")).add_prefix("c")


def marks_of(video):
    sent = unpacked(video._anomalies)
    return {
        (int(place), video.channels[line]) for place, line in zip(sent["places"], sent["lines"], strict=True)
    }


def test_a_store_that_is_replaced_by_one_of_the_same_shape_is_scaled_and_sent_anew(frame, tmp_path):
    first, second = frame.iloc[:300, :3], 100 - 50 * frame.iloc[:300, :3]
    video = tv.PixelVideo(tv.SeriesStore.create(tmp_path / "store", first))
    tv.SeriesStore.create(tmp_path / "store", second, overwrite=True)
    np.testing.assert_array_equal(video.picture(100), tv.PixelVideo(second).picture(100))
    video._flush()
    assert video._scene["body"]["preview"]["tones"] is not None


def test_a_stream_sends_only_its_new_columns(frame):
    video = tv.PixelVideo(frame[:5000], window=1000, follow=True)
    sizes = [len(video._scene["buffer"])]
    for start in range(5000, 5100, 10):
        video.append(frame[start : start + 10])
        video._flush()
        sizes.append(len(video._scene["buffer"]))
    assert sizes[0] > 40 * 1000
    assert max(sizes[1:]) < 40 * 20
    video._repr_mimebundle_()
    assert len(video._scene["buffer"]) > 40 * 1000


def test_with_retention_a_streams_memory_is_flat(frame, monkeypatch):
    monkeypatch.setattr(pacer, "MIN_INTERVAL", 0)
    video, values, held = (
        tv.PixelVideo(frame.to_numpy()[:2000], max_rows=2000, follow=True),
        frame.to_numpy(),
        [],
    )
    video.comm.send = lambda *_, **__: None
    tracemalloc.start()
    for _ in range(2):
        for start in range(0, 9000, 1000):
            video.append(values[start : start + 1000])
        video._flush()
        gc.collect()
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert video.extent == (18_000, 19_999)
    assert max(held) < 3 * values[:2000].nbytes


def test_a_paused_window_keeps_its_time_until_that_is_retired(frame):
    video = tv.PixelVideo(frame[:1000], window=100, position=300, max_rows=1000)
    video.append(frame[1000:1200])
    assert (video.position, video.x_range) == (100, tuple(frame.index[[300, 399]]))
    video.append(frame[1200:1500])
    assert (video.position, video.x_range) == (0, tuple(frame.index[[500, 599]]))
    video.playing = video.follow = True
    video.append(frame[1500:1510])
    assert video.x_range == tuple(frame.index[[1410, 1509]])


def test_a_stream_from_one_row_learns_its_step(frame):
    video = tv.PixelVideo(frame[::60][:1], window=40, limits=(-1, 1))
    for row in range(1, 40):
        video.append(frame[::60][row : row + 1])
    np.testing.assert_array_equal(video.picture(40), video.frame())


def test_the_overview_keeps_a_spike_and_its_mark_as_the_recording_grows(frame):
    video = tv.PixelVideo(frame[:700])
    for start in range(700, 9000, 333):
        video.append(frame[start : start + 333])
        video._flush()
    video._repr_mimebundle_()
    overview = unpacked(video._scene)["overview"]
    zoom, columns = overview["zoom"], range(overview["first"], overview["columns"])
    codes = overview["cells"].reshape(-1, len(columns))
    assert (zoom, columns, codes.shape, codes.all()) == (4, range(563), (36, 563), True)
    assert codes[video.channels.index("c7") * 36 // 40, 1500 >> 4] == 255
    assert {(place >> 4, name) for place, name in marks_of(video)} == {(1500 >> 4, "c7"), (1507 >> 4, "c7")}


@pytest.fixture
def store(frame, tmp_path, monkeypatch):
    monkeypatch.setattr(live, "LEAST_KEPT_VALUES", 0)
    return tv.SeriesStore.create(tmp_path / "store", frame[:8000])


@pytest.fixture
def summed(monkeypatch):
    """The rows that are read for the order."""
    rows, add = [], Sums._add

    def counting(self, recording, start, stop, advance):
        rows.append(stop - start)
        add(self, recording, start, stop, advance)

    monkeypatch.setattr(Sums, "_add", counting)
    return rows


@pytest.mark.parametrize("is_late", [False, True])
def test_a_store_is_read_once_and_then_only_where_it_has_grown(frame, store, summed, is_late):
    new = frame[8000:].shift(-8000 * is_late, "s").shift(500, "ms")
    first, again = (tv.PixelVideo(tv.SeriesStore.open(store.path), percentiles=(1, 99)) for _ in range(2))
    assert sum(summed) == 8000
    np.testing.assert_array_equal(first.picture(100), again.picture(100))
    store.append(new)
    assert first.extent == store.extent
    grown = tv.PixelVideo(store, percentiles=(1, 99))
    assert sum(summed) == 8000 + (9000 if is_late else 1000)
    expected = tv.PixelVideo(pd.concat([frame[:8000], new]), percentiles=(1, 99))
    np.testing.assert_allclose(grown.tree.correlation, expected.tree.correlation, atol=1e-6)
    np.testing.assert_array_equal(grown.frame(7900), expected.frame(7900))


def test_a_store_that_can_keep_nothing_still_opens(store, summed):
    shutil.rmtree(store.path / "derived", ignore_errors=True)
    (store.path / "derived").write_text("not a folder", encoding="utf-8")
    first, again = (tv.PixelVideo(store) for _ in range(2))
    assert (sum(summed), first.channels) == (16_000, again.channels)


def test_a_long_recording_is_scored_in_the_background_and_only_once(store, monkeypatch):
    monkeypatch.setattr(marks, "SCORED_AT_ONCE", 1000)
    monkeypatch.setattr(marks, "SCORED_PER_STEP", 100_000)
    video = tv.PixelVideo(store)
    assert (video._scene["body"]["unscored"], marks_of(video)) == (8000, set())
    with video._lock:
        video._marks.score_in_background()
        scorer = video._marks.thread
    scorer.join()
    video._flush()
    assert (video._scene["body"]["unscored"], {name for _, name in marks_of(video)}) == (0, {"c7"})
    monkeypatch.setattr(Predictor, "scores", lambda *_: pytest.fail("scored again"))
    assert marks_of(tv.PixelVideo(store)) == marks_of(video)


def test_a_large_mapped_array_is_not_copied_into_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(recording, "MAX_COPIED_BYTES", 1000)
    monkeypatch.setattr(recording, "_TURNED_VALUES", 1 << 18)
    values = np.memmap(tmp_path / "values", np.int16, "w+", shape=(1_500_000, 10))
    values[:] = np.random.default_rng(0).integers(-999, 999, values.shape, np.int16)
    expected = tv.PixelVideo(np.array(values)).frame(1_400_000)
    tracemalloc.start()
    video = tv.PixelVideo(values)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < values.nbytes
    np.testing.assert_array_equal(video.frame(1_400_000), expected)
