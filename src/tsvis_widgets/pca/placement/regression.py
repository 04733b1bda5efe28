"""Fills in a record's unknown features from its known ones, and says how far off that may be."""

import numpy as np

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
    distances = _condition(rows, known, factor, noise, plane.axes * plane.spread, errors)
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


def _condition(rows: Reals, known: Mask, factor: Reals, noise: Reals, axes: Reals, errors: Reals) -> Reals:
    """Each row is F z + noise, with z standard normal. Find z from the known features; fill in the rest.

    Returns the squared Mahalanobis distance of each row's known features.
    """
    features, rank = factor.shape
    weighted, distances = factor.T / noise, np.zeros(len(rows))
    order, starts = by_pattern(known)
    starts = np.append(0, starts)
    sizes = np.diff(starts, append=len(rows))
    for size in np.unique(sizes[sizes > 0]):  # patterns with equally many rows are solved in one stack
        firsts = starts[sizes == size]
        step = _VALUES_AT_ONCE // ((rank + size) * features + 1) + 1
        for start in range(0, len(firsts), step):
            stack = order[firsts[start : start + step, None] + np.arange(size)]
            is_known = known[stack[:, :1]]
            values, unknown_axes = np.where(is_known, rows[stack], 0), ~is_known * axes
            precision = (weighted * is_known) @ factor + np.eye(rank)
            pulls = np.concatenate([unknown_axes @ factor, values @ weighted.T], axis=1)
            solved = np.linalg.solve(precision, pulls.swapaxes(1, 2)).swapaxes(1, 2)
            spread = (unknown_axes * noise) @ unknown_axes.swapaxes(1, 2)
            spread += pulls[:, :2] @ solved[:, :2].swapaxes(1, 2)
            errors[stack] = spread[:, None, [0, 1, 0], [0, 1, 1]]
            explained = (pulls[:, 2:] * solved[:, 2:]).sum(axis=2)
            distances[stack] = np.maximum((values * values) @ (1 / noise) - explained, 0)
            rows[stack] = np.where(is_known, values, solved[:, 2:] @ factor.T)
    return distances
