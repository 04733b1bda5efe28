"""The PixelVideo widget. js/video/ draws it."""

import math
import os
from collections.abc import Hashable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import traitlets

from ..data import one_of, whole_number
from ..extras import require
from ..wire import CanvasWidget, answers
from ..wire.codec import pack
from ..wire.port import Port
from .analysis.anomalies import THRESHOLD
from .analysis.periods import group_periods
from .ordering.chains import Channels
from .ordering.tree import ChannelTree
from .output.movie import FRAMES_PER_SECOND, check_size, frame_starts, write_movie
from .output.movie_frames import MovieFrames
from .output.saved import saved_chunks
from .picture.film import Film, zoom_for
from .picture.overview import Overview
from .picture.palettes import PALETTES
from .picture.scale import Codes
from .port import VideoPort

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_SAMPLES = 2**31 - 1
MAX_SPEED = 1000
PREVIEW_CELLS = 1 << 19
MATRIX_PIXELS = 512


class PixelVideo(CanvasWidget):
    """Many channels as a video: a line of colours for each, in a window that slides along time.

    Args:
        data: A frame, a dict of arrays, or an array with a row per sample. It is not copied.
        x: The time: a column's name or an array. By default a datetime index, else the first datetime
            column, else a numeric index, else the row number.
        channels: The columns to show. By default, every other numeric one.
        window: How many samples a frame shows. By default a quarter of them, between 100 and 500.
        order: A method of `order_channels`, a tree that it fitted on these or other rows, a list of all
            the channels, or None for the data's own order.
        percentiles: Each channel's colour limits. (1, 99) keeps outliers from flattening the rest.
        **traits: First values for `position`, `playing`, `speed`, `stride`, `loop`, `level`, `colormap`,
            `selection` and `height`.
    """

    _bundle = "video"

    position = traitlets.CInt(0, help="The first sample in the window.").tag(sync=True)
    window = traitlets.CInt(1, min=1, max=MAX_SAMPLES, help="Samples in a frame.").tag(sync=True)
    stride = traitlets.CInt(1, min=1, max=MAX_SAMPLES, help="Samples from frame to frame.").tag(sync=True)
    playing = traitlets.Bool(False).tag(sync=True)
    speed = traitlets.CFloat(1.0, help="1 is 30 frames a second; below 0 plays backwards.").tag(sync=True)
    loop = traitlets.Bool(False).tag(sync=True)
    level = traitlets.CInt(0, help="A window for each group of this tree level; 0 is one.").tag(sync=True)
    colormap = traitlets.Unicode("viridis", help='Or "diverging", or "green-red".').tag(sync=True)
    selection: "traitlets.List[Hashable]" = traitlets.List(help="The selected channels, top line first.")

    _channels = traitlets.Dict(help="What never changes, and so stays out of the scene.").tag(sync=True)
    _selected: "traitlets.List[int]" = traitlets.List(help="`selection`, as lines.").tag(sync=True)
    _focus: "traitlets.List[int]" = traitlets.List(help="Drilled-into [first, stop) lines.").tag(sync=True)

    def __init__(
        self,
        data: Any,
        x: Any = None,
        channels: Any = None,
        window: int | None = None,
        order: Any = "refined",
        *,
        percentiles: tuple[float, float] = (0, 100),
        **traits: Any,
    ) -> None:
        if window is not None:
            whole_number("window", window, 1, MAX_SAMPLES)
        self._film = film = Film(data, x, channels, order, percentiles)
        self._overview = Overview(film)
        self._pixels = 1024
        self._seeks = 0
        body, buffer = pack(_describe(film))
        self._channels = {"body": body, "buffer": buffer}
        super().__init__(window=window or min(max(len(film) // 4, 100), 500, len(film)), **traits)

    @property
    def tree(self) -> ChannelTree:
        """The order of the lines, and their groups."""
        return self._film.tree

    @property
    def channels(self) -> list[Hashable]:
        """The channels' names, top line first."""
        return [self._film.recording.names[channel] for channel in self.tree.order]

    @property
    def x_range(self) -> tuple[Any, Any]:
        """The times of the first and the last sample in the window."""
        with self._lock:
            start, stop = self._rows()
            return self._film.recording.times.value(start), self._film.recording.times.value(stop - 1)

    def seek(self, x: Any) -> None:
        """Start the window at the first sample at or after a time, or as near to it as the end allows."""
        with self._lock:
            times = self._film.recording.times
            row = times.row_at(times.axis.parse(x))
        self.position = row

    def frame(self, start: int | None = None) -> Codes:
        """The window from sample `start` (by default, `position`) as uint8 RGB [channels, window, 3]."""
        with self._lock:
            start = self.position if start is None else whole_number("start", start, 0, len(self._film) - 1)
            return self._film.frame(start, self.window, PALETTES[self.colormap])

    def append(self, data: Any, x: Any = None) -> None:
        """Add later rows, in the same order and colour scale. A paused window at the end stays at the end."""
        with self._lock:
            follows = self.position >= self._last_position() and not self.playing
            self._film.recording.append(data, x)
        if follows and self.position != self._last_position():
            self.position = self._last_position()
        else:
            self._redraw()

    def anomalies(self, threshold: float = THRESHOLD) -> pd.DataFrame:
        """The stretches in which a channel departs from what its neighbours predict, worst first.

        The columns are channel, start, end, position (the sample of `start`) and the peak score, which is
        in standard deviations of the prediction's usual error.
        """
        if not 0 < threshold < math.inf:
            raise ValueError(f"threshold must be a score above 0, not {threshold!r}.")
        with self._lock:
            return self._film.predictor.episodes(self._film.recording, threshold)

    def anomaly_scores(self, start: int = 0, stop: int | None = None) -> pd.DataFrame:
        """Every channel's anomaly score at the samples from `start` to `stop`, top line first."""
        with self._lock:
            recording = self._film.recording
            start, stop = self._check_rows(start, stop)
            blocks = recording.blocks(start, stop, task="Scoring channels")
            scores = np.hstack([self._film.predictor.scores(recording, *rows) for rows in blocks])
            names = pd.Index(self.channels, tupleize_cols=False)
            return pd.DataFrame(scores.T, recording.times.index(slice(start, stop)), names)

    def periods(self, level: int | None = None, start: int = 0, stop: int | None = None) -> pd.DataFrame:
        """The dominant period of each group of a level (by default, `level`), from `start` to `stop`.

        The columns are channels, period (in the units of x), samples, and strength: 1 for an exact repeat.
        A group that does not repeat has no period.
        """
        with self._lock:
            level = self.level if level is None else level
            return group_periods(self._film.recording, self.tree, level, *self._check_rows(start, stop))

    def to_video(
        self,
        path: str | os.PathLike[str],
        start: int = 0,
        stop: int | None = None,
        *,
        size: tuple[int, int] = (1280, 720),
    ) -> None:
        """Write the samples from `start` to `stop` as an .mp4 or a .gif, with the player's settings."""
        with self._lock:
            start, stop = self._check_rows(start, stop)
            window = min(self.window, stop - start)
            starts = frame_starts(start, stop - window, self.stride, self.speed)
            lines, cuts = self._shown_lines()
            painter = MovieFrames(self._film, window, lines, cuts, PALETTES[self.colormap], check_size(size))
            write_movie(Path(path).expanduser(), painter.paint, starts)

    def snapshot(self, size: tuple[float, float] = (9, 4.5)) -> "Figure":
        """The current window as a matplotlib figure of `size` inches. It needs the "snapshot" extra."""
        require("matplotlib", "snapshot")
        from .output.figure import draw_figure

        with self._lock:
            return draw_figure(self._film, self._rows(), *self._shown_lines(), PALETTES[self.colormap], size)

    def _take_choices(self, choices: dict[str, Any]) -> None:
        seeks, position = self._seeks, choices.pop("position", None)
        is_current = choices.pop("seeks", seeks) >= seeks  # or the page had not heard of Python's last move
        super()._take_choices(choices)
        if position is not None and is_current:
            self.position = position
        self._seeks = seeks

    @traitlets.validate("position")
    def _within_recording(self, proposal: Any) -> int:
        return int(min(max(proposal.value, 0), self._last_position()))

    @traitlets.validate("speed")
    def _check_speed(self, proposal: Any) -> float:
        if not 0 < abs(proposal.value) <= MAX_SPEED:
            raise ValueError(
                f"speed must be within ±{MAX_SPEED:,} and not 0, not {proposal.value}. To pause, set playing."
            )
        return float(proposal.value)

    @traitlets.validate("level")
    def _check_level(self, proposal: Any) -> int:
        return whole_number("level", proposal.value, 0, self.tree.levels - 1)

    @traitlets.validate("colormap")
    def _check_colormap(self, proposal: Any) -> str:
        return one_of("colormap", proposal.value, PALETTES)

    @traitlets.validate("selection")
    def _check_selection(self, proposal: Any) -> list[Hashable]:
        names = self.channels
        return [names[line] for line in self._lines_of(proposal.value)]

    @traitlets.observe("selection")
    def _send_selection(self, change: Any) -> None:
        self._selected = self._lines_of(change.new)

    @traitlets.observe("_selected")
    def _receive_selection(self, change: Any) -> None:
        names = self.channels
        self.selection = [names[line] for line in change.new]

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        if name == "window":
            self.position = min(self.position, self._last_position())
        if name in ("position", "window"):
            self._seeks += name == "position"
            self._redraw()

    def _check_rows(self, start: int, stop: int | None) -> tuple[int, int]:
        length = len(self._film)
        start = whole_number("start", start, 0, length - 1)
        return start, length if stop is None else min(whole_number("stop", stop, start + 1), length)

    def _shown_lines(self) -> tuple[range, Channels]:
        """The lines in focus, and those of them that start a group."""
        lines = range(*self._focus or [self._film.lines])
        return lines, np.intersect1d(self.tree._cuts(self.level), np.arange(lines.start + 1, lines.stop))

    def _saved_detail(self, budget: int) -> dict[str, Any]:
        with self._lock:
            matrices = self._matrices()
            spare = budget - sum(matrix.size for matrix in matrices)
            return {"matrices": matrices, **saved_chunks(self._film, spare)}

    def _lines_of(self, names: list[Hashable]) -> list[int]:
        channels = [self._film.recording.find(name) for name in names]
        return list(np.flatnonzero(np.isin(self.tree.order, channels)).tolist())

    def _last_position(self) -> int:
        return max(len(self._film) - self.window, 0)

    def _rows(self) -> tuple[int, int]:
        start = min(self.position, self._last_position())
        return start, min(start + self.window, len(self._film))

    def link_port(self) -> Port:
        return VideoPort(self)

    def _draw_scene(self) -> dict[str, Any]:
        film, (start, stop) = self._film, self._rows()
        zoom = zoom_for(stop - start, min(self._pixels, PREVIEW_CELLS // film.lines))
        return {
            "length": len(film),
            "axis": film.recording.times.axis.describe(),
            "origin": str(film.recording.times.origin()),
            "seeks": self._seeks,
            "preview": film.strip(start, stop, zoom),
            **self._overview.encode(),
        }

    @answers("chunk")
    def _chunk(self, zoom: int, index: int) -> dict[str, Any]:
        with self._lock:
            whole_number("zoom", zoom, 0, 40)
            return self._film.chunk(zoom, whole_number("index", index, 0, self._film.chunk_count(zoom) - 1))

    @answers("matrices")
    def _matrices(self) -> list[Codes]:
        return [
            self._film.correlation_codes(ordered=ordered, size=MATRIX_PIXELS) for ordered in (False, True)
        ]

    @answers("sample")
    def _sample(self, line: int, start: int, zoom: int, code: int) -> dict[str, Any]:
        """The exact sample behind a cell. Until it has this, the page shows what the code says."""
        with self._lock:
            row, value = self._film.sample(line, start, start + (1 << zoom), code)
            times = self._film.recording.times
            origin = times.origin(row)
            return {
                "value": value,
                "origin": str(origin),
                "offset": times.offsets(slice(row, row + 1), origin)[0],
            }

    @answers("rest")
    def _rest(self, pixels: int) -> None:
        """The page has come to rest at this resolution. Keep a picture of the place, for a reload."""
        self._pixels = whole_number("pixels", pixels, 1)
        self._redraw()


def _describe(film: Film) -> dict[str, Any]:
    """The `Channels` of js/video/state.js."""
    tree, names = film.tree, film.tree.channels
    line_of = {names[channel]: line for line, channel in enumerate(tree.order)}
    notes = {name: f"same as {film.labels[line_of[first]]}" for name, first in tree.duplicates.items()}
    notes |= dict.fromkeys(tree.constant, "constant") | dict.fromkeys(tree.empty, "empty")
    return {
        "labels": film.labels,
        "notes": {str(line_of[name]): note for name, note in notes.items()},
        "positions": tree.order.astype(np.int32),
        "low": film.scale.low[tree.order],
        "high": film.scale.high[tree.order],
        "percentiles": film.percentiles,
        "usual": film.usual,
        "heights": tree._heights,
        "splits": tree._splits().astype(np.int32),
        "levels": tree.levels,
        "palettes": PALETTES,
        "chunkColumns": film.chunk_columns,
        "framesPerSecond": FRAMES_PER_SECOND,
        "skipped": film.recording.skipped,
    }
