"""The video's parts, each without a widget."""

from types import SimpleNamespace

import numpy as np
import pytest

from tsvis_widgets.data import Timeline
from tsvis_widgets.intake import IntakeOptions
from tsvis_widgets.video.marks import AnomalyMarks, HitMarks
from tsvis_widgets.video.picture.live import LivePicture
from tsvis_widgets.video.picture.picture import Style
from tsvis_widgets.video.recording import dataset_of
from tsvis_widgets.video.scenes import VideoScenes
from tsvis_widgets.video.window import VideoWindow
from tsvis_widgets.wire import Changes
from tsvis_widgets.wire.port import LinkedIntervals

WAVE = np.sin(np.arange(1000) / 20)


@pytest.fixture
def live():
    data = dataset_of({"a": WAVE, "b": WAVE**3, "c": WAVE}, IntakeOptions())
    return LivePicture(data, ["c", "a", "b"], Style("auto", (0, 100), None), Changes())


def grow(live, **row):
    earlier = live.current
    assert not live.follow(earlier.data.appended(row, IntakeOptions()), grown=True)
    return earlier


def test_a_given_order_holds_for_as_long_as_the_channels_do(live):
    assert live.fit(dataset_of(dict.fromkeys("abc", -WAVE), IntakeOptions())).names == ["c", "a", "b"]
    assert live.follow(dataset_of({"z": WAVE}, IntakeOptions()), grown=False)
    assert live.current.names == ["z"]


def test_a_window_at_the_end_moves_on_with_the_rows_and_that_is_no_seek(live):
    traits, moves = SimpleNamespace(follow=False, playing=False), []
    window = VideoWindow(live, traits, lambda: moves.append((window.mover, window.seeks)))
    window.show_rows(5000, 100)
    assert (traits.position, traits.x_range, window.shown) == (900, (900, 999), (900, 1000))
    with window.moved_by("stream"):
        window.keep_place(grow(live, a=0, b=0, c=0), grown=True)
    assert (traits.x_range, moves) == ((901, 1000), [("python", 0), ("stream", 0)])


def test_a_scene_has_only_the_new_columns_unless_a_whole_one_is_asked_for(live):
    scenes = VideoScenes(live, Changes())
    assert scenes.draw((900, 1000))["preview"]["columns"] == 100
    grow(live, a=0, b=0, c=0)
    assert scenes.draw((901, 1001))["preview"]["columns"] == 3
    grow(live, a=0, b=0, c=0)
    scenes.redraw_whole()
    assert scenes.draw((902, 1002))["preview"]["columns"] == 100


def test_new_rows_are_marked_on_the_line_that_departs(live):
    sent = []
    marks = AnomalyMarks(live, Changes(), sent.append)
    assert (marks.catch_up(), len(sent[-1]["lines"])) == (0, 0)
    grow(live, a=0, b=50, c=0)
    assert (marks.catch_up(), sent[-1]["lines"].tolist(), sent[-1]["places"].tolist()) == (0, [2], [1000.5])


def test_hits_under_a_pixel_apart_are_joined(live):
    sent, axis = [], live.current.recording.axis
    hits = HitMarks(live, sent.append)
    hits.show(
        LinkedIntervals(Timeline(axis, np.array([500, 10, 14])), Timeline(axis, np.array([600, 12, 20])))
    )
    assert sent[-1]["stretches"].tolist() == [[10.5, 12.5], [14.5, 20.5], [500.5, 600.5]]
    assert hits.among(0, 1000, 100)["stretches"].tolist() == [[10.5, 20.5], [500.5, 600.5]]
    assert not len(hits.among(700, 800, 100)["stretches"])
    hits.show(None)
    assert sent[-1] is None
