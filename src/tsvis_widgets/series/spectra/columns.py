"""A spectrogram: the mean or the greatest density of the segments whose centres lie in each column.

A *tile* is the sum or the maximum of a few consecutive segments. A chunk keeps tiles of several sizes, so a
later view transforms only the segments at the edges of its columns, and is still exact.
"""

import math
import weakref
from collections.abc import Hashable
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...compute import CORES
from ...data import Span
from ..analysis.signal import Checkpoint, go_on, in_batches
from ..coordinates import thresholds
from .samples import EvenSamples
from .segments import BLOCK_SAMPLES, LEAST_AUTOMATIC, Chunk, Powers, Segments, Spectrum

REDUCTIONS: dict[str, np.ufunc] = {"mean": np.add, "max": np.maximum}
MAX_CELLS = 50_000_000
LONGEST_AUTOMATIC = 1024
"""All long views have this segment, and so they share their tiles."""
LEAST_TILE, FAN_OUT = 4, 8
SERIES_BYTES = 128_000_000
"""The smallest tiles of a series are so large that all of them fit in this."""
CACHE_BYTES = 300_000_000


class TileCache:
    """The tiles that were used last. They go with the array of samples that they were computed from.

    It has no lock, since an array can be freed at any moment. Each step is one operation on a dict.
    """

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._entries: dict[Hashable, tuple[Powers, object]] = {}

    @property
    def nbytes(self) -> int:
        return sum(tiles.values.nbytes for tiles, _ in self._entries.copy().values())

    def get(self, array: object, key: Hashable) -> Powers | None:
        if entry := self._entries.pop((id(array), key), None):
            self._entries[id(array), key] = entry
        return entry[0] if entry else None

    def put(self, array: object, key: Hashable, tiles: Powers) -> None:
        key = id(array), key
        self._entries[key] = tiles, weakref.ref(array, lambda _: self._entries.pop(key, None))
        excess = self.nbytes - self._most_bytes
        for oldest, (dropped, _) in self._entries.copy().items():
            if excess <= 0:
                break
            self._entries.pop(oldest, None)
            excess -= dropped.values.nbytes


CACHE = TileCache(CACHE_BYTES)


def suited_segment(samples: EvenSamples, span: Span) -> int:
    """A power of two that gives a view about as many frequencies as segments."""
    first, stop = samples.count_before(thresholds(samples.rows.axis, span, 1)).tolist()
    wanted = min(max(2 * math.isqrt(stop - first), LEAST_AUTOMATIC), LONGEST_AUTOMATIC, len(samples.numbers))
    return 1 << wanted.bit_length() - 1


def spectrogram(
    samples: EvenSamples,
    span: Span,
    width: int,
    segment: int | None,
    reduction: str,
    checkpoint: Checkpoint = go_on,
    *,
    filled: bool = False,
) -> Spectrum:
    """A column without a segment is NaN. If `filled`, one that has samples shows the nearest segment."""
    segments = Segments(samples, segment or suited_segment(samples, span))
    return ColumnReducer(segments, reduction, checkpoint).columns(span, width, filled)


