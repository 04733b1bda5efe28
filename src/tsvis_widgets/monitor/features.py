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
    def of(cls, rows: Reals) -> "Regression":
        """`rows` are standardised, and have no gaps."""
        count, width = rows.shape
        if count < width:  # Woodbury's identity leaves a smaller matrix to invert
            inner = np.linalg.solve(rows @ rows.T + count * RIDGE * np.eye(count), rows)
            precision = (np.eye(width) - rows.T @ inner) / RIDGE
        else:
            precision = np.linalg.inv(rows.T @ rows / count + RIDGE * np.eye(width))
        bounds = np.column_stack([rows.min(axis=0, initial=0), rows.max(axis=0, initial=0)])
        return cls(np.asarray(precision, np.float64), bounds)

    @cached_property
    def _weights(self) -> Reals:
        """They turn values into residuals."""
        return np.asarray(self.precision / np.diag(self.precision)[:, None])

    def residuals(self, z: Floats, limits: Reals | None = None) -> Floats:
        """Each value less what the others imply. `z` serves as scratch space, and is put back.

        One faulty feature would make all that are tied to it look wrong. So a value is first replaced by what
        the others imply if it is missing, beyond its normal range, or the worst over the residuals' `limits`.
        """
        weights = self._weights.astype(z.dtype, copy=False)
        lines = _lines_beyond(z, *self.bounds.T)
        given = z[lines]
        if len(lines):
            self._tame(z, lines, weights)
        residuals: Floats = weights @ z
        if limits is not None:
            self._clear_of_worst(residuals, limits)
        residuals[lines] += given - z[lines]
        z[lines] = given
        return residuals

    def _tame(self, z: Floats, lines: Integers, weights: Floats) -> None:
        """A value is trusted less and less, up to one deviation beyond its range."""
        given, (low, high) = z[lines], self.bounds[lines].T.astype(z.dtype)[:, :, None]
        z[lines] = np.minimum(np.maximum(given, low), high)
        self._fill(z, np.flatnonzero(np.isnan(given).any(axis=0)))
        is_wild = (given < low) | (given > high)
        rows = np.flatnonzero(is_wild.any(axis=0))
        some = z.take(rows, axis=1)
        edges = some[lines]
        doubt = np.minimum(np.fmax(np.abs(given.take(rows, axis=1) - edges), 0), 1)
        for _ in range(ROUNDS if len(lines) > 1 else 1):
            implied = np.minimum(np.maximum(some[lines] - weights[lines] @ some, low), high)
            some[lines] = edges + doubt * (implied - edges)
        z[lines[:, None], rows] = some[lines]

    def _clear_of_worst(self, residuals: Floats, limits: Reals) -> None:
        """Of a row's values over their limits, the least likely is trusted less, up to 1.5 limits."""
        if not len(lines := _lines_beyond(residuals, -limits, limits)):
            return
        sizes = np.abs(residuals[lines])
        is_over = sizes > limits[lines, None]
        rows = np.flatnonzero(is_over.any(axis=0))
        surprise = (sizes * is_over).take(rows, axis=1) * np.sqrt(np.diag(self.precision)[lines, None])
        worst = lines[surprise.argmax(axis=0)]
        errors = residuals[worst, rows]
        doubt = np.minimum(2 * (np.abs(errors) / limits[worst] - 1), 1)
        residuals[:, rows] -= self._weights[:, worst] * (doubt * errors)
        residuals[worst, rows] = errors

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
            both = self._scores(rows, self.modes.levels_at(rows))
            level, residual = (
                line_medians(scores, depth[tile], self.window, factors)
                for scores, factors in zip(both, self._factors, strict=True)
            )
            signs = np.where(np.abs(level) > np.abs(residual), level, residual) if signed else None
            np.maximum(np.abs(level, out=level), np.abs(residual, out=residual), out=out[:, tile])
            if signs is not None:
                np.copysign(out[:, tile], signs, out=out[:, tile])

        spread_over(judge, range(0, len(depth), length), grain=8)

    def band(self, values: Floats) -> Band:
        levels, deviation = self.modes.levels_at(values), self.modes.deviation
        z, residuals = self._scores(values.astype(np.float64), levels)
        with np.errstate(invalid="ignore"):
            expected = np.where(deviation > 0, (z - residuals).T, 0)
        reach = np.zeros((2, len(deviation)))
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
        with np.errstate(over="ignore", invalid="ignore"):
            z: Floats = np.subtract(values.T, levels.T.astype(values.dtype), order="C")
            if len(constant := np.flatnonzero(deviation == 0)):
                moves, sizes = z[constant], np.abs(levels.T[constant])
                has_moved = np.abs(moves) > CONSTANT_TOLERANCE * sizes
                z[constant] = moves * 0 if not has_moved.any() else _counted(moves, sizes, has_moved)
            z *= 1 / np.where(deviation > 0, deviation, 1).astype(z.dtype)[:, None]
        return z

    def _scores(self, values: Floats, levels: Reals) -> tuple[Floats, Floats]:
        z = self._standardised(values, levels)
        found = self.regression.residuals(z[self._varying], self.limits[1, :, 0])
        if isinstance(self._varying, slice):
            return z, found
        residuals = np.zeros_like(z)
        residuals[self._varying] = found
        return z, residuals


