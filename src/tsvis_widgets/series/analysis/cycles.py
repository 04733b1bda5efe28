"""Cuts a series into periods, and lays intervals over each other, on the time since each one's start."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.tseries.frequencies import to_offset

from ...data import Axis, Span
from ...data.axis import DAY
from ..sampling import usual_step
from ..viewport import exceeds
from .intervals import Intervals, elapsed_axis
from .signal import Signal

QUANTILES = (0.1, 0.5, 0.9)
LOW, MEDIAN, HIGH = range(3)
VALUES = 60_000
"""A reading has about this many values, but between `LEAST_POINTS` and `MOST_POINTS` for each cycle."""
LEAST_POINTS = 200
MOST_POINTS = 4000
MAX_CYCLES = 50_000
CALENDAR = re.compile(r"([1-9]\d*)?([WMQY])(?:S|(-[A-Z]{3}))?")


@dataclass(frozen=True, eq=False)
class Profile:
    """Every cycle's value at the same times since its start."""

    offsets: NDArray[Any]
    """[points], ascending, in the series' coordinates."""
    values: NDArray[np.float64]
    """[cycles, points]; NaN past a cycle's end and in its gaps."""

    @cached_property
    def quantiles(self) -> NDArray[np.float64]:
        """[3, points]: LOW, MEDIAN and HIGH, as `np.nanquantile` has them."""
        ranked = np.sort(np.ascontiguousarray(self.values.T))
        last = np.maximum(np.count_nonzero(~np.isnan(ranked), axis=1) - 1, 0)
        ranks = np.multiply.outer(QUANTILES, last)
        below, above = (
            ranked[np.arange(len(ranked)), end(ranks).astype(np.intp)] for end in (np.floor, np.ceil)
        )
        return _between(below, above, ranks % 1)

    @cached_property
    def distances(self) -> NDArray[np.float64]:
        """[cycles]: each one's root mean square difference from the median; NaN if it has no value."""
        differences = np.abs(self.values / 2 - self.quantiles[MEDIAN] / 2)
        count = np.count_nonzero(~np.isnan(differences), axis=1)
        differences = np.fmax(differences, 0.0)
        unit = float(differences.max(initial=0.0)) or 1.0
        differences /= unit
        squares = np.einsum("ij,ij->i", differences, differences)
        return np.asarray(np.sqrt(squares / np.where(count, count, np.nan)) * unit * 2)


