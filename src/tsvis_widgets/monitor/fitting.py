"""Fits a model to normal rows. docs/monitor-method.md describes the method."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ..data.arrays import Integers, Reals
from .features import FOLDS, FeatureModel, fit_features
from .kernels import trailing_median
from .model import Cloud, MonitorModel, fill_gaps
from .modes import Modes

RIDGES = 10.0 ** np.arange(-6, 0.6, 0.5)
"""The amounts that may be added to every component's variance. The least keeps duplicates finite."""
NEGLIGIBLE = 1e-10
DRIFT_BLOCKS = 8
MAX_DRIFT_SHARE = 0.995
DEFAULT_SMOOTHING, MAX_SMOOTHING = 5, 25
FILL_RIDGES = (1e-1, 3e-2, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-6)
"""One for each round of filling gaps. The first rounds trust the correlations less."""
LEAST_LIMIT = 1e-8
"""Where normal rows leave no residual, a limit still has to allow for rounding."""


@dataclass(frozen=True)
class Eigenspectrum:
    centre: Reals
    variances: Reals
    """Largest first. With fewer rows than features, there are only as many as rows."""
    axes: Reals
    block_means: Reals
    """Rows M such that M.T @ M is the covariance between consecutive blocks of the rows."""
    count: int

    @classmethod
    def of(cls, rows: Reals) -> "Eigenspectrum":
        centre = rows.mean(axis=0)
        centred = rows - centre
        if len(rows) < rows.shape[1]:
            _, lengths, axes = np.linalg.svd(centred, full_matrices=False)
            scatter = lengths**2
        else:
            scatter, columns = np.linalg.eigh(centred.T @ centred)
            scatter, axes = scatter[::-1].clip(0), columns.T[::-1]
        blocks = np.array_split(centred, min(DRIFT_BLOCKS, len(rows)))
        means = np.array([block.sum(axis=0) / np.sqrt(len(block) * len(rows)) for block in blocks])
        return cls(centre, scatter / (len(rows) - 1), axes, means, len(rows))

    @property
    def rank(self) -> int:
        return int(np.count_nonzero(self.variances > NEGLIGIBLE))

    def shape(self, components: int | None, ridge: float, drift: bool) -> Cloud:
        """With `components`, the rest of each row is its Q. With None, all of it counts in T²."""
        kept = len(self.axes) if components is None else min(components, max(self.rank, 1))
        axes, variances = self.axes[:kept], self.variances[:kept]
        widened = np.maximum(variances + ridge, NEGLIGIBLE)
        whitening = axes / np.sqrt(widened)[:, None]
        if drift and kept:
            whitening = self._allow_for_drift(whitening, float((variances / widened).sum()))
        if kept == axes.shape[1]:
            # A triangular matrix gives the same lengths for half of the work.
            return Cloud(np.asarray(np.linalg.qr(whitening, mode="r")) if kept else whitening, axes[:0], 0.0)
        return Cloud(whitening, axes, 1 / ridge if components is None else 0.0)

    def misfit(self, rows: Reals) -> Reals:
        """For each of the `RIDGES`, minus twice the Gaussian log-likelihood of other rows."""
        centred = rows - self.centre
        inside = ((centred @ self.axes.T) ** 2).sum(axis=0)
        outside = max(float((centred**2).sum() - inside.sum()), 0)
        unseen = rows.shape[1] - len(self.axes)
        widened = self.variances + RIDGES[:, None]
        distances = (inside / widened).sum(axis=1) + outside / RIDGES
        return np.asarray(distances + len(rows) * (np.log(widened).sum(axis=1) + unseen * np.log(RIDGES)))

    def _allow_for_drift(self, whitening: Reals, dimensions: float) -> Reals:
        """Where the share s of a direction's variance lies between blocks, divide it by (1 - s)²."""
        _, lengths, directions = np.linalg.svd(self.block_means @ whitening.T, full_matrices=False)
        chance = min(dimensions / self.count, 0.9)  # the share that independent rows would show
        shares = ((lengths**2 - chance) / (1 - chance)).clip(0, MAX_DRIFT_SHARE)
        return np.asarray(whitening - directions.T @ (shares[:, None] * directions @ whitening))


@dataclass(frozen=True)
class Method:
    components: int | None
    confidence: float
    limits: str
    drift: bool
    smoothing: int


Fold: TypeAlias = tuple[Reals, Eigenspectrum]
"""A stretch of the normal rows that is held out, and the spectrum of all the others."""


def fit(values: Reals, mode_of: Integers, method: Method) -> tuple[MonitorModel, FeatureModel]:
    """`values` are rows in time order, which are finite or NaN. `mode_of` numbers their modes from 0."""
    levels, deviation = _levels(values, mode_of)
    varying = deviation > 0
    rows = np.ascontiguousarray((values[:, varying] - levels[:, varying][mode_of]) / deviation[varying])
    gaps = np.isnan(rows)
    _draw_missing_values(rows)
    spectrum = Eigenspectrum.of(rows)
    levels[:, varying] += spectrum.centre * deviation[varying]
    rows -= spectrum.centre
    modes = Modes(levels, deviation)
    features = fit_features(modes, np.where(gaps, np.nan, rows), rows, mode_of, method.smoothing)
    folds = _folds(rows) if method.limits == "cross-validated" else []
    ridge = 0.0 if method.components else _best_ridge(spectrum, folds)
    shape = spectrum.shape(method.components, ridge, method.drift)
    if folds:
        limits = _cross_validated_limits(folds, shape, ridge, method)
    else:
        limits = _textbook_limits(rows, spectrum, shape, method)
    if not shape.has_q:
        limits[1] = 1  # Q then counts only the constants that moved
    return MonitorModel(levels[0], deviation, shape, np.maximum(limits, LEAST_LIMIT), modes), features


