"""Fills the missing values of standardised rows from the known ones."""

import numpy as np

from ...compute import kernel_with
from ...data import read_only
from ...data.arrays import Integers, Reals

_NONE = np.empty((0, 0))


def fill_gaps(rows: Reals, precision: Reals, noise: Reals = _NONE) -> None:
    """Replace each NaN, in place, by the value that makes the row's z @ precision @ z least.

    That is the conditional mean of a Gaussian. With `noise`, which is standard normal and shaped like the
    rows, the values are drawn from the conditional distribution instead.
    """
    _condition(rows, read_only(precision), noise, _NONE)


def fill_and_weigh(rows: Reals, precision: Reals) -> Reals:
    """`fill_gaps`, and for each row the diagonal of the precision of its known features alone."""
    diagonals = np.tile(np.diag(precision), (len(rows), 1))
    _condition(rows, read_only(precision), _NONE, diagonals)
    return diagonals


@kernel_with(fastmath={"reassoc", "contract"})
def _condition(rows: Reals, precision: Reals, noise: Reals, diagonals: Reals) -> None:
    features = rows.shape[1]
    gaps, count, pull = np.empty(features, np.int64), 0, np.empty(features)
    lower, explained = np.empty((0, 0)), np.zeros(features)
    for i in range(len(rows)):
        row, found, changed = rows[i], 0, False
        for j in range(features):
            if np.isnan(row[j]):
                changed |= found >= count or gaps[found] != j
                gaps[found], row[j], found = j, 0.0, found + 1
        if not found:
            continue
        if changed or found != count:  # a dead sensor leaves the same gaps in row after row
            count, lower = found, _cholesky(precision, gaps[:found])
            for j in range(features if len(diagonals) else 0):
                for a in range(count):
                    pull[a] = precision[gaps[a], j]
                explained[j] = _solve_lower(lower, pull)
        for a in range(count):
            total = 0.0
            for j in range(features):
                total -= precision[gaps[a], j] * row[j]
            pull[a] = total
        _solve_lower(lower, pull)
        for a in range(count if len(noise) else 0):
            pull[a] += noise[i, gaps[a]]
        for a in range(count - 1, -1, -1):
            row[gaps[a]] = value = pull[a] / lower[a, a]
            for b in range(a):
                pull[b] -= lower[a, b] * value
        for j in range(features if len(diagonals) else 0):
            diagonals[i, j] -= explained[j]


@kernel_with(fastmath={"reassoc", "contract"})
def _cholesky(precision: Reals, gaps: Integers) -> Reals:
    """The lower factor of precision[gaps][:, gaps]."""
    lower = np.zeros((len(gaps), len(gaps)))
    for a in range(len(gaps)):
        for b in range(a + 1):
            rest = whole = precision[gaps[a], gaps[b]]
            for c in range(b):
                rest -= lower[a, c] * lower[b, c]
            lower[a, b] = rest / lower[b, b] if b < a else np.sqrt(max(rest, 1e-14 * whole))
    return lower


@kernel_with(fastmath={"reassoc", "contract"})
def _solve_lower(lower: Reals, vector: Reals) -> float:
    """Solve in place, and return the solution's squared length."""
    squared = 0.0
    for a in range(len(lower)):
        rest = vector[a]
        for b in range(a):
            rest -= lower[a, b] * vector[b]
        vector[a] = rest / lower[a, a]
        squared += vector[a] * vector[a]
    return squared
