import sys
import threading
from fractions import Fraction

import av
import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tsvis_widgets.data import Axis
from tsvis_widgets.video.output import FramePainter, frame_starts
from tsvis_widgets.wire.ticks import round_ticks

SIZE = (640, 360)


def painter_of(video):
    return FramePainter(video._frozen(), SIZE)


@pytest.fixture
def video():
    values = np.random.default_rng(0).random((65, 6))
    times = pd.date_range("2024-03-01", periods=65, freq="h", tz="Asia/Kolkata")
    return tv.PixelVideo(
        pd.DataFrame(values, times, ["温度 °C", "a\nb", "c" * 300, 0, "e", "f"]), window=20, stride=10
    )


@pytest.mark.parametrize("suffix", ["mp4", "gif"])
def test_the_decoded_frames_are_the_videos(video, tmp_path, suffix):
    video.to_video(tmp_path / f"video.{suffix}", size=SIZE)
    with av.open(tmp_path / f"video.{suffix}") as container:
        decoded = list(container.decode(video=0))
    assert decoded[-1].time == pytest.approx(5 / 30, abs=0.01)
    x, y, width, height = painter_of(video).plot
    rows, columns = y + (np.arange(6) * 2 + 1) * height // 12, x + (np.arange(20) * 2 + 1) * width // 40
    axes = set()
    for start, frame in zip([0, 10, 20, 30, 40, 45], decoded, strict=True):
        pixels = frame.to_ndarray(format="rgb24").astype(int)
        error = abs(pixels[np.ix_(rows, columns)] - video.frame(start))
        assert error.mean() < 4
        assert error.max() < 25
        ink = pixels.max(axis=2) < 150
        assert min(ink[:, : x - 5].sum(), ink[y + height + 5 :].sum(), ink[: y - 2].sum()) > 50
        axes.add(ink[y + height + 5 :].tobytes())
    assert len(axes) == 6
    assert [path.name for path in tmp_path.iterdir()] == [f"video.{suffix}"]


def test_a_spike_survives_more_samples_and_channels_than_pixels():
    values = np.random.default_rng(0).normal(0, 0.01, (3000, 700))
    values[0], values[1717, 333] = 1, 1
    video = tv.PixelVideo(values, window=2000, order=None)
    painter = painter_of(video)
    x, y, width, height = painter.plot
    plot = np.asarray(painter.paint(1000))[y : y + height, x : x + width]
    rows, columns = np.nonzero(plot[..., 1] > 200)
    assert rows.mean() / height == pytest.approx(333 / 700, abs=0.01)
    assert columns.mean() / width == pytest.approx(717 / 2000, abs=0.01)


def test_groups_are_set_apart(video):
    video.level = 2
    painter = painter_of(video)
    x, y, _, height = painter.plot
    blank = (np.asarray(painter.paint(0))[y : y + height, x + 9] == 255).all(axis=1)
    assert np.count_nonzero(np.diff(blank)) == 4


def test_frames_follow_stride_and_speed():
    assert frame_starts(10, 35, 5, 2) == [10, 20, 30, 35]
    assert frame_starts(0, 2, 1, -0.5) == [2, 2, 1, 1, 0]
    assert frame_starts(4, 4, 1, 1) == [4]
    with pytest.raises(ValueError, match="1,000,001 frames"):
        frame_starts(0, 10**6, 1, 1)


def test_ticks_are_round_in_the_datas_zone():
    axis = Axis("time", zone=pd.Timestamp(0, tz="Asia/Kolkata").tz)
    ticks = round_ticks(axis, axis.parse("2024-03-01 17:10"), axis.parse("2024-03-02 09:00"), 4)
    assert [label for _, label in ticks] == ["18:00", "2024-03-02", "06:00"]
    assert [label for _, label in round_ticks(Axis("number"), Fraction(0.25), Fraction(0.75), 3)] == [
        "0.4",
        "0.6",
    ]


def test_a_failure_leaves_the_old_file(video, tmp_path, monkeypatch):
    path = tmp_path / "video.mp4"
    path.write_text("old")
    paint = FramePainter.paint
    monkeypatch.setattr(
        FramePainter, "paint", lambda self, start: sys.exit() if start else paint(self, start)
    )
    with pytest.raises(SystemExit):
        video.to_video(path, size=SIZE)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_refusals(video, tmp_path, monkeypatch):
    with pytest.raises(ValueError, match="suffix cannot be"):
        video.to_video(tmp_path / "video.avi")
    with pytest.raises(ValueError, match="even width"):
        video.to_video(tmp_path / "video.mp4", size=(641, 360))
    with pytest.raises(FileNotFoundError, match="no folder"):
        video.to_video(tmp_path / "absent" / "video.mp4")
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(ImportError, match='"video" extra'):
        video.to_video(tmp_path / "video.mp4")


def test_a_colon_in_the_path_and_the_tags_of_its_colours(video, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / ("2024-07-01" if sys.platform == "win32" else "2024-07-01T10:00")
    folder.mkdir()
    video.to_video(f"{folder.name}/a.mp4", "2024-03-02", size=SIZE)
    with av.open(folder / "a.mp4") as container:
        context = container.streams.video[0].codec_context
        assert (context.color_primaries, context.color_trc, len(list(container.decode()))) == (1, 13, 4)


def test_a_stream_goes_on_while_a_file_is_written(video, tmp_path, monkeypatch):
    paint, rows = FramePainter.paint, video.anomaly_scores(64).shift(1, "h")

    def appending(self, start):
        thread = threading.Thread(target=video.append, args=[rows])
        thread.start()
        thread.join(20)
        assert not thread.is_alive()
        return paint(self, start)

    monkeypatch.setattr(FramePainter, "paint", appending)
    video.to_video(tmp_path / "video.gif", size=SIZE)
    assert video.extent[1] == rows.index[0]


def test_a_file_follows_the_title_the_reduction_the_scale_and_gaps(tmp_path):
    x = np.r_[0:20_000, 40_000:60_000]
    values = np.random.default_rng(0).normal(size=(40_000, 2))
    video = tv.PixelVideo(values, x=x, window=40_000, reduction="rms", limits=(0, 2), title="Shaker")
    video.to_video(tmp_path / "video.gif", size=SIZE)
    with av.open(tmp_path / "video.gif") as container:
        (frame,) = (own.to_ndarray(format="rgb24").astype(int) for own in container.decode(video=0))
    left, top, width, height = painter_of(video).plot
    assert abs(frame[top + height // 4, left : left + width] - video.picture(width)[0]).mean() < 4
    assert (frame[: top // 2].max(axis=2) < 150).sum() > 30
