"""What a monitor knows of normal running, and the statistics that follow from it for single rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..compute import cached_slices
from ..data import Floats
from ..data.arrays import Integers, Mask, Reals
from .kernels import squared_lengths
from .modes import Modes

MAX_Z = 1e100
"""Standardised values are cut off here, so that an infinite one scores high, and not NaN."""
CONSTANT_TOLERANCE = 1e-7
"""A constant has moved once it differs by more than this share of itself. Rounding to float32 is less."""
JITTER = 1e-13
"""This share is added to a diagonal, so that rounding cannot make its matrix singular."""


@dataclass(frozen=True)
class Cloud:
    """The cloud of standardised normal rows z. Its residual is |z|² - |basis @ z|²."""

    whitening: Reals
    """T² is |whitening @ z|², plus `residual_weight` times the residual."""
    basis: Reals
    """Orthonormal rows. There are none where the whitening covers every direction."""
    residual_weight: float
    """Where this is 0, the residual is Q."""

    @property
    def has_q(self) -> bool:
        return len(self.basis) > 0 and not self.residual_weight

    def statistics(self, values: Floats, columns: Integers, mean: Reals, scale: Reals) -> Reals:
        """T² and Q as two rows, for z = (values[:, columns] - mean) * scale. Gaps make T² NaN."""
        statistics = squared_lengths(values, columns, mean, scale, self.whitening)
        if not len(self.basis):
            statistics[1] = 0
            return statistics
        inside, whole = squared_lengths(values, columns, mean, scale, self.basis)
        with np.errstate(invalid="ignore", over="ignore"):
            residual = np.maximum(whole - inside, 0)
            statistics[0] += self.residual_weight * residual
        statistics[1] = 0 if self.residual_weight else residual
        return statistics

    def statistics_of(self, standardised: Reals) -> Reals:
        width = standardised.shape[1]
        return self.statistics(standardised, np.arange(width), np.zeros(width), np.ones(width))

    def precision(self, t2_limit: float = 1.0, q_limit: float = 1.0) -> Reals:
        """The matrix P for which z @ P @ z is T² / t2_limit + Q / q_limit."""
        precision = self.whitening.T @ self.whitening / t2_limit
        if len(self.basis):
            weight = self.residual_weight / t2_limit if self.residual_weight else 1 / q_limit
            precision += weight * (np.eye(len(precision)) - self.basis.T @ self.basis)
        return precision


@dataclass(frozen=True)
class Blame:
    """By row and feature."""

    weights: Reals
    """How far the row's score would fall if the feature were as expected, as a multiple of the limit."""
    expected: Reals
    """The value that the row's other features imply."""


@dataclass(frozen=True, eq=False)
class MonitorModel:
    mean: Reals
    """By feature. It is NaN for one that had no values, and is therefore never judged."""
    deviation: Reals
    """By feature. It is 0 for one that did not vary."""
    shape: Cloud
    """Of the features that varied."""
    limits: Reals
    """Two rows, for T² and Q. Column k holds the limits for a median of k + 1 rows."""
    modes: Modes
    """`mean` is the level of the first. The rows of the others are moved onto it before they are judged."""

    @cached_property
    def varying(self) -> Integers:
        return np.flatnonzero(self.deviation > 0)

    @cached_property
    def constant(self) -> Integers:
        return np.flatnonzero((self.deviation == 0) & ~np.isnan(self.mean))

    @property
    def t2_limit(self) -> float:
        return float(self.limits[0, -1])

    @property
    def q_limit(self) -> float:
        return float(self.limits[1, -1])

    @cached_property
    def precision(self) -> Reals:
        return self.shape.precision(self.t2_limit, self.q_limit)

    def statistics(self, values: Floats) -> Reals:
        """T² and Q as two rows, with NaN where none of the features that vary is known."""
        columns = self.varying
        if len(self.modes.levels) > 1:
            values = values - (self.modes.levels_at(values) - self.mean)
        statistics = self.shape.statistics(values, columns, self.mean[columns], 1 / self.deviation[columns])
        if len(unusual := np.flatnonzero(~(statistics[0] < MAX_Z))):
            rows = self._standardised(values[unusual])
            known = ~np.isnan(rows).all(axis=1)
            rows = rows[known]
            fill_gaps(rows, self.precision)
            statistics[:, unusual] = np.nan
            statistics[:, unusual[known]] = self.shape.statistics_of(rows)
        return statistics

    def movement(self, values: Floats) -> tuple[Integers, Reals]:
        """The rows in which a constant has moved, and what each constant counts there, in limits."""
        constants = self.modes.levels_at(values)[:, self.constant]
        distance = np.abs(values[:, self.constant] - constants)
        moved: Mask = distance > CONSTANT_TOLERANCE * np.abs(constants)
        rows = np.flatnonzero(moved.any(axis=1))
        sizes = np.broadcast_to(np.abs(constants), distance.shape)
        return rows, np.where(moved[rows], moved_size(distance[rows], sizes[rows]), 0)

    def blame(self, values: Floats) -> Blame:
        """Reconstruction-based contributions (Alcala and Qin, 2009). A missing value gets no blame."""
        levels = self.modes.levels_at(values)
        rows = self._standardised(values - (levels - self.mean))
        gaps = np.isnan(rows)
        diagonals = fill_and_weigh(rows, self.precision)
        pulls = np.where(gaps, 0, rows @ self.precision)
        corrections = pulls / np.where(diagonals > 0, diagonals, np.inf)
        weights, expected = np.zeros(values.shape), np.broadcast_to(levels, values.shape).copy()
        weights[:, self.varying] = pulls * corrections
        expected[:, self.varying] += (rows - corrections) * self.deviation[self.varying]
        moved, counts = self.movement(values)
        weights[np.ix_(moved, self.constant)] = counts
        return Blame(weights, expected)

    def _standardised(self, values: Floats) -> Reals:
        columns = self.varying
        with np.errstate(over="ignore"):
            rows = (values[:, columns] - self.mean[columns]) / self.deviation[columns]
        return np.ascontiguousarray(rows.clip(-MAX_Z, MAX_Z))


