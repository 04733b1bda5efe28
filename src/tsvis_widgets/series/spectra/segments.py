"""The power of half-overlapping segments, as `scipy.signal.welch` has it by default.

Each segment loses its mean and gets a Hann window. One that has a gap or a missing value is left out.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...data import read_only, whole_number
from ..analysis.signal import Checkpoint, go_on, in_batches
from .kernels import merge_powers, merge_rows, window_segments
from .samples import EvenSamples, NoSpectrumError

LEAST_SEGMENT, MAX_SEGMENT = 4, 1 << 24
LEAST_AUTOMATIC = 16
PER_SUM = 64
BLOCK_SAMPLES = 1 << 17
"""So many are transformed at once, which stays in the processor's cache."""
CHUNK_SAMPLES = 1 << 21
"""About so many are read at once, by one core."""


class Powers(NamedTuple):
    """The sums, or the maxima, of the squared transforms in some groups of segments."""

    values: NDArray[Any]
    """[groups, frequencies]"""
    counts: NDArray[np.int64]
    """Of the segments that were not left out."""
    is_max: bool

    def take_in(self, source: "Powers", rows: NDArray[np.int64], groups: NDArray[np.int64]) -> None:
        """Merge rows of the source into these groups."""
        merge_rows(source.values, rows, groups, self.is_max, self.values)
        np.add.at(self.counts, groups, source.counts[rows])


class Spectrum(NamedTuple):
    frequencies: NDArray[Any]
    densities: NDArray[Any]
    """In the series' unit squared, per unit of frequency. A spectrogram has a row for each column."""
    segment: int
    remark: str


class Segments:
    """Segment k begins at the sample with the number `k * hop`, wherever the view is."""

    def __init__(self, samples: EvenSamples, length: int) -> None:
        held = samples.numbers
        if length > len(held):
            raise NoSpectrumError(
                f"{samples.label!r} is too short for segments of {length:,} samples: it has {len(held):,} "
                "here. Choose a shorter segment."
            )
        self.samples, self.length, self.hop, self.bins = (
            samples,
            length,
            length - length // 2,
            length // 2 + 1,
        )
        self.numbers = range(-(-held.start // self.hop), (held.stop - length) // self.hop + 1)
        self.dtype = samples.rows.float_type
        self.per_chunk = 1 << max((CHUNK_SAMPLES // self.hop).bit_length() - 1, 0)
        self.window = (0.5 - 0.5 * np.cos(2 * np.pi * np.arange(length) / length)).astype(self.dtype)

    def spectrum(self, powers: NDArray[Any]) -> Spectrum:
        """Scales squared transforms, in place, to one-sided densities."""
        rate = self.samples.rate
        scales = np.full(self.bins, 1 / (rate * np.square(self.window, dtype=np.float64).sum()))
        scales[1 : (self.length + 1) // 2] *= 2
        powers *= scales.astype(powers.dtype)
        return Spectrum(np.fft.rfftfreq(self.length, 1 / rate), powers, self.length, self.samples.remark)

    def empty(self, groups: int, is_max: bool) -> Powers:
        return Powers(np.zeros((groups, self.bins), self.dtype), np.zeros(groups, np.int64), is_max)

    def samples_of(self, numbers: range) -> range:
        return range(numbers.start * self.hop, (numbers.stop - 1) * self.hop + self.length)

    def chunks(self, start: int, stop: int) -> Iterator[range]:
        """The chunks that have the segments from `start` up to `stop`, except those in long gaps."""
        while (start := self.samples.first_from(start * self.hop) // self.hop) < stop:
            first = start - start % self.per_chunk
            start = first + self.per_chunk
            yield range(max(first, self.numbers.start), min(start, self.numbers.stop))

    def transform(self, numbers: NDArray[np.int64], groups: NDArray[np.int64], out: Powers) -> None:
        """Merge some segments of one chunk into their groups."""
        from scipy.fft import rfft

        if not len(numbers):
            return
        values, gaps = self.samples.read(self.samples_of(range(numbers.min(), numbers.max() + 1)))
        values, starts = read_only(values), (numbers - numbers.min()) * self.hop
        has_no_gap = np.searchsorted(gaps, starts) == np.searchsorted(gaps, starts + self.length - 1)
        starts, groups = starts[has_no_gap], groups[has_no_gap]
        size = max(BLOCK_SAMPLES // self.length, 1)
        windowed = np.empty((min(size, len(starts)), self.length), self.dtype)
        for first in range(0, len(starts), size):
            block = starts[first : first + size]
            window_segments(values, block, self.window, windowed[: len(block)])
            pairs = rfft(windowed[: len(block)]).view(self.dtype)
            rows = np.flatnonzero(np.isfinite(pairs[:, 0]))
            merge_powers(pairs, rows, groups[first + rows], out.is_max, out.values)
            np.add.at(out.counts, groups[first + rows], 1)


def check_segment(segment: int | None, most: int = MAX_SEGMENT) -> int | None:
    return None if segment is None else whole_number("segment", segment, LEAST_SEGMENT, most)


def fitting_welch(samples: EvenSamples, longest: int, checkpoint: Checkpoint = go_on) -> Spectrum:
    """With shorter segments if the series is too short for the longest, or has too many gaps."""
    length = min(longest, len(samples.numbers))
    while length // 2 >= LEAST_AUTOMATIC:
        with suppress(NoSpectrumError):
            return welch(samples, length, checkpoint)
        length //= 2
    return welch(samples, length, checkpoint)


def welch(samples: EvenSamples, length: int, checkpoint: Checkpoint = go_on) -> Spectrum:
    """The mean density of all segments."""
    segments = Segments(samples, length)

    def total_of(chunk: range) -> Powers:
        checkpoint()
        samples.rows_behind(segments.samples_of(chunk)).prefetched()
        # Short sums, since float32 would lose digits in a long one.
        groups = np.arange(len(chunk), dtype=np.int64) // PER_SUM
        sums = segments.empty(groups[-1] + 1, is_max=False)
        segments.transform(np.arange(chunk.start, chunk.stop, dtype=np.int64), groups, sums)
        return sums

    total, count = np.zeros(segments.bins), 0
    for batch in in_batches(total_of, segments.chunks(segments.numbers.start, segments.numbers.stop), 8):
        total += sum(sums.values.sum(axis=0, dtype=np.float64) for sums in batch)
        count += sum(int(sums.counts.sum()) for sums in batch)
    if not count:
        raise NoSpectrumError(
            f"{samples.label!r} has no {length:,} samples in a row here without a gap or a missing value. "
            "Choose a shorter segment, or another range."
        )
    return segments.spectrum(total / count)
