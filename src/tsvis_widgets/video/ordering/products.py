"""Products between the channels of a wide recording, at twice the speed of float64."""

import numpy as np
from numpy.typing import NDArray

from ...compute import kernel, until_compiled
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
        _standardise(values.T, self.mean, gain, self.units.T)

    def add_products(self, other: "Standardised", total: Vector) -> None:
        """`total += self.values.T @ other.values`."""
        cosines = self.units.T @ other.units
        if other is self:
            np.fill_diagonal(cosines, 0)
        diagonal = total.diagonal() + self.squares if other is self else None
        rows = np.flatnonzero(cosines.max(axis=1) > CLOSE)
        columns = np.flatnonzero((cosines[rows] > CLOSE).any(axis=0))
        close = total[np.ix_(rows, columns)] + self.values[:, rows].T @ other.values[:, columns]
        _add_restored(cosines, self.length, other.length, self.mean * len(self.values), other.mean, total)
        total[np.ix_(rows, columns)] = close
        if diagonal is not None:
            np.fill_diagonal(total, diagonal)


def _standardise_by_numpy(columns: Vector, mean: Vector, gain: Vector, units: NDArray[np.float32]) -> None:
    units[:] = (columns - mean[:, None]) * gain[:, None]


@until_compiled(_standardise_by_numpy)
@kernel
def _standardise(columns: Vector, mean: Vector, gain: Vector, units: NDArray[np.float32]) -> None:
    for channel in range(columns.shape[0]):
        for row in range(columns.shape[1]):
            units[channel, row] = (columns[channel, row] - mean[channel]) * gain[channel]


def _add_restored_by_numpy(
    cosines: NDArray[np.float32], ours: Vector, theirs: Vector, sums: Vector, means: Vector, total: Vector
) -> None:
    total += cosines * ours[:, None] * theirs + np.outer(sums, means)


@until_compiled(_add_restored_by_numpy)
@kernel
def _add_restored(
    cosines: NDArray[np.float32], ours: Vector, theirs: Vector, sums: Vector, means: Vector, total: Vector
) -> None:
    for i in range(len(ours)):
        for j in range(len(theirs)):
            total[i, j] += cosines[i, j] * ours[i] * theirs[j] + sums[i] * means[j]
