"""Exact statistics of any range, at the cost of one pixel column, or for states, of their changes."""

import math
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ...data import Span
from .. import hierarchy
from ..catalogue import Series
from ..coordinates import take
from ..dataset import Dataset
from ..ranges import LARGEST
from ..track import Run
from ..viewport import FIRST, LAST, Viewport, exceeds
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


def statistics(data: Dataset, members: list[Series], span: Span) -> list[RangeStatistics]:
    views = {track: Viewport(data.tracks[track], span, 1) for track in {series.track for series in members}}
    return [_measure(views[series.track], series) for series in members]


def _measure(view: Viewport, series: Series) -> RangeStatistics:
    moments = view.moments(series.column)
    count = int(moments.count[0])
    if not count or series.is_text:
        return RangeStatistics(count)
    envelope, axis = view.envelope(series.column), view.track.axis
    first, last = envelope.values[1, [FIRST, LAST]].tolist()
    began, ended = map(axis.position, envelope.valid_x[1])
    elapsed = float((ended - began) / (10**9 if axis.temporal else 1))
    low, high, mean, std, rms = (
        float(field[0])
        for field in (moments.low, moments.high, moments.mean, moments.std(ddof=1), moments.rms)
    )
    slope = (last - first) / elapsed if elapsed else math.nan
    return RangeStatistics(count, low, high, mean, std, first, last, rms, last - first, slope)


def time_in_states(samples: Signal, count: int, span: Span, max_step: float | None) -> NDArray[np.float64]:
    """How much of the span each of `count` states takes up, as a difference of positions.

    A state lasts until the next sample, unless that is more than `max_step` away, in coordinates.
    """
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
