"""Fills in a record's unknown features from its known ones, and says how far off that may be."""

import numpy as np

from ...compute import UnsuitedError, kernel_with, until_compiled
from ...data.arrays import Integers, Mask, Reals, reciprocal
from ..model.plane import Plane

PRIOR_RECORDS = 2.0
"""Correlations shrink as if this many more records had shown none, which matters while records are few."""
TAIL_FREEDOM = 8.0
"""The degrees of freedom of the Student's t that records are taken to follow. Real ones are not Gaussian."""
_VALUES_AT_ONCE = 1 << 19


def regress(plane: Plane, values: Reals) -> tuple[Reals, Reals]:
    """The rows, scaled and completed, and the error of their scores as rows of (var_x, var_y, cov_xy).

    These are the conditional mean and scale of a multivariate t whose correlation matrix is F.T @ F plus a
    diagonal. The diagonal holds the shrinkage, and whatever the model's dropped components took with them.
    The mean is a Gaussian's, but the error grows with how unusual the known features are.
    """
    kept = plane.count / (plane.count + PRIOR_RECORDS)
    factor = np.ascontiguousarray((plane.factor * (np.sqrt(kept) * reciprocal(plane.spread))).T)
    noise = np.maximum(1 - (factor**2).sum(axis=1), 1e-9)
    varies = plane.spread > 0
    rows = (values - plane.mean) * (reciprocal(plane.deviation) * varies)
    known = ~np.isnan(rows)
    errors, telling = np.zeros((len(rows), 3)), known[:, varies].sum(axis=1)
    distances = _condition(
        rows, known, by_pattern(known)[0], factor, noise, plane.axes * plane.spread, errors
    )
    # Coefficients fitted to few records leave residuals that are too small, and are themselves in doubt.
    fitted = np.minimum(telling, factor.shape[1]) + 1
    doubt = (1 + fitted / max(plane.count, 1)) ** 2
    doubt *= _widening(plane.independent_count) / _widening(plane.count)
    doubt *= (TAIL_FREEDOM + distances) / (TAIL_FREEDOM + telling)
    return rows * plane.spread, errors * doubt[:, None]


def _widening(count: float) -> float:
    """How much more a new point in a plane varies than so many others seem to: Student's t against normal."""
    count = max(count, 10)
    return (count**2 - 1) / (count * (count - 4))


def by_pattern(known: Mask) -> tuple[Integers, Integers]:
    """An order that brings together rows that know the same features, and where each pattern starts."""
    packed = np.ascontiguousarray(np.packbits(known, axis=1))
    patterns = packed.view(f"V{packed.shape[1]}")[:, 0]
    order = np.argsort(patterns, kind="stable")
    return order, np.flatnonzero(patterns[order][1:] != patterns[order][:-1]) + 1


def _condition_by_numpy(
    rows: Reals, known: Mask, order: Integers, factor: Reals, noise: Reals, axes: Reals, errors: Reals
) -> Reals:
    features, rank = factor.shape
    if features * rank * rank > 16 * _VALUES_AT_ONCE:
        raise UnsuitedError
    shares = (factor[:, :, None] * factor[:, None] / noise[:, None, None]).reshape(features, rank * rank)
    distances = np.zeros(len(rows))
    for own in np.array_split(order, len(order) * (rank * rank + features) // _VALUES_AT_ONCE + 1):
        is_known, values = known[own], np.where(known[own], rows[own], 0)
        precision = (is_known @ shares).reshape(len(own), rank, rank) + np.eye(rank)
        x, y = ~is_known * axes[:, None]
        pulls = np.stack([x @ factor, y @ factor, (values / noise) @ factor], axis=2)
        solved = np.linalg.solve(precision, pulls)
        forms = pulls.transpose(0, 2, 1) @ solved
        errors[own] = (np.array([x * x, y * y, x * y]) @ noise).T + forms[:, [0, 1, 0], [0, 1, 1]]
        distances[own] = np.maximum((values * values / noise).sum(axis=1) - forms[:, 2, 2], 0)
        rows[own] = np.where(is_known, values, solved[:, :, 2] @ factor.T)
    return distances


@until_compiled(_condition_by_numpy)
@kernel_with(fastmath={"reassoc", "contract"})
def _condition(
    rows: Reals, known: Mask, order: Integers, factor: Reals, noise: Reals, axes: Reals, errors: Reals
) -> Reals:
    """Each row is F z + noise, with z standard normal. Find z from the known features; fill in the rest.

    Returns the squared Mahalanobis distance of each row's known features.
    """
    distances = np.zeros(len(rows))
    features, rank = factor.shape
    lower, z, gx, gy = np.empty((rank, rank)), np.empty(rank), np.empty(rank), np.empty(rank)
    xx = yy = xy = 0.0
    previous = -1
    for i in order:
        fresh = previous < 0
        for j in range(features):
            fresh |= known[i, j] != known[previous, j]
        previous = i
        if fresh:
            _factor_precision(known[i], factor, noise, lower)
            xx = yy = xy = 0.0
            gx[:] = gy[:] = 0.0
            for j in range(features):
                if not known[i, j]:
                    x, y = axes[0, j], axes[1, j]
                    xx, yy, xy = xx + x * x * noise[j], yy + y * y * noise[j], xy + x * y * noise[j]
                    for a in range(rank):
                        gx[a] += x * factor[j, a]
                        gy[a] += y * factor[j, a]
            _solve_lower(lower, gx)
            _solve_lower(lower, gy)
            for a in range(rank):
                xx, yy, xy = xx + gx[a] * gx[a], yy + gy[a] * gy[a], xy + gx[a] * gy[a]
        errors[i, 0], errors[i, 1], errors[i, 2] = xx, yy, xy

        z[:] = 0.0
        for j in range(features):
            if known[i, j]:
                evidence = rows[i, j] / noise[j]
                distances[i] += evidence * rows[i, j]
                for a in range(rank):
                    z[a] += factor[j, a] * evidence
        _solve_lower(lower, z)
        for a in range(rank):
            distances[i] = max(distances[i] - z[a] * z[a], 0.0)
        for a in range(rank - 1, -1, -1):
            z[a] /= lower[a, a]
            for b in range(a):
                z[b] -= lower[a, b] * z[a]
        for j in range(features):
            if not known[i, j]:
                expected = 0.0
                for a in range(rank):
                    expected += factor[j, a] * z[a]
                rows[i, j] = expected
    return distances


@kernel_with(fastmath={"reassoc", "contract"})
def _factor_precision(known: Mask, factor: Reals, noise: Reals, lower: Reals) -> None:
    """The Cholesky factor of z's precision, I + sum over known j of F_j F_j.T / noise_j."""
    rank = len(lower)
    lower[:] = 0.0
    for j in range(len(known)):
        if known[j]:
            for a in range(rank):
                weight = factor[j, a] / noise[j]
                for b in range(a + 1):
                    lower[a, b] += weight * factor[j, b]
    for a in range(rank):
        for b in range(a + 1):
            rest = lower[a, b]
            for c in range(b):
                rest -= lower[a, c] * lower[b, c]
            lower[a, b] = rest / lower[b, b] if b < a else np.sqrt(rest + 1)


@kernel_with(fastmath={"reassoc", "contract"})
def _solve_lower(lower: Reals, vector: Reals) -> None:
    for a in range(len(vector)):
        rest = vector[a]
        for b in range(a):
            rest -= lower[a, b] * vector[b]
        vector[a] = rest / lower[a, a]
