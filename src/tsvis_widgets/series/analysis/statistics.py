"""Exact statistics of any range, at the cost of one pixel column."""

import math
from typing import NamedTuple

from ...data import Span
from ..catalogue import Series
from ..dataset import Dataset
from ..envelope import FIRST, LAST
from ..viewport import Viewport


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
