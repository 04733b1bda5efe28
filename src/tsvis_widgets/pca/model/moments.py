"""Each feature's running count, mean and scatter, and the rows that a batch adds to the model's factor."""

import numpy as np

from ...compute import kernel, until_compiled
from ...data.arrays import Reals


def centred(batch: Reals, centre: Reals, shift: Reals) -> Reals:
    """The rows that the batch adds to the factor."""
    rows = batch - centre
    if shift.any():
        rows += shift
    if (missing := np.isnan(rows)).any():
        rows[missing] = 0
    return rows


def _update_by_numpy(batch: Reals, moments: Reals, f: float, rows: Reals) -> tuple[Reals, Reals]:
    counts, mean, scatter, freedom = moments
    is_known = ~np.isnan(batch)
    m, n = is_known.sum(axis=0), counts.copy()
    first = batch[is_known.argmax(axis=0), np.arange(len(m))]
    b = np.where(m, first + np.where(is_known, batch - first, 0).sum(axis=0) / m, 0)
    shift = np.where(m, np.sqrt(n / (n + m)) * (b - mean), 0)
    counts[:] = f * n + m
    mean += np.where(m, (b - mean) * (m / counts), 0)
    freedom[:] = freedom * (f * f) + np.where(m, m - (n == 0), 0)
    rows[:] = centred(batch[: len(rows)], b, shift)
    scatter[:] = scatter * (f * f) + (rows * rows).sum(axis=0)
    return b, shift


@until_compiled(_update_by_numpy)
@kernel
def update(batch: Reals, moments: Reals, f: float, rows: Reals) -> tuple[Reals, Reals]:
    """Update the moments, and fill `rows` with `centred` rows. Returns the batch's mean b, and their shift.

    Ross stacks B - b on one more row, sqrt(n m / (n + m)) (mu - b). The columns of B - b sum to zero, so
    spreading that row over the others gives the same scatter. Only the scatter of `rows` is added.
    """
    counts, mean, scatter, freedom = moments[0], moments[1], moments[2], moments[3]
    length, features = batch.shape
    m, first, b = np.zeros(features), np.zeros(features), np.zeros(features)
    for j in range(features):
        for i in range(length):
            if not np.isnan(batch[i, j]):
                first[j] = batch[i, j]
                break
    for i in range(length):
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
    for i in range(len(rows)):
        source, target = batch[i], rows[i]
        for j in range(features):
            value = source[j] - b[j] + shift[j]
            target[j] = value = 0.0 if np.isnan(value) else value
            scatter[j] += value * value
    return b, shift