def moved_size(distance: Floats, size: Reals) -> Reals:
    """A constant has no spread to measure a move by. So any move is an alarm, and its size adds little."""
    with np.errstate(over="ignore"):
        return np.asarray(1.5 + np.log10(1 + np.minimum(distance / np.where(size == 0, 1, size), 1e9)))


def fill_gaps(rows: Reals, precision: Reals, noise: Reals | None = None) -> None:
    """Replace each NaN, in place, by the value that makes the row's z @ precision @ z least.

    That is the conditional mean of a Gaussian. With `noise`, which is standard normal and shaped like the
    rows, the values are drawn from the conditional distribution instead.
    """
    for some, gaps, blocks, block_of in _gappy_rows(rows, precision):
        rows[some[:, None], gaps] = 0
        pull = -np.einsum("igf,if->ig", precision[gaps], rows[some])
        if noise is not None:
            pull += np.einsum("igh,ih->ig", np.linalg.cholesky(blocks)[block_of], noise[some[:, None], gaps])
        rows[some[:, None], gaps] = np.einsum("igh,ih->ig", np.linalg.inv(blocks)[block_of], pull)


def fill_and_weigh(rows: Reals, precision: Reals) -> Reals:
    """`fill_gaps`, and for each row the diagonal of the precision of its known features alone."""
    diagonals = np.tile(np.diag(precision), (len(rows), 1))
    for some, gaps, blocks, block_of in _gappy_rows(rows, precision):
        links = precision[gaps]
        diagonals[some] -= (np.linalg.inv(blocks)[block_of] @ links * links).sum(axis=1)
    fill_gaps(rows, precision)
    return diagonals


def _gappy_rows(rows: Reals, precision: Reals) -> Iterator[tuple[Integers, Integers, Reals, Integers]]:
    """Rows with equally many gaps: their numbers, their gaps, blocks of the precision, and each row's block.

    A block is the precision among the missing features. Adjacent rows share one, as where a sensor is dead.
    """
    is_missing = np.isnan(rows)
    counts = np.count_nonzero(is_missing, axis=1)
    for count in np.unique(counts[counts > 0]).tolist():
        numbers = np.flatnonzero(counts == count)
        for part in cached_slices(len(numbers), count * len(precision) // 8):
            some = numbers[part]
            gaps = np.nonzero(is_missing[some])[1].reshape(-1, count)
            is_new = np.append(True, (gaps[1:] != gaps[:-1]).any(axis=1))
            blocks = precision[gaps[is_new, :, None], gaps[is_new, None, :]] * (1 + JITTER * np.eye(count))
            yield some, gaps, blocks, is_new.cumsum() - 1
