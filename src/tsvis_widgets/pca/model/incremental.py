"""Incremental PCA with a forgetting factor, after Ross et al. (2008)."""

from collections import deque

import numpy as np

from ...compute import spread
from ...data.archive import Contents
from ...data.arrays import Reals, reciprocal
from .eigen import decompose, gram_of
from .moments import centred, update

KEEP_ALL_UP_TO = 64
"""With at most this many features every component is kept, which makes the model exact."""
DEFAULT_COMPONENTS = 24
_SLACK = 16
_NARROW, _BLOCK_ROWS = 1024, 2048
_RECENT_ROWS = 128
_SMALLEST_DEVIATION, _LEAST_FREEDOM = 1e-60, 1e-300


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
