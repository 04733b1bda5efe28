"""Products between the channels of a wide recording, at twice the speed of float64."""

import numpy as np
from numpy.typing import NDArray

from ...compute import cached_slices
from .centring import Vector

CLOSE = 0.9995
"""Pairs that correlate more than this are multiplied again in float64, as their distance needs the digits."""


class Standardised:
    """A block [rows, channels] in float32, with each channel's mean and length taken out first."""

    def __init__(self, values: Vector, sums: Vector, squares: Vector) -> None:
        self.values, self.squares = values, squares
        self.mean = sums / len(values)
        self.length = np.sqrt(np.maximum(squares - sums * self.mean, 0))
        gain = np.divide(1, self.length, out=np.zeros(len(sums)), where=self.length > 0)
        self.units = np.empty_like(values, np.float32)
        for rows, channels in _cached_parts(values):
            self.units[rows, channels] = (values[rows, channels] - self.mean[channels]) * gain[channels]

    def add_products(self, other: "Standardised", total: Vector) -> None:
        """`total += self.values.T @ other.values`."""
        cosines = self.units.T @ other.units
        if other is self:
            np.fill_diagonal(cosines, 0)
        diagonal = total.diagonal() + self.squares if other is self else None
        rows = np.flatnonzero(cosines.max(axis=1) > CLOSE)
        columns = np.flatnonzero((cosines[rows] > CLOSE).any(axis=0))
        close = total[np.ix_(rows, columns)] + self.values[:, rows].T @ other.values[:, columns]
        self._add_restored(cosines, other, total)
        total[np.ix_(rows, columns)] = close
        if diagonal is not None:
            np.fill_diagonal(total, diagonal)

    def _add_restored(self, cosines: NDArray[np.float32], other: "Standardised", total: Vector) -> None:
        sums = self.mean * len(self.values)
        for rows in cached_slices(*total.shape):
            total[rows] += cosines[rows] * self.length[rows, None] * other.length
            total[rows] += np.outer(sums[rows], other.mean)


def _cached_parts(block: Vector) -> list[tuple[slice, slice]]:
    """The rows and the channels of parts that each lie together in memory, and fit the cache."""
    if block.flags.c_contiguous:
        return [(rows, slice(None)) for rows in cached_slices(*block.shape)]
    return [(slice(None), channels) for channels in cached_slices(*block.T.shape)]
