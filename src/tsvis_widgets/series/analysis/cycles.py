"""Cuts a series into periods, and lays intervals over each other, aligned as `compare` aligns runs."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data import Axis, Span
from ..comparison.alignment import MOST_WARPED, Aligner
from ..comparison.band import MEDIAN, ODD_LENGTH, are_incomplete, between, length_deviations, quantiles_of
from ..sampling import usual_step
from ..viewport import exceeds
from .intervals import Intervals, elapsed_axis
from .periods import period_starts, positive_length
from .signal import Signal

VALUES = 60_000
"""A reading has about this many values, but between `LEAST_POINTS` and `MOST_POINTS` for each cycle."""
LEAST_POINTS = 200
MOST_POINTS = 4000
MAX_CYCLES = 50_000
ALIGNED_VALUES = 10_000_000
"""Cycles are stretched or warped by about this many values at most."""


@dataclass(frozen=True, eq=False)
class Profile:
    """Every cycle's value at the same places of the common axis."""

    offsets: NDArray[Any]
    """[points], ascending, in the series' coordinates."""
    values: NDArray[np.float64]
    """[cycles, points]; NaN past a cycle's end and in its gaps."""

    @cached_property
    def quantiles(self) -> NDArray[np.float64]:
        """[3, points]: LOW, MEDIAN and HIGH, as `np.nanquantile` has them."""
        return quantiles_of(self.values)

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
    align: str = "start"
    margins: tuple[Any, Any] = (0, 0)
    """Before and after each interval, in coordinates."""
    are_periods: bool = False

    @property
    def axis(self) -> Axis:
        """Of the time since a cycle's start."""
        return elapsed_axis(self.samples.axis)

    @cached_property
    def whole(self) -> Profile:
        return self.read(self.offsets())

    @cached_property
    def distances(self) -> NDArray[np.float64]:
        """From the median, and NaN for an incomplete cycle. One of an odd length is the furthest."""
        covered = np.count_nonzero(~np.isnan(self.whole.values), axis=1).astype(float)
        is_incomplete = are_incomplete(covered, self.are_periods)
        if self.align != "start":
            is_incomplete |= self._are_short
        distances = np.where(is_incomplete, np.nan, self.whole.distances)
        if self.are_periods or np.isnan(distances).all():
            return distances
        rows = self._lengths / self._step + 1
        oddness = np.abs(length_deviations(rows, rows[~is_incomplete])) / ODD_LENGTH
        return np.where((oddness > 1) & ~is_incomplete, oddness * (np.nanmax(distances) or 1), distances)

    @cached_property
    def ranking(self) -> NDArray[np.int64]:
        """The cycles' numbers: the furthest first, and the incomplete last. Excluded ones have no rank."""
        ranking = np.argsort(-self.distances, kind="stable")
        if excluded := self.samples.excluded:
            return ranking[np.isin(ranking, self.intervals.pieces_in(excluded.complement())[1])]
        return ranking

    def offsets(self, span: Span | None = None) -> NDArray[Any]:
        """Evenly spaced over a span of the common axis: at every sample, if there are few."""
        step, before = self._step, self.margins[0]
        longest = (self._lengths.max() if self.align == "start" else self._alignment[0][-1]).item() - before
        start, end = (-before, longest) if span is None else (float(at / self.axis.scale) for at in span)
        first = max(math.floor(start / step), math.ceil(-before / step - 1e-9))
        last = math.floor(min(end + step, longest) / step + 1e-9)
        points = min(max(VALUES // len(self.intervals), LEAST_POINTS), MOST_POINTS)
        steps = np.linspace(first, last, max(min(points, last - first + 1), 0)).round()
        return np.unique(self._coordinates(np.minimum(steps * step, longest)))

    def read(self, offsets: NDArray[Any]) -> Profile:
        since = offsets + self.margins[0]
        if self.align == "start":
            inside = since <= self._lengths[:, None] * (1 + 1e-9 if self.axis.kind == "number" else 1)
            places = np.broadcast_to(since, inside.shape)
        else:
            common, of_cycles = self._alignment
            places = np.array([np.interp(since, common[: len(at)], at) for at in of_cycles])
            inside = since <= common[[len(at) - 1 for at in of_cycles], None] * (1 + 1e-9)
        values = np.full(inside.shape, np.nan)
        values[inside] = self._read(np.nonzero(inside)[0], places[inside])
        return Profile(offsets, values)

    @cached_property
    def _lengths(self) -> NDArray[Any]:
        """With the margins."""
        return np.asarray(np.maximum(self.intervals.ends - self.intervals.starts, 0) + sum(self.margins))

    @cached_property
    def _are_short(self) -> NDArray[np.bool_]:
        return are_incomplete(self._lengths / self._step + 1, self.are_periods)

    @cached_property
    def _alignment(self) -> tuple[NDArray[np.float64], list[NDArray[np.float64]]]:
        """Places on the common axis, and in each cycle, counted from the start of the margin."""
        lengths = self._lengths.astype(float)
        coarsest = max(float(np.median(lengths)) / MOST_WARPED, lengths.sum() / ALIGNED_VALUES)
        step = self._step * max(math.ceil(coarsest / self._step), 1)
        counts = np.floor(lengths / step + 1e-9).astype(np.intp) + 1
        places = np.concatenate([np.arange(count) for count in counts]) * step
        values = self._read(np.repeat(np.arange(len(counts)), counts), places)
        runs = np.split(values[:, None], counts.cumsum()[:-1])
        whole = [run for run, is_short in zip(runs, self._are_short, strict=True) if not is_short]
        aligner = Aligner(self.align, whole, (round(self.margins[0] / step), round(self.margins[1] / step)))
        placements = aligner.place_all(runs, self._are_short)
        common = np.arange(aligner.usual_length, dtype=np.float64) * step
        return common, [placement.rows * step for placement in placements]

    def _read(self, cycles: NDArray[np.intp], places: NDArray[Any]) -> NDArray[np.float64]:
        """The values at places in cycles, counted from the start of the margin."""
        keys = self.intervals.starts[cycles] + self._coordinates(places) - self.margins[0]
        keys = np.minimum(keys, self.intervals.ends[cycles] + self.margins[1])
        order, found = np.argsort(keys, kind="stable"), np.empty(len(keys))
        found[order] = self._values_at(keys[order])
        return found

    def _coordinates(self, lengths: NDArray[Any]) -> NDArray[Any]:
        return (lengths if self.axis.kind == "number" else lengths.round()).astype(self.axis.dtype)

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
            inner = earlier if self.hold else between(earlier, values[off], share)
        values[off] = np.where(is_covered, inner, np.nan)
        values[np.isinf(values)] = np.nan
        return values


def margins_in(axis: Axis, before: Any, after: Any) -> tuple[Any, Any]:
    """A user's margins, in coordinates."""
    margins = [
        0 if given in (None, 0) else positive_length(axis, given, name) / axis.scale
        for name, given in (("before", before), ("after", after))
    ]
    lead, tail = map(float if axis.kind == "number" else round, margins)
    return lead, tail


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
    starts = period_starts(samples.axis, axis, extent, period, _check_periods)
    firsts = samples.rows.count_before(starts)
    stops = np.append(firsts[1:], len(samples))
    filled = firsts < stops
    return Intervals(samples.axis, starts[filled], samples.take(stops[filled] - 1)[0], ascending=True)


def _check_periods(count: float) -> None:
    check_cycle_count(count, "Choose a longer period.")
