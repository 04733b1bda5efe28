"""The power of half-overlapping segments, as `scipy.signal.welch` has it by default.

Each segment loses its mean and gets a Hann window. One that has a gap or a missing value is left out.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...data import whole_number
from ..analysis.signal import Checkpoint, go_on, in_batches
from .samples import EvenSamples, NoSpectrumError

LEAST_SEGMENT, MAX_SEGMENT = 4, 1 << 24
LEAST_AUTOMATIC = 16
BLOCK_SAMPLES = 1 << 17
"""So many are transformed at once, which stays in the processor's cache."""
CHUNK_SAMPLES = 1 << 21
"""About so many are read at once, by one core."""


class Powers(NamedTuple):
    """The sums, or the maxima, of the squared transforms in some groups of segments."""

    values: NDArray[Any]
    """[groups, frequencies]. They are zero for an empty group, which changes neither sums nor maxima."""
    counts: NDArray[Any]
    """Of the segments that were not left out."""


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
        self.per_block = max(BLOCK_SAMPLES // length, 1)
        self.window = (0.5 - 0.5 * np.cos(2 * np.pi * np.arange(length) / length)).astype(self.dtype)

    def spectrum(self, powers: NDArray[Any]) -> Spectrum:
        """Scales squared transforms, in place, to one-sided densities."""
        rate = self.samples.rate
        scales = np.full(self.bins, 1 / (rate * np.square(self.window, dtype=np.float64).sum()))
        scales[1 : (self.length + 1) // 2] *= 2
        powers *= scales.astype(powers.dtype)
        return Spectrum(np.fft.rfftfreq(self.length, 1 / rate), powers, self.length, self.samples.remark)

    def samples_of(self, numbers: range) -> range:
        return range(numbers.start * self.hop, (numbers.stop - 1) * self.hop + self.length)

    def chunks(self, start: int, stop: int) -> Iterator[range]:
        """The chunks that have the segments from `start` up to `stop`, except those in long gaps."""
        while (start := self.samples.first_from(start * self.hop) // self.hop) < stop:
            first = start - start % self.per_chunk
            start = first + self.per_chunk
            yield range(max(first, self.numbers.start), min(start, self.numbers.stop))


class Chunk:
    """Consecutive segments, whose samples have been read."""

    def __init__(self, segments: Segments, numbers: range, *, prefetch: bool) -> None:
        self._segments, wanted = segments, segments.samples_of(numbers)
        if prefetch:
            segments.samples.rows_behind(wanted).prefetched()
        values, gaps = segments.samples.read(wanted)
        self._windows = sliding_window_view(values, segments.length)[:: segments.hop]
        starts = np.arange(len(numbers)) * segments.hop
        self._has_gap = np.searchsorted(gaps, starts) < np.searchsorted(gaps, starts + segments.length - 1)

    def powers(self, picks: slice | NDArray[np.int64]) -> Powers:
        """Of single segments, by their places in the chunk. Ask for about a block at a time."""
        from scipy.fft import rfft

        segments, windows = self._segments, self._windows[picks]
        with np.errstate(invalid="ignore", over="ignore"):
            means = np.einsum("ij->i", windows) / segments.length
            centred = np.subtract(windows, means[:, None], dtype=segments.dtype)
            centred *= segments.window
            powers = np.abs(rfft(centred))
            powers *= powers
        is_whole = np.isfinite(means) & ~self._has_gap[picks]
        powers[~is_whole] = 0
        return Powers(powers, is_whole)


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

    def total_of(numbers: range) -> tuple[NDArray[np.float64], int]:
        checkpoint()
        chunk, total, count = Chunk(segments, numbers, prefetch=True), np.zeros(segments.bins), 0
        for start in range(0, len(numbers), segments.per_block):
            powers = chunk.powers(slice(start, start + segments.per_block))
            total += powers.values.sum(axis=0)
            count += int(powers.counts.sum())
        return total, count

    total, count = np.zeros(segments.bins), 0
    for batch in in_batches(total_of, segments.chunks(segments.numbers.start, segments.numbers.stop), 8):
        total += sum(part for part, _ in batch)
        count += sum(part for _, part in batch)
    if not count:
        raise NoSpectrumError(
            f"{samples.label!r} has no {length:,} samples in a row here without a gap or a missing value. "
            "Choose a shorter segment, or another range."
        )
    return segments.spectrum(total / count)