@dataclass(frozen=True, eq=False)
class Cycles:
    samples: Signal
    intervals: Intervals
    """On the samples' axis."""
    max_step: float | None = None
    """There is no value between two samples that are further apart than this, in coordinates."""
    hold: bool = False
    """Whether a value lasts until the next sample. Otherwise a straight line joins them."""

    @property
    def axis(self) -> Axis:
        """Of the time since a cycle's start."""
        return elapsed_axis(self.samples.axis)

    @cached_property
    def whole(self) -> Profile:
        return self.read(self.offsets())

    @cached_property
    def ranking(self) -> NDArray[np.int64]:
        """The cycles' numbers, with the furthest from the median first. Wholly excluded ones have no rank."""
        ranking = np.argsort(-self.whole.distances, kind="stable")
        if excluded := self.samples.excluded:
            return ranking[np.isin(ranking, self.intervals.pieces_in(excluded.complement())[1])]
        return ranking

    def offsets(self, span: Span | None = None) -> NDArray[Any]:
        """Evenly spaced over a span of the time since the start: at every sample, if there are few."""
        longest, step = (self.intervals.ends - self.intervals.starts).max().item(), self._step
        start, end = (0, longest) if span is None else (float(limit / self.axis.scale) for limit in span)
        first, last = max(math.floor(start / step), 0), math.floor(min(end + step, longest) / step + 1e-9)
        points = min(max(VALUES // len(self.intervals), LEAST_POINTS), MOST_POINTS)
        steps = np.linspace(first, last, max(min(points, last - first + 1), 0)).round()
        offsets = steps * step if self.axis.kind == "number" else np.round(steps * step)
        return np.unique(np.minimum(offsets.astype(self.axis.dtype), longest))

    def read(self, offsets: NDArray[Any]) -> Profile:
        keys = self.intervals.starts[:, None] + offsets
        lengths = self.intervals.ends - self.intervals.starts
        inside = offsets <= lengths[:, None] * (1 + 1e-9 if self.axis.kind == "number" else 1)
        wanted = np.minimum(keys, self.intervals.ends[:, None])[inside]
        order = np.argsort(wanted, kind="stable")
        found = np.empty(len(wanted))
        found[order] = self._values_at(wanted[order])
        values = np.full(keys.shape, np.nan)
        values[inside] = found
        return Profile(offsets, values)

    @cached_property
    def _step(self) -> float:
        return usual_step(self.samples.track) or 1.0

    def _values_at(self, keys: NDArray[Any]) -> NDArray[np.float64]:
        later = np.minimum(self.samples.rows.count_before(keys), len(self.samples) - 1)
        x, values = self.samples.take(later)
        off = np.flatnonzero(x != keys)
        earlier_x, earlier = self.samples.take(np.maximum(later[off] - 1, 0))
        later_x, keys = x[off], keys[off]
        is_covered = (earlier_x < keys) & (keys < later_x)
        if self.max_step is not None:
            is_covered &= ~exceeds(earlier_x, later_x, self.max_step)
        with np.errstate(invalid="ignore", divide="ignore"):
            share = (keys - earlier_x) / (later_x - earlier_x)
            between = earlier if self.hold else _between(earlier, values[off], share)
        values[off] = np.where(is_covered, between, np.nan)
        values[np.isinf(values)] = np.nan
        return values


def _between(a: NDArray[np.float64], b: NDArray[np.float64], share: Any) -> NDArray[np.float64]:
    """In halves, which cannot overflow."""
    half = (b / 2 - a / 2) * share
    return np.asarray(a + half + half)


def check_cycle_count(count: float, remedy: str) -> None:
    if count > MAX_CYCLES:
        raise ValueError(
            f"That makes about {count:,.0f} cycles, and an overlay takes {MAX_CYCLES:,}. {remedy}"
        )


def periods(samples: Signal, period: Any, axis: Axis) -> Intervals:
    """Each period that has a sample, from its start to its last sample. Days begin in the zone of `axis`."""
    extent = samples.track.extent
    if extent is None:
        return Intervals.none(samples.axis)
    starts = _starts(samples.axis, axis, extent, period)
    firsts = samples.rows.count_before(starts)
    stops = np.append(firsts[1:], len(samples))
    filled = firsts < stops
    return Intervals(samples.axis, starts[filled], samples.take(stops[filled] - 1)[0], ascending=True)


def _starts(axis: Axis, shown: Axis, extent: Span, period: Any) -> NDArray[Any]:
    first, last = extent
    if shown.kind == "time":
        began, ended = (shown.value(end).tz_localize(None) for end in extent)
        if (offset := _calendar_offset(shown, period)) is not None:
            midnight = offset.rollback(began.normalize())
            check_cycle_count((ended - midnight) / (midnight + offset - midnight), "Choose a longer period.")
            return _in_zone(pd.date_range(midnight, ended, freq=offset), axis, shown)
        first = axis.position(_in_zone(pd.DatetimeIndex([began.normalize()]), axis, shown)[0])
    length = _length(shown, period)
    first += (extent[0] - first) // length * length
    count = (last - first) // length + 1
    check_cycle_count(count, "Choose a longer period.")
    if axis.kind == "number":
        return float(first) + np.arange(count) * float(length)
    step = length / axis.scale
    if step.denominator == 1 and (first / axis.scale).denominator == 1:
        return int(first / axis.scale) + np.arange(count) * int(step)
    return np.array([math.ceil((first + k * length) / axis.scale) for k in range(count)], np.int64)


def _calendar_offset(axis: Axis, period: Any) -> pd.offsets.BaseOffset | None:
    """For whole days, and for weeks, months, quarters and years. "24h" is not a calendar day."""
    if isinstance(period, pd.offsets.BaseOffset) and not isinstance(period, pd.offsets.Tick):
        return period if period.n > 0 else None
    if isinstance(period, str) and (named := CALENDAR.fullmatch(period.strip())):
        count, name, weekday = named.groups()
        return to_offset(f"{count or ''}W{weekday or '-MON'}" if name == "W" else f"{count or ''}{name}S")
    days, rest = divmod(_length(axis, period), DAY)
    in_hours = isinstance(period, str) and "d" not in period.lower()
    return pd.offsets.Day(days) if not rest and not in_hours else None


def _in_zone(clock: pd.DatetimeIndex, axis: Axis, shown: Axis) -> NDArray[np.int64]:
    """The coordinates at which the zone's clocks first show these times."""
    if shown.zone is not None:
        first_pass = np.ones(len(clock), np.bool_)
        clock = clock.tz_localize(shown.zone, ambiguous=first_pass, nonexistent="shift_forward").tz_convert(
            None
        )
    return np.asarray(clock.as_unit(axis.unit)).view(np.int64)


def _length(axis: Axis, period: Any) -> Fraction:
    try:
        length = axis.parse_length(period)
    except (TypeError, ValueError):
        example = "a duration such as '1D' or '8h'" if axis.temporal else "a number, since x holds numbers"
        raise ValueError(f"period must be {example}, not {period!r}.") from None
    if length <= 0:
        raise ValueError(f"period must be positive, not {period!r}.")
    return length
