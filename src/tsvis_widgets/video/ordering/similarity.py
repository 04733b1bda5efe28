"""The correlation and the distance of every pair of channels, from their sums."""

from dataclasses import dataclass
from functools import partial
from itertools import combinations_with_replacement
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...compute import formula, kernel, spread_over, until_compiled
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


class _Pairs(NamedTuple):
    """A `Tile`'s sums. Those that are the same for all of a channel's pairs have a single column."""

    products: Vector
    counts: Vector
    left: Vector
    right: Vector
    ours: Vector
    """[gain and offset, channels], which scale the left band's channels from 0 to 1."""
    theirs: Vector
    length: int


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
    scaling = np.array([gain, np.nan_to_num((sums.origin - sums.low) * gain)])
    ours, theirs = scaling[:, rows].copy(), scaling[:, columns].copy()
    pairs = _Pairs(tile.products, tile.counts, tile.left, tile.right, ours, theirs, sums.rows)
    _compare_pairs(pairs, correlation[rows], distance[rows], columns.start)
    height, width = tile.products.shape
    for matrix in (correlation, distance):
        _mirror(matrix, rows.start, rows.start + height, columns.start, columns.start + width)


def _mirror_by_numpy(matrix: Matrix, top: int, bottom: int, left: int, right: int) -> None:
    is_below = np.arange(left, right)[:, None] > np.arange(top, bottom)
    np.copyto(matrix[left:right, top:bottom], matrix[top:bottom, left:right].T, where=is_below)


@until_compiled(_mirror_by_numpy)
@kernel
def _mirror(matrix: Matrix, top: int, bottom: int, left: int, right: int) -> None:
    """Copy what a tile has above the diagonal to below it, a few rows at a time to stay in the cache."""
    for first in range(top, bottom, 16):
        for j in range(left, right):
            for i in range(first, min(first + 16, bottom, j)):
                matrix[j, i] = matrix[i, j]


def _compare_pairs_by_numpy(pairs: _Pairs, correlation: Matrix, distance: Matrix, first: int) -> None:
    sums = (*pairs.left, *pairs.right.transpose(0, 2, 1), pairs.products)
    pearson, both_vary, square = _compare(pairs.counts, sums, pairs.ours[:, :, None], pairs.theirs)
    columns = slice(first, first + pearson.shape[1])
    correlation[:, columns] = np.where(both_vary, pearson.clip(-1, 1), 0)
    distance[:, columns] = np.sqrt(pairs.length * np.where(square < 1, np.maximum(square, 0), 1))


@until_compiled(_compare_pairs_by_numpy)
@kernel
def _compare_pairs(pairs: _Pairs, correlation: Matrix, distance: Matrix, first: int) -> None:
    """Write the matrices' columns from `first` on."""
    products, counts, left, right, ours, theirs, length = pairs
    row = np.empty((5, products.shape[1]))
    for i in range(len(products)):
        for j in range(products.shape[1]):
            row[0, j] = counts[i, min(j, counts.shape[1] - 1)]
            for moment in range(2):
                row[1 + moment, j] = left[moment, i, min(j, left.shape[2] - 1)]
                row[3 + moment, j] = right[moment, j, min(i, right.shape[2] - 1)]
        own, correlations, distances = (ours[0, i], ours[1, i]), correlation[i][first:], distance[i][first:]
        for j in range(products.shape[1]):  # without branches, this is done for several at once
            sums = row[1, j], row[2, j], row[3, j], row[4, j], products[i, j]
            pearson, both_vary, square = _compare(row[0, j], sums, own, (theirs[0, j], theirs[1, j]))
            correlations[j] = min(max(pearson, -1.0), 1.0) if both_vary else 0.0
            distances[j] = np.sqrt(length * (max(square, 0.0) if square < 1 else 1.0))  # 1 if no row has both


@formula
def _compare(count: Any, sums: Any, ours: Any, theirs: Any) -> tuple[Any, Any, Any]:
    """Channels a and b: their correlation, whether that is defined, and their scaled mean square distance."""
    share = 1 / count
    a, aa, b, bb, ab = sums[0] * share, sums[1] * share, sums[2] * share, sums[3] * share, sums[4] * share

    # Rounding leaves a trace of variance in a channel that is constant wherever the other is present.
    variance_a, variance_b = aa - a * a, bb - b * b
    both_vary = (variance_a > 1e-13 * aa) & (variance_b > 1e-13 * bb)
    pearson = (ab - a * b) / (np.sqrt(variance_a) * np.sqrt(variance_b))

    gain_a, gain_b, offset = ours[0], theirs[0], ours[1] - theirs[1]
    square = aa * gain_a * gain_a + bb * gain_b * gain_b - 2 * ab * gain_a * gain_b
    return pearson, both_vary, square + offset * (offset + 2 * (a * gain_a - b * gain_b))
