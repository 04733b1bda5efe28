"""A table of intervals as the page gets it: per pixel to draw, and a page at a time to list."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ... import ports
from ...data import Span, Timeline
from ...series.analysis.intervals import Intervals
from ...series.coordinates import thresholds

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PAGE = 50
SAVED_COLUMNS = 20_000
BYTES_PER_ROW = 32


@dataclass(frozen=True, eq=False)
class Listing:
    intervals: Intervals
    order: NDArray[np.int64] | None = None
    """The row at each place of the list. None lists the rows as they are."""
    names: Sequence[str] | None = None
    distances: NDArray[np.float64] | None = None
    """A list that has these is ranked by them. Others are in the order of their starts."""
    ids: NDArray[np.int64] | None = None
    """What the page knows each row by. By default it is the row's number."""

    def page(self, at: int | None, view: Span) -> dict[str, Any]:
        """The `Page` of js/chart/tools/scene.js at a place, or else from the view's start on."""
        total = len(self.intervals)
        at = min(max(self._first_from(view) if at is None else at, 0), max(total - 1, 0))
        first = at // PAGE * PAGE
        return {"at": at, "first": first, "total": total, **self.describe(self._rows(first, first + PAGE))}

    def describe(self, rows: NDArray[np.int64]) -> dict[str, Any]:
        """Some rows, as the `Rows` of js/chart/tools/scene.js."""
        ends = self.intervals.axis.encode_all(
            np.column_stack([self.intervals.starts[rows], self.intervals.ends[rows]]).ravel()
        )
        return {
            **ends,
            "ids": (rows if self.ids is None else self.ids[rows]).astype(np.float64),
            "names": None if self.names is None else [self.names[row] for row in rows.tolist()],
            "distances": None if self.distances is None else self.distances[rows],
        }

    def saved(self, budget: int) -> dict[str, Any]:
        """As many rows as the budget holds."""
        longest_name = max(map(len, self.names or ()), default=0)
        return self.describe(self._rows(0, max(budget // (BYTES_PER_ROW + 6 * longest_name), PAGE)))

    def offered(self, classes: Sequence[str] = ()) -> ports.LinkedIntervals | None:
        """As a link takes them, in the order of their starts."""
        intervals = self.intervals
        order = slice(None) if intervals.ascending else intervals.by_start
        starts, ends = (Timeline(intervals.axis, x[order]) for x in (intervals.starts, intervals.ends))
        names = None if self.names is None else [self.names[row] for row in intervals.by_start]
        return ports.LinkedIntervals(starts, ends, names, classes) if len(intervals) else None

    def _rows(self, start: int, stop: int) -> NDArray[np.int64]:
        return (
            np.arange(start, min(stop, len(self.intervals))) if self.order is None else self.order[start:stop]
        )

    def _first_from(self, view: Span) -> int:
        if self.distances is not None:
            return 0
        start = thresholds(self.intervals.axis, view, 1)[0]
        return int(np.searchsorted(self.intervals.starts, start, sorter=self.order))


def bands(intervals: Intervals, span: Span, columns: int) -> NDArray[np.float32]:
    """Pairs of fractions of the span, for the stretches of pixel columns that any interval touches."""
    return (intervals.cover(span, columns) / columns).astype(np.float32)


def saved_bands(intervals: Intervals, extent: Span, budget: int) -> NDArray[Any]:
    """Bands for any zoom: each interval exactly, if the budget holds them all, and else many columns."""
    if len(intervals) > max(budget // BYTES_PER_ROW, PAGE):
        return bands(intervals, extent, min(SAVED_COLUMNS, max(budget // 16, 1000)))
    ends = np.column_stack([intervals.starts, intervals.ends])[intervals.by_start].ravel()
    return intervals.axis.offsets(ends, extent[0]) / float(extent[1] - extent[0])


def surroundings(span: Span) -> Span:
    """A view and its length to either side, so that a pan shows intervals before the next scene arrives."""
    start, end = span
    return 2 * start - end, 2 * end - start


def draw_bands(rows: "list[Axes]", bands: NDArray[Any], color: str, *, at_top: bool) -> None:
    """In a snapshot. The bands are fractions of the view."""
    spans = [(start, end - start) for start, end in bands.tolist() if end >= 0 and start <= 1]
    for axes in rows:
        axes.broken_barh(
            spans, (0, 1), transform=axes.get_xaxis_transform(), color=color, alpha=0.15, linewidth=0
        )
    edge, place = (rows[0], (0.97, 0.03)) if at_top else (rows[-1], (0.0, 0.03))
    edge.broken_barh(spans, place, transform=edge.get_xaxis_transform(), color=color, linewidth=0.5)
