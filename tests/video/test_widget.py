import gc
import threading
import weakref

import numpy as np
import pandas as pd
import polars as pl
import pytest

import tsvis_widgets as tv
from tsvis_widgets.video.picture.codes import ABOVE, BELOW, MISSING, PALETTES

VIRIDIS = PALETTES["viridis"]
PURPLE, YELLOW = [68, 1, 84], [253, 231, 37]


@pytest.fixture
def frame():
    values = np.random.default_rng(0).normal(size=(600, 4)).cumsum(axis=0)
    return pd.DataFrame(
        values, pd.date_range("2024-10-26", periods=600, freq="5min", tz="Europe/Zurich"), list("abcd")
    )


def test_a_frame_is_the_scaled_window_in_the_trees_order(frame):
    video = tv.PixelVideo(frame, window=50, colormap="green-red")
    scaled = ((frame - frame.min()) / (frame.max() - frame.min()))[video.channels].to_numpy().T[:, 70:120]
    picture = video.frame(70)
    assert (picture.shape, picture.dtype) == ((4, 50, 3), np.uint8)
    np.testing.assert_allclose(picture, 255 * np.dstack([scaled, 1 - scaled, 0 * scaled]), atol=1.1)
    assert video.channels == frame.columns[video.tree.order].tolist()


def test_missing_values_have_a_colour_of_their_own():
    picture = tv.PixelVideo([0, np.nan, np.inf, 1]).frame(0)
    assert picture[0].tolist() == [PURPLE, *VIRIDIS[[MISSING, MISSING]].tolist(), YELLOW]
    for palette in PALETTES.values():
        for mark in (MISSING, BELOW, ABOVE):
            assert np.linalg.norm(np.delete(palette, mark, 0) - palette[mark].astype(int), axis=1).min() > 50


def test_percentile_limits_keep_an_outlier_from_flattening_its_channel():
    values = np.linspace(0, 1, 1001)
    values[500] = 1e9
    flat, fair = (
        tv.PixelVideo(values, window=1001, percentiles=p, mark_clipped=True) for p in [(0, 100), (1, 99)]
    )
    assert len(np.unique(flat.frame(0)[0], axis=0)) == 2
    assert len(np.unique(fair.frame(0)[0], axis=0)) > 200
    np.testing.assert_array_equal(fair.frame(0)[0, [0, 500]], VIRIDIS[[BELOW, ABOVE]])
    np.testing.assert_array_equal(fair.frame(300)[:, :100], fair.frame(0)[:, 300:400])


@pytest.mark.parametrize("shape", [(1, 1), (1, 3), (2, 1), (2, 5), (50, 1)])
@pytest.mark.parametrize("order", ["refined", "threshold", "agnes-distance", None])
def test_tiny_data_and_a_window_longer_than_it(shape, order):
    video = tv.PixelVideo(np.random.default_rng(0).random(shape), window=80, order=order, position=9)
    picture = video.frame(0)
    assert (picture.shape, video.position) == ((shape[1], 80, 3), 0)
    assert (picture == VIRIDIS[MISSING]).all(axis=(0, 2)).tolist() == [
        column >= shape[0] for column in range(80)
    ]
    assert video.anomalies().empty
    assert len(video.periods()) == 1


def test_every_kind_of_input_gives_the_same_picture(frame):
    frame = (frame * 4).round()
    expected = tv.PixelVideo(frame).frame(10)
    values = frame.to_numpy()
    for data in [
        np.ascontiguousarray(values, np.int16),
        np.asfortranarray(values, np.float32),
        np.repeat(values, 2, axis=1)[:, ::2],
        frame.astype("Int64"),
        pl.from_pandas(frame.reset_index()),
        frame.to_dict("list"),
        frame[::-1],
        frame.sample(frac=1, random_state=0),
    ]:
        np.testing.assert_array_equal(tv.PixelVideo(data).frame(10), expected)


def test_rows_without_a_time_are_skipped_and_counted():
    video = tv.PixelVideo({"t": [2, np.nan, 1], "a": [9, 99, 3]}, x="t")
    assert video.frame(0)[0].tolist() == [PURPLE, YELLOW]
    assert video._scene["body"]["notes"] == ["1 skipped for having no time"]


def test_a_tree_fitted_on_other_rows_is_matched_by_name(frame):
    tree = tv.order_channels(frame[:300])
    video = tv.PixelVideo(frame[300:][list("dbca")], order=tree)
    assert video.channels == frame.columns[tree.order].tolist()
    np.testing.assert_array_equal(video.frame(0), tv.PixelVideo(frame[300:], order=video.channels).frame(0))
    with pytest.raises(ValueError, match="'d' of the tree is missing"):
        tv.PixelVideo(frame[list("abc")], order=tree)


def test_position_stays_within_the_recording_and_converts_to_time(frame):
    video = tv.PixelVideo(frame, window=100, position=9999)
    assert video.position == 500
    video.window = 200
    assert video.position == 400
    video.seek("2024-10-26 00:52")
    assert (video.position, video.x_range) == (11, (frame.index[11], frame.index[210]))


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [("x_range", None, (0, 102)), ("x_range", (5, 9), (5, 5)), ("position", 7, (7, 20))],
)
def test_the_window_moves_while_notifications_are_held(name, value, expected):
    video = tv.PixelVideo(np.arange(100.0), window=20, position=30, playing=True)
    with video.hold_trait_notifications():
        setattr(video, name, value)
    video.append(np.arange(2.0))
    assert (video.position, video.window) == expected


