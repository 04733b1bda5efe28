"""PixelVideo: its traits and its methods. Its parts do the work."""

from __future__ import annotations

import math
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
import traitlets as t
from numpy.typing import NDArray

from ..data import one_of, whole_number
from ..data.aliases import By, Data, FilePath, Length, Name, Names, Position, Range, Rate, ReadWith, Start, X
from ..data.checks import one_spelling
from ..extras import require
from ..intake import IntakeOptions
from ..intake.files import Files, with_options
from ..ports import Port
from ..series.dataset import Dataset
from ..series.ranges import MAX_SIDE
from ..wire import CanvasWidget, Checked, Code, Origin, ReadingPanel, given_traits, weakly
from ..wire.codec import pack
from ..wire.live_dataset import LiveDataset, parse_length
from .analysis import THRESHOLD, Predictor, group_periods
from .marks import AnomalyMarks, HitMarks
from .ordering.methods import Method
from .ordering.tree import ChannelTree
from .output import FrozenView, draw_figure, write_video
from .picture.cells import REDUCTIONS, Reduction
from .picture.codes import FULL_RANGE, PALETTES, check_limits, check_percentiles
from .picture.live import LivePicture, shares_axis
from .picture.picture import Picture, Style
from .recording import dataset_of
from .scenes import VideoScenes, describe_lines, saved_detail
from .window import MAX_SAMPLES, VideoPort, VideoWindow

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_SPEED = 1000
MAX_CONTRAST = 16
SET_FIRST = ("max_rows", "max_age", "window")
"""The other traits count rows that these leave."""


class RowCount(t.CInt):  # type: ignore[type-arg]  # older traitlets take no type arguments
    """A number of samples. The window says what anything other than a number means, such as a time."""

    def validate(self, obj: Any, value: Any) -> Any:
        count = super().validate(obj, obj._window.as_samples(self.name, value))
        if self.name == "stride":
            obj._window.choose_stride(is_paced=value is None)
            obj._is_paced = obj._window.is_paced
        return count


