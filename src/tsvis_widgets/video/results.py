"""What a video gives back: pictures, anomalies, periods and files."""

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..data import whole_number
from ..data.aliases import FilePath, Position
from ..extras import require
from ..series.ranges import MAX_SIDE
from .analysis.anomalies import THRESHOLD, Predictor
from .analysis.periods import group_periods
from .output.encoder import check_size, frame_starts, write_file
from .output.frames import FramePainter
from .output.shot import Shot
from .protocol import VideoProtocol

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class VideoResults(VideoProtocol):
    """Each method takes what it needs under the lock, and then works without it, so a stream can go on."""

    def frame(self, start: int | Position | None = None) -> NDArray[np.uint8]:
        """Colour each sample of a window, with no reduction and no gaps in time.

        Parameters
        ----------
        start : int or time, optional
            The first sample. By default it is `position`.

        Returns
        -------
        uint8 array [channels, window, 3]
            RGB, top line first. It is grey past the end of the recording.

        Examples
        --------
        >>> tv.PixelVideo(np.eye(50, 3), window=20).frame(10).shape
        (3, 20, 3)
        """
        self._dataset.catch_up()
        with self._lock:
            shot, window = self._shot(), self.window
            first = self.position if start is None else self._check_rows(start, None).start
        return shot.palette[shot.picture.frame(first, window)]

    def picture(self, width: int) -> NDArray[np.uint8]:
        """Draw the current window as the page does: along true time, with its reduction and its scale.

        Parameters
        ----------
        width : int
            In pixels.

        Returns
        -------
        uint8 array [channels, width, 3]
            RGB, top line first.

        Examples
        --------
        >>> video = tv.PixelVideo(np.random.default_rng(0).random((10_000, 3)), window=10_000)
        >>> video.picture(400).shape
        (3, 400, 3)
        """
        self._dataset.catch_up()
        shot = self._shot()
        return shot.palette.take(
            shot.picture.pixels(shot.places, whole_number("width", width, 1, MAX_SIDE)), axis=0
        )

    def anomalies(self, threshold: float = THRESHOLD) -> pd.DataFrame:
        """Find the stretches in which a channel departs from what its neighbours predict.

        A channel that was constant when the tree was fitted departs whenever it moves.

        Parameters
        ----------
        threshold : float
            The least score, in standard deviations of the prediction's usual error.

        Returns
        -------
        DataFrame
            The columns are channel, start, end, position (the sample of `start`) and the peak score.
            The worst comes first.

        Examples
        --------
        >>> wave = np.sin(np.arange(2000) / 20)
        >>> video = tv.PixelVideo({"a": wave, "b": wave**3, "c": np.where(np.arange(2000) == 700, 9, wave)})
        >>> video.anomalies()[["channel", "start"]].values.tolist()
        [['c', 700]]
        """
        if not 0 < threshold < math.inf:
            raise ValueError(f"threshold must be a score above 0, not {threshold!r}.")
        self._dataset.catch_up()
        picture = self._picture
        return Predictor(picture.tree).episodes(picture.recording, threshold)

    def anomaly_scores(self, start: int | Position = 0, stop: int | Position | None = None) -> pd.DataFrame:
        """Give every channel's anomaly score at each sample.

        Parameters
        ----------
        start, stop : int or time, optional
            The first sample, and the one after the last. A time as `stop` is included.

        Returns
        -------
        DataFrame
            It is indexed by x, and has a column for each channel, top line first.

        Examples
        --------
        >>> tv.PixelVideo(np.random.default_rng(0).random((100, 3))).anomaly_scores(10, 30).shape
        (20, 3)
        """
        self._dataset.catch_up()
        with self._lock:
            picture, rows = self._picture, self._check_rows(start, stop)
            names = pd.Index(self._names_of(slice(None)), tupleize_cols=False)
        recording, predictor = picture.recording, Predictor(picture.tree)
        blocks = recording.blocks(rows.start, rows.stop, task="Scoring channels")
        scores = np.hstack([predictor.scores(recording, *block) for block in blocks])
        return pd.DataFrame(scores.T, recording.index(recording.coordinates(rows.start, rows.stop)), names)

    def periods(
        self, level: int | None = None, start: int | Position = 0, stop: int | Position | None = None
    ) -> pd.DataFrame:
        """Find the dominant period of each group of channels.

        Parameters
        ----------
        level : int, optional
            The level of the tree whose groups are meant. By default it is the video's `level`.
        start, stop : int or time, optional
            As for `anomaly_scores`.

        Returns
        -------
        DataFrame
            The columns are channels, period (in the units of x), samples, and strength, which is 1 for an
            exact repeat. A group that does not repeat has no period.

        Examples
        --------
        >>> tv.PixelVideo(np.sin(2 * np.pi * np.arange(1000) / 40)).periods()["samples"].round().tolist()
        [40.0]
        """
        self._dataset.catch_up()
        with self._lock:
            picture, rows = self._picture, self._check_rows(start, stop)
            level = self.level if level is None else level
        return group_periods(picture.recording, picture.tree, level, rows.start, rows.stop)

    def to_video(
        self,
        path: FilePath,
        start: int | Position = 0,
        stop: int | Position | None = None,
        *,
        size: tuple[int, int] = (1280, 720),
    ) -> None:
        """Write a video file with the player's settings. It needs the "video" extra.

        Parameters
        ----------
        path : str or path
            It ends in .mp4 or .gif.
        start, stop : int or time, optional
            As for `anomaly_scores`.
        size : (width, height)
            In pixels. Both must be even.

        Examples
        --------
        >>> tv.PixelVideo(np.eye(30, 4), window=20).to_video("channels.gif", size=(320, 180))
        """
        self._dataset.catch_up()
        with self._lock:
            shot, rows, stride, speed = self._shot(), self._check_rows(start, stop), self.stride, self.speed
            length = min(self.window, len(rows)) if self._is_by_rows else shot.places[1] - shot.places[0]
            is_all = self.window >= len(rows)
        recording, ruler = shot.picture.recording, shot.picture.ruler

        def place(row: int) -> float:
            own = ruler.place(recording.position(row))
            return math.floor(own) if ruler.even else own - 0.5

        # The window keeps its length of time. It moves by rows, and so passes quickly over a gap.
        first, end = place(rows.start), place(rows.stop - 1) + 1
        length = end - first if is_all else min(length, end - first)
        latest = ruler.position(end - length + 0.25)
        last_row = max(recording.rows_within(latest, latest)[0], rows.start)
        starts = [min(place(row), end - length) for row in frame_starts(rows.start, last_row, stride, speed)]
        painter = FramePainter(replace(shot, places=(first, first + length)), check_size(size))
        write_file(Path(path).expanduser(), painter.paint, starts)

    def snapshot(self, size: tuple[float, float] = (9, 4.5)) -> "Figure":
        """Draw the current window as a matplotlib figure. It needs the "snapshot" extra.

        Parameters
        ----------
        size : (width, height)
            In inches.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> tv.PixelVideo(np.eye(30, 4), title="Four pulses").snapshot().savefig("video.pdf")
        """
        require("matplotlib", "snapshot")
        from .output.figure import draw_figure

        self._dataset.catch_up()
        return draw_figure(self._shot(), size)

    def _shot(self) -> Shot:
        with self._lock:
            picture = self._picture
            lines = range(*self._focus or [picture.lines])
            cuts = picture.tree._cuts(self.level)
            cuts = cuts[(cuts > lines.start) & (cuts < lines.stop)]
            colors = self.colormap, self.contrast, self.mark_clipped
            return Shot(picture, self._shown, lines, cuts, *colors, self.title)

    def _check_rows(self, start: int | Position, stop: int | Position | None) -> range:
        recording = self._picture.recording
        length = len(recording)
        first = self._row_at(start) if self._is_time(start) else whole_number("start", start, 0, length - 1)
        if self._is_time(stop):
            position = recording.axis.parse(stop)
            end = recording.rows_within(position, position)[1]
        else:
            end = length if stop is None else min(whole_number("stop", stop, first + 1), length)
        if first >= end:
            raise ValueError(f"There are no samples from {start} to {'the end' if stop is None else stop}.")
        return range(first, end)