def _lines_beyond(values: Floats, low: Reals, high: Reals) -> Integers:
    """Those that have a value outside their bounds, or a missing one."""
    is_within = (values.min(axis=1, initial=0) >= low) & (values.max(axis=1, initial=0) <= high)
    return np.flatnonzero(~is_within)


def _counted(moves: Floats, sizes: Reals, has_moved: Mask) -> Floats:
    return np.where(has_moved, np.copysign(moved_size(np.abs(moves), sizes), moves), moves * 0)


def fit_features(modes: Modes, z: Reals, filled: Reals, mode_of: Integers, window: int) -> FeatureModel:
    """`z` holds the standardised normal rows of the features that vary, and `filled` has no gaps in them."""
    fold_of = np.empty(len(z), np.int64)
    for mode in range(len(modes.levels)):
        count = np.count_nonzero(mode_of == mode)
        fold_of[mode_of == mode] = np.arange(count) * FOLDS // count
    greatest = np.zeros((2, z.shape[1], 2))
    for fold in np.unique(fold_of):
        held = fold_of == fold
        shifts = _means_by_mode(filled[~held], mode_of[~held], len(modes.levels))
        others = Regression.of(filled[~held] - shifts[mode_of[~held]])
        level = np.ascontiguousarray((z[held] - shifts[mode_of[held]]).T)
        for place, scores in enumerate([level, others.residuals(level)]):
            greatest[place] = np.maximum(greatest[place], _greatest(scores, window))
    regression = Regression.of(filled)
    # A feature that is seldom known has no whole medians.
    limits = np.reshape(MARGINS, (2, 1, 1)) * np.where(greatest > 0, greatest, greatest[:, :, 1:])
    diagonal = np.diag(regression.precision)
    variances = (diagonal - RIDGE * (regression.precision**2).sum(axis=0)).clip(0) / diagonal**2
    least = np.maximum(LEAST_IN_DATA * np.sqrt(variances), LEAST_IN_MODEL / np.sqrt(diagonal))
    limits[0], limits[1] = np.maximum(limits[0], LEAST_IN_DATA), np.maximum(limits[1], least[:, None])
    return FeatureModel(modes, regression, limits, window)


def _means_by_mode(rows: Reals, mode_of: Integers, modes: int) -> Reals:
    members = (mode_of == np.arange(modes)[:, None]).astype(np.float64)
    return np.asarray(members @ rows / np.maximum(members.sum(axis=1, keepdims=True), 1))


def _greatest(scores: Reals, window: int) -> Reals:
    """By feature: the greatest size of a whole median, and of a single score."""
    only_whole = np.tile([1.0, 0.0], (len(scores), 1))
    medians = line_medians(scores, np.arange(scores.shape[1]) + 1, window, only_whole)
    return np.column_stack([np.fmax.reduce(np.abs(found), axis=1, initial=0) for found in (medians, scores)])
