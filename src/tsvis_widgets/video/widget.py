"""PixelVideo: its constructor and its data."""

from collections.abc import Iterable, Iterator
from typing import Literal

from ..data import whole_number
from ..data.aliases import By, Data, Length, Name, Names, Position, Range, Rate, Start, X
from ..data.checks import one_spelling
from ..intake import IntakeOptions
from ..wire import given_traits
from ..wire.live_dataset import parse_length
from ..wire.port import Port
from .ordering.methods import Method
from .ordering.tree import ChannelTree
from .picture.fitting import fit_picture
from .picture.picture import Style
from .picture.reduction import Reduction
from .picture.scale import check_percentiles
from .port import VideoPort
from .recording.channels import dataset_of
from .results import VideoResults
from .scene.feed import Feed
from .window import MAX_SAMPLES

SET_FIRST = ("max_rows", "max_age", "window")
"""The other traits count rows that these leave."""


class PixelVideo(VideoResults):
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

    Examples
    --------
    >>> waves = np.sin(np.arange(6000)[:, None] / [20, 50, 21, 51])
    >>> video = tv.PixelVideo(waves, rate=100, start="2024-03-01", limits=(-1, 1), window="2s")
    >>> video.position = "2024-03-01 00:00:10"
    >>> video.position, video.window
    (1000, 200)
    """

    _bundle = "video"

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
        **options: object,
    ) -> None:
        traits = given_traits(PixelVideo, locals())
        reading = _reading(x, channels, columns, by, rate, start)
        style = Style("auto", check_percentiles(percentiles), None)
        dataset = dataset_of(data, reading)
        self._order = list(order) if isinstance(order, Iterator) else order
        self._picture = fit_picture(dataset, self._order, style)
        self._feed = Feed()
        rows = len(self._picture.recording)
        if window is not None and not self._is_time(window):
            whole_number("window", window, 1, MAX_SAMPLES)
        with self._changes.atomic():
            self.percentiles = style.percentiles
            self._show_rows(0, min(max(rows // 4, 100), 500, rows))
        first = {name: traits[name] for name in SET_FIRST if name in traits}
        super().__init__(dataset, **(first | traits), **options)

    @property
    def tree(self) -> ChannelTree:
        """The order of the lines, and their groups.

        Examples
        --------
        >>> tv.PixelVideo({"a": [1, 3, 2], "b": [5, 5, 5]}).tree.constant
        ['b']
        """
        self._dataset.catch_up()
        return self._picture.tree

    @property
    def channels(self) -> list[Name]:
        """The names of the channels, top line first.

        Examples
        --------
        >>> tv.PixelVideo({"flat": [5, 5, 5], "a": [1, 3, 2]}).channels
        ['a', 'flat']
        """
        self._dataset.catch_up()
        with self._lock:
            return self._names_of(slice(None))

    @property
    def extent(self) -> tuple[Position, Position]:
        """The first and the last x.

        Examples
        --------
        >>> tv.PixelVideo([5.0, 7.0, 6.0]).extent
        (0, 2)
        """
        self._dataset.catch_up()
        data = self._picture.data
        assert data.extent is not None
        return data.axis.value(data.extent[0]), data.axis.value(data.extent[1])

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
            self.position = self._row_at(x)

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
    ) -> None:
        """Replace the data, and keep the window and the settings.

        The channels are scaled and ordered anew, by the same method. A tree or a list that was given as the
        order stays, if the channels are the same.

        Parameters
        ----------
        data, x, channels, columns, by, rate, start
            As for the constructor.

        Examples
        --------
        >>> video = tv.PixelVideo({"raw": np.arange(100.0)}, x_range=(10, 20))
        >>> video.set_data({"squared": np.arange(100.0) ** 2})
        >>> video.channels, video.x_range
        (['squared'], (10, 20))
        """
        dataset = dataset_of(data, _reading(x, channels, columns, by, rate, start))
        picture = fit_picture(dataset, self._order_for(dataset), self._picture.style)
        with self._changes.atomic():
            try:
                parse_length(dataset, "max_age", self.max_age)
            except ValueError:
                self.max_age = None
            self._replace_picture(picture)
            self._restyle()  # another thread may have changed the style meanwhile
            self._dataset.update(lambda _: dataset)

    def link_port(self) -> Port:
        return VideoPort(self)


def _reading(x: X, channels: Names, columns: Names, by: By, rate: Rate, start: Start) -> IntakeOptions:
    y = one_spelling(channels=channels, columns=columns)
    return IntakeOptions(x, y, by, rate, start, chooser="channels", first_look=True)
