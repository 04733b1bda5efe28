"""The correlation and the distance of every pair of channels, from blocks of rows."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...progress import progress
from ..recording import Recording
from .centring import COUNT, HIGH, LOW, Vector, centre

Matrix: TypeAlias = NDArray[np.float32]

BLOCK_VALUES = 1 << 21
"""Matrix products run faster on large blocks."""
BAND = 1024
"""Pairs are summed for this many channels against as many others, which bounds the temporary arrays."""
TILES_PER_PASS = 21
"""With gaps, the sums of two bands take 50 MB. So past 6 bands, the recording is read more than once."""
MAX_MAGNITUDE = 1e140
"""Beyond this, sums of squares overflow."""


@dataclass(frozen=True)
class Statistics:
    """Of each channel's finite values, in its own units. NaN for a channel with none."""

    count: Vector
    low: Vector
    high: Vector
    mean: Vector
    deviation: Vector


@dataclass(frozen=True)
class Similarity:
    correlation: Matrix
    """Pearson's, over the samples that both channels have; 0 where it is not defined."""
    distance: Matrix
    """Euclidean, between min-max scaled channels. With gaps, it is scaled up to the full length."""
    level: Vector
    """The mean of each min-max scaled channel."""


def compare(recording: Recording) -> tuple[Statistics, Similarity]:
    channels = len(recording.labels)
    bands = [slice(first, first + BAND) for first in range(0, channels, BAND)]
    pairs = list(combinations_with_replacement(range(len(bands)), 2))
    correlation, distance = (np.empty((channels, channels), np.float32) for _ in range(2))
    with progress("Comparing channels", len(recording) * len(pairs)) as advance:
        for first in range(0, len(pairs), TILES_PER_PASS):
            tiles = {pair: _Tile() for pair in pairs[first : first + TILES_PER_PASS]}
            totals = _sum_up(recording, bands, tiles, advance)
            statistics = totals.statistics()
            extent = np.where(statistics.high > statistics.low, statistics.high - statistics.low, 1)
            offset = np.nan_to_num((totals.origin - statistics.low) / extent)
            for (a, b), tile in tiles.items():
                rows, columns = bands[a], bands[b]
                apart = tile.distance(
                    extent[rows, None], extent[columns], offset[rows, None] - offset[columns]
                )
                _mirror(distance, rows, columns, apart * len(recording) ** 0.5)
                _mirror(correlation, rows, columns, tile.correlation())
    return statistics, Similarity(correlation, distance, (statistics.mean - statistics.low) / extent)


