"""A model's first two components at one moment, and what they say of rows: unknown values, T² and Q."""

import math
from functools import cached_property
from statistics import NormalDist

import numpy as np

from ..compute import kernel_with, spread, until_compiled
from ..data.arrays import Integers, Mask, Reals, reciprocal
from .model import NEGLIGIBLE, RunningPCA, decompose, gram_of

_VALUES_PER_JOB = 1_000_000
PRIOR_RECORDS = 2.0
"""Correlations shrink as if this many more records had shown none, which matters while records are few."""
TAIL_FREEDOM = 8.0
"""The degrees of freedom of the Student's t that records are taken to follow. Real ones are not Gaussian."""
_VALUES_AT_ONCE = 1 << 19


class Plane:
    """The axes that the `active` features span. An axis that the data does not have is all zeros."""

    def __init__(self, model: RunningPCA, active: Mask) -> None:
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


def contributions(plane: Plane, values: Reals) -> tuple[Reals, Reals]:
    """Each feature's part in T² (how far out on the map a row is) and Q (how far off it). Gaps add no Q."""
    scaled = plane.scaled(values)
    unknown = np.isnan(scaled)
    if (gaps := unknown.any(axis=1)).any():
        scaled[gaps] = regress(plane, values[gaps])[0]
    scores = scaled @ plane.axes.T
    residuals = np.where(unknown, 0, scaled - scores @ plane.axes)
    return scaled * (scores * reciprocal(plane.variances) @ plane.axes), residuals**2


def t2_limit(plane: Plane, confidence: float) -> float:
    """For a new record, from the F distribution with 2 and n - 2 degrees of freedom: it has a closed form."""
    n = plane.count
    if n < 3:
        return math.inf
    return (n * n - 1) / n * math.expm1(-2 * math.log1p(-confidence) / (n - 2))


def q_limit(plane: Plane, confidence: float) -> float:
    """From the chi-squared distribution that has Q's first three moments (Pearson; Wilson and Hilferty)."""
    total = plane.total_variance
    if not total:
        return math.inf
    rest = plane.spectrum[2:] / total
    # What the dropped components held is taken to be spread evenly over them.
    dropped = max(int(np.count_nonzero(plane.spread)) - len(plane.spectrum), 1)
    each = max(1 - plane.spectrum.sum() / total, 0) / dropped
    first, second, third = (float((rest**power).sum() + dropped * each**power) for power in (1, 2, 3))
    if first < 1e-12:
        # Up to three records always lie in a plane. More that do so leave only rounding to allow for.
        return 1e-12 * total if plane.count > 3 else math.inf
    freedom = second**3 / third**2
    variance = 2 / (9 * freedom)
    quantile = freedom * (1 - variance + NormalDist().inv_cdf(confidence) * variance**0.5) ** 3
    return float(total * (first + (quantile - freedom) * third / second))
