"""The correlation and the distance of every pair of channels, from their sums."""

from dataclasses import dataclass
from functools import partial
from itertools import combinations_with_replacement
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...compute import kernel, spread_over
from ...progress import progress
from ..recording import Recording
from .centring import Vector
from .sums import Pair, Sums, bands_of

Matrix: TypeAlias = NDArray[np.float32]

TILES_PER_PASS = 21
"""With gaps, the sums of two bands take 50 MB. So past 6 bands, the recording is read more than once."""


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


def compare(recording: Recording, known: Sums | None = None) -> tuple[Statistics, Similarity]:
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
    statistics = Statistics(count, sums.low, sums.high, sums.origin + mean, deviation)
    return statistics, Similarity(correlation, distance, (statistics.mean - sums.low) / _extents(sums))


def _extents(sums: Sums) -> Vector:
    return np.where(sums.high > sums.low, sums.high - sums.low, 1)


def _fill(sums: Sums, correlation: Matrix, distance: Matrix, pair: Pair) -> None:
    """Put a tile on both sides of the diagonal, so that the matrices are exactly symmetric."""
    tile, gain = sums.tiles[pair], 1 / _extents(sums)
    rows, columns = (bands_of(len(gain))[band] for band in pair)
    scaling = np.array([gain, np.nan_to_num((sums.origin - sums.low) * gain)]).T
    ours, theirs = scaling[rows].copy(), scaling[columns].copy()
    parts = correlation[rows], distance[rows], columns.start
    _compare_pairs(tile.products, tile.counts, tile.left, tile.right, ours, theirs, sums.rows, *parts)
    for matrix in (correlation, distance):
        _mirror(matrix, rows.start, rows.start + len(ours), columns.start, columns.start + len(theirs))


@kernel
def _mirror(matrix: Matrix, top: int, bottom: int, left: int, right: int) -> None:
    """Copy what a tile has above the diagonal to below it, a few rows at a time to stay in the cache."""
    for first in range(top, bottom, 16):
        for j in range(left, right):
            for i in range(first, min(first + 16, bottom, j)):
                matrix[j, i] = matrix[i, j]


@kernel
def _compare_pairs(
    products: Vector,
    counts: Vector,
    left: Vector,
    right: Vector,
    ours: Vector,
    theirs: Vector,
    length: int,
    correlation: Matrix,
    distance: Matrix,
    first: int,
) -> None:
    """Write the matrices' columns from `first` on. `ours` and `theirs` scale: (gain, offset).

    Sums that are the same for all of a channel's pairs have a single column.
    """
    gains, offsets = theirs[:, 0].copy(), theirs[:, 1].copy()
    counted, sums = np.empty(len(theirs)), np.empty((4, len(theirs)))
    for i in range(len(ours)):
        counted[:] = counts[i, 0]
        if counts.shape[1] > 1:
            counted[:] = counts[i]
        for moment in range(2):
            sums[moment] = left[moment, i, 0]
            if left.shape[2] > 1:
                sums[moment] = left[moment, i]
            for j in range(len(theirs)):
                sums[2 + moment, j] = right[moment, j, min(i, right.shape[2] - 1)]
        gain_a, offset_a = ours[i, 0], ours[i, 1]
        _compare_row(
            products[i],
            counted,
            sums,
            gain_a,
            offset_a,
            gains,
            offsets,
            length,
            correlation[i][first:],
            distance[i][first:],
        )


@kernel
def _compare_row(
    products: Vector,
    counts: Vector,
    sums: Vector,
    gain_a: float,
    offset_a: float,
    gains: Vector,
    offsets: Vector,
    length: int,
    correlation: Matrix,
    distance: Matrix,
) -> None:
    """One channel a against others b. Without branches, it is done for several at once."""
    for j in range(len(products)):
        share = 1 / counts[j]
        a, aa, b, bb = sums[0, j] * share, sums[1, j] * share, sums[2, j] * share, sums[3, j] * share
        ab = products[j] * share

        # Rounding leaves a trace of variance in a channel that is constant wherever the other is present.
        variance_a, variance_b = aa - a * a, bb - b * b
        both_vary = (variance_a > 1e-13 * aa) & (variance_b > 1e-13 * bb)
        pearson = (ab - a * b) / (np.sqrt(variance_a) * np.sqrt(variance_b))
        correlation[j] = min(max(pearson, -1.0), 1.0) if both_vary else 0.0

        gain_b, offset = gains[j], offset_a - offsets[j]
        square = aa * gain_a * gain_a + bb * gain_b * gain_b - 2 * ab * gain_a * gain_b
        square += offset * (offset + 2 * (a * gain_a - b * gain_b))
        distance[j] = np.sqrt(length * (max(square, 0.0) if square < 1 else 1.0))  # 1 if no row has both