class ColumnReducer:
    def __init__(self, segments: Segments, reduction: str, checkpoint: Checkpoint) -> None:
        self._segments, self._merge, self._checkpoint = segments, REDUCTIONS[reduction], checkpoint
        whole = len(segments.samples.rows) / segments.hop * segments.bins * segments.dtype.itemsize
        size = min(max(2 ** math.ceil(math.log2(whole / SERIES_BYTES)), LEAST_TILE), segments.per_chunk)
        self._sizes: list[int] = [size]
        """Of the tiles, in segments."""
        while self._sizes[-1] * FAN_OUT <= segments.per_chunk:
            self._sizes.append(self._sizes[-1] * FAN_OUT)
        self._firsts = np.cumsum([0, *(segments.per_chunk // size for size in self._sizes)])
        """Where the tiles of each size begin among a chunk's."""

    def columns(self, span: Span, width: int, filled: bool) -> Spectrum:
        segments, samples = self._segments, self._segments.samples
        if width * segments.bins > MAX_CELLS:
            raise ValueError(
                f"{width:,} columns of {segments.bins:,} frequencies are more than the limit of "
                f"{MAX_CELLS:,} values. Ask for fewer columns, or a shorter segment."
            )
        keys = thresholds(samples.rows.axis, span, width)
        # The centre of a segment of odd length lies half a step after a sample.
        before = samples.count_before(keys - keys.dtype.type(segments.length % 2 * samples.step / 2))
        edges = -((segments.length // 2 - before) // segments.hop)
        edges = edges.clip(segments.numbers.start, segments.numbers.stop)
        starts, stops = edges[:-1], edges[1:]
        if filled:
            reach = keys.dtype.type(samples.step)
            has_samples = samples.count_before(keys[:-1] - reach) < samples.count_before(keys[1:] + reach)
            nearest = np.rint((before[:-1] - segments.length / 2) / segments.hop).astype(np.int64)
            nearest = nearest.clip(segments.numbers.start, segments.numbers.stop - 1)
            is_filled = has_samples & (starts == stops)
            starts, stops = np.where(is_filled, nearest, starts), np.where(is_filled, nearest + 1, stops)
        values, counts = self._reduce(starts, stops)
        if self._merge is np.add:
            values /= np.maximum(counts, 1).astype(values.dtype)[:, None]
        values[counts == 0] = np.nan
        return segments.spectrum(values)

    def _reduce(self, starts: NDArray[np.int64], stops: NDArray[np.int64]) -> Powers:
        """Of the segments from each start up to its stop."""
        total = self._empty(len(starts))

        def of_chunk(numbers: range) -> tuple[NDArray[np.intp], Powers]:
            self._checkpoint()
            lows, highs = np.clip([starts, stops], numbers.start, numbers.stop)
            columns = np.flatnonzero(lows < highs)
            return columns, self._of_chunk(numbers, lows[columns], highs[columns])

        chunks = self._segments.chunks(int(starts.min()), int(stops.max()))
        for batch in in_batches(of_chunk, chunks, max(16 // CORES, 1)):
            for columns, part in batch:
                total.values[columns] = self._merge(total.values[columns], part.values, out=part.values)
                total.counts[columns] += part.counts
        return total

    def _of_chunk(self, numbers: range, starts: NDArray[np.int64], stops: NDArray[np.int64]) -> Powers:
        total = self._empty(len(starts))
        if not len(starts):
            return total
        if np.mean(stops - starts) < 1.5 * self._sizes[0]:  # tiles would save little
            numbers, singles = range(starts.min(), stops.max()), _listed((starts, stops))
        else:
            singles, tiles = self._cover(numbers, starts, stops)
            self._fold(total, self._tiles(numbers), tiles)
        wanted, step = np.unique(singles[singles >= 0]), self._segments.per_block
        chunk, powers = Chunk(self._segments, numbers, prefetch=False), self._empty(len(wanted) + 1)
        for start in range(0, len(wanted), step):
            block = slice(start, min(start + step, len(wanted)))
            powers.values[block], powers.counts[block] = chunk.powers(wanted[block] - numbers.start)
        self._fold(total, powers, np.where(singles < 0, -1, np.searchsorted(wanted, singles)))
        return total

    def _cover(
        self, numbers: range, starts: NDArray[np.int64], stops: NDArray[np.int64]
    ) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """For each range: the single segments at its ends, and the largest tiles that fill the rest."""
        base, picks = numbers.start - numbers.start % self._segments.per_chunk, []
        sizes, firsts = [1, *self._sizes], [base, *self._firsts[:-1]]
        for size, larger, first in zip_longest(sizes, self._sizes, firsts):
            start, stop = -((base - starts) // size), (stops - base) // size
            left = right = stop
            if larger:
                ratio = larger // size
                left = np.minimum(-(-start // ratio) * ratio, stop)
                right = np.maximum(stop // ratio * ratio, left)
            picks.append(_listed((first + start, first + left), (first + right, first + stop)))
        return picks[0], np.hstack(picks[1:])

    def _fold(self, total: Powers, source: Powers, picks: NDArray[np.int64]) -> None:
        """Merge into each row of `total` the rows that it picks. -1 picks the last row, which is empty."""
        picks = np.sort(picks, axis=1)[:, (picks < 0).sum(axis=1).min() :]
        if not picks.size:
            return
        total.counts[:] += source.counts[picks].sum(axis=1)
        step = max(BLOCK_SAMPLES // (picks.shape[1] * self._segments.bins), 1)
        for start in range(0, len(picks), step):
            merged = self._merge.reduce(source.values.take(picks[start : start + step].T, axis=0))
            self._merge(total.values[start : start + step], merged, out=total.values[start : start + step])

    def _tiles(self, numbers: range) -> Powers:
        """They are known by the very samples behind them, so they outlast appends, and are never outdated."""
        segments, samples = self._segments, self._segments.samples
        rows = samples.rows_behind(segments.samples_of(numbers))
        arrays = [run.columns[rows.columns[0]] for run, _, _ in rows.slices]
        places = tuple((start, stop, run.x[start], run.x[stop - 1]) for run, start, stop in rows.slices)
        grid = None if samples.origin is None else (samples.origin, samples.step)
        key = places, grid, numbers, segments.length, self._sizes[0], self._merge
        if len(arrays) == 1 and (tiles := CACHE.get(arrays[0], key)):
            return tiles
        tiles = self._compute_tiles(numbers)
        if len(arrays) == 1:
            CACHE.put(arrays[0], key, tiles)
        return tiles

    def _compute_tiles(self, numbers: range) -> Powers:
        """All sizes in one array, and then an empty row. No view uses one that the chunk has in part."""
        segments, least = self._segments, self._sizes[0]
        chunk, tiles = Chunk(segments, numbers, prefetch=True), self._empty(self._firsts[-1] + 1)
        skipped, step = numbers.start % segments.per_chunk, max(segments.per_block // least, 1)
        whole = range(-(-skipped // least), (skipped + len(numbers)) // least)
        for start in whole[::step]:
            stop = min(start + step, whole.stop)
            self._group(
                chunk.powers(slice(start * least - skipped, stop * least - skipped)), least, tiles, start
            )
        for start, stop in zip(self._firsts[:-2], self._firsts[1:-1], strict=True):
            self._group(Powers(tiles.values[start:stop], tiles.counts[start:stop]), FAN_OUT, tiles, stop)
        return tiles

    def _group(self, source: Powers, size: int, target: Powers, first: int) -> None:
        """Merge every `size` rows into one row of the target, from its `first` on."""
        rows = slice(first, first + len(source.counts) // size)
        self._merge.reduce(source.values.reshape(-1, size, self._segments.bins), 1, out=target.values[rows])
        target.counts[rows] = source.counts.reshape(-1, size).sum(axis=1)

    def _empty(self, groups: int) -> Powers:
        return Powers(
            np.zeros((groups, self._segments.bins), self._segments.dtype), np.zeros(groups, np.int64)
        )


def _listed(*ranges: tuple[NDArray[Any], NDArray[Any]]) -> NDArray[np.int64]:
    """For each row, the numbers from its starts up to its stops. -1 fills the rows to one length."""
    parts = []
    for starts, stops in ranges:
        numbers = starts[:, None] + np.arange((stops - starts).max(initial=0))
        parts.append(np.where(numbers < stops[:, None], numbers, -1))
    return np.hstack(parts)
