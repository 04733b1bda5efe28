"""What a chart asks of each of its tools, and what they share."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import NDArray

from ... import ports
from ...data import Axis, Span, Timeline
from ...ports import Offer, Take
from ...series.analysis.intervals import Intervals
from ...series.analysis.signal import Signal
from ...series.catalogue import Series
from ...series.coordinates import thresholds
from ...series.dataset import Dataset
from ...series.ranges import open_span
from ...wire import Code, answers
from ..model import ChartModel
from ..scene.settings import Settings
from ..view import ChartView

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PAGE = 50
SAVED_COLUMNS = 20_000
BYTES_PER_ROW = 32


@dataclass(frozen=True, eq=False)
class Listing:
    """A table of intervals, which the page gets a few rows at a time."""

    intervals: Intervals
    order: NDArray[np.int64] | None = None
    """The row at each place of the list. None lists the rows as they are."""
    names: Sequence[str] | None = None
    distances: NDArray[np.float64] | None = None
    """A list that has these is ranked by them. Others are in the order of their starts."""
    ids: NDArray[np.int64] | None = None
    """What the page knows each row by. By default it is the row's number."""
    _sorted: "dict[tuple[str, bool], Listing]" = field(default_factory=dict, init=False)
    """In the last order that the page asked for."""

    def sorted_by(self, key: str, descending: bool) -> "Listing":
        """By "start", "length", "name" or "distance". Missing distances come last either way."""
        if (known := self._sorted.get((key, descending))) is not None:
            return known
        values = self.intervals.starts
        if key == "length":
            values = self.intervals.ends - values
        elif key == "distance" and self.distances is not None:
            values = self.distances
        elif key == "name" and self.names is not None:
            places = {name: i for i, name in enumerate(sorted(set(self.names), key=_as_people_sort))}
            values = np.array([places[name] for name in self.names])
        listing = replace(self, order=np.argsort(-values if descending else values, kind="stable"))
        self._sorted.clear()
        self._sorted[key, descending] = listing
        return listing

    def page(self, at: int | None, view: Span) -> dict[str, Any]:
        """The `Page` of js/chart/tools/listing.js at a place, or else from the view's start on."""
        total = len(self.intervals if self.order is None else self.order)
        at = min(max(self._first_from(view) if at is None else at, 0), max(total - 1, 0))
        first = at // PAGE * PAGE
        return {"at": at, "first": first, "total": total, **self.describe(self._rows(first, first + PAGE))}

    def describe(self, rows: NDArray[np.int64]) -> dict[str, Any]:
        """Some rows, as the `Rows` of js/chart/tools/listing.js."""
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


def _as_people_sort(name: str) -> list[str]:
    """Case does not count, and "run 9" comes before "run 10"."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name.casefold())]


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


class ChartTool:
    """A tool overrides the methods that it needs, and marks those that its page may call with `answers`.

    The methods from `describe` to `data_changed` run under the lock.
    """

    name: ClassVar[str]
    """The page finds the tool's piece of the scene and its listing under this name."""
    traits: ClassVar[tuple[str, ...]] = ()
    """The traits of the chart that it checks."""

    def __init__(self, model: ChartModel, view: ChartView) -> None:
        self.model, self.view = model, view
        self.options, self.changes = model.options, model.changes

    def describe(self, settings: Settings, width: int) -> dict[str, Any] | None:
        """Its piece of the scene, bounded in size. None says that it has nothing to show."""

    def listing(self) -> Listing | None:
        """The intervals that the page can list and step through."""

    def saved(self, described: dict[str, Any] | None, extent: Span, budget: int) -> dict[str, Any] | None:
        """Its piece for any view of a saved page, in about `budget` bytes. `described` is that of this view.

        Under "answers" it may have the answers to requests, by their names.
        """
        return described

    def check_trait(self, name: str, value: Any) -> Any:
        """What one of its traits holds once this is assigned to it. Raise to refuse it."""
        return value

    def trait_changed(self, name: str) -> None:
        """Any trait of the chart has a new value."""

    def check_axis(self, axis: Axis) -> None:
        """Raise to refuse data that has another axis than the chart has had."""

    def axis_changed(self) -> None:
        """No one has refused that data."""

    def data_changed(self, earlier: Dataset, grown: bool) -> None:
        """The chart has another dataset. `grown` says that rows were appended."""

    def draw(self, rows: "list[Axes]", described: dict[str, Any], view: Span) -> None:
        """Draw its piece of the scene on a snapshot's lanes, with x from 0 to 1 across the view."""

    def write_python(self, code: Code) -> None:
        """Add the calls that bring its state back. Its traits have been written already."""

    def offers(self) -> list[Offer[Any]]:
        """What links may read."""
        return []

    def takes(self) -> list[Take[Any]]:
        """What links may set."""
        return []

    def close(self) -> None:
        """Stop whatever is running."""


def samples_of(data: Dataset, series: Series, excluded: Intervals | None = None) -> Signal:
    return Signal(data.tracks[series.track], series.column, excluded)


def share_samples(earlier: Dataset, later: Dataset, label: str) -> bool:
    """Whether a series of both datasets is the same one, and has not been replaced by another of its name."""

    def arrays(data: Dataset) -> set[int]:
        if not data.has(label):
            return set()
        series = data.find(label)
        return {run.columns[series.column].ctypes.data for run in data.tracks[series.track].runs}

    return not arrays(earlier).isdisjoint(arrays(later))


T = TypeVar("T", bound=ChartTool)

SAVED_SHARE = 0.1
"""Of a saved page, for each tool's piece, and for its listing."""


class Toolbox:
    def __init__(self, classes: Iterable[type[ChartTool]], model: ChartModel, view: ChartView) -> None:
        self._model, self._view = model, view
        self._tools: dict[str, Any] = {cls.name: cls(model, view) for cls in classes}

    def __iter__(self) -> Iterator[ChartTool]:
        return iter(self._tools.values())

    def __getitem__(self, cls: type[T]) -> T:
        tool: T = self._tools[cls.name]
        return tool

    def describe(self, settings: Settings, width: int) -> dict[str, Any]:
        """The `ToolsScene` of js/chart/tools/listing.js. Runs under the lock."""
        return {tool.name: tool.describe(settings, width) for tool in self}

    def saved(self, settings: Settings, width: int, budget: int) -> dict[str, Any]:
        """The `SavedIntervals` of js/chart/tools/saved.js. Runs under the lock."""
        extent, share = open_span(settings.axis, self._model.data.extent), int(budget * SAVED_SHARE)
        return {
            "pieces": {tool.name: tool.saved(tool.describe(settings, width), extent, share) for tool in self},
            "tables": {tool.name: listing.saved(share) for tool in self if (listing := tool.listing())},
            "pageSize": PAGE,
        }

    def draw(self, rows: list[Any], scene: dict[str, Any], view: Span) -> None:
        """On the matplotlib axes of a snapshot's lanes."""
        for tool in self:
            if described := scene["tools"][tool.name]:
                tool.draw(rows, described, view)

    @answers("intervals")
    def list_intervals(
        self, among: str, at: int | None, order: dict[str, Any] | None = None
    ) -> dict[str, Any] | None:
        with self._model.changes.lock:
            listing, view = self._tools[among].listing(), self._view.settings().span
        if listing and order:
            listing, at = listing.sorted_by(order["key"], order["descending"]), at or 0
        return listing.page(at, view) if listing else None
