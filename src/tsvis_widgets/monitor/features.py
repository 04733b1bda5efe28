"""Each feature by itself: how far it is from its normal level, and from what the other features imply."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..compute import spread_over
from ..data import Floats
from ..data.arrays import Integers, Mask, Reals
from .kernels import line_medians
from .model import CONSTANT_TOLERANCE, fill_gaps, moved_size
from .modes import Modes

RIDGE = 0.05
FOLDS = 5
ROUNDS = 3
"""Of replacing wild values, which may lean on each other."""
MARGINS = 3.0, 1.45
"""The limits of the level and of the residual are so many times their greatest values in held-out rows."""
LEAST_IN_DATA, LEAST_IN_MODEL = 3.0, 2.0
"""No limit is less than so many standard deviations of its score: in the normal rows, and under the ridge."""
TILE_VALUES, LEAST_TILE = 1 << 16, 256


@dataclass(frozen=True, eq=False)
class Regression:
    """Of each standardised feature on all the others. Its arrays are by feature and row."""

    precision: Reals
    bounds: Reals
    """Two columns: the least and the greatest normal value."""

    @classmethod
    def of(cls, scatter: Reals, count: int, bounds: Reals) -> "Regression":
        precision = np.linalg.inv(scatter / count + RIDGE * np.eye(len(scatter)))
        return cls(np.asarray(precision, np.float64), bounds)

    @cached_property
    def _weights(self) -> Reals:
        return np.asarray(np.eye(len(self.precision)) - self.precision / np.diag(self.precision)[:, None])

    def expected(self, z: Floats) -> Floats:
        """A value that is missing, or beyond its normal range, is first replaced by what the others imply.

        Otherwise one wild feature would make all that are tied to it look wrong. `z` serves as scratch
        space for that, and is put back.
        """
        weights = self._weights.astype(z.dtype, copy=False)
        low, high = self.bounds.T.astype(z.dtype)[:, :, None]
        is_tame = (z.min(axis=1, initial=0) >= low[:, 0]) & (z.max(axis=1, initial=0) <= high[:, 0])
        if not len(lines := np.flatnonzero(~is_tame)):
            return np.asarray(weights @ z)
        given, low, high = z[lines], low[lines], high[lines]
        z[lines] = np.minimum(np.maximum(given, low), high)
        self._fill(z, np.flatnonzero(np.isnan(given).any(axis=0)))
        # A value is trusted less and less, up to one deviation beyond its range.
        doubt = np.minimum(np.fmax(np.abs(given - z[lines]), 0), 1)
        wild = np.flatnonzero(doubt.any(axis=0))
        rows = slice(None) if 2 * len(wild) > z.shape[1] else wild
        some, doubt = z[:, rows], doubt[:, rows]
        edges = some[lines]
        for _ in range(ROUNDS if len(lines) > 1 else 1):
            implied = np.minimum(np.maximum(weights[lines] @ some, low), high)
            some[lines] = edges + doubt * (implied - edges)
        z[:, rows] = some
        expected = weights @ z
        z[lines] = given
        return np.asarray(expected)

    def _fill(self, z: Floats, rows: Integers) -> None:
        if len(rows):
            some = z[:, rows].T.astype(np.float64, order="C")
            some[np.isnan(some).all(axis=1)] = 0
            fill_gaps(some, self.precision)
            z[:, rows] = some.T


@dataclass(frozen=True)
class Band:
    """By row and feature: what the others imply, and the values between which a feature is within limits."""

    expected: Reals
    low: Reals
    high: Reals


@dataclass(frozen=True, eq=False)
class FeatureModel:
    modes: Modes
    regression: Regression
    """Of the features that varied."""
    limits: Reals
    """In deviations: [level and residual, features that varied, of a median and of a single row]."""
    window: int

    def deviations(
        self, recent: Floats, values: Floats, depth: Integers, out: Floats, *, signed: bool
    ) -> None:
        """Fill `out`, which is by feature and row. `recent` holds the few rows before `values`.

        `depth` says for each row how many rows, with itself, its median may take.
        """
        length = max(TILE_VALUES // len(out), LEAST_TILE)

        def judge(start: int) -> None:
            tile = slice(start, start + length)
            rows = values[start - self.window + 1 : tile.stop] if start else np.vstack([recent, values[tile]])
            level, residual = (
                line_medians(scores, depth[tile], self.window, factors)
                for scores, factors in zip(self._scores(rows), self._factors, strict=True)
            )
            signs = np.where(np.abs(level) > np.abs(residual), level, residual) if signed else None
            np.maximum(np.abs(level, out=level), np.abs(residual, out=residual), out=out[:, tile])
            if signs is not None:
                np.copysign(out[:, tile], signs, out=out[:, tile])

        spread_over(judge, range(0, len(depth), length), grain=8)

    def band(self, values: Floats) -> Band:
        levels, deviation = self.modes.levels_at(values), self.modes.deviation
        expected, reach = np.zeros(values.shape), np.zeros((2, len(deviation)))
        z = self._standardised(values.astype(np.float64), levels)
        expected[:, self._varying] = self.regression.expected(z[self._varying]).T
        reach[:, self._varying] = self.limits[:, :, 0]
        low, high = ((expected + side * reach[1]).clip(-reach[0], reach[0]) for side in (-1, 1))
        return Band(*(levels + z * deviation for z in (expected, low, high)))

    @cached_property
    def _varying(self) -> Integers | slice:
        varies = self.modes.deviation > 0
        return slice(None) if varies.all() else np.flatnonzero(varies)

    @cached_property
    def _factors(self) -> Reals:
        factors = np.ones((2, len(self.modes.deviation), 2))
        factors[:, self._varying] = 1 / self.limits
        return factors

    def _standardised(self, values: Floats, levels: Reals) -> Floats:
        """By feature and row. A constant has 0 until it moves, and then what that counts in limits."""
        deviation = self.modes.deviation
        z = values.T.copy()
        with np.errstate(over="ignore", invalid="ignore"):
            z -= levels.T.astype(z.dtype)
            if len(constant := np.flatnonzero(deviation == 0)):
                moves, sizes = z[constant], np.abs(levels.T[constant])
                has_moved = np.abs(moves) > CONSTANT_TOLERANCE * sizes
                z[constant] = moves * 0 if not has_moved.any() else _counted(moves, sizes, has_moved)
            z *= 1 / np.where(deviation > 0, deviation, 1).astype(z.dtype)[:, None]
        return z

    def _scores(self, values: Floats) -> tuple[Floats, Floats]:
        z = self._standardised(values, self.modes.levels_at(values))
        expected = self.regression.expected(z[self._varying])
        if isinstance(self._varying, slice):
            return z, np.subtract(z, expected, out=expected)
        residual = np.zeros_like(z)
        residual[self._varying] = z[self._varying] - expected
        return z, residual


def _counted(moves: Floats, sizes: Reals, has_moved: Mask) -> Floats:
    return np.where(has_moved, np.copysign(moved_size(np.abs(moves), sizes), moves), moves * 0)


def fit_features(modes: Modes, z: Reals, filled: Reals, mode_of: Integers, window: int) -> FeatureModel:
    """`z` holds the standardised normal rows of the features that vary, and `filled` has no gaps in them."""
    fold_of = np.empty(len(z), np.int64)
    for mode in range(len(modes.levels)):
        count = np.count_nonzero(mode_of == mode)
        fold_of[mode_of == mode] = np.arange(count) * FOLDS // count
    scatter, greatest = filled.T @ filled, np.zeros((2, z.shape[1], 2))
    for fold in np.unique(fold_of):
        held = fold_of == fold
        shifts, counts = _means_by_mode(filled[~held], mode_of[~held], len(modes.levels))
        rest = scatter - filled[held].T @ filled[held] - shifts.T @ (counts[:, None] * shifts)
        others = Regression.of(rest, int(counts.sum()), _bounds(filled[~held] - shifts[mode_of[~held]]))
        level = np.ascontiguousarray((z[held] - shifts[mode_of[held]]).T)
        for place, scores in enumerate([level, level - others.expected(level)]):
            greatest[place] = np.maximum(greatest[place], _greatest(scores, window))
    regression = Regression.of(scatter, len(z), _bounds(filled))
    # A feature that is seldom known has no whole medians.
    limits = np.reshape(MARGINS, (2, 1, 1)) * np.where(greatest > 0, greatest, greatest[:, :, 1:])
    diagonal = np.diag(regression.precision)
    variances = (diagonal - RIDGE * (regression.precision**2).sum(axis=0)).clip(0) / diagonal**2
    least = np.maximum(LEAST_IN_DATA * np.sqrt(variances), LEAST_IN_MODEL / np.sqrt(diagonal))
    limits[0], limits[1] = np.maximum(limits[0], LEAST_IN_DATA), np.maximum(limits[1], least[:, None])
    return FeatureModel(modes, regression, limits, window)


def _means_by_mode(rows: Reals, mode_of: Integers, modes: int) -> tuple[Reals, Reals]:
    members = (mode_of == np.arange(modes)[:, None]).astype(np.float64)
    counts = members.sum(axis=1)
    return members @ rows / np.maximum(counts, 1)[:, None], counts


def _bounds(rows: Reals) -> Reals:
    return np.column_stack([rows.min(axis=0, initial=0), rows.max(axis=0, initial=0)])


def _greatest(scores: Reals, window: int) -> Reals:
    """By feature: the greatest size of a whole median, and of a single score."""
    only_whole = np.tile([1.0, 0.0], (len(scores), 1))
    medians = line_medians(scores, np.arange(scores.shape[1]) + 1, window, only_whole)
    return np.column_stack([np.fmax.reduce(np.abs(found), axis=1, initial=0) for found in (medians, scores)])
