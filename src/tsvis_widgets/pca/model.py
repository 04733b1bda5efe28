"""Incremental PCA with a forgetting factor, after Ross et al. (2008)."""

import sys
from collections import deque

import numpy as np

from ..compute import kernel, spread, until_compiled
from ..data.archive import Contents
from ..data.arrays import Reals, reciprocal

KEEP_ALL_UP_TO = 64
"""With at most this many features every component is kept, which makes the model exact."""
DEFAULT_COMPONENTS = 24
_SLACK = 16
_NARROW, _BLOCK_ROWS = 1024, 2048
_RECENT_ROWS = 128
_SMALLEST_DEVIATION, _LEAST_FREEDOM = 1e-60, 1e-300
NEGLIGIBLE = 1e-14
"""A share of the total variance that is only rounding."""
_SMALL = 128
_SERIAL_PRODUCTS = 400_000
"""OpenBLAS does up to this many multiplications on one thread."""


class RunningPCA:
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
        self.standardize = bool(standardize)
        self.learned = 0
        self.count = 0.0
        """The records learned, less what has been forgotten: Ross's n."""
        # By feature, since a record that was declared finished may lack some.
        self.moments = np.zeros((4, features))
        """Rows of counts, means, scatters and degrees of freedom."""
        # Asked for just two components, we drop the others after every batch, as the paper does.
        slack = 0 if components == 2 else _SLACK
        self._rows = np.empty((self.components + slack, features))
        self._used = 0
        self.recent: deque[Reals] = deque(maxlen=_RECENT_ROWS)
        """The last rows learned, which show how much each record resembles the one before."""

    @property
    def mean(self) -> Reals:
        return np.asarray(self.moments[1])

    @property
    def factor(self) -> Reals:
        return self._rows[: self._used]

    def scaling(self) -> tuple[Reals, Reals]:
        """Each feature's standard deviation, and its factor before the PCA.

        Both are 0 where a feature varies by no more than rounding.
        """
        deviation = np.sqrt(self.moments[2] / np.maximum(self.moments[3], _LEAST_FREEDOM))
        varies = deviation > 2e-15 * np.abs(self.mean) + _SMALLEST_DEVIATION
        deviation *= varies
        weights = self.weights * varies
        return deviation, weights / (deviation + ~varies) if self.standardize else weights

    def covariance_factor(self, scale: Reals) -> Reals:
        """Rows whose product is the covariance of the features, once they are multiplied by `scale`."""
        return np.asarray(self.factor * (scale / np.sqrt(np.maximum(self.moments[3], _LEAST_FREEDOM))))

    def learn(self, batch: Reals) -> None:
        """Take in rows. NaN counts for nothing."""
        self.recent.extend(batch[-_RECENT_ROWS:].copy())
        self.learned += len(batch)
        self.count = self.forgetting * self.count + len(batch)
        if self.forgetting < 1:
            self._rows[: self._used] *= self.forgetting
        features = batch.shape[1]
        if features <= _NARROW and len(batch) > max(_BLOCK_ROWS, 4 * features):
            scatter = _scatter_matrix(
                batch, *update(batch, self.moments, self.forgetting, np.empty((0, features)))
            )
            self.moments[2] += scatter.diagonal()
            self._append(_root(scatter))
            return
        update(batch, self.moments, self.forgetting, rows := np.empty(batch.shape))
        # A decomposition takes the cube of the shorter side, so one side has to stay short.
        for part in [rows] if features <= _NARROW else np.split(rows, range(64, len(rows), 64)):
            self._append(part)

    def contents(self) -> Contents:
        """For a saved map."""
        recent = np.reshape(self.recent, (len(self.recent), len(self.mean)))
        fields = {"learned": self.learned, "count": self.count}
        return Contents(fields, {"moments": self.moments, "factor": self.factor, "recent": recent})

    def restore(self, contents: Contents) -> None:
        features = len(self.mean)
        self.learned, self.count = int(contents.fields["learned"]), float(contents.fields["count"])
        self.moments[:] = contents.array("moments", np.float64, 4, features)
        factor = contents.array("factor", np.float64, None, features)
        self._rows[: len(factor)], self._used = factor, len(factor)
        self.recent.extend(contents.array("recent", np.float64, None, features))

    def _append(self, rows: Reals) -> None:
        if self._used + len(rows) > len(self._rows):
            rows = self._truncated(np.concatenate([self.factor, rows]))
            self._used = 0
        self._rows[self._used : self._used + len(rows)] = rows
        self._used += len(rows)

    def _truncated(self, rows: Reals) -> Reals:
        if self.components == rows.shape[1]:
            return np.asarray(np.linalg.qr(rows, mode="r"))
        _, mixtures = decompose(rows * self.scaling()[1], self.components)
        return mixtures @ rows