def test_a_report_from_before_a_seek_does_not_undo_it(frame):
    video = tv.PixelVideo(frame)
    video._change({"view": [5.5, 9.5], "seeks": 0})
    assert video.position == 5
    video.position = 300
    video._change({"view": [6.5, 9.5], "seeks": 0})
    assert video.position == 300
    video._change({"view": [301.5, 309.5], "seeks": 1})
    assert video.position == 301


def test_append_keeps_order_and_scale_and_marks_what_is_beyond(frame):
    video = tv.PixelVideo(frame, window=3, position=597, mark_clipped=True)
    before, channels = video.frame(0), video.channels
    later = frame.index[-1] + pd.to_timedelta([1, 2, 3], "ns")
    new = pd.DataFrame([frame.max(), frame.max() + 1, frame.min() - 1], later.tz_convert("UTC"))
    video.append(new[list("dcba")])
    assert (video.position, video.channels, video.x_range) == (600, channels, (later[0], later[2]))
    assert video.frame().tolist() == [[YELLOW, *VIRIDIS[[ABOVE, BELOW]].tolist()]] * 4
    np.testing.assert_array_equal(video.frame(0), before)
    np.testing.assert_array_equal(video.frame(599)[:, 1:], video.frame(600)[:, :2])


def test_append_takes_single_rows():
    video = tv.PixelVideo({"a": [0, 1], "b": [1, 0]}, window=5, order=None)
    video.append({"b": 1, "a": 0})
    video.append(np.array([1, 0]))
    video.append([0, 1])
    assert video.frame(0)[0].tolist() == [PURPLE, YELLOW, PURPLE, YELLOW, PURPLE]
    assert video.x_range == (0, 4)


def test_append_takes_a_row_of_a_frame_with_its_time(frame):
    video = tv.PixelVideo(frame[:50], window=99)
    video.append(frame.iloc[50])
    assert video.x_range == (frame.index[0], frame.index[50])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda rows: rows.assign(e=1), "no channel 'e'"),
        (lambda rows: rows.assign(c="Bad"), "'c' is not numeric: row 0"),
        (lambda rows: rows.tz_localize(None), "zone"),
        (lambda rows: rows.reset_index(drop=True), "have no x"),
    ],
)
def test_a_refused_append_changes_nothing(frame, spoil, message):
    video = tv.PixelVideo(frame[:500], window=600)
    before = video.frame(0)
    with pytest.raises((ValueError, TypeError), match=message):
        video.append(spoil(frame[500:]))
    np.testing.assert_array_equal(video.frame(0), before)
    video.append(frame[500:])
    assert video.x_range == (frame.index[0], frame.index[-1])


def test_appended_rows_may_be_late_or_lack_a_channel_or_a_time(frame):
    tree, whole = tv.order_channels(frame), frame.copy()
    whole.iloc[200:300, 1] = np.nan
    video = tv.PixelVideo(frame[400:], window=600, order=tree, limits=(-30, 30))
    video.append(frame[200:300].drop(columns="b"))
    video.append(frame[:200][::-1])
    video.append(frame[300:400])
    video.append(frame[:1].set_axis(frame.index[:1].where([False])))
    expected = tv.PixelVideo(whole, window=600, order=tree, limits=(-30, 30))
    np.testing.assert_array_equal(video.frame(0), expected.frame(0))
    np.testing.assert_array_equal(video.picture(600), expected.frame(0))
    pd.testing.assert_frame_equal(video.anomaly_scores(), expected.anomaly_scores())


def test_chunks_can_be_read_while_another_thread_appends():
    values = np.tile([[0.0], [1.0]], (1000, 3))
    video = tv.PixelVideo(values[:2], window=10)
    writer = threading.Thread(target=lambda: [video.append(row) for row in values[2:500]])
    writer.start()
    while writer.is_alive():
        held = video._scene["body"]["length"]
        assert video._scenes.strip(0, 0, held)["cells"][0].tolist() == ([2, 254] * 250)[:held]
    assert video.position == 490


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"windwo": 3}, TypeError, "Did you mean 'window'"),
        ({"window": 0}, ValueError, "window must be between 1"),
        ({"speed": 0}, ValueError, "not 0"),
        ({"speed": np.nan}, ValueError, "not nan"),
        ({"level": 9}, ValueError, "level must be between 0 and 3"),
        ({"colormap": "jet"}, ValueError, "Choose from 'viridis'"),
        ({"selection": ["z"]}, ValueError, "no channel 'z'"),
        ({"percentiles": (99, 1)}, ValueError, "rising pair"),
        ({"channels": []}, ValueError, "no numeric column"),
    ],
)
def test_bad_options(frame, options, error, message):
    with pytest.raises(error, match=message):
        tv.PixelVideo(frame, **options)


def test_no_rows_is_refused(frame):
    with pytest.raises(ValueError, match="no rows"):
        tv.PixelVideo(frame[:0])


def test_odd_and_repeated_names_can_be_selected():
    names = ["</script><b>x", "温度 °C", 0, ("a", "b"), "twice", "twice"]
    video = tv.PixelVideo(pd.DataFrame(np.eye(6), columns=names), order=None)
    video.set_state({"_selected": [2, 3, 5]})
    assert video.selection == [0, ("a", "b"), "twice (2)"]
    video.selection = [("a", "b"), "温度 °C"]
    assert video._selected == [1, 3]


def test_the_scene_is_bounded():
    video = tv.PixelVideo(np.random.default_rng(0).random((4000, 1500), np.float32), window=4000, order=None)
    assert len(video._scene["buffer"]) < 600_000


def test_a_closed_video_is_collected(frame):
    video = tv.PixelVideo(frame)
    video.position = 3
    reference = weakref.ref(video)
    video.close()
    del video
    gc.collect()
    assert reference() is None
