"""TimeSeriesChart: its constructor, its data and its annotations."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import tzinfo
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from ..data import Axis
from ..data.aliases import By, Data, FilePath, Length, Name, Names, Position, Range, Rate, Start, X
from ..data.checks import one_spelling
from ..data.notes import gathered
from ..extras import require
from ..intake import IntakeOptions
from ..series.dataset import Dataset
from ..wire import given_traits
from ..wire.colors import css_color
from ..wire.port import Port
from .annotations import MAX_ANNOTATIONS, Interval, Limit
from .port import ChartPort
from .scene.builder import SceneBuilder
from .tools import ChartTools
from .traits import as_names

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EMPTY = Dataset(most=2000)


class TimeSeriesChart(ChartTools):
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
    **options
        What every ipywidget takes, such as `layout`.

    Examples
    --------
    >>> times = pd.date_range("2024-03-01", periods=1000, freq="min")
    >>> frame = pd.DataFrame({"level": np.sin(np.arange(1000) / 50)}, times)
    >>> chart = tv.TimeSeriesChart(frame, title="Tank 3", units={"level": "m"})
    >>> chart.x_range = ("2024-03-01 02:00", "2024-03-01 04:00")
    """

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
        **options: object,
    ) -> None:
        # They are set in this order: ranges are read in the chart's zone and on its scale.
        traits = given_traits(TimeSeriesChart, locals())
        reading = _reading(x, one_spelling(y=y, columns=columns), by, rate, start)
        if "lanes" in traits and "stacked" in traits and lanes != stacked:
            raise ValueError("stacked is an older way to set lanes. Leave it out.")
        if data is None and not (reading.x is None and reading.y is None):
            raise ValueError("x and y need data. Pass a frame, which may be empty, or leave them out.")
        super().__init__(EMPTY.added(data, reading), **traits, **options)

    @property
    def series(self) -> list[Name]:
        """The names of all series in order, hidden ones included.

        Examples
        --------
        >>> tv.TimeSeriesChart({"a": [1.0], "b": [2.0]}, hidden="b").series
        ['a', 'b']
        """
        self._dataset.catch_up()
        data = self._data
        return [own.name if data.find(own.name) == own else own.label for own in data.series]

    @property
    def extent(self) -> tuple[Position, Position] | None:
        """The first and the last x, or None if there are no rows.

        Examples
        --------
        >>> tv.TimeSeriesChart([5.0, 7.0, 6.0]).extent
        (0, 2)
        """
        self._dataset.catch_up()
        with self._lock:
            extent = self._data.extent
            return extent and self._as_values(extent)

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
    ) -> None:
        """Add series that have an x of their own.

        Parameters
        ----------
        data, x, y, columns, by, rate, start
            As for the constructor.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart({"flow": [1.0, 2.0, 3.0]})
        >>> chart.add_series({"lab": [2.5]}, x=[1.5])
        >>> chart.series
        ['flow', 'lab']
        """
        reading = _reading(x, one_spelling(y=y, columns=columns), by, rate, start)
        self._dataset.update(lambda held: held.added(data, reading))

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
    ) -> None:
        """Replace all the series, and keep the view.

        What the chart knew of series that are gone is forgotten. If x is now of another kind, such as
        numbers in place of times, then the view, the selection and the annotations along x are reset.

        Parameters
        ----------
        data, x, y, columns, by, rate, start
            As for the constructor.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart({"raw": np.arange(100.0)}, x_range=(10, 20))
        >>> chart.set_data({"squared": np.arange(100.0) ** 2})
        >>> chart.series, chart.x_range
        (['squared'], (10, 20))
        """
        self._replace(EMPTY.added(data, _reading(x, one_spelling(y=y, columns=columns), by, rate, start)))

    def remove_series(self, name: Names) -> None:
        """Remove a series, or several, and keep the view. Appended rows may still have their columns.

        Parameters
        ----------
        name : name or list of names
            If any is unknown, nothing is removed.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart({"a": [1.0], "b": [2.0]})
        >>> chart.remove_series("a")
        >>> chart.series
        ['b']
        """
        with self._changes.atomic():
            data = self._data
            self._replace(data.without([data.find(own) for own in as_names(data, name)]))

    def clear(self) -> None:
        """Remove all series. The view, the annotations and all other settings stay, for the next data.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart([1.0, 2.0])
        >>> chart.clear()
        >>> chart.series
        []
        """
        self._dataset.update(lambda held: EMPTY.added(None, replace(held.options, x=None, y=None)))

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
        span = self._axis.parse_span("The interval", (start, end), self._data.extent)
        self._annotate(Interval(span, str(label), _optional_color(color)))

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
        position = self._axis.parse(x)
        self._annotate(Interval((position, position), str(label), _optional_color(color)))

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
        owner = None if series is None else self._data.find(series).label
        self._annotate(Limit(float(Axis("number").parse(value)), owner, str(label), _optional_color(color)))

    def clear_annotations(self) -> None:
        """Remove all that `shade`, `mark` and `limit` drew.

        Examples
        --------
        >>> tv.TimeSeriesChart(np.arange(100.0)).clear_annotations()
        """
        with self._changes.atomic():
            self._intervals, self._limits = (), ()
            self._changes.redraw()

    def snapshot(self, size: tuple[float, float] = (9, 3.6)) -> "Figure":
        """Draw the current view as a matplotlib figure. It needs the "snapshot" extra.

        Parameters
        ----------
        size : (width, height)
            In inches. The figure has the lanes that are on screen, and further ones if it has room for them.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> tv.TimeSeriesChart(np.arange(100.0)).snapshot().savefig("chart.pdf")
        """
        require("matplotlib", "snapshot")
        from .figure.layout import draw_figure, picture_size, room_in

        self._dataset.catch_up()
        with self._lock:
            settings = self._settings(math.inf if self.stacked else room_in(size))
            scene = self._describe(SceneBuilder(self._data, settings, [picture_size(size, settings)]))
            overlay = self._overlay if self._origin else None
        return draw_figure(scene, settings, self.title, size, overlay)

    def link_port(self) -> Port:
        return ChartPort(self)

    def _new_chart(self, data: pd.DataFrame, **traits: Any) -> Any:
        with gathered():  # whatever is doubtful about these values was said of this chart's
            return TimeSeriesChart(data, by=False, **traits)

    def _annotate(self, annotation: Interval | Limit) -> None:
        with self._changes.atomic():
            if len(self._intervals) + len(self._limits) >= MAX_ANNOTATIONS:
                raise ValueError(
                    f"A chart takes at most {MAX_ANNOTATIONS:,} annotations. Plot these as a series."
                )
            if isinstance(annotation, Limit):
                self._limits += (annotation,)
            else:
                self._intervals += (annotation,)
            self._changes.redraw()

    def _replace(self, data: Dataset) -> None:
        with self._changes.atomic():
            self._dataset.update(lambda _: data)
            self._forget_series_not_in(data)
            self._limits = tuple(own for own in self._limits if own.series is None or data.has(own.series))


def _reading(x: X, columns: Names, by: By, rate: Rate, start: Start) -> IntakeOptions:
    return IntakeOptions(x, columns, by, rate, start, states=True, first_look=True)


def _optional_color(color: str | None) -> str | None:
    return None if color is None else css_color(color)