def _scatter_matrix(batch: Reals, centre: Reals, shift: Reals) -> Reals:
    """R.T @ R for the rows R that the batch adds to the factor, a block at a time."""

    def part(start: int, stop: int) -> Reals:
        total = np.zeros((len(centre), len(centre)))
        for first in range(start, stop, _BLOCK_ROWS):
            total += gram_of(centred(batch[first : min(first + _BLOCK_ROWS, stop)], centre, shift).T)
        return total

    return np.asarray(np.sum(spread(part, len(batch), grain=_BLOCK_ROWS), axis=0))


def _root(scatter: Reals) -> Reals:
    """Rows R such that R.T @ R is the matrix. Each feature keeps its precision, whatever its unit."""
    lengths = np.sqrt(scatter.diagonal())
    values, vectors = np.linalg.eigh(scatter * reciprocal(lengths) * reciprocal(lengths)[:, None])
    return np.asarray(np.sqrt(values.clip(0))[:, None] * vectors.T * lengths)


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


def gram_of(rows: Reals) -> Reals:
    """rows @ rows.T, on one thread if it is small: threads stall while a browser keeps a core busy."""
    if len(rows) > _SMALL or len(rows) * rows.size <= _SERIAL_PRODUCTS:
        return rows @ rows.T
    step = _SERIAL_PRODUCTS // len(rows) ** 2
    end = rows.shape[1] // step * step
    stack, rest = rows[:, :end].reshape(len(rows), -1, step).swapaxes(0, 1), rows[:, end:]
    return np.asarray((stack @ stack.swapaxes(1, 2)).sum(axis=0) + rest @ rest.T)


def decompose(rows: Reals, most: int) -> tuple[Reals, Reals]:
    """At most so many of the largest squared singular values that are not zero, and their left vectors."""
    wide = len(rows) <= rows.shape[1]
    gram = gram_of(rows if wide else rows.T)
    if not (size := gram.trace()):
        return np.empty(0), np.empty((0, len(rows)))
    values, vectors = _largest_eigenpairs(gram / size, min(most, len(gram)))
    count = np.count_nonzero(values > NEGLIGIBLE)
    values, vectors = size * values[:count], vectors[:count]
    return values, vectors if wide else vectors @ rows.T / np.sqrt(values[:, None])


def _largest_eigenpairs(matrix: Reals, count: int) -> tuple[Reals, Reals]:
    """Largest first, with the vectors as rows.

    SciPy's routine starts no threads, and can find just two vectors. But a first picture must not wait for
    its import, so NumPy serves until something else, such as the first kernel, has imported it.
    """
    size, found = len(matrix), 0
    if size <= _SMALL and "scipy.linalg" in sys.modules:
        from scipy.linalg.lapack import dsyevr

        first = size - count + 1 if count <= 2 else 1  # to find many, it is quicker to find all
        values, vectors, found, _, failed = dsyevr(matrix, range="I", il=first, iu=size)
    if found < count or failed:
        (values, vectors), found = np.linalg.eigh(matrix), size
    return values[found - count : found][::-1], vectors.T[found - count : found][::-1]