class PixelVideo(CanvasWidget):
    """Many channels as a video: a line of colours for each, in a window that slides along time.

    `window`, and all parameters from `percentiles` on, are traits: they can be assigned and observed later.

    Parameters
    ----------
    data : frame, dict, array, path or SeriesStore
        A row per sample. Float columns in x order are used in place, so do not change them afterwards.
        A store is read as needed, and followed as it grows.
    x : name or array, optional
        By default it is a time index, else the first time column, else a numeric index, else the row number.
    channels, columns : name or list of names, optional
        Two names for the columns to show. By default, these are all numeric columns except x.
    window : int or duration, optional
        How many samples a frame shows. By default it is a quarter of them, between 100 and 500.
    order : str, ChannelTree, list or None
        A method of `order_channels`, a tree that it fitted on these or other rows, a list of all the
        channels, or None for the data's own order.
    by : name, list of names or False, optional
        The columns that hold the tags of a long table. A plainly long table is split by itself.
    rate : float, optional
        Samples per second, in place of x.
    start : time, optional
        When the first sample at that rate was taken.
    percentiles : (low, high)
        Where each channel's own colour limits lie. (1, 99) keeps outliers from flattening the rest.
    limits : (low, high), optional
        One colour scale for all channels, in the data's units. "diverging" centres it on zero.
    reduction : {"auto", "mean", "extreme", "rms"}
        What a cell of many samples shows. "auto" is their mean, or a real spike in its place.
    colormap : {"viridis", "diverging", "green-red"}
        The colours.
    contrast : float
        At 2, the colours cover the middle half of the scale.
    mark_clipped : bool
        Whether values beyond the limits have two colours of their own.
    position : int or time
        The first sample in the window.
    x_range : (start, end), optional
        The window along x. None as a start or an end stands for the data's own, so (None, None) is the
        whole recording. It always reads as a pair.
    stride : int or duration, optional
        How many samples the window moves from frame to frame. By default it follows the window.
    playing, loop : bool
        Whether the video plays, and whether it starts again at the end.
    speed : float
        1 is 30 frames a second. Below 0, the video plays backwards.
    level : int
        Each group at this level of the tree has a window of its own.
    selection : list of names, optional
        The selected channels.
    title : str
        Shown above the video, and in figures and files.
    height : int
        The height of the picture in CSS pixels.
    follow : bool
        Whether the window moves along with appended rows, wherever it is.
    max_rows : int, optional
        The oldest rows beyond this many are retired.
    max_age : length, optional
        Rows that are this much older than the newest are retired.
    **options
        What every ipywidget takes, such as `layout`.
    read : dict, optional
        Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

    Examples
    --------
    >>> waves = np.sin(np.arange(6000)[:, None] / [20, 50, 21, 51])
    >>> video = tv.PixelVideo(waves, rate=100, start="2024-03-01", limits=(-1, 1), window="2s")
    >>> video.position = "2024-03-01 00:00:10"
    >>> video.position, video.window
    (1000, 200)
    """

    _bundle = "video"

    position = RowCount(0, help="The first sample in the window.").tag(sync=True)
    window = RowCount(1, min=1, max=MAX_SAMPLES, help="Samples in a frame.").tag(sync=True)
    stride = RowCount(1, min=1, max=MAX_SAMPLES, help="Samples from frame to frame.").tag(sync=True)
    x_range = Checked(None, "The (start, end) of the window.")
    playing = t.Bool(False).tag(sync=True)
    speed = t.CFloat(1.0, help="1 is 30 frames a second; below 0 plays backwards.").tag(sync=True)
    loop = t.Bool(False).tag(sync=True)
    level = t.CInt(0, help="A window for each group of this tree level; 0 is one.").tag(sync=True)
    selection = Checked([], "The selected channels, top line first.")
    colormap = t.Unicode("viridis", help='Or "diverging", or "green-red".').tag(sync=True)
    reduction = t.Unicode("auto", help='Or "mean", "extreme" or "rms".').tag(sync=True)
    limits = Checked(None, "One (low, high) for all channels; None for each one's own.").tag(sync=True)
    percentiles = Checked(FULL_RANGE, "Where each channel's own limits lie.").tag(sync=True)
    contrast = t.CFloat(1.0, help="Above 1, the colours cover only the middle of the scale.").tag(sync=True)
    mark_clipped = t.Bool(False, help="Give values beyond the limits colours of their own.").tag(sync=True)
    follow = t.Bool(False, help="Keep the newest data in view as rows are appended.").tag(sync=True)
    max_rows = t.Int(None, min=1, allow_none=True, help="Retire the oldest rows beyond this many.")
    max_age = Checked(None, "Retire the rows that are this much older than the newest.")

    _selected: t.List[int] = t.List(help="`selection`, as lines.").tag(sync=True)
    _focus: t.List[int] = t.List(help="Drilled-into [first, stop) lines.").tag(sync=True)
    _is_paced = t.Bool(True, help="Whether the stride follows the window.").tag(sync=True)
    _view = t.Dict(help="The `WireView` of js/video/player.js.").tag(sync=True)
    # These change less often than scenes do, and so are sent apart from them.
    _channels = t.Dict(help="The lines' names and their tree.").tag(sync=True)
    _anomalies = t.Dict(help="The marks on the overview.").tag(sync=True)
    _hit_marks = t.Dict(help="The hits along the whole recording.").tag(sync=True)

    def __init__(
        self,
        data: Data,
        x: X = None,
        channels: Names = None,
        window: int | Length | None = None,
        order: Method | ChannelTree | Iterable[Name] | None = "refined",
        *,
        columns: Names = None,
        by: By = None,
        rate: Rate = None,
        start: Start = None,
        percentiles: tuple[float, float] = (0, 100),
        limits: tuple[float, float] | None = None,
        reduction: Reduction = "auto",
        colormap: Literal["viridis", "diverging", "green-red"] = "viridis",
        contrast: float = 1.0,
        mark_clipped: bool = False,
        position: int | Position = 0,
        x_range: Range | None = None,
        stride: int | Length | None = None,
        playing: bool = False,
        loop: bool = False,
        speed: float = 1.0,
        level: int = 0,
        selection: Names = None,
        title: str = "",
        height: int = 400,
        follow: bool = False,
        max_rows: int | None = None,
        max_age: Length | None = None,
        read: ReadWith = None,
        **options: object,
    ) -> None:
        traits = given_traits(PixelVideo, locals())
        data = with_options(data, read)
        reading = _reading(x, channels, columns, by, rate, start)
        self._origin = Origin(PixelVideo, locals(), skip=traits)
        self._reading = ReadingPanel(self._origin, weakly(self._read_again))
        style = Style("auto", check_percentiles(percentiles), None)
        dataset = dataset_of(data, reading)
        self._picture = LivePicture(dataset, order, style, self._changes)
        proxy = weakref.proxy(self)
        self._dataset = LiveDataset(dataset, self._changes, proxy, on_update=weakly(self._on_data))
        self._window = VideoWindow(self._picture, proxy, weakly(self._on_move))
        self._scenes = VideoScenes(self._picture, self._changes)
        self._marks = AnomalyMarks(self._picture, self._changes, partial(weakly(self._share), "_anomalies"))
        self._hits = HitMarks(self._picture, partial(weakly(self._share), "_hit_marks"))
        self._described_basis: object = None
        rows = len(self._picture.current.recording)
        if window is not None and not self._window.is_time(window):
            whole_number("window", window, 1, MAX_SAMPLES)
        with self._changes.atomic():
            self.percentiles = style.percentiles
            self._window.show_rows(0, min(max(rows // 4, 100), 500, rows))
        first = {name: traits[name] for name in SET_FIRST if name in traits}
        super().__init__(**(first | traits), **options)
        self._dataset.start()

    @property
    def tree(self) -> ChannelTree:
        """The order of the lines, and their groups.

        Examples
        --------
        >>> tv.PixelVideo({"a": [1, 3, 2], "b": [5, 5, 5]}).tree.constant
        ['b']
        """
        with self._latest() as picture:
            return picture.tree

    @property
    def channels(self) -> list[Name]:
        """The names of the channels, top line first.

        Examples
        --------
        >>> tv.PixelVideo({"flat": [5, 5, 5], "a": [1, 3, 2]}).channels
        ['a', 'flat']
        """
        with self._latest() as picture:
            return list(picture.names)

    @property
    def extent(self) -> tuple[Position, Position]:
        """The first and the last x.

        Examples
        --------
        >>> tv.PixelVideo([5.0, 7.0, 6.0]).extent
        (0, 2)
        """
        with self._latest() as picture:
            data = picture.data
        assert data.extent is not None
        return data.axis.value(data.extent[0]), data.axis.value(data.extent[1])

    def append(
        self,
        data: Data,
        x: X = None,
        *,
        by: By = None,
        rate: Rate = None,
        start: Start = None,
        read: ReadWith = None,
    ) -> None:
        """Add rows. It is safe to call from any thread, and its cost follows the new rows, not the old.

        Columns are matched by name, and a channel that the rows lack gets a gap. If the video shows a
        `SeriesStore`, the rows go into the store.

        Parameters
        ----------
        data : frame, dict, array or Series
            The new rows, or one row.
        x : name or array, optional
            Their x. By default it is found as it was for the first rows.
        by : name or list of names, optional
            The columns that hold the tags of a long table. By default they are those of the first rows.
            A tag that is new becomes a new channel.
        rate : float, optional
            Samples per second. By default, rows without an x go on at the rate of the earlier ones.
        start : time or duration, optional
            Where the first new sample lies, if the signal has paused.
        read : dict, optional
            Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

        Examples
        --------
        >>> video = tv.PixelVideo({"level": [1.0, 3.0]})
        >>> video.append({"level": 2.0})
        >>> video.extent
        (0, 2)
        """
        data = with_options(data, read)
        options = IntakeOptions(x, by=by, rate=rate, start=start)
        self._dataset.update(lambda held: held.appended(data, options), grown=True)

    def set_data(
        self,
        data: Data,
        x: X = None,
        channels: Names = None,
        *,
        columns: Names = None,
        by: By = None,
        rate: Rate = None,
        start: Start = None,
        read: ReadWith = None,
    ) -> None:
        """Replace the data, and keep the window and the settings.

        The channels are scaled and ordered anew, by the same method. A tree or a list that was given as the
        order stays, if the channels are the same.

        Parameters
        ----------
        data, x, channels, columns, by, rate, start
            As for the constructor.
        read : dict, optional
            Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

        Examples
        --------
        >>> video = tv.PixelVideo({"raw": np.arange(100.0)}, x_range=(10, 20))
        >>> video.set_data({"squared": np.arange(100.0) ** 2})
        >>> video.channels, video.x_range
        (['squared'], (10, 20))
        """
        data = with_options(data, read)
        dataset = dataset_of(data, _reading(x, channels, columns, by, rate, start))
        picture = self._picture.fit(dataset)
        with self._changes.atomic():
            try:
                parse_length(dataset, "max_age", self.max_age)
            except ValueError:
                self.max_age = None
            earlier, self._picture.current = self._picture.current, picture
            self._on_refit(earlier)
            self._restyle()  # another thread may have changed the style meanwhile
            self._dataset.replace(dataset)
            self._origin.replace(self.set_data, locals())

    def seek(self, x: Position) -> None:
        """Start the window at the first sample at or after x, or as near to it as the end allows.

        Parameters
        ----------
        x : position
            A time, or a number along x.

        Examples
        --------
        >>> video = tv.PixelVideo(np.arange(50.0), x=np.arange(50) / 10, window=5)
        >>> video.seek(2.05)
        >>> video.position
        21
        """
        self._dataset.catch_up()
        with self._changes.atomic():
            self.position = self._window.row_at(x)

    def clear_selection(self) -> None:
        """Select nothing.

        Examples
        --------
        >>> video = tv.PixelVideo({"a": [1, 3, 2]}, selection="a")
        >>> video.clear_selection()
        >>> video.selection
        []
        """
        self.selection = None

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
        with self._latest() as picture:
            view, window = self._frozen(), self.window
            first = self.position if start is None else self._window.rows_between(start, None).start
        return view.palette[picture.frame(first, window)]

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
        with self._latest() as picture:
            view = self._frozen()
        codes = picture.pixels(view.places, whole_number("width", width, 1, MAX_SIDE))
        return view.palette.take(codes, axis=0)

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
        picture = self._picture.current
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
        with self._latest() as picture:
            rows = self._window.rows_between(start, stop)
        return Predictor(picture.tree).table(picture.recording, rows, picture.names)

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
        with self._latest() as picture:
            rows, level = self._window.rows_between(start, stop), self.level if level is None else level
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
        with self._latest():
            view, rows = self._frozen(), self._window.rows_between(start, stop)
            length = self.window if self._window.is_by_rows else view.places[1] - view.places[0]
            motion = math.inf if self.window >= len(rows) else length, self.stride, self.speed
        write_video(Path(path).expanduser(), view, rows, *motion, size)

    def snapshot(self, size: tuple[float, float] = (9, 4.5), ax: Axes | None = None) -> Figure:
        """Draw the current window as a matplotlib figure. It needs the "snapshot" extra.

        Parameters
        ----------
        size : (width, height)
            In inches.
        ax : matplotlib.axes.Axes, optional
            Axes of yours to draw into, in place of a new figure. The x axis is in the data's units.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> tv.PixelVideo(np.eye(30, 4), title="Four pulses").snapshot().savefig("video.pdf")
        """
        require("matplotlib", "snapshot")
        with self._latest():
            view = self._frozen()
        return draw_figure(view, size, ax)

    def link_port(self) -> Port:
        """Say what `link` may read and set.

        Returns
        -------
        Port
            The topics that the widget offers and takes, as docs/architecture.md describes.

        Examples
        --------
        >>> port = tv.PixelVideo([1.0, 3.0, 2.0]).link_port()
        >>> "range" in [offer.topic.name for offer in port.offers]
        True
        """
        return VideoPort(self, self._dataset, self._picture, self._window, self._hits)

    def close(self) -> None:
        self._dataset.close()
        self._marks.close()
        super().close()

    @t.default("selection")
    def _no_selection(self) -> list[Name]:
        return []

    @t.validate("speed")
    def _check_speed(self, proposal: Any) -> float:
        if not 0 < abs(proposal.value) <= MAX_SPEED:
            raise ValueError(
                f"speed must be within ±{MAX_SPEED:,} and not 0, not {proposal.value}. To pause, set playing."
            )
        return float(proposal.value)

    @t.validate("contrast")
    def _check_contrast(self, proposal: Any) -> float:
        if not 1 / MAX_CONTRAST <= proposal.value <= MAX_CONTRAST:
            raise ValueError(
                f"contrast must be from 1/{MAX_CONTRAST} to {MAX_CONTRAST}, not {proposal.value}."
            )
        return float(proposal.value)

    @t.validate("level")
    def _check_level(self, proposal: Any) -> int:
        return whole_number("level", proposal.value, 0, self._picture.current.tree.levels - 1)

    @t.validate("colormap", "reduction")
    def _check_choice(self, proposal: Any) -> str:
        name = proposal.trait.name
        return one_of(name, proposal.value, PALETTES if name == "colormap" else REDUCTIONS)

    @t.validate("limits", "percentiles")
    def _check_pair(self, proposal: Any) -> Any:
        return (check_limits if proposal.trait.name == "limits" else check_percentiles)(proposal.value)

    @t.validate("selection")
    def _check_selection(self, proposal: Any) -> list[Name]:
        names, picture = proposal.value, self._picture.current
        if names is None:
            return []
        is_one = picture.recording.has(names) or isinstance(names, str) or not hasattr(names, "__iter__")
        return [picture.names[line] for line in picture.lines_of([names] if is_one else names)]

    @t.validate("position", "x_range")
    def _check_place(self, proposal: Any) -> Any:
        check = self._window.check_range if proposal.trait.name == "x_range" else self._window.check_position
        return check(proposal.value)

    @t.validate("max_age")
    def _check_age(self, proposal: Any) -> Any:
        parse_length(self._dataset.data, "max_age", proposal.value)
        return proposal.value

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        self._window.on_trait(name)
        if name == "selection":
            self._selected = self._picture.current.lines_of(self.selection)
        elif name == "_selected":
            self.selection = [self._picture.current.names[line] for line in self._selected]
        elif name in ("reduction", "limits", "percentiles", "colormap"):
            self._restyle()
        elif name in ("max_rows", "max_age"):
            self._dataset.retain()

    def _on_move(self) -> None:
        self._view = self._window.encode()
        if self._window.mover == "python":
            self._scenes.redraw_whole()

    def _on_data(self, _: Dataset, grown: bool) -> None:
        earlier = self._picture.current
        if self._picture.follow(self._dataset.data, grown=grown):
            self._on_refit(earlier)
        else:
            with self._window.moved_by("stream" if grown else "python"):
                self._window.keep_place(earlier, grown=grown)

    def _on_refit(self, earlier: Picture) -> None:
        """Keep what still applies to the other channels."""
        picture = self._picture.current
        if picture.labels != earlier.labels:
            self._focus = []
        self.level = min(self.level, picture.tree.levels - 1)
        self.selection = [name for name in self.selection if picture.recording.has(name)]
        self._selected = picture.lines_of(self.selection)
        if self._window.is_whole or shares_axis(earlier, picture.data):
            self._window.keep_place(earlier)
        else:
            self._window.show_rows(0, self.window)

    def _restyle(self) -> None:
        limits = self.limits
        if limits is not None and self.colormap == "diverging":
            limits = -max(map(abs, limits)), max(map(abs, limits))
        self._picture.restyle(
            Style(self.reduction, self.percentiles, limits, self._picture.current.style.excluded)
        )

    @contextmanager
    def _latest(self) -> Iterator[Picture]:
        """Hold the lock. A method takes what it needs here and works afterwards, so a stream can go on."""
        self._dataset.catch_up()
        with self._lock:
            yield self._picture.current

    def _frozen(self) -> FrozenView:
        picture = self._picture.current
        lines = range(*self._focus or [picture.lines])
        colors = self.colormap, self.contrast, self.mark_clipped
        return FrozenView(picture, self._window.shown, lines, self.level, *colors, self.title)

    def _share(self, trait: str, message: Any) -> None:
        body, buffer = pack(message)
        setattr(self, trait, {"body": body, "buffer": buffer})

    def _read_again(self, files: Files, arguments: dict[str, Any]) -> None:
        for_data = {name: value for name, value in arguments.items() if name != "order"}
        self.set_data(files.paths, read=files.read, **for_data)

    def _describe_data(self) -> str:
        return f"{self._picture.current.lines:,} channels"

    def _draw_scene(self) -> dict[str, Any]:
        picture = self._picture.current
        if picture.basis != self._described_basis:
            self._described_basis = picture.basis
            self._share("_channels", describe_lines(picture))
            self._hits.send()
        unscored = self._marks.catch_up()
        return {**self._scenes.draw(self._window.shown), "unscored": unscored}

    def _write_python(self, code: Code) -> None:
        self._origin.write_python(code)
        code.leave_out("position", "window", *["stride"] * self._window.is_paced)
        if self._window.is_whole:
            code.trait("x_range", (None, None))

    def _answering_parts(self) -> Iterable[object]:
        return self._scenes, self._marks, self._hits

    def _take_choices(self, choices: dict[str, Any]) -> None:
        window, places = self._window, choices.pop("view", False)
        has_heard_python = choices.pop("seeks", window.seeks) >= window.seeks
        with window.moved_by(choices.pop("page", "page")):
            super()._take_choices(choices)
            if has_heard_python and places is not False:
                window.show_places(places and (float(min(places)), float(max(places))))

    def _repr_mimebundle_(self, **options: Any) -> Any:
        if self._scene["body"]["preview"]["tones"] is None:
            self._scenes.redraw_whole()
        return super()._repr_mimebundle_(**options)

    def _saved_state(self) -> dict[str, Any]:
        while self._marks.score_more():
            pass
        with self._changes.atomic():
            self._scenes.redraw_whole()
            return super()._saved_state()

    def _saved_detail(self, budget: int) -> dict[str, Any]:
        return saved_detail(self._picture.current, self.level, budget)


def _reading(x: X, channels: Names, columns: Names, by: By, rate: Rate, start: Start) -> IntakeOptions:
    y = one_spelling(channels=channels, columns=columns)
    return IntakeOptions(x, y, by, rate, start, chooser="channels", first_look=True)
