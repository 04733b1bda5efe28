"""A spectrogram: the mean or the greatest density of the segments whose centres lie in each column.

A *tile* is the sum or the maximum of a few consecutive segments. A chunk keeps tiles of several sizes, so a
later view transforms only the segments at the edges of its columns, and is still exact.
"""

import math
import weakref
from collections.abc import Hashable

import numpy as np

from ...compute import spread_over
from ...data import Span
from ..analysis.signal import Checkpoint, go_on
from ..coordinates import thresholds
from .kernels import Numbers
from .samples import EvenSamples
from .segments import LEAST_AUTOMATIC, Powers, Segments, Spectrum

REDUCTIONS = ("mean", "max")
MAX_CELLS = 50_000_000
LONGEST_AUTOMATIC = 1024
"""All long views have this segment, and so they share their tiles."""
LEAST_TILE, FAN_OUT = 3, 8
SERIES_BYTES = 140_000_000
"""The smallest tiles of a series are so large that all of them fit in this."""
CACHE_BYTES = 320_000_000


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
        self._segments, self._is_max, self._checkpoint = segments, reduction == "max", checkpoint
        whole = len(segments.samples.rows) / segments.hop * segments.bins * segments.dtype.itemsize
        sizes = [min(max(math.ceil(whole / SERIES_BYTES), LEAST_TILE), segments.per_chunk)]
        while sizes[-1] * FAN_OUT <= segments.per_chunk:
            sizes.append(sizes[-1] * FAN_OUT)
        self._sizes = np.array(sizes, np.int64)
        """Of the tiles, in segments."""
        self._firsts = np.append(0, np.cumsum(segments.per_chunk // self._sizes))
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
        values, counts, _ = self._reduce(starts, stops)
        if not self._is_max:
            values /= np.maximum(counts, 1).astype(values.dtype)[:, None]
        values[counts == 0] = np.nan
        return segments.spectrum(values)

    def _reduce(self, starts: Numbers, stops: Numbers) -> Powers:
        """Of the segments from each start up to its stop."""
        width, chunks = len(starts), list(self._segments.chunks(int(starts.min()), int(stops.max())))
        # A column that began in an earlier chunk goes to a spare row, so that no two threads write to one.
        total, continued = self._segments.empty(width + len(chunks), self._is_max), np.full(len(chunks), -1)

        def job(place: int) -> None:
            self._checkpoint()
            chunk = chunks[place]
            lows, highs = np.maximum(starts, chunk.start), np.minimum(stops, chunk.stop)
            columns = np.flatnonzero(lows < highs)
            is_continued = starts[columns] < chunk.start
            continued[place] = columns[is_continued].max(initial=-1)
            rows = np.where(is_continued, width + place, columns)
            self._merge_chunk(chunk, lows[columns], highs[columns], rows, total)

        spread_over(job, range(len(chunks)))
        places = np.flatnonzero(continued >= 0)
        total.take_in(total, width + places, continued[places])
        return Powers(total.values[:width], total.counts[:width], self._is_max)

    def _merge_chunk(self, chunk: range, starts: Numbers, stops: Numbers, rows: Numbers, out: Powers) -> None:
        """Each range takes the largest tiles that fit in it, then smaller ones, and last single segments."""
        starts, stops = starts[:, None], stops[:, None]
        if (stops - starts).sum() > 2 * self._sizes[0] * len(starts):  # or tiles would save little
            base, sizes = chunk.start - chunk.start % self._segments.per_chunk, np.append(1, self._sizes)
            lows, highs = -((base - starts) // sizes), (stops - base) // sizes
            # At each size, the larger tiles cover what lies from left to right.
            left, right, ratios = highs.copy(), highs.copy(), sizes[1:] // sizes[:-1]
            left[:, :-1] = np.minimum(lows[:, 1:] * ratios, highs[:, :-1])
            right[:, :-1] = np.maximum(highs[:, 1:] * ratios, left[:, :-1])
            firsts = np.append(base, self._firsts[:-1])[:, None]
            starts, stops = np.dstack([lows, right]) + firsts, np.dstack([left, highs]) + firsts
            out.take_in(self._tiles(chunk), *_listed(starts[:, 1:], stops[:, 1:], rows))
            starts, stops = starts[:, 0], stops[:, 0]
        self._segments.transform(*_listed(starts, stops, rows), out)

    def _tiles(self, chunk: range) -> Powers:
        """They are known by the very samples behind them, so they outlast appends, and are never outdated."""
        segments, samples = self._segments, self._segments.samples
        rows = samples.rows_behind(segments.samples_of(chunk))
        arrays = [run.columns[rows.columns[0]] for run, _, _ in rows.slices]
        places = tuple((start, stop, run.x[start], run.x[stop - 1]) for run, start, stop in rows.slices)
        grid = None if samples.origin is None else (samples.origin, samples.step)
        key = places, grid, chunk, segments.length, self._sizes[0], self._is_max
        if len(arrays) == 1 and (tiles := CACHE.get(arrays[0], key)):
            return tiles
        rows.prefetched()
        tiles = self._compute_tiles(chunk)
        if len(arrays) == 1:
            CACHE.put(arrays[0], key, tiles)
        return tiles

    def _compute_tiles(self, chunk: range) -> Powers:
        """All sizes in one array. No view uses a tile that the series has only in part."""
        segments = self._segments
        tiles, counts = segments.empty(self._firsts[-1], self._is_max), np.diff(self._firsts)
        numbers = np.arange(chunk.start, chunk.stop, dtype=np.int64)
        groups = numbers % segments.per_chunk // self._sizes[0]
        segments.transform(numbers[groups < counts[0]], groups[groups < counts[0]], tiles)
        for smaller, first, count in zip(self._firsts, self._firsts[1:], counts[1:], strict=False):
            places = np.arange(count * FAN_OUT)
            tiles.take_in(tiles, smaller + places, first + places // FAN_OUT)
        return tiles


def _listed(starts: Numbers, stops: Numbers, groups: Numbers) -> tuple[Numbers, Numbers]:
    """All numbers from each start up to its stop, and their groups. Each row of `starts` has one group."""
    sizes = np.maximum(stops - starts, 0).ravel()
    ranges = np.repeat(np.arange(len(sizes)), sizes)
    numbers = np.arange(len(ranges)) + (starts.ravel() + sizes - np.cumsum(sizes))[ranges]
    return numbers, groups[ranges // math.prod(starts.shape[1:])]
