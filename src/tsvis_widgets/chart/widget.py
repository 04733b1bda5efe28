"""TimeSeriesChart: its traits and its methods, which hand the work to its parts."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import tzinfo
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
import traitlets as t
from numpy.typing import ArrayLike, NDArray

from ..data import Axis, Span
from ..data.aliases import By, Data, FilePath, Length, Name, Names, Position, Range, Rate, ReadWith, Start, X
from ..data.checks import one_spelling
from ..data.notes import gathered
from ..extras import require
from ..intake import IntakeOptions
from ..intake.files import Files, with_options
from ..ports import Port
from ..progress import progress
from ..series.analysis.exclusion import without
from ..series.dataset import Dataset
from ..wire import CanvasWidget, Checked, Code, Origin, ReadingPanel, given_traits, weakly
from ..wire.live_dataset import LiveDataset
from .annotations import Annotations, Interval, Limit
from .drawing import ChartDrawing
from .lanes.arrangement import AddedLane
from .model import CHECKED, ChartModel, OptionChecks, are_alike, as_names, name_of
from .port import ChartPort
from .queries import Query
from .scatter.widget import Scatter
from .tools import TOOLS, LabelTool, MeasureTool, OverlayTool, SearchTool, SpectrumTool, Toolbox
from .tools.derive import DeriveTool
from .tools.exclude import as_excluded
from .tools.labels.table import Labels
from .tools.monitor import MonitorMarks, MonitorTool
from .tools.per import PerIntervalTool
from .tools.scatter import ScatterTool
from .tools.search import HitFinder
from .view import ChartView

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

EMPTY = Dataset(most=2000)


class FrameTrait(Checked):
    """Every new frame is a change. traitlets would compare it with the old one, cell by cell."""

    def set(self, obj: Any, value: Any) -> None:
        old, new = self.get(obj), self._validate(obj, value)
        obj._trait_values[self.name] = new
        if new is not old:
            obj._notify_trait(self.name, old, new)


class TimeSeriesChart(CanvasWidget):
    """A chart of any number of samples that zooms at once and is faithful to the pixel.

    All parameters from `title` on, and `mode`, are traits: they can be assigned and observed later.

    Parameters
    ----------
    data : frame, Series, dict, array, path or SeriesStore, optional
        Float columns in x order are used in place, so do not change them afterwards. A store is read as
        needed, and followed as it grows. None starts an empty chart, for `append`.
    x : name or array, optional
        By default it is a time index, else the first time column, else a numeric index, else the row number.
    y, columns : name or list of names, optional
        Two names for the columns to show. By default, these are all columns of numbers or states
        except x. For a long table, they may name tags.
    mode : {"auto", "line", "points", "density"}
        "auto" draws points for a crowded cloud, and otherwise a line.
    by : name, list of names or False, optional
        The columns that hold the tags of a long table. Each tag becomes a series with its own x. By
        default a table is split if it is plainly long. False never splits it.
    rate : float, optional
        Samples per second, for data without an x.
    start : time or duration, optional
        Where the first sample lies, with `rate`. By default x is the duration since the first sample.
    title : str
        Shown above the chart.
    height : int
        The height of the picture in CSS pixels.
    x_range, selection : (start, end), optional
        The range in view, and the selected range. None stands for the data's own start or end.
    y_range : (low, high), optional
        The range of the main y axis, or of each lane's. By default it fits the samples in view.
    step : bool
        Whether to hold each value until the next sample.
    log_y : bool
        Whether the y axes are logarithmic. Values that are not positive are then masked.
    spread : bool
        Whether a crowded line shows each pixel column's mean, and a band of one standard deviation, inside
        a lighter envelope.
    lanes : "auto", False, True or list of lists of names
        "auto" lets series of like unit and scale share a lane, unless `y_range` or `secondary_y` is set.
        False puts all numbers in one plot, and True gives each series a lane. A list names the first lanes,
        and the other series follow in automatic ones. Text always has a lane of its own.
    stacked : bool, optional
        The older name for `lanes=True` and `lanes=False`.
    secondary_y, hidden : name or list of names
        The series that use the right-hand axis, and those that are switched off.
    units, colors : dict
        A unit and a CSS colour for each series that needs one.
    timezone : str or tzinfo, optional
        The zone to show times in. By default it is the data's.
    max_gap : "auto", length or None
        The longest step that a line crosses. None lets it cross any.
    overview : bool
        Whether to show the strip of the whole range.
    follow : bool
        Whether the view moves along with appended rows.
    max_rows : int, optional
        The oldest rows beyond this many are retired.
    max_age : length, optional
        Rows that are this much older than the newest are retired.
    hits : DataFrame, optional
        Intervals to show and step through, with the columns start and end. Each search sets them.
    labels : DataFrame, optional
        Named intervals, with the columns start, end and label. They can be edited in the page.
    labels_path : str or path, optional
        A CSV file that the labels are loaded from, and saved to after every edit.
    label_classes : list of str
        The labels' names, in the order of their colours and of the number keys. New names are added to it.
    excluded : DataFrame or list of (start, end), optional
        Intervals that statistics, searches and overlays leave out, and so do linked videos and maps. They
        stay in sight, hatched, and the data is never changed. The trait always reads as a frame.
    y_ranges : dict, optional
        A (low, high) for the y axis of each named series. It takes the place of `y_range` there.
    log_lanes : name or list of names
        The lanes that hold these series have a log scale, whatever `log_y` is.
    reverse_x : bool
        Whether x grows to the left, as is usual for wavenumbers. `x_range` still has its lower end first.
    **options
        What every ipywidget takes, such as `layout`.
    read : dict, optional
        Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

    Examples
    --------
    >>> times = pd.date_range("2024-03-01", periods=1000, freq="min")
    >>> frame = pd.DataFrame({"level": np.sin(np.arange(1000) / 50)}, times)
    >>> chart = tv.TimeSeriesChart(frame, title="Tank 3", units={"level": "m"})
    >>> chart.x_range = ("2024-03-01 02:00", "2024-03-01 04:00")
    """

    _bundle = "chart"
    _tool_classes = TOOLS

    # These are not synced one by one. They reach the page in the scene, with the picture that they led to.
    x_range = Checked(None, "The (start, end) in view; None for all the data.")
    y_range = Checked(None, "The main y axis's (low, high); None fits it to the view.")
    selection = Checked(None, "The brushed (start, end), or None.")
    mode = t.Unicode("auto", help='"line", "points", "density" or "auto".')
    step = t.Bool(False, help="Hold each value until the next sample.")
    log_y = t.Bool(False, help="Use logarithmic y axes, which mask values that are not positive.")
    y_ranges = Checked(None, "A (low, high) for the y axis of each named series.")
    log_lanes = Checked((), "The series whose lanes have a log scale.")
    reverse_x = t.Bool(False, help="Let x grow to the left.")
    spread = t.Bool(True, help="Where samples crowd, show their mean and standard deviation.")
    lanes = Checked("auto", '"auto", False for one plot, True for a lane each, or a list of lists of names.')
    stacked = t.Bool(False, help="Whether `lanes` is True. Assigning it sets `lanes` to True or False.")
    secondary_y = Checked((), "The series that use the right-hand y axis.")
    hidden = Checked((), "The series that are switched off.")
    units: t.Dict[Any, str] = t.Dict(t.Unicode(), help="A unit per series.")
    colors: t.Dict[Any, str] = t.Dict(t.Unicode(), help="A CSS colour per series.")
    timezone = Checked(None, "The zone to show times in; None for the data's.")
    max_gap = Checked("auto", 'The longest step that a line crosses, "auto", or None for any.')
    overview = t.Bool(True, help="Show the strip of the whole range.")
    follow = t.Bool(False, help="Keep the newest data in view as rows are appended.").tag(sync=True)
    max_rows = t.Int(None, min=1, allow_none=True, help="Retire the oldest rows beyond this many.")
    max_age = Checked(None, "Retire the rows that are this much older than the newest.")
    _FRAME_TRAITS = ("hits", "labels", "excluded")
    hits = FrameTrait(None, "The intervals that the last search found, as a DataFrame; None for none.")
    labels = FrameTrait(None, "Named intervals: a DataFrame with the columns start, end and label.")
    labels_path = Checked(None, "The CSV file that the labels are loaded from, and saved to after each edit.")
    label_classes = Checked((), "The labels' names, in the order of their colours and their number keys.")
    excluded = FrameTrait(None, "The intervals that calculations leave out: a DataFrame with start and end.")

    def __init__(
        self,
        data: Data | None = None,
        x: X = None,
        y: Names = None,
        mode: Literal["auto", "line", "points", "density"] = "auto",
        *,
        columns: Names = None,
        by: By = None,
        rate: Rate = None,
        start: Start = None,
        title: str = "",
        height: int = 400,
        timezone: str | tzinfo | None = None,
        log_y: bool = False,
        x_range: Range | None = None,
        y_range: tuple[float, float] | None = None,
        selection: Range | None = None,
        step: bool = False,
        spread: bool = True,
        lanes: Literal["auto"] | bool | Iterable[Names] = "auto",
        stacked: bool | None = None,
        secondary_y: Names = (),
        hidden: Names = (),
        units: Mapping[Any, str] | None = None,
        colors: Mapping[Any, str] | None = None,
        max_gap: Length | None = "auto",
        overview: bool = True,
        follow: bool = False,
        max_rows: int | None = None,
        max_age: Length | None = None,
        hits: pd.DataFrame | None = None,
        labels: pd.DataFrame | None = None,
        labels_path: FilePath | None = None,
        label_classes: Sequence[str] = (),
        read: ReadWith = None,
        excluded: pd.DataFrame | Sequence[Range] | None = None,
        y_ranges: Mapping[Any, tuple[float, float]] | None = None,
        log_lanes: Names = (),
        reverse_x: bool = False,
        **options: object,
    ) -> None:
        # They are set in this order: ranges are read in the chart's zone and on its scale.
        traits = given_traits(TimeSeriesChart, locals())
        data = with_options(data, read)
        if "labels_path" in traits:  # the classes that were given come before those of the file
            traits["labels_path"] = traits.pop("labels_path")
        intake = _intake(x, y, columns, by, rate, start)
        if "lanes" in traits and "stacked" in traits and lanes != stacked:
            raise ValueError("stacked is an older way to set lanes. Leave it out.")
        if data is None and not (intake.x is None and intake.y is None):
            raise ValueError("x and y need data. Pass a frame, which may be empty, or leave them out.")
        self._origin = Origin(TimeSeriesChart, locals(), skip=traits)
        self._reading = ReadingPanel(self._origin, weakly(self._read_again))
        proxy = weakref.proxy(self)
        self._dataset = LiveDataset(
            EMPTY.added(data, intake),
            self._changes,
            proxy,
            check=weakly(self._check_data),
            on_update=weakly(self._on_data),
        )
        self._model = ChartModel(self._dataset, proxy, self._changes)
        self._checks = OptionChecks(self._model)
        self._annotations = Annotations(self._changes)
        self._view = ChartView(self._model, self._annotations)
        self._tools = Toolbox(self._tool_classes, self._model, self._view)
        self._drawing = ChartDrawing(self._model, self._view, self._tools)
        super().__init__(**traits, **options)
        self._dataset.start()

    @property
    def series(self) -> list[Name]:
        """The names of all series in order, hidden ones included.

        Examples
        --------
        >>> tv.TimeSeriesChart({"a": [1.0], "b": [2.0]}, hidden="b").series
        ['a', 'b']
        """
        self._dataset.catch_up()
        data = self._dataset.data
        return [name_of(data, series) for series in data.series]

    @property
    def extent(self) -> tuple[Position, Position] | None:
        """The first and the last x, or None if there are no rows.

        Examples
        --------
        >>> tv.TimeSeriesChart([5.0, 7.0, 6.0]).extent
        (0, 2)
        """
        with self._model.caught_up():
            extent = self._model.data.extent
            return extent and self._model.as_values(extent)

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

        Columns are matched by name, and a series that the rows lack gets a gap. If the chart shows a
        `SeriesStore`, the rows go into the store.

        Parameters
        ----------
        data : frame, dict, array or Series
            The new rows, or one row.
        x : name or array, optional
            Their x. By default it is found as it was for the first rows.
        by : name or list of names, optional
            The columns that hold the tags of a long table. By default they are those of the first rows.
            A tag that is new becomes a new series.
        rate : float, optional
            Samples per second. By default, rows without an x go on at the rate of the earlier ones.
        start : time or duration, optional
            Where the first new sample lies, if the signal has paused.
        read : dict, optional
            Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart({"level": [1.0, 3.0]})
        >>> chart.append({"level": 2.0})
        >>> chart.extent
        (0, 2)
        """
        data = with_options(data, read)
        options = IntakeOptions(x, by=by, rate=rate, start=start)
        self._dataset.update(lambda held: held.appended(data, options), grown=True)

    def add_series(
        self,
        data: Data,
        x: X = None,
        y: Names = None,
        *,
        columns: Names = None,
        by: By = None,
        rate: Rate = None,
        start: Start = None,
        read: ReadWith = None,
    ) -> None:
        """Add series that have an x of their own.

        Parameters
        ----------
        data, x, y, columns, by, rate, start
            As for the constructor.
        read : dict, optional
            Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart({"flow": [1.0, 2.0, 3.0]})
        >>> chart.add_series({"lab": [2.5]}, x=[1.5])
        >>> chart.series
        ['flow', 'lab']
        """
        data = with_options(data, read)
        intake = _intake(x, y, columns, by, rate, start)
        self._dataset.update(lambda held: held.added(data, intake))
        self._origin.add(self.add_series, locals())

    def set_data(
        self,
        data: Data,
        x: X = None,
        y: Names = None,
        *,
        columns: Names = None,
        by: By = None,
        rate: Rate = None,
        start: Start = None,
        read: ReadWith = None,
    ) -> None:
        """Replace all the series, and keep the view.

        What the chart knew of series that are gone is forgotten. If x is now of another kind, such as
        numbers in place of times, then the view, the selection and the annotations along x are reset.

        Parameters
        ----------
        data, x, y, columns, by, rate, start
            As for the constructor.
        read : dict, optional
            Options of `read_table`, if the data is a file, a folder, a pattern or a list of paths.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart({"raw": np.arange(100.0)}, x_range=(10, 20))
        >>> chart.set_data({"squared": np.arange(100.0) ** 2})
        >>> chart.series, chart.x_range
        (['squared'], (10, 20))
        """
        data = with_options(data, read)
        dataset = EMPTY.added(data, _intake(x, y, columns, by, rate, start))
        with self._changes.atomic():
            self._dataset.replace(dataset)
            self._forget_lost_series()
        self._origin.replace(self.set_data, locals())

    def derive(
        self,
        name: Name,
        how: str | Callable[..., ArrayLike],
        series: Names,
        *,
        window: int | Length | None = None,
        cutoff: float | tuple[float, float] | None = None,
        center: bool = False,
        unit: str | None = None,
    ) -> None:
        """Add a series that is computed from others, and that follows them as rows are appended.

        Windows and filters start again after a gap, which is where `max_gap` breaks the line.

        Parameters
        ----------
        name : name
            Of the new series, which is then a series like any other.
        how : str or function
            "difference" and "ratio" are of two series, and "sum" and "mean" across several. With a `window`,
            "mean", "median", "std" and "rms" are of one series, as in pandas' `rolling` with min_periods=1.
            "rate" is the backward difference, and "integral" the running trapezoid, both per second if x is
            time. "lowpass", "highpass" and "bandpass" are fourth-order Butterworth filters. A function gets a
            block of each series as a float64 array, and returns one value for each sample.
        series : name or list of names
            The result lies on the x of the first. The others give their last known value there.
        window : int or duration, optional
            A count of samples, or a duration such as "5min".
        cutoff : float or (low, high), optional
            Of a filter: in Hz if x is time, and otherwise in cycles per unit of x.
        center : bool
            Whether a window lies around its sample, or a filter runs both ways. The result then has no lag.
        unit : str, optional
            By default it follows from the units of the series.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart({"inlet": [5.0, 7.0, 9.0], "outlet": [4.0, 4.0, 4.0]})
        >>> chart.derive("drop", "difference", ["inlet", "outlet"])
        >>> chart.derive("smooth", "mean", "drop", window=2)
        >>> chart.envelope(3, series="smooth")["max"].tolist()
        [1.0, 2.0, 4.0]
        """
        self._tools[DeriveTool].derive(
            name, how, series, window=window, cutoff=cutoff, center=center, unit=unit
        )

    def remove_series(self, name: Names) -> None:
        """Remove a series, or several, and keep the view. Appended rows may still have their columns.

        Parameters
        ----------
        name : name or list of names
            If any is unknown, or a derived series that would stay depends on it, nothing is removed.
            A name that `spectrogram` has returned removes that lane.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart({"a": [1.0], "b": [2.0]})
        >>> chart.remove_series("a")
        >>> chart.series
        ['b']
        """
        data = self._model.data
        lanes = {one for one in as_names(data, name) if one in self._view.added.lanes and not data.has(one)}
        labels = [data.find(one).label for one in as_names(data, name) if one not in lanes]
        derived = {recipe.label for recipe in self._tools[DeriveTool].recipes}
        self._tools[DeriveTool].remove(labels, self._forget_lost_series)
        if given := [label for label in labels if label not in derived]:
            self._origin.add(self.remove_series, {"name": name if given == labels and not lanes else given})
        for lane in lanes:
            self._view.added.remove(lane)

    def clear(self) -> None:
        """Remove all series. The view, the annotations and all other settings stay, for the next data.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart([1.0, 2.0])
        >>> chart.clear()
        >>> chart.series
        []
        """
        self._dataset.replace(EMPTY.added(None, replace(self._model.data.options, x=None, y=None)))
        self._origin.replace(self.set_data, {})

    def shade(
        self, start: Position | None, end: Position | None, label: str = "", *, color: str | None = None
    ) -> None:
        """Shade an interval of x.

        Parameters
        ----------
        start, end : position or None
            None stands for the data's start or end.
        label : str
            Written at the top of the interval.
        color : str, optional
            A CSS colour.

        Examples
        --------
        >>> tv.TimeSeriesChart(np.arange(100.0)).shade(20, 30, "Cleaning")
        """
        span = self._model.axis.parse_span("The interval", (start, end), self._model.data.extent)
        self._annotations.add(Interval(span, str(label), color))

    def mark(self, x: Position, label: str = "", *, color: str | None = None) -> None:
        """Mark an event with a vertical line.

        Parameters
        ----------
        x : position
            When it happened.
        label, color
            As for `shade`.

        Examples
        --------
        >>> tv.TimeSeriesChart(np.arange(100.0)).mark(42, "Trip")
        """
        position = self._model.axis.parse(x)
        self._annotations.add(Interval((position, position), str(label), color))

    def limit(self, value: float, label: str = "", *, series: Name = None, color: str | None = None) -> None:
        """Draw a horizontal line.

        Parameters
        ----------
        value : float
            Its level.
        label, color
            As for `shade`.
        series : name, optional
            The line lies on this series' y axis, or else on the first.

        Examples
        --------
        >>> tv.TimeSeriesChart(np.arange(100.0)).limit(90, "High alarm")
        """
        owner = None if series is None else self._model.data.find(series).label
        self._annotations.add(Limit(float(Axis("number").parse(value)), owner, str(label), color))

    def clear_annotations(self) -> None:
        """Remove all that `shade`, `mark` and `limit` drew.

        Examples
        --------
        >>> tv.TimeSeriesChart(np.arange(100.0)).clear_annotations()
        """
        self._annotations.clear()

    def clear_selection(self) -> None:
        """Select nothing.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart([1.0, 3.0, 2.0], selection=(0, 1))
        >>> chart.clear_selection()
        >>> chart.selection is None
        True
        """
        self.selection = None

    def buckets(
        self,
        width: int,
        height: int,
        x_range: Range | None = None,
        y_range: tuple[float, float] | None = None,
        series: Name = None,
    ) -> NDArray[np.bool_]:
        """Return the buckets that points mode lights.

        Each sample in view is within sqrt(2) buckets of a lit one's centre, and each lit one's centre is
        within sqrt(2) of a sample.

        Parameters
        ----------
        width, height : int
            The size of the grid.
        x_range, y_range : pair, optional
            By default they are the series' extent. They include their upper edge.
        series : name, optional
            By default it is the first.

        Returns
        -------
        numpy.ndarray
            Booleans of shape (width, height), with [0, 0] at the bottom left.

        Examples
        --------
        >>> tv.TimeSeriesChart([0.0, 1.0]).buckets(2, 2).tolist()
        [[True, False], [False, True]]
        """
        return self._query(width, x_range, series).buckets(height, y_range)

    def envelope(self, width: int, x_range: Range | None = None, series: Name = None) -> pd.DataFrame:
        """Return what line mode draws: an exact summary of the finite samples in each pixel column.

        Parameters
        ----------
        width, x_range, series
            As for `buckets`.

        Returns
        -------
        pandas.DataFrame
            A row for each pixel column, with the columns first, min, max, last and count.

        Examples
        --------
        >>> tv.TimeSeriesChart([2.0, 9.0, 1.0, 4.0]).envelope(1)
           first  min  max  last  count
        0    2.0  1.0  9.0   4.0      4
        """
        return self._query(width, x_range, series).envelope()

    def filtered(
        self,
        width: int,
        height: int,
        x_range: Range | None = None,
        series: Name = None,
        *,
        y_range: tuple[float, float] | None = None,
    ) -> pd.DataFrame:
        """Return the source rows that R-PPF keeps: exactly the first sample in each bucket.

        Parameters
        ----------
        width, height, x_range, series, y_range
            As for `buckets`.

        Returns
        -------
        pandas.DataFrame
            The rows in x order, with all the series that share their x.

        Examples
        --------
        >>> len(tv.TimeSeriesChart(np.arange(10_000.0)).filtered(10, 10))
        10
        """
        return self._query(width, x_range, series).filtered(height, y_range)

    def density(
        self,
        width: int,
        height: int,
        x_range: Range | None = None,
        y_range: tuple[float, float] | None = None,
        series: Name = None,
        *,
        exact: bool = False,
    ) -> NDArray[np.float64]:
        """Count the samples in each bucket.

        Parameters
        ----------
        width, height, x_range, y_range, series
            As for `buckets`.
        exact : bool
            Up to ten million samples in view, the counts are always exact. Beyond that they are estimated
            from ten million unless this is set, and a bucket that `buckets` lights counts at least 1.

        Returns
        -------
        numpy.ndarray
            The counts, laid out like `buckets`.

        Examples
        --------
        >>> tv.TimeSeriesChart([0.0, 0.0, 1.0]).density(1, 2).tolist()
        [[2.0, 1.0]]
        """
        return self._query(width, x_range, series).density(height, y_range, exact)

    def selected(self, series: Name = None) -> pd.DataFrame:
        """Return the source rows within `selection`.

        Parameters
        ----------
        series : name, optional
            The rows are those of this series, or else of the first.

        Returns
        -------
        pandas.DataFrame
            The rows in x order, with all the series that share their x. It is empty if nothing is selected.

        Examples
        --------
        >>> tv.TimeSeriesChart({"a": [5.0, 6.0, 7.0]}, selection=(1, 2)).selected()
             a
        1  6.0
        2  7.0
        """
        if series is None and not self._model.data.series:
            return pd.DataFrame()
        selection = self._model.selection
        return self._query(1, selection, series).frame(empty=selection is None)

    def selected_rows(self, series: Name = None) -> NDArray[np.int64]:
        """Return the numbers of the source rows within `selection`. Appended rows count on.

        Parameters
        ----------
        series : name, optional
            As for `selected`.

        Returns
        -------
        numpy.ndarray
            The numbers, ascending.

        Examples
        --------
        >>> tv.TimeSeriesChart([5.0, 6.0, 7.0], selection=(1, 2)).selected_rows().tolist()
        [1, 2]
        """
        selection = self._model.selection
        return self._query(1, selection, series).row_numbers() if selection else np.empty(0, np.int64)

    def stats(
        self,
        x_range: Range | None = None,
        series: Names = None,
        per: pd.DataFrame | Sequence[Range] | Length | None = None,
    ) -> pd.DataFrame:
        """Measure a range exactly. The time that it takes hardly grows with the range.

        Parameters
        ----------
        x_range : (start, end), optional
            Both ends are included. By default it is the selection, or else the view.
        series : name or list of names, optional
            By default these are all series that are not hidden.
        per : DataFrame, list of (start, end) or period, optional
            Measure each of these intervals, such as hits, labels or alarms, or each period that has a row.
            A period is as for `overlay`. Intervals are measured whole, unless `x_range` is given.

        Returns
        -------
        pandas.DataFrame
            A row for each series, about its finite samples: count, min, max, mean, std (with ddof=1), first,
            last, rms, change (from first to last) and slope (the change per second, or per unit if x holds
            numbers). If any series holds states, a last column time_in_state has a dict for each such series.
            With `per`, there are such rows for each interval in turn, and the index is (start, series).

        Examples
        --------
        >>> chart = tv.TimeSeriesChart({"level": [1.0, 2.0, 6.0, 9.0]})
        >>> chart.stats((0, 2))[["count", "mean", "max", "slope"]]
                count  mean  max  slope
        series
        level       3   3.0  6.0    2.5
        >>> chart.stats(per=2)["mean"].tolist()
        [1.5, 7.5]
        """
        if per is not None:
            return self._tools[PerIntervalTool].stats(x_range, series, per)
        return self._tools[MeasureTool].stats(x_range, series)

    def find(
        self,
        series: Name = None,
        *,
        above: float | None = None,
        below: float | None = None,
        equal: float | str | bool | None = None,
        min_duration: Length | None = None,
        merge: Length | None = None,
        gap: Length | None = None,
        flat: Length | None = None,
        jump: float | None = None,
        within: pd.DataFrame | Sequence[Range] | None = None,
    ) -> pd.DataFrame:
        """Find where a series meets a condition, anywhere in the data, and show those intervals as `hits`.

        `hits` then follows the rows that are appended. The frame that is returned does not change.

        Parameters
        ----------
        series : name, optional
            By default it is the first that is not hidden.
        above, below : float, optional
            Strict limits. Give both to find what lies between them.
        equal : float, str or bool, optional
            A value, or the name of a state.
        min_duration : length, optional
            Intervals that are shorter than this, after merging, are left out.
        merge : length, optional
            Intervals that are no further apart than this become one.
        gap : length, optional
            Find each pause in x that is longer than this, from the sample before it to the one after.
        flat : length, optional
            Find where the value stays the same for at least this long.
        jump : float, optional
            Find each pair of neighbours whose values differ by more than this, up or down.
        within : DataFrame or list of (start, end), optional
            Search only these intervals, such as the result of another search.

        Returns
        -------
        pandas.DataFrame
            The columns start and end hold the x of the first and the last matching sample of each interval,
            in order. A missing or infinite value matches nothing, and so ends an interval.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart([0.0, 5.0, 6.0, 0.0, 7.0, 0.0, 0.0, 0.0, 8.0])
        >>> chart.find(above=4, merge=2)
           start  end
        0      1    4
        1      8    8
        """
        finder = self._tools[SearchTool].by_condition(
            series,
            above=above,
            below=below,
            equal=equal,
            min_duration=min_duration,
            merge=merge,
            gap=gap,
            flat=flat,
            jump=jump,
            within=within,
        )
        return self._search(finder)

    def find_similar(
        self, x_range: Range | None = None, series: Name = None, count: int = 10
    ) -> pd.DataFrame:
        """Find the stretches of a series that are nearest in shape to a range, and show them as `hits`.

        The search is exact. It compares windows of as many samples as the range has, sample by sample,
        whatever their x. So where the sampling is uneven, a match may last longer or shorter than the range.

        Parameters
        ----------
        x_range : (start, end), optional
            By default it is the selection, or else the view. It needs 4 to 2,000,000 samples, of which none
            is missing and not all are equal.
        series : name, optional
            By default it is the first that is not hidden.
        count : int
            The most matches to return.

        Returns
        -------
        pandas.DataFrame
            The columns start, end and distance, with the nearest first. No match overlaps another, or the
            range. The distance is Euclidean, after each window is scaled to mean 0 and standard deviation 1.
            Flat windows, and those with missing values, match nothing.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart([0.0, 1.0, 4.0, 1.0, 0.0, 0.0, 10.0, 12.0, 18.0, 12.0, 3.0])
        >>> chart.find_similar((0, 3), count=1)
           start  end  distance
        0      6    9       0.0
        """
        return self._search(self._tools[SearchTool].by_shape(x_range, series, count))

    def row_labels(self, series: Name = None) -> pd.Series[Any]:
        """Give each source row its label, such as for training a classifier.

        Parameters
        ----------
        series : name, optional
            The rows are those of this series. By default they are those of the first series, or of all the
            tags of a long table.

        Returns
        -------
        pandas.Series
            Categorical, in the order of the source, and missing where a row has no label or no x. It has the
            index of the pandas object that the chart was given. For other data, and once rows have been
            appended, its index is x if x was the source's index, and otherwise the row number. Where labels
            overlap, the one that starts last wins.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart([5.0, 9.0, 9.0, 5.0])
        >>> chart.labels = pd.DataFrame({"start": [1], "end": [2], "label": ["high"]})
        >>> chart.row_labels().tolist()
        [nan, 'high', 'high', nan]
        """
        return self._tools[LabelTool].of_rows(series)

    def reload_labels(self) -> None:
        """Take up what someone else has changed in the file at `labels_path`, and keep your own edits too.

        A label that either of you has added stays, and one that either has deleted goes. If both have
        changed the same label, both versions stay. Edits are then saved to that file again. The labels that
        an earlier session had to save in a conflict file are added too.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart(np.arange(10.0), labels_path="shared.csv")
        >>> pd.DataFrame({"start": [1], "end": [2], "label": ["theirs"]}).to_csv("shared.csv", index=False)
        >>> chart.reload_labels()
        >>> chart.labels["label"].tolist()
        ['theirs']
        """
        self._tools[LabelTool].reload()

    def overlay(
        self,
        intervals: pd.DataFrame | None = None,
        *,
        period: Length | None = None,
        series: Name = None,
        align: Literal["start", "stretch", "warp"] = "start",
        before: Length | None = None,
        after: Length | None = None,
    ) -> TimeSeriesChart:
        """Lay intervals, or every period, over each other. `compare` does so for many series at once.

        Parameters
        ----------
        intervals : DataFrame, optional
            With the columns start and end, such as the result of `find`. Without these and a period, they
            are the `hits`, or else the `labels`.
        period : length or str, optional
            Such as "1D", "7D", "8h", a number, or "W", "M" and "Y" for calendar weeks, months and years.
            Days begin at midnight in the chart's time zone. Numbers count from the first x.
        series : name, optional
            By default it is the first that is not hidden.
        align : {"start", "stretch", "warp"}
            Whether the cycles lie on the time since their start, are stretched to one length, or are warped
            so that their shapes match.
        before, after : length, optional
            More x to show around each interval. Its start stays at 0.

        Returns
        -------
        TimeSeriesChart
            A new chart that draws each cycle, and has the series "median", "10%" and "90%". Its `cycles`
            ranks them. A click on a cycle shows it in this chart.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart(np.tile([0.0, 5.0, 1.0], 20))
        >>> chart.overlay(period=3).envelope(3, series="median")["max"].tolist()
        [0.0, 5.0, 1.0]
        """
        overlay = self._tools[OverlayTool].lay_over(intervals, period, series, align, before, after)
        with gathered():  # whatever is doubtful about these values was said of this chart's
            chart = TimeSeriesChart(**self._tools[OverlayTool].chart_options(overlay))
        chart._tools[OverlayTool].show_as_chart(overlay, self._view)
        return chart

    @property
    def cycles(self) -> pd.DataFrame | None:
        """The cycles of the overlay that this chart shows, with the furthest from the median first.

        The columns are start, end and distance, which is the root mean square of a cycle's differences from
        the median. A cycle of an odd length is given a distance beyond all the others'. An incomplete cycle
        has none, and comes last. The index numbers the cycles in the order that they were given. Without an
        overlay, this is None.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart([0.0, 5.0, 0.0, 5.0, 3.0, 8.0, 0.0, 5.0])
        >>> chart.overlay(period=2).cycles.head(1)
           start  end  distance
        2      4    5       3.0
        """
        return self._tools[OverlayTool].cycles()

    def spectrum(
        self, x_range: Range | None = None, series: Names = None, segment: int | None = None
    ) -> pd.DataFrame:
        """Compute the power spectral density of a range, as `scipy.signal.welch` does.

        Segments that have a gap, a missing value or an `excluded` row are left out. A series with uneven x is
        first resampled to its median step, with a warning.

        Parameters
        ----------
        x_range : (start, end), optional
            Both ends are included. By default it is the selection, or else the view.
        series : name or list of names, optional
            By default these are all series of numbers that are not hidden.
        segment : int, optional
            The samples in each segment. Longer ones tell nearer frequencies apart. By default it is 256, as
            in SciPy, or less if so many never come in a row.

        Returns
        -------
        pandas.DataFrame
            A column for each series, in its unit squared per unit of frequency. The index is the frequency:
            in Hz if x is time, and otherwise in cycles per unit of x. Series at different rates have
            different frequencies, and are NaN at those of the others.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart({"hum": np.sin(2 * np.pi * 50 * np.arange(4000) / 1000)}, rate=1000)
        >>> float(chart.spectrum(segment=500)["hum"].idxmax())
        50.0
        """
        return self._tools[SpectrumTool].spectrum(x_range, series, segment)

    def spectrogram(
        self,
        series: Name = None,
        segment: int | None = None,
        *,
        reduction: Literal["mean", "max"] = "max",
        limits: tuple[float | None, float | None] | None = None,
    ) -> str:
        """Add a lane under a series, which shows its frequencies along x and follows the zoom.

        A second call for the same series changes its lane. A series that is too short or too uneven has a
        message there.

        Parameters
        ----------
        series : name, optional
            By default it is the first that is not hidden.
        segment : int, optional
            The samples in each segment. By default it suits the zoom, and is at most 1,024.
        reduction : {"max", "mean"}
            How a pixel column combines its segments. With "max", a short burst is seen in a long view.
        limits : (low, high), optional
            The densities at the two ends of the colours, in dB. An end that is None fits the view.

        Returns
        -------
        str
            The name of the lane, which `y_ranges`, `log_lanes` and `remove_series` take.

        Examples
        --------
        >>> tv.TimeSeriesChart({"sweep": np.sin(np.arange(20_000) ** 2 / 20_000)}, rate=8000).spectrogram()
        'sweep spectrogram'
        """
        return self._tools[SpectrumTool].add_lane(series, segment, reduction, limits)

    def spectra(
        self,
        width: int,
        series: Name = None,
        x_range: Range | None = None,
        segment: int | None = None,
        reduction: Literal["mean", "max"] = "mean",
    ) -> pd.DataFrame:
        """Return what a spectrogram draws.

        The segments overlap by half, and count from the series' first sample, wherever the range lies.

        Parameters
        ----------
        width : int
            The number of columns, which divide the range equally.
        series, segment
            As for `spectrogram`.
        x_range : (start, end), optional
            By default it is the selection, or else the view.
        reduction : {"mean", "max"}
            How a column combines the densities of the segments whose centres lie in it.

        Returns
        -------
        pandas.DataFrame
            The frequencies are the index, as for `spectrum`, and each column is named by the x of its middle.
            A column is NaN if it has no segment without a gap.

        Examples
        --------
        >>> tones = np.sin(2 * np.pi * np.repeat([100, 250], 2000) * np.arange(4000) / 1000)
        >>> tv.TimeSeriesChart(tones, rate=1000).spectra(2, segment=100).idxmax().tolist()
        [100.0, 250.0]
        """
        return self._tools[SpectrumTool].spectra(width, series, x_range, segment, reduction)

    def scatter(
        self,
        x: Name,
        y: Name,
        *,
        mode: Literal["auto", "points", "density"] = "auto",
        color: Literal["time", "label"] | None = None,
        x_limits: tuple[float, float] | None = None,
        y_limits: tuple[float, float] | None = None,
        title: str = "",
        height: int = 400,
    ) -> Scatter:
        """Draw one series against another, for the range in view. A lasso there marks its times as `hits`.

        Every pair lights the pixel that it lies in, and no other pixel is lit. All parameters are traits of
        the result.

        Parameters
        ----------
        x, y : name
            The series along the horizontal and the vertical axis. If they do not share their rows, the one
            with fewer gives its last known value at each row of the other.
        mode : {"auto", "points", "density"}
            "auto" draws the density of more than 200,000 pairs, unless they have a `color`.
        color : {"time", "label"}, optional
            What colours the points. Later times lie on top, and so do labels.
        x_limits, y_limits : (low, high), optional
            The ranges of the axes. By default they fit the pairs.
        title, height
            As for the constructor.

        Returns
        -------
        Scatter
            A new widget, which follows this chart.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart({"flow": [1.0, 2.0, 3.0], "power": [2.0, 4.0, 9.0]})
        >>> chart.scatter("flow", "power", color="time").y
        'power'
        """
        limits = {"x_limits": x_limits, "y_limits": y_limits}
        tool = self._tools[ScatterTool]
        return Scatter(self, tool, x=x, y=y, mode=mode, color=color, **limits, title=title, height=height)

    def snapshot(self, size: tuple[float, float] = (9, 3.6), ax: Axes | None = None) -> Figure:
        """Draw the current view as a matplotlib figure. It needs the "snapshot" extra.

        Parameters
        ----------
        size : (width, height)
            In inches. The figure has the lanes that are on screen, and further ones if it has room for them.
        ax : matplotlib.axes.Axes, optional
            Axes of yours to draw into, in place of a new figure. Several lanes divide their room, and
            `ax` becomes the first.

        Returns
        -------
        matplotlib.figure.Figure
            Its x axis is in the data's units, so `axvline` and `set_xlim` take times or durations.

        Examples
        --------
        >>> tv.TimeSeriesChart(np.arange(100.0)).snapshot().savefig("chart.pdf")
        """
        require("matplotlib", "snapshot")
        return self._drawing.figure(self.title, size, ax)

    def link_port(self) -> Port:
        """Say what `link` may read and set. A widget of your own can be linked if it has this method.

        Returns
        -------
        Port
            The topics that the widget offers and takes, as docs/architecture.md describes.

        Examples
        --------
        >>> port = tv.TimeSeriesChart([1.0, 3.0, 2.0]).link_port()
        >>> "range" in [offer.topic.name for offer in port.offers]
        True
        """
        return ChartPort(self, self._model, self._view, self._tools, self._origin)

    def close(self) -> None:
        for tool in self._tools:
            tool.close()
        self._view.added.close()
        self._dataset.close()
        super().close()

    def _query(self, width: int, x_range: Range | None, series: Name) -> Query:
        with self._model.caught_up():
            data = self._model.data
            log = self._view.settings().is_log(data.find(series)) if self.log_lanes else self.log_y
            return Query(data, self._model.axis, log, width, x_range, series)

    def _search(self, finder: HitFinder) -> pd.DataFrame:
        with progress("Searching", 1) as advance:
            hits = finder(advance)
        with self._one_update():  # the caller need not wait for the picture, and a loop draws only a few
            return self._tools[SearchTool].show(hits)

    def _forget_lost_series(self) -> None:
        self._checks.forget_series_not_in(self._model.data)
        self._annotations.forget_series_not_in(self._model.data)

    @t.default("y_ranges")
    def _no_y_ranges(self) -> dict[Any, tuple[float, float]]:
        return {}

    @t.default("labels")
    def _no_labels(self) -> pd.DataFrame:
        return Labels.parse(None, self._model.known_axis).frame()

    @t.default("excluded")
    def _nothing_excluded(self) -> pd.DataFrame:
        return as_excluded(None, self._model.known_axis)

    @t.validate(*CHECKED, *(name for tool in TOOLS for name in tool.traits))
    def _check_trait(self, proposal: Any) -> Any:
        name = proposal.trait.name
        part = self._checks if name in CHECKED else next(tool for tool in self._tools if name in tool.traits)
        return part.check_trait(name, proposal.value)

    @t.validate("stacked")
    def _check_stacked(self, proposal: Any) -> Any:
        """A validator, unlike an observer, also hears `stacked = False` when it was False already."""
        self.lanes = proposal.value
        return proposal.value

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        if name not in _DRAWN_TRAITS:
            return
        if name == "lanes":
            with self.cross_validation_lock:  # or `stacked` would set `lanes` in turn
                self.stacked = self.lanes is True
        elif name in ("max_rows", "max_age"):
            self._dataset.retain()
        self._view.trait_changed(name)
        for tool in self._tools:
            tool.trait_changed(name)
        self._changes.redraw()

    def _check_data(self, earlier: Dataset) -> None:
        """Take up the axis of new data. All that can refuse it comes before the first change."""
        data, last_axis = self._model.data, self._model.last_axis
        if not len(data) or (len(earlier) and data.axis == earlier.axis):
            return
        affected = list(self._tools) if data.axis != last_axis else []
        for tool in affected:
            tool.check_axis(data.axis)
        if last_axis is None:
            self._checks.check_against_first_rows()
        self._model.last_axis = data.axis
        self._checks.fit_to_new_x()
        if not are_alike(last_axis or earlier.axis, data.axis):
            self._annotations.intervals, self._view.highlights = (), None
        for tool in affected:
            tool.axis_changed()

    def _on_data(self, earlier: Dataset, grown: bool) -> None:
        self._view.data_changed(earlier, grown)
        if self._model.data is not earlier:
            for tool in self._tools:
                tool.data_changed(earlier, grown)

    def _read_again(self, files: Files, arguments: dict[str, Any]) -> None:
        self.set_data(files.paths, read=files.read, **arguments)

    def _describe_data(self) -> str:
        return f"{len(self._model.data.series):,} series"

    def _draw_scene(self) -> dict[str, Any]:
        return self._drawing.scene()

    def _saved_detail(self, budget: int) -> dict[str, Any]:
        return self._drawing.saved_detail(budget)

    def _write_python(self, code: Code) -> None:
        code.leave_out("stacked")
        self._origin.write_python(code)
        self._annotations.write_python(code, self._model.axis)
        for tool in self._tools:
            tool.write_python(code)

    def _answering_parts(self) -> Iterable[object]:
        return self._drawing, self._view.added, self._tools, *self._tools

    def _take_choices(self, choices: dict[str, Any]) -> None:
        super()._take_choices({name: value for name, value in choices.items() if name in self.keys})
        self._view.take_choices(choices)


_DRAWN_TRAITS = {*TimeSeriesChart.class_own_traits(), "height"}


def _intake(x: X, y: Names, columns: Names, by: By, rate: Rate, start: Start) -> IntakeOptions:
    return IntakeOptions(x, one_spelling(y=y, columns=columns), by, rate, start, states=True, first_look=True)


def data_of(chart: TimeSeriesChart) -> tuple[Dataset, Axis]:
    """All that a chart holds and has not excluded, and its axis in the zone that it shows."""
    with chart._model.caught_up():
        return without(chart._model.data, chart._model.excluded), chart._model.axis


def show_interval(chart: TimeSeriesChart, span: Span) -> None:
    chart._view.show_interval(span)


def put_lanes(chart: TimeSeriesChart, lanes: Iterable[AddedLane]) -> None:
    """Add or replace lanes, in one change. Those whose series have been removed are passed over."""
    with chart._changes.atomic():
        for lane in lanes:
            if all(map(chart._model.data.has, lane.series)):
                chart._view.added.put(chart._model.data, lane)


def show_monitor(chart: TimeSeriesChart, marks: MonitorMarks | None) -> None:
    """For the explorer, which holds the monitor."""
    chart._tools[MonitorTool].show(marks)
