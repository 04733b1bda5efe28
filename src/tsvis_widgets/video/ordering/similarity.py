"""The correlation and the distance of every pair of channels, from their sums."""

from dataclasses import dataclass
from functools import partial
from itertools import combinations_with_replacement
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...compute import cached_slices, spread_over
from ...progress import progress
from ..recording import Recording
from .centring import Vector
from .sums import BandPair, Sums, bands_of

Matrix: TypeAlias = NDArray[np.float32]

TILES_PER_PASS = 21
"""With gaps, the sums of two bands take 50 MB. So past 6 bands, the recording is read more than once."""


@dataclass(frozen=True)
class ChannelStatistics:
    """Of each channel's finite values, in its units. NaN for a channel with none."""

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


def compare(recording: Recording, known: Sums | None = None) -> tuple[ChannelStatistics, Similarity]:
    """`known` has the sums of the first rows of a recording of one band. It is brought up to date."""
    channels = len(recording.labels)
    pairs = list(combinations_with_replacement(range(len(bands_of(channels))), 2))
    correlation, distance = (np.empty((channels, channels), np.float32) for _ in range(2))
    with progress("Comparing channels", len(recording) * len(pairs)) as advance:
        # Backwards, so that the last pass has the pairs of the first band, and with them every channel.
        size = max(TILES_PER_PASS, len(bands_of(channels)))
        for first in reversed(range(0, len(pairs), size)):
            sums = known or Sums(channels, pairs[first : first + size])
            sums.catch_up(recording, advance)
            spread_over(partial(_fill, sums, correlation, distance), list(sums.tiles))
    count = sums.moments[0]
    mean, square = sums.moments[1:] / np.where(count, count, np.nan)
    deviation = np.sqrt(np.maximum(square - mean**2, 0))
    statistics = ChannelStatistics(count, sums.low, sums.high, sums.origin + mean, deviation)
    return statistics, Similarity(correlation, distance, (statistics.mean - sums.low) / _extents(sums))


def _extents(sums: Sums) -> Vector:
    return np.where(sums.high > sums.low, sums.high - sums.low, 1)


def _fill(sums: Sums, correlation: Matrix, distance: Matrix, bands: BandPair) -> None:
    """Put a tile on both sides of the diagonal, so that the matrices are exactly symmetric."""
    tile, gain = sums.tiles[bands], 1 / _extents(sums)
    rows, columns = (bands_of(len(gain))[band] for band in bands)
    scaling = np.array([gain, np.nan_to_num((sums.origin - sums.low) * gain)])
    counts, right = tile.counts, tile.right.transpose(0, 2, 1)
    if counts.shape[1] == 1 and (counts == counts[0]).all():  # then each channel's share is done only once
        counts = counts[:1]
    scalings = (*scaling[:, rows, None], *scaling[:, None, columns])
    fields = (counts, *tile.left, *right, tile.products, *scalings)
    for part in cached_slices(*tile.products.shape):
        above = slice(part.start if rows == columns else 0, None)  # the diagonal, and what is right of it
        with np.errstate(all="ignore"):
            pearson, square = _compare(*(_cut(field, part, above) for field in fields))
        for matrix, found in ((correlation, pearson), (distance, np.sqrt(sums.rows * square))):
            if rows == columns:
                corner = found[:, : len(found)]
                corner[:] = np.triu(corner) + np.triu(corner, 1).T
            matrix[rows, columns][part, above] = found
            matrix[columns, rows][above, part] = matrix[rows, columns][part, above].T


def _cut(field: Vector, rows: slice, columns: slice) -> Vector:
    """A field has one row or one column where it is the same for all."""
    return field[rows if len(field) > 1 else slice(1), columns if field.shape[1] > 1 else slice(1)]


def _compare(count: Vector, *fields: Vector) -> tuple[Vector, Vector]:
    """For channels a and b: their correlation, and the mean square distance when both are scaled."""
    *sums, gain_a, offset_a, gain_b, offset_b = fields
    share = 1 / count
    a, aa, b, bb, ab = (total * share for total in sums)
    pearson = (ab - a * b) / (_deviation(a, aa) * _deviation(b, bb))

    offset = offset_a - offset_b
    square = aa * gain_a * gain_a + bb * gain_b * gain_b - 2 * ab * gain_a * gain_b
    square += offset * (offset + 2 * (a * gain_a - b * gain_b))
    pearson[np.isnan(pearson)], square[np.isnan(square)] = 0, 1  # as where no row has both
    return pearson.clip(-1, 1), square.clip(0, 1)


def _deviation(mean: Vector, mean_square: Vector) -> Vector:
    """NaN for a channel that is constant wherever the other is present. Rounding leaves it a trace."""
    variance = mean_square - mean * mean
    return np.sqrt(np.where(variance > 1e-13 * mean_square, variance, np.nan))
