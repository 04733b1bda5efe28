"""TimeSeriesChart: its public methods. Its traits are in options.py."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import traitlets as t
from numpy.typing import NDArray

from ..data import Axis
from ..extras import require
from ..intake import Reading
from ..series.dataset import Dataset
from ..series.watcher import watch
from .annotations import MAX_ANNOTATIONS, Interval, Limit
from .protocol import ChartProtocol
from .queries import Query
from .scene.settings import parse_length, parse_names

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EMPTY = Dataset(most=2000)


class TimeSeriesChart(ChartProtocol):
    """A chart of any number of samples that zooms at once and is faithful to the pixel.

    Args:
        data: A pandas, Polars or Arrow frame, a Series, a dict of arrays or Series, or a 1-D or 2-D array.
            A `SeriesStore` is read as needed, and followed as it grows.
            Float columns in x order are used in place, so do not change them afterwards. None starts an
            empty chart, for `append`.
        x: A column name or an array. By default a time index, else the first time column, else a numeric
            index, else the row number.
        y: A column name or a list of them. By default every other numeric column.
        mode: "line", "points", "density", or "auto": points for a crowded cloud, and otherwise a line.
        **options: First values for any of the traits, such as `title`, `units`, `stacked` or `x_range`.
    """

    def __init__(
        self, data: Any = None, x: Any = None, y: Any = None, mode: str = "auto", **options: Any
    ) -> None:
        if data is None and not (x is None and y is None):
            raise ValueError("x and y need data. Pass a frame, which may be empty, or leave them out.")
        self._data = EMPTY if data is None else EMPTY.added(data, Reading(x, y))
        # Ranges are read in the chart's zone and on its scale, so those are set first.
        ordered = dict(sorted(options.items(), key=lambda option: option[0] not in ("timezone", "log_y")))
        super().__init__(mode=mode, **ordered)
        self._watch_stores()

    def append(self, data: Any, x: Any = None) -> None:
        """Add rows, in any order, late ones included. The cost follows the new rows, not the old.

        Columns are matched by name, and a series that the rows lack gets a gap. `x` is found as it was for
        the first rows, unless it is given. It is safe to call from any thread. On a chart of a
        `SeriesStore`, the rows go into the store.
        """
        self._update(lambda held: held.appended(data, x), streaming=True)

    def add_series(self, data: Any, x: Any = None, y: Any = None) -> None:
        """Add series that have an x of their own. The arguments are those of the constructor."""
        self._update(lambda held: held.added(data, Reading(x, y)))
        self._watch_stores()

    def buckets(
        self, width: int, height: int, x_range: Any = None, y_range: Any = None, series: Any = None
    ) -> NDArray[np.bool_]:
        """The buckets that points mode lights: bool [width, height], with [0, 0] at the bottom left.

        Each sample in view is within sqrt(2) buckets of a lit one's centre, and each lit one's centre within
        sqrt(2) of a sample. Ranges default to the series' extent, and include their upper edge. `series`
        defaults to the first.
        """
        return self._query(width, x_range, series).buckets(height, y_range)

    def envelope(self, width: int, x_range: Any = None, series: Any = None) -> pd.DataFrame:
        """What line mode draws: the exact first, min, max, last and count of each column's finite samples."""
        return self._query(width, x_range, series).envelope()

    def filtered(
        self, width: int, height: int, x_range: Any = None, series: Any = None, *, y_range: Any = None
    ) -> pd.DataFrame:
        """The source rows that R-PPF keeps, in x order: exactly the first sample in each bucket."""
        return self._query(width, x_range, series).filtered(height, y_range)

    def density(
        self,
        width: int,
        height: int,
        x_range: Any = None,
        y_range: Any = None,
        series: Any = None,
        *,
        exact: bool = False,
    ) -> NDArray[np.float64]:
        """The samples per bucket, laid out like `buckets`.

        Up to ten million samples in view the counts are exact. Beyond that, unless `exact` is set, they are
        estimated from ten million, and a bucket that `buckets` lights counts at least 1.
        """
        return self._query(width, x_range, series).density(height, y_range, exact)

    def selected(self, series: Any = None) -> pd.DataFrame:
        """The source rows within `selection`, in x order: x, and the series that share it with `series`."""
        selection = self.selection
        frame = self._query(1, selection or self._first_instant(), series).frame()
        return frame if selection else frame.iloc[:0]

    def selected_rows(self, series: Any = None) -> NDArray[np.int64]:
        """The numbers of the source rows within `selection`, ascending. Appended rows count on."""
        selection = self.selection
        return self._query(1, selection, series).row_numbers() if selection else np.empty(0, np.int64)

    def shade(self, start: Any, end: Any, label: str = "", *, color: str | None = None) -> None:
        """Shade an interval of x. None stands for the data's start or end."""
        self._annotate(
            Interval(
                self._axis.parse_span("The interval", (start, end), self._data.extent), str(label), color
            )
        )

    def mark(self, x: Any, label: str = "", *, color: str | None = None) -> None:
        """Mark an event with a vertical line."""
        position = self._axis.parse(x)
        self._annotate(Interval((position, position), str(label), color))

    def limit(self, value: float, label: str = "", *, series: Any = None, color: str | None = None) -> None:
        """Draw a horizontal line on the y axis of `series`, or else on the first."""
        owner = None if series is None else self._data.find(series).label
        self._annotate(Limit(float(Axis("number").parse(value)), owner, str(label), color))

    def clear_annotations(self) -> None:
        """Remove all that `shade`, `mark` and `limit` drew."""
        with self._lock:
            self._intervals, self._limits = (), ()
        self._redraw()

    def snapshot(self, size: tuple[float, float] = (9, 3.6)) -> "Figure":
        """The current view as a matplotlib figure of `size` inches. It needs the "snapshot" extra."""
        require("matplotlib", "snapshot")
        from .scene.figure import draw_figure, picture_size

        with self._lock:
            builder = self._scene_builder(lambda lanes: picture_size(size, lanes))
            return draw_figure(self._describe(builder), builder.settings.axis, builder.settings.span, size)

    def _annotate(self, annotation: Interval | Limit) -> None:
        if not isinstance(annotation.color, str | None):
            raise TypeError(f"color must be a CSS colour such as 'crimson', not {annotation.color!r}.")
        with self._lock:
            if len(self._intervals) + len(self._limits) >= MAX_ANNOTATIONS:
                raise ValueError(
                    f"A chart takes at most {MAX_ANNOTATIONS:,} annotations. Plot these as a series."
                )
            if isinstance(annotation, Limit):
                self._limits += (annotation,)
            else:
                self._intervals += (annotation,)
        self._redraw()

    def _query(self, width: int, x_range: Any, series: Any) -> Query:
        self._catch_up()
        return Query(self._data, self._axis, self.log_y, width, x_range, series)

    def _catch_up(self) -> None:
        """Show what has been appended to the chart's stores, by any process."""
        if self._data.is_stale:
            self._update(Dataset.refreshed, streaming=True)

    def _watch_stores(self) -> None:
        watch(self, self._data.sources)

    def _first_instant(self) -> tuple[Any, Any] | None:
        extent = self._data.extent
        return extent and self._as_values((extent[0], extent[0]))

    def _update(self, change: Callable[[Dataset], Dataset], *, streaming: bool = False) -> None:
        with self._lock:
            data = change(self._data)
            data = data.retained(self.max_rows, parse_length(data, "max_age", self.max_age))
            if not len(self._data):  # only now can the options be checked against the data
                self._settings(data)
                parse_names(data, [*self.units, *self.colors])
            self._data = data
            self._streaming |= streaming
        self._follow_newest()
        self._redraw()

    @t.observe("follow", "max_rows", "max_age")
    def _on_stream_option(self, change: Any) -> None:
        if self.follow or self.max_rows is not None or self.max_age is not None:
            self._update(lambda held: held)
