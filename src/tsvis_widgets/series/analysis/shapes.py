"""Finds the windows of a series that are nearest in shape to one of them, exactly.

Each block of windows is first sifted by a cheap bound. Where that rules out too few, as on noise, an FFT
compares them all. Only a short list of candidates is held, so the memory does not grow with the series.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...data import Span, read_only
from ..hierarchy.nodes import Values
from . import correlation
from .correlation import SEGMENTS, Pattern, RunningSums
from .intervals import Intervals
from .signal import Advance, Signal, in_batches, unheard

LEAST_SAMPLES = 4
MAX_SAMPLES = 2_000_000
MAX_COUNT = 100_000
BLOCK = 1 << 17
LEAST_ROW = 4096
FFT_COST = 24
"""Per window, an FFT costs about as much as comparing this many samples directly."""


class Matches(NamedTuple):
    """Nearest first."""

    intervals: Intervals
    distances: NDArray[np.float64]


class _Candidates(NamedTuple):
    windows: NDArray[np.int64]
    """The number of each one's first sample, ascending."""
    misses: NDArray[np.float64]


NONE = _Candidates(np.empty(0, np.int64), np.empty(0))


class ShapeSearch:
    """Making one checks the query, and `run` does the work."""

    def __init__(self, samples: Signal, span: Span, count: int) -> None:
        self._samples, self._count, self._query = samples, count, samples.rows.numbers_within(span)
        self._size = size = len(self._query)
        if not LEAST_SAMPLES <= size <= MAX_SAMPLES:
            raise ValueError(
                f"The range holds {size:,} samples, and a shape needs {LEAST_SAMPLES} to {MAX_SAMPLES:,}. "
                f"Choose a {'longer' if size < LEAST_SAMPLES else 'shorter'} range."
            )
        self._shape = _shape_of(samples.values(self._query.start, self._query.stop))
        self._row = max(LEAST_ROW, 1 << ((4 if size < BLOCK else 2) * size - 1).bit_length())
        self._spectrum = np.fft.rfft(self._shape.values, self._row).conj()
        self._step = self._row - size + 1
        self._block = max(BLOCK // self._step, 1) * self._step
        self._limit = math.inf
        """No window with a greater miss can be among the matches."""

    def run(self, advance: Advance = unheard) -> Matches:
        best = NONE
        firsts = range(0, len(self._samples) - self._size + 1, self._block)
        per_core = max(8 * BLOCK // self._block, 1)
        # The first block goes alone, so that all others have a limit to go by.
        for some in (firsts[:1], firsts[1:]):
            for batch in in_batches(self._search, some, per_core):
                best, self._limit = self._shortlist(
                    _Candidates(*map(np.concatenate, zip(best, *batch, strict=True)))
                )
                advance(len(batch) / len(firsts))
        windows = self._choose(best)
        misses = np.array([self._miss_of(window) for window in windows.tolist()])
        # Exact misses may differ from an FFT's in their last digits.
        order = np.lexsort([windows, misses])
        starts, ends = (self._samples.take(windows + offset)[0][order] for offset in (0, self._size - 1))
        return Matches(Intervals(self._samples.axis, starts, ends), np.sqrt(2 * self._size * misses[order]))

    def _search(self, first: int) -> _Candidates:
        if self._limit == 0:  # of windows that are equally near, the earlier ones win
            return NONE
        values = read_only(self._samples.values(first, first + self._block + self._size - 1))
        affordable = FFT_COST * len(values) // self._size
        has_segments = self._size >= SEGMENTS
        windows, misses = self._sift(values, np.empty((0, 0)) if has_segments else self._products(values))
        if not has_segments:
            misses[:] = np.nan
        elif len(windows) > affordable:
            windows, misses = self._sift(values, self._products(values))
            if len(windows) <= affordable:
                misses[:] = np.nan
        correlation.compare(values, self._shape, windows, misses)
        if not len(windows):
            return NONE
        windows = windows + first
        wanted = (misses <= self._limit) & (np.abs(windows - self._query.start) >= self._size)
        return self._shortlist(_Candidates(windows[wanted], misses[wanted]))[0]

    def _sift(self, values: Values, products: NDArray[np.float64]) -> _Candidates:
        totals, squares, segments, quarters, reach = np.empty((5, self._row + 1))
        sums = RunningSums(totals, squares, segments, quarters, reach, np.empty(self._row + 1, np.bool_))
        kept, misses = np.empty(len(values), np.int64), np.empty(len(values))
        count = correlation.sift(values, self._shape, products, self._limit, sums, kept, misses)
        return _Candidates(kept[:count], misses[:count])

    def _products(self, values: Values) -> NDArray[np.float64]:
        rows = np.empty((-(-(len(values) - self._size + 1) // self._step), self._row))
        correlation.fill_rows(values, self._size, rows)
        with np.errstate(over="ignore", invalid="ignore"):  # `sift` trusts nothing in such a row
            spectra = np.fft.rfft(rows)
            spectra *= self._spectrum
            return np.fft.irfft(spectra, self._row)

    def _shortlist(self, found: _Candidates) -> tuple[_Candidates, float]:
        """Those that can still be matches, and the greatest miss that one can have.

        Cut the series into cells as long as the shape. A match overlaps windows of three cells at most. So
        until `count` are chosen, the best window of one of the `3 * count` best cells is still free.
        """
        cells = found.windows // self._size
        firsts = np.flatnonzero(np.diff(cells, prepend=-1))
        if len(firsts) < 3 * self._count:
            return found, math.inf
        least = np.minimum.reduceat(found.misses, firsts)
        best = np.argsort(least, kind="stable")[: 3 * self._count]
        limit = float(least[best[-1]])
        wanted = np.isin(cells, cells[firsts[best]]) & (found.misses <= limit)
        return _Candidates(found.windows[wanted], found.misses[wanted]), limit

    def _choose(self, found: _Candidates) -> NDArray[np.int64]:
        """Take the nearest, rule out all that overlap it, and repeat. The result is ascending."""
        chosen: list[int] = []
        is_free = np.ones(len(found.windows), np.bool_)
        order = np.argsort(found.misses, kind="stable")
        for start in range(0, len(order), LEAST_ROW):
            some = order[start : start + LEAST_ROW]
            for index in some[is_free[some]].tolist():
                if is_free[index] and len(chosen) < self._count:
                    chosen.append(window := found.windows[index])
                    overlapping = np.searchsorted(
                        found.windows, [window - self._size + 1, window + self._size]
                    )
                    is_free[slice(*overlapping)] = False
        return np.sort(np.array(chosen, np.int64))

    def _miss_of(self, window: int) -> float:
        values, miss = read_only(self._samples.values(window, window + self._size)), np.full(1, np.nan)
        correlation.compare(values, self._shape, np.zeros(1, np.int64), miss)
        return float(miss[0])


def _shape_of(samples: Values) -> Pattern:
    if not np.isfinite(samples).all():
        raise ValueError(
            "The range has missing values or excluded ones, so it has no known shape. Choose another."
        )
    values = samples.astype(np.float64) / 2 - float(samples[0]) / 2
    if not values.any():
        raise ValueError("The range is flat, so it has no shape. Choose one in which the value changes.")
    values /= np.abs(values).max()
    values -= values.mean()
    values /= np.linalg.norm(values)

    length = len(values) // SEGMENTS
    means = values[: SEGMENTS * length].reshape(SEGMENTS, length).sum(axis=1) / max(length, 1)
    rest = values.copy()
    rest[: SEGMENTS * length] -= np.repeat(means, length)
    return Pattern(values, means, float(np.linalg.norm(rest)))