def _levels(values: Reals, mode_of: Integers) -> tuple[Reals, Reals]:
    """Each mode's means, and the standard deviations about them. A mode without a value takes that of all."""
    mean, deviation = _moments(values)
    if not mode_of.any():
        return mean[None], deviation
    levels = np.array([_moments(values[mode_of == mode])[0] for mode in range(mode_of.max() + 1)])
    levels = np.where(np.isnan(levels), mean, levels)
    return levels, _moments(values - levels[mode_of])[1]


def _moments(values: Reals) -> tuple[Reals, Reals]:
    """Each feature's mean and standard deviation. A constant's are exactly its value and 0."""
    known = ~np.isnan(values)
    counts = known.sum(axis=0)
    first = values[known.argmax(axis=0), np.arange(values.shape[1])]
    offsets = np.where(known, values - first, 0)
    size = np.abs(offsets).max(axis=0)
    size[size <= np.maximum(1e-15 * np.abs(first), 1e-290)] = 0
    offsets /= np.where(size > 0, size, np.inf)  # so that squares neither overflow nor vanish
    shift = offsets.sum(axis=0) / np.maximum(counts, 1)
    scatter = (np.where(known, offsets - shift, 0) ** 2).sum(axis=0)
    return first + size * shift, size * np.sqrt(scatter / np.maximum(counts - 1, 1))


def _draw_missing_values(rows: Reals) -> None:
    """Stochastic EM, with a fixed seed. Filling in means would distort the correlations."""
    incomplete = np.flatnonzero(np.isnan(rows).any(axis=1))
    if not len(incomplete):
        return
    random, original = np.random.default_rng(0), rows[incomplete]
    rows[incomplete] = np.where(np.isnan(original), random.standard_normal(original.shape), original)
    for ridge in FILL_RIDGES:
        spectrum = Eigenspectrum.of(rows)
        drawn = original - spectrum.centre
        fill_gaps(drawn, spectrum.shape(None, ridge, False).precision(), random.standard_normal(drawn.shape))
        rows[incomplete] = drawn + spectrum.centre


def _folds(rows: Reals) -> list[Fold]:
    """Contiguous, since a row resembles its neighbours, and would be too easy to predict from them."""
    stretches = np.array_split(np.arange(len(rows)), min(FOLDS, len(rows)))
    return [(rows[held], Eigenspectrum.of(np.delete(rows, held, axis=0))) for held in stretches]


def _best_ridge(spectrum: Eigenspectrum, folds: list[Fold]) -> float:
    """The one under which the held-out rows are most likely."""
    if not folds:
        return float(RIDGES[0])
    misfit = sum(others.misfit(held_out) for held_out, others in folds)
    if spectrum.rank < spectrum.count - 1:
        # Each duplicate feature adds a direction with no variance, which would reward the least ridge.
        misfit -= (len(spectrum.centre) - spectrum.rank) * spectrum.count * np.log(RIDGES)
    return float(RIDGES[np.argmin(misfit)])


def _cross_validated_limits(folds: list[Fold], shape: Cloud, ridge: float, method: Method) -> Reals:
    held_out = []
    for rows, others in folds:
        fitted = others.shape(method.components, ridge, method.drift)
        held_out.append(fitted.statistics_of(rows - others.centre))
    # Where Q is in use, the two statistics share the false alarms that the confidence allows.
    confidence = (1 + method.confidence) / 2 if shape.has_q else method.confidence
    windows = range(1, method.smoothing + 1)
    statistics = np.concatenate(held_out, axis=1)
    return np.array([[_box_limit(_medians(values, k), confidence) for k in windows] for values in statistics])


def _textbook_limits(rows: Reals, spectrum: Eigenspectrum, shape: Cloud, method: Method) -> Reals:
    """T²'s is for a new row, from the F distribution. Q's is Box's, from the normal rows' Q."""
    from scipy.special import fdtri

    count, kept = len(rows), max(min(len(shape.whitening), spectrum.rank), 1)
    if kept >= count - 1:
        raise ValueError(
            f"Textbook limits for {kept:,} components need more than {count:,} normal rows. "
            "Pass fewer components, or leave limits= out to have them cross-validated."
        )
    t2 = kept * (count**2 - 1) / (count * (count - kept)) * fdtri(kept, count - kept, method.confidence)
    q = _box_limit(shape.statistics_of(rows)[1], method.confidence)
    return np.repeat([[t2], [q]], method.smoothing, axis=1)


def _medians(statistic: Reals, window: int) -> Reals:
    medians = statistic.copy()
    trailing_median(medians, np.zeros(len(medians), np.bool_), medians[:0], np.ones(window))
    return medians[min(window - 1, len(medians) // 4) :]


def _box_limit(statistic: Reals, confidence: float) -> float:
    """From the scaled chi-squared distribution that has the statistic's mean and variance (Box, 1954)."""
    from scipy.special import gammaincinv

    mean, variance = float(statistic.mean()), float(statistic.var(ddof=1))
    if mean < NEGLIGIBLE or variance < 1e-6 * mean**2:
        return 1.01 * mean
    return max(variance / mean * float(gammaincinv(mean**2 / variance, confidence)), mean)
