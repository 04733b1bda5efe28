"""The first two principal components of a model, as it stands at one moment."""

from functools import cached_property

import numpy as np

from ...compute import kernel_with, spread, until_compiled
from ...data.arrays import Mask, Reals
from .eigen import NEGLIGIBLE, decompose, gram_of
from .incremental import Model

_VALUES_PER_JOB = 1_000_000


class Plane:
    """The axes that the `active` features span. An axis that the data does not have is all zeros."""

    def __init__(self, model: Model, active: Mask) -> None:
        self.active = active
        self.count = model.count
        self.seen: Mask = model.moments[0] > 0
        self.mean = model.mean.copy()
        self.deviation, scale = model.scaling()
        self.scale = scale * active
        self.spread = self.deviation * self.scale
        """Each feature's standard deviation once it is scaled."""
        self.factor = model.covariance_factor(self.scale)
        """F such that F.T @ F is the covariance of the scaled features, less the components not kept."""
        self.variances, self.axes = principal_axes(self.factor)
        self._recent = tuple(model.recent)

    @property
    def total_variance(self) -> float:
        return float(self.spread @ self.spread)

    @cached_property
    def spectrum(self) -> Reals:
        """The variances of all the components that have any, largest first."""
        rows = self.factor if len(self.factor) <= self.factor.shape[1] else self.factor.T
        values = np.linalg.eigvalsh(gram_of(rows))[::-1]
        return np.asarray(values[values > NEGLIGIBLE * values.sum()])

    @cached_property
    def loadings(self) -> Reals:
        return np.asarray(np.sqrt(self.variances)[:, None] * self.axes)

    @cached_property
    def independent_count(self) -> float:
        """How many independent records the model's are worth: few, if a process drifts slowly.

        It is n (1 - r) / (1 + r), where r, the scores' lag-one correlation, comes from their steps.
        """
        if len(self._recent) < 2 or not self.variances.any():
            return self.count
        steps = np.diff(self.scores(np.array(self._recent)), axis=0)
        r = max(1 - (steps**2).sum(axis=1).mean() / (2 * self.variances.sum()), 0)
        return float(self.count * (1 - r) / (1 + r))

    def scaled(self, values: Reals) -> Reals:
        return np.asarray((values - self.mean) * self.scale)

    def scores(self, values: Reals, axes: Reals | None = None) -> Reals:
        """Where rows fall on the plane, or on other axes. An unknown value is taken to be the mean."""
        weights = (self.axes if axes is None else axes) * self.scale
        scores = np.empty((len(values), 2))
        spread(
            lambda start, stop: _score(values[start:stop], self.mean, weights, scores[start:stop]),
            len(values),
            grain=_VALUES_PER_JOB // max(len(self.mean), 1),
        )
        return scores

    def missing_loading(self, known: Mask) -> Reals:
        """The paper's V (equation 4): the share of the loadings that belongs to unknown features."""
        sizes = np.abs(self.loadings[self.variances > 0])
        shares = (sizes / sizes.sum(axis=1, keepdims=True)).mean(axis=0) if len(sizes) else 0.0
        # The model cannot weigh a feature that it has never seen, so that gets an even share.
        unweighed = self.active & ~self.seen if len(sizes) else self.active
        even = unweighed / self.active.sum()
        missing: Reals = ~known @ (shares * (1 - even.sum()) + even)
        return np.minimum(missing, 1.0)


def principal_axes(factor: Reals, count: int = 2) -> tuple[Reals, Reals]:
    """The first eigenvalues of F.T @ F, and their vectors with the largest entries positive, or zeros."""
    found, mixtures = decompose(factor, count)
    variances, axes = np.zeros(count), np.zeros((count, factor.shape[1]))
    if len(found):
        sizes = np.abs(directions := mixtures @ factor)
        # Two standardised features always tie, and rounding must not decide between them.
        largest = (sizes > sizes.max(axis=1, keepdims=True) * (1 - 1e-6)).argmax(axis=1)
        lengths = np.copysign(np.sqrt(found), directions[np.arange(len(found)), largest])
        variances[: len(found)], axes[: len(found)] = found, directions / lengths[:, None]
    return variances, axes


def _score_by_numpy(values: Reals, mean: Reals, weights: Reals, scores: Reals) -> None:
    offsets = values - mean
    offsets[np.isnan(offsets)] = 0
    scores[:] = np.einsum("ij,kj->ik", offsets, weights)  # unlike BLAS, it gives equal rows equal scores


@until_compiled(_score_by_numpy)
@kernel_with(fastmath={"reassoc", "contract"})
def _score(values: Reals, mean: Reals, weights: Reals, scores: Reals) -> None:
    for i in range(len(values)):
        x = y = 0.0
        for j in range(len(mean)):
            offset = values[i, j] - mean[j]
            offset = 0.0 if np.isnan(offset) else offset
            x += offset * weights[0, j]
            y += offset * weights[1, j]
        scores[i, 0], scores[i, 1] = x, y
