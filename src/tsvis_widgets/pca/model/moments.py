"""Each feature's running count, mean and scatter, and the rows that a batch adds to the model's factor."""

import numpy as np

from ...compute import kernel, until_compiled
from ...data.arrays import Reals


@kernel
def _update_moments(
    batch: Reals, counts: Reals, mean: Reals, scatter: Reals, freedom: Reals, f: float
) -> tuple[Reals, Reals]:
    """Update all but the batch's own scatter. Returns its mean b, and the shift of its rows.

    Ross stacks B - b on one more row, sqrt(n m / (n + m)) (mu - b). The columns of B - b sum to zero, so
    spreading that row over the others gives the same scatter.
    """
    rows, features = batch.shape
    m, first, b = np.zeros(features), np.zeros(features), np.zeros(features)
    for j in range(features):
        for i in range(rows):
            if not np.isnan(batch[i, j]):
                first[j] = batch[i, j]
                break
    for i in range(rows):
        row = batch[i]
        for j in range(features):
            offset = row[j] - first[j]  # so that a constant's mean is that constant exactly
            m[j] += 0.0 if np.isnan(offset) else 1.0
            b[j] += 0.0 if np.isnan(offset) else offset
    shift = np.zeros(features)
    for j in range(features):
        n = counts[j]
        counts[j] = f * n + m[j]
        scatter[j] *= f * f
        # The scatter fades by f squared and the count by f, so variances need a divisor of their own.
        freedom[j] *= f * f
        if m[j] > 0:
            b[j] = first[j] + b[j] / m[j]
            shift[j] = np.sqrt(n / (n + m[j])) * (b[j] - mean[j])
            mean[j] += (b[j] - mean[j]) * (m[j] / counts[j])
            freedom[j] += m[j] if n > 0 else m[j] - 1
    return b, shift


def _update_by_numpy(
    batch: Reals, counts: Reals, mean: Reals, scatter: Reals, freedom: Reals, f: float
) -> tuple[Reals, Reals]:
    is_known = ~np.isnan(batch)
    m, n = is_known.sum(axis=0), counts.copy()
    first = batch[is_known.argmax(axis=0), np.arange(len(m))]
    b = np.where(m, first + np.where(is_known, batch - first, 0).sum(axis=0) / m, 0)
    shift = np.where(m, np.sqrt(n / (n + m)) * (b - mean), 0)
    counts[:] = f * n + m
    scatter *= f * f
    mean += np.where(m, (b - mean) * (m / counts), 0)
    freedom[:] = freedom * (f * f) + np.where(m, m - (n == 0), 0)
    return b, shift


@until_compiled(_update_by_numpy)
@kernel
def update(
    batch: Reals, counts: Reals, mean: Reals, scatter: Reals, freedom: Reals, f: float
) -> tuple[Reals, Reals]:
    return _update_moments(batch, counts, mean, scatter, freedom, f)


def _centred(batch: Reals, centre: Reals, shift: Reals) -> Reals:
    rows = batch - centre + shift
    return np.where(np.isnan(rows), 0, rows)


def _update_and_centre_by_numpy(
    batch: Reals, counts: Reals, mean: Reals, scatter: Reals, freedom: Reals, f: float, rows: Reals
) -> None:
    rows[:] = _centred(batch, *_update_by_numpy(batch, counts, mean, scatter, freedom, f))
    scatter += (rows * rows).sum(axis=0)


@until_compiled(_update_and_centre_by_numpy)
@kernel
def update_and_centre(
    batch: Reals, counts: Reals, mean: Reals, scatter: Reals, freedom: Reals, f: float, rows: Reals
) -> None:
    """Update the moments, and write the rows that the batch adds to the factor."""
    centre, shift = _update_moments(batch, counts, mean, scatter, freedom, f)
    for i in range(len(batch)):
        source, target = batch[i], rows[i]
        for j in range(len(centre)):
            value = source[j] - centre[j] + shift[j]
            target[j] = value = 0.0 if np.isnan(value) else value
            scatter[j] += value * value


@until_compiled(lambda batch, centre, shift: _centred(batch, centre, shift).T)
@kernel
def centred_columns(batch: Reals, centre: Reals, shift: Reals) -> Reals:
    """The transpose of the rows that the batch adds to the factor."""
    columns = np.empty(batch.shape[::-1])
    for j in range(len(centre)):
        source, target, own_centre, own_shift = batch[:, j], columns[j], centre[j], shift[j]
        for i in range(len(source)):
            value = source[i] - own_centre + own_shift
            target[i] = 0.0 if np.isnan(value) else value
    return columns
