"""Exact statistics of any range, at the cost of one pixel column, or for states, of their changes."""

import math
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ...data import Span
from .. import hierarchy
from ..catalogue import Series
from ..coordinates import take, thresholds
from ..dataset import Dataset
from ..hierarchy import Moments
from ..ranges import LARGEST
from ..track import Run, Track
from ..viewport import FIRST, LAST, exceeds
from .intervals import Intervals
from .signal import Signal, TreeSlice, summarised

SECTION = 1 << 22
CODES = hierarchy.Kinds(0.0, LARGEST, by_value=True)

_outages: WeakKeyDictionary[Run, dict[tuple[float, int], NDArray[np.int64]]] = WeakKeyDictionary()


class RangeStatistics(NamedTuple):
    """Of the finite samples in a range. What cannot be known is NaN, as all but the count is for text."""

    count: int  # type: ignore[assignment]
    min: float = math.nan
    max: float = math.nan
    mean: float = math.nan
    std: float = math.nan
    """With ddof=1."""
    first: float = math.nan
    last: float = math.nan
    rms: float = math.nan
    change: float = math.nan
    """From the first sample to the last."""
    slope: float = math.nan
    """The change for each second between those two, or for each unit if x holds numbers."""


def statistics(
    data: Dataset, members: list[Series], span: Span, excluded: Intervals | None = None
) -> list[RangeStatistics]:
    """Of one range, for each series."""
    bounds = thresholds(data.axis, span, 1)
    last = np.nextafter(bounds[1:], -np.inf) if data.axis.kind == "number" else bounds[1:] - 1
    (table,) = statistics_per(data, members, Intervals(data.axis, bounds[:1], last), excluded)
    return [RangeStatistics(int(count), *others) for count, *others in table.tolist()]


def statistics_per(
    data: Dataset, members: list[Series], intervals: Intervals, excluded: Intervals | None = None
) -> NDArray[np.float64]:
    """[intervals, series, the fields of `RangeStatistics`]."""
    table = np.full((len(intervals), len(members), len(RangeStatistics._fields)), np.nan)
    table[:, :, 0] = 0
    tracks = {series.track for series in members}
    pieces = {track: _Pieces(data.tracks[track], intervals, excluded) for track in tracks}
    for place, series in enumerate(members):
        if len((held := pieces[series.track]).measured):
            table[held.measured, place] = held.measure(series.column)
        if series.is_text:
            table[:, place, 1:] = np.nan
    return table


class _Pieces:
    """The stretches of a track's runs that some intervals hold, less what is excluded."""

    def __init__(self, track: Track, intervals: Intervals, excluded: Intervals | None) -> None:
        self._axis, intervals = track.axis, intervals.on(track.axis)
        numbers = np.arange(len(intervals))
        if excluded:
            intervals, numbers = intervals.pieces_in(excluded.on(track.axis).complement())
        self._batches: list[tuple[Run, NDArray[np.int64]]] = []
        """Stretches of a run that do not overlap, as the edges of columns. Every second one is wanted."""
        owners = [numbers[:0]]
        for run in track.runs:
            rows = intervals.rows_of(run)
            filled = np.flatnonzero(rows[:, 0] < rows[:, 1])
            filled = filled[np.argsort(rows[filled, 0], kind="stable")]
            overlapped = np.searchsorted(rows[filled, 0], rows[filled, 1]) - np.arange(len(filled))
            for first in range(depth := overlapped.max(initial=0)):
                self._batches.append((run, rows[filled[first::depth]].ravel()))
                owners.append(numbers[filled[first::depth]])
        self._order = np.argsort(np.concatenate(owners), kind="stable")
        self._owners = np.concatenate(owners)[self._order]
        self.measured, self._firsts = np.unique(self._owners, return_index=True)
        """The intervals that have any rows, and the first piece of each."""

    def measure(self, column: int) -> NDArray[np.float64]:
        """[measured intervals, fields]"""
        found = zip(*(_measure(run, column, edges) for run, edges in self._batches), strict=True)
        values, x, *fields = (np.concatenate(field)[self._order] for field in found)
        moments, firsts, lasts = Moments(*fields), slice(None), slice(None)
        if len(values) > len(self.measured):
            firsts, lasts = self._outermost(x, moments.count == 0)
            moments = moments.grouped(self._firsts)
        first, last, began, ended = values[firsts, 0], values[lasts, 1], x[firsts, 0], x[lasts, 1]
        with np.errstate(all="ignore"):
            steps = ended - began if x.dtype.kind == "f" else (ended - began).view(np.uint64)
            elapsed = steps * (self._axis.scale / 10**9 if self._axis.temporal else 1.0)
            slope = (last - first) / np.where(elapsed > 0, elapsed, np.nan)
            spread = moments.low, moments.high, moments.mean, moments.std(ddof=1)
            table = np.column_stack([moments.count, *spread, first, last, moments.rms, last - first, slope])
        table[moments.count == 0, 1:] = np.nan
        return table

    def _outermost(self, x: NDArray[Any], is_empty: NDArray[np.bool_]) -> tuple[Any, Any]:
        """Which piece has each interval's first valid sample, and its last. At equal x, runs decide."""
        earliest = np.lexsort([x[:, 0], is_empty, self._owners])
        latest = np.lexsort([x[:, 1], ~is_empty, self._owners])
        return earliest[self._firsts], latest[np.append(self._firsts[1:], len(x)) - 1]


