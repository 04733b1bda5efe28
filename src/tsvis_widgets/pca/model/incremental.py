"""Incremental PCA with a forgetting factor, after Ross et al. (2008)."""

from collections import deque

import numpy as np

from ...compute import kernel
from ...data.arrays import Reals, reciprocal
from .eigen import decompose

KEEP_ALL_UP_TO = 64
"""With at most this many features every component is kept, which makes the model exact."""
DEFAULT_COMPONENTS = 24
_SLACK = 16
_RECENT_ROWS = 128
_SMALLEST_DEVIATION = 1e-60


class Model:
    """The mean and spread of each feature, and a few rows F such that F.T @ F is the scatter matrix.

    F is Ross's S H, with two differences. It stays in the features' own units, so that the standardisation
    can change under it. And new rows wait below it, so that several small batches share one decomposition.
    """

    def __init__(self, weights: Reals, components: int | None, forgetting: float, standardize: bool) -> None:
        features = len(weights)
        default = features if features <= KEEP_ALL_UP_TO else DEFAULT_COMPONENTS
        self.components = min(components or default, features)
        self.weights = weights
        self.forgetting = forgetting
        self.standardize = standardize
        self.learned = 0
        self.count = 0.0
        """The records learned, less what has been forgotten: Ross's n."""
        # By feature, since a record that was declared finished may lack some.
        self.counts, self.mean, self.scatter, self._freedom = (np.zeros(features) for _ in range(4))
        # Asked for just two components, we drop the others after every batch, as the paper does.
        slack = 0 if components == 2 else _SLACK
        self._rows = np.empty((self.components + slack, features))
        self._used = 0
        self.recent: deque[Reals] = deque(maxlen=_RECENT_ROWS)
        """The last rows learned, which show how much each record resembles the one before."""

    @property
    def factor(self) -> Reals:
        return self._rows[: self._used]

    def deviation(self) -> Reals:
        """Each feature's standard deviation; 0 where it varies by no more than rounding."""
        deviation: Reals = np.sqrt(self.scatter * reciprocal(self._freedom))
        deviation[deviation <= np.maximum(2e-15 * np.abs(self.mean), _SMALLEST_DEVIATION)] = 0
        return deviation

    def scale(self, deviation: Reals) -> Reals:
        """What each feature is multiplied by before the PCA."""
        return self.weights * (reciprocal(deviation) if self.standardize else deviation > 0)

    def learn(self, batch: Reals) -> None:
        """Take in rows, which are overwritten. NaN counts for nothing."""
        for row in range(-min(len(batch), _RECENT_ROWS), 0):
            self.recent.append(batch[row].copy())
        _centre(batch, self.counts, self.mean, self.scatter, self._freedom, self.forgetting)
        self.learned += len(batch)
        self.count = self.forgetting * self.count + len(batch)
        if self.forgetting < 1:
            self._rows[: self._used] *= self.forgetting
        # A decomposition takes the cube of the shorter side, so one side has to stay short.
        step = 16_384 if batch.shape[1] <= 1024 else 64
        for start in range(0, len(batch), step):
            self._append(batch[start : start + step])

    def _append(self, rows: Reals) -> None:
        if self._used + len(rows) > len(self._rows):
            rows = self._truncated(np.concatenate([self.factor, rows]))
            self._used = 0
        self._rows[self._used : self._used + len(rows)] = rows
        self._used += len(rows)

    def _truncated(self, rows: Reals) -> Reals:
        if self.components == rows.shape[1]:
            return np.asarray(np.linalg.qr(rows, mode="r"))
        _, mixtures = decompose(rows * self.scale(self.deviation()), self.components)
        return mixtures @ rows


@kernel
def _centre(batch: Reals, counts: Reals, mean: Reals, scatter: Reals, freedom: Reals, f: float) -> None:
    """Update each feature's moments, and turn the batch into the rows that it adds to the factor.

    Ross stacks B - b on one more row, sqrt(n m / (n + m)) (mu - b). The columns of B - b sum to zero, so
    spreading that row over the others gives the same scatter.
    """
    rows, features = batch.shape
    m, first, b = np.zeros(features), np.zeros(features), np.zeros(features)
    for i in range(rows):
        for j in range(features):
            if not np.isnan(batch[i, j]):
                if m[j] == 0:
                    first[j] = batch[i, j]
                m[j] += 1
                b[j] += batch[i, j] - first[j]  # so that a constant's mean is that constant exactly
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
    for i in range(rows):
        for j in range(features):
            batch[i, j] = 0.0 if np.isnan(batch[i, j]) else batch[i, j] - b[j] + shift[j]
            scatter[j] += batch[i, j] ** 2