def _sum_up(
    recording: Recording,
    bands: list[slice],
    tiles: "dict[tuple[int, int], _Tile]",
    advance: Callable[[float], None],
) -> "_Totals":
    """One pass over the recording, which fills the tiles of these pairs of bands."""
    totals = _Totals(recording.labels)
    for start, stop in recording.blocks(least=max(2000, BLOCK_VALUES // len(recording.labels))):
        block = recording.read(start, stop)
        parts = [totals.add(block[:, band], band, start) for band in bands]
        for (a, b), tile in tiles.items():
            tile.add(parts[a], parts[b])
            advance(stop - start)
    return totals


def _mirror(matrix: Matrix, rows: slice, columns: slice, part: Vector) -> None:
    """Put a tile on both sides of the diagonal, so that the matrix is exactly symmetric."""
    matrix[rows, columns] = np.triu(part) + np.triu(part, 1).T if rows == columns else part
    matrix[columns, rows] = matrix[rows, columns].T


class _Part:
    """A block of one band: values measured from their channel's origin, and 0 where they are missing."""

    def __init__(self, block: Vector, origin: Vector) -> None:
        self.values, summary = centre(block, origin)
        self.totals = summary[COUNT:]
        """The count, the sum and the sum of squares of each channel."""
        self.low, self.high = summary[[LOW, HIGH]]
        self.gappy = np.flatnonzero(self.totals[0] < len(block))
        self.present = np.isfinite(block[:, self.gappy]).astype(np.float32)
        """Its products are exact, since a block has fewer than 2**24 rows."""

    def counts(self, other: "_Part") -> Vector:
        """How many rows both of each pair have: [ours, theirs], or [ours, 1] if the other has no gaps."""
        whole = self.totals[0, :, None]
        if not len(other.gappy):
            return whole
        counts: Vector = np.minimum(whole, other.totals[0])
        counts[np.ix_(self.gappy, other.gappy)] = self.present.T @ other.present
        return counts

    def sums(self, other: "_Part") -> Vector:
        """The sum and the sum of squares of our channels over those rows: two arrays shaped like `counts`."""
        whole = self.totals[1:, :, None]
        if not len(other.gappy):
            return whole
        sums, present = whole.repeat(other.values.shape[1], axis=2), other.present.astype(np.float64)
        sums[0][:, other.gappy] = self.values.T @ present
        sums[1][:, other.gappy] = np.square(self.values).T @ present
        return sums


class _Totals:
    """Running sums for each channel. They start from its first value, since large offsets would cancel."""

    def __init__(self, labels: list[str]) -> None:
        self._labels = labels
        self.origin, self._low, self._high = np.full((3, len(labels)), np.nan)
        self._moments = np.zeros((3, len(labels)))

    def add(self, block: Vector, band: slice, start: int) -> _Part:
        origin = self.origin[band]
        np.copyto(origin, block[0], where=np.isnan(origin) & np.isfinite(block[0]))
        for channel in np.flatnonzero(np.isnan(origin)):
            if (finite := np.isfinite(block[:, channel])).any():
                origin[channel] = block[finite.argmax(), channel]
        part = _Part(block, origin)
        if (huge := np.maximum(-part.low, part.high) > MAX_MAGNITUDE).any():
            column = block[:, huge.argmax()]
            row = int((np.isfinite(column) & (abs(column) > MAX_MAGNITUDE)).argmax())
            raise ValueError(
                f"Column {self._labels[band][huge.argmax()]!r} holds {column[row]:g} in row {start + row:,}, "
                f"beyond the limit of {MAX_MAGNITUDE:g}. Rescale it, or use NaN if it marks a missing value."
            )
        self._low[band] = np.fmin(self._low[band], part.low)
        self._high[band] = np.fmax(self._high[band], part.high)
        self._moments[:, band] += part.totals
        return part

    def statistics(self) -> Statistics:
        count = self._moments[0]
        mean, square = self._moments[1:] / np.where(count, count, np.nan)
        deviation = np.sqrt(np.maximum(square - mean**2, 0))
        return Statistics(count, self._low, self._high, self.origin + mean, deviation)


class _Tile:
    """Running sums for the pairs between two bands, over the rows that both channels of a pair have."""

    def __init__(self) -> None:
        self._products: Any = 0.0
        self._counts: Any = 0.0
        self._left: Any = 0.0
        self._right: Any = 0.0

    def add(self, left: _Part, right: _Part) -> None:
        self._products += left.values.T @ right.values
        self._counts = self._counts + left.counts(right)
        self._left = self._left + left.sums(right)
        self._right = self._left if left is right else self._right + right.sums(left)

    def correlation(self) -> Vector:
        a, aa, b, bb, ab = self._means()
        # Rounding leaves a trace of variance in a channel that is constant wherever the other is present.
        spread_a, spread_b = (
            np.where(v > 1e-13 * s, v, np.nan) ** 0.5 for v, s in ((aa - a * a, aa), (bb - b * b, bb))
        )
        return np.asarray(np.nan_to_num((ab - a * b) / spread_a / spread_b, copy=False).clip(-1, 1))

    def distance(self, extent_a: Vector, extent_b: Vector, offset: Vector) -> Vector:
        """The root mean square of a / extent_a - b / extent_b + offset; 1, the most, if no row has both."""
        a, aa, b, bb, ab = self._means()
        square = aa / extent_a / extent_a + bb / extent_b / extent_b - 2 * ab / extent_a / extent_b
        square += offset * (offset + 2 * (a / extent_a - b / extent_b))
        return np.asarray(np.sqrt(np.nan_to_num(square, copy=False, nan=1).clip(0, 1)))

    def _means(self) -> list[Vector]:
        count = np.where(self._counts, self._counts, np.nan)
        return [total / count for total in (*self._left, *self._right.swapaxes(1, 2), self._products)]