def _measure(run: Run, column: int, edges: NDArray[np.int64]) -> tuple[NDArray[Any], ...]:
    """For every second column: its first and last valid sample, their x, and the fields of its `Moments`."""
    values, rows = hierarchy.measure(run.trees[column], edges)
    x = take(run.x, rows[::2, :2].clip(0, len(run.x) - 1))
    moments = hierarchy.average(run.trees[column], edges)
    return values[::2, [FIRST, LAST]], x, *(field[::2] for field in vars(moments).values())


def time_in_states(samples: Signal, count: int, span: Span, max_step: float | None) -> NDArray[np.float64]:
    """How much of the span each of `count` states takes up, as a difference of positions.

    A state lasts until the next sample, unless that is more than `max_step` away, in coordinates.
    """
    spans = [span]
    if excluded := samples.excluded:
        touched = [excluded.span(number) for number in excluded.touching(span)]
        spans = [
            *zip(
                [span[0], *(end for _, end in touched)],
                [*(start for start, _ in touched), span[1]],
                strict=True,
            )
        ]
    totals = (_time_in_states(samples, count, part, max_step) for part in spans if part[0] < part[1])
    return sum(totals, np.zeros(count))


def _time_in_states(samples: Signal, count: int, span: Span, max_step: float | None) -> NDArray[np.float64]:
    inside, totals = samples.rows.numbers_within(span), np.zeros(count)
    around = samples.rows[max(inside.start - 1, 0) : inside.stop + 1]
    last_x, last_code = np.empty(0, np.int64), np.empty(0)
    for section in around.sections(SECTION):
        part = summarised(section)
        changes = hierarchy.changes(part.tree, part.start, part.stop, CODES)[0].rows()
        outages = _before_outages(part, max_step)
        rows = np.sort(
            np.concatenate([[part.start, part.stop - 1], changes, outages, outages + 1]), kind="stable"
        )
        rows = rows[(rows >= part.start) & (rows < part.stop)]
        # Each of these samples begins a stretch of one state, or an outage.
        x, codes = np.append(last_x, take(part.run.x, rows)), np.append(last_code, part.tree.values[rows])
        lengths = np.diff(np.clip(samples.axis.offsets(x, span[0]), 0, float(span[1] - span[0])))
        holds = ~np.isnan(codes[:-1])
        if max_step is not None:
            are_neighbours = np.diff(np.append(np.full(len(last_x), part.start - 1), rows)) == 1
            holds &= ~(are_neighbours & exceeds(x[:-1], x[1:], max_step))
        totals += np.bincount(codes[:-1][holds].astype(np.intp), lengths[holds], count)
        last_x, last_code = x[-1:], codes[-1:]
    return totals


def _before_outages(part: TreeSlice, max_step: float | None) -> NDArray[np.int64]:
    """The rows in and near the part that a longer step follows. A run's x is read for them only once."""
    x: Any = part.run.x
    if max_step is None:
        return np.empty(0, np.int64)
    if not isinstance(x, np.ndarray):  # all its steps are alike
        is_sparse = len(x) > 1 and x[1] - x[0] > max_step
        return np.arange(part.start, part.stop if is_sparse else part.start)
    known = _outages.setdefault(part.run, {})
    firsts = range(part.start // SECTION * SECTION, part.stop, SECTION)
    for first in firsts:
        if (max_step, first) not in known:
            section = x[first : first + SECTION + 1]
            known[max_step, first] = first + np.flatnonzero(exceeds(section[:-1], section[1:], max_step))
    return np.concatenate([known[max_step, first] for first in firsts])
