"""Exact statistics of any range, at the cost of one pixel column."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...data import Span
from .. import hierarchy
from ..catalogue import Series
from ..coordinates import take
from ..dataset import Dataset
from ..envelope import FIRST, LAST
from ..ranges import LARGEST
from ..viewport import Viewport
from .ordered import Ordered

SECTION = 1 << 22


class Statistics(NamedTuple):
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


def statistics(data: Dataset, members: list[Series], span: Span) -> list[Statistics]:
    views = {track: Viewport(data.tracks[track], span, 1) for track in {series.track for series in members}}
    return [_measure(views[series.track], series) for series in members]


def time_in_states(data: Dataset, series: Series, span: Span) -> list[Fraction]:
    """How much of the span each state takes up. A sample's state lasts until the next sample."""
    samples, totals = (
        Ordered(data.tracks[series.track], series.column),
        np.zeros(len(series.states or ()), object),
    )
    axis, extent, inside = samples.axis, samples.track.extent, samples.within(span)
    if extent is None or span[1] < extent[0] or span[0] > extent[1]:
        return [Fraction(0)] * len(totals)
    held = range(max(inside.start - 1, 0), inside.stop)
    since, state = max(span[0], extent[0]), math.nan

    def spend(code: float, length: Fraction) -> None:
        if not math.isnan(code):
            totals[int(code)] += length

    for section in samples.sections(held, SECTION):
        part = section.as_part()
        rows = hierarchy.changes(part.tree, part.start, part.stop, hierarchy.Kinds(0.0, LARGEST, True))
        rows = np.append(part.start, rows[rows < part.stop])
        x, codes = take(part.run.x, rows), part.tree.values[rows].astype(np.float64)
        # The sample before the span only says in which state it begins.
        early = int(np.count_nonzero(axis.offsets(x[:2], since) < 0))
        state, x, codes = codes[early - 1] if early else state, x[early:], codes[early:]
        if not len(x):
            continue
        spend(state, axis.position(x[0]) - since)
        known = ~np.isnan(codes[:-1])
        lengths = np.zeros(len(totals), x.dtype)
        np.add.at(lengths, codes[:-1][known].astype(np.intp), np.diff(x)[known])
        totals += [axis.position(length) for length in lengths]
        since, state = axis.position(x[-1]), codes[-1]
    spend(state, min(span[1], extent[1]) - since)
    return [Fraction(total) for total in totals]


def _measure(view: Viewport, series: Series) -> Statistics:
    moments = view.moments(series.column)
    count = int(moments.count[0])
    if not count or series.is_text:
        return Statistics(count)
    envelope, axis = view.envelope(series.column), view.track.axis
    first, last = envelope.values[1, [FIRST, LAST]].tolist()
    began, ended = map(axis.position, envelope.valid_x[1])
    elapsed = float((ended - began) / (10**9 if axis.temporal else 1))
    low, high, mean, std, rms = (
        float(own[0]) for own in (moments.low, moments.high, moments.mean, moments.std(ddof=1), moments.rms)
    )
    slope = (last - first) / elapsed if elapsed else math.nan
    return Statistics(count, low, high, mean, std, first, last, rms, last - first, slope)
