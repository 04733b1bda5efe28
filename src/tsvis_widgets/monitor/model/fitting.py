"""Fits a model to normal rows. docs/monitor-method.md describes the method."""

from dataclasses import dataclass

import numpy as np

from ...data import one_of, whole_number
from ...data.arrays import Reals
from ..checks import check_confidence, flag
from .gaps import fill_gaps
from .median import trailing_median
from .model import Cloud, MonitorModel
from .spectrum import NEGLIGIBLE, RIDGES, Spectrum

FOLDS = 5
DEFAULT_SMOOTHING, MAX_SMOOTHING = 5, 25
FILL_RIDGES = (1e-1, 3e-2, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-6)
"""One for each round of filling gaps. The first rounds trust the correlations less."""
LEAST_LIMIT = 1e-8
"""Where normal rows leave no residual, a limit still has to allow for rounding."""


@dataclass(frozen=True)
class Method:
    components: int | None
    confidence: float
    limits: str
    drift: bool
    smoothing: int

    @classmethod
    def checked(
        cls,
        components: int | None,
        confidence: float,
        limits: str,
        drift: bool,
        smoothing: int,
        features: int,
    ) -> "Method":
        return cls(
            None if components is None else whole_number("components", components, 1, features),
            check_confidence(confidence),
            one_of("limits", limits, ("cross-validated", "textbook")),
            flag("drift", drift),
            whole_number("smoothing", smoothing, 1, MAX_SMOOTHING),
        )


@dataclass(frozen=True)
class Fold:
    """A stretch of the normal rows, and the spectrum of all the others."""

    held_out: Reals
    spectrum: Spectrum


def fit(values: Reals, method: Method) -> MonitorModel:
    """`values` are rows in time order, which are finite or NaN."""
    mean, deviation = _moments(values)
    varying = deviation > 0
    rows = np.ascontiguousarray((values[:, varying] - mean[varying]) / deviation[varying])
    _draw_missing_values(rows)
    spectrum = Spectrum.of(rows)
    mean[varying] += spectrum.centre * deviation[varying]
    rows -= spectrum.centre
    folds = _folds(rows) if method.limits == "cross-validated" else []
    ridge = 0.0 if method.components else _best_ridge(spectrum, folds)
    shape = spectrum.shape(method.components, ridge, method.drift)
    if folds:
        limits = _cross_validated_limits(folds, shape, ridge, method)
    else:
        limits = _textbook_limits(rows, spectrum, shape, method)
    if not shape.has_q:
        limits[1] = 1  # Q then counts only the constants that moved
    return MonitorModel(mean, deviation, shape, np.maximum(limits, LEAST_LIMIT))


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
        spectrum = Spectrum.of(rows)
        drawn = original - spectrum.centre
        fill_gaps(drawn, spectrum.shape(None, ridge, False).precision(), random.standard_normal(drawn.shape))
        rows[incomplete] = drawn + spectrum.centre


def _folds(rows: Reals) -> list[Fold]:
    """Contiguous, since a row resembles its neighbours, and would be too easy to predict from them."""
    stretches = np.array_split(np.arange(len(rows)), min(FOLDS, len(rows)))
    return [Fold(rows[held], Spectrum.of(np.delete(rows, held, axis=0))) for held in stretches]


def _best_ridge(spectrum: Spectrum, folds: list[Fold]) -> float:
    """The one under which the held-out rows are most likely."""
    if not folds:
        return float(RIDGES[0])
    misfit = sum(fold.spectrum.misfit(fold.held_out) for fold in folds)
    if spectrum.rank < spectrum.count - 1:
        # Each duplicate feature adds a direction with no variance, which would reward the least ridge.
        misfit -= (len(spectrum.centre) - spectrum.rank) * spectrum.count * np.log(RIDGES)
    return float(RIDGES[np.argmin(misfit)])


def _cross_validated_limits(folds: list[Fold], shape: Cloud, ridge: float, method: Method) -> Reals:
    held_out = []
    for fold in folds:
        fitted = fold.spectrum.shape(method.components, ridge, method.drift)
        held_out.append(fitted.statistics_of(fold.held_out - fold.spectrum.centre))
    # Where Q is in use, the two statistics share the false alarms that the confidence allows.
    confidence = (1 + method.confidence) / 2 if shape.has_q else method.confidence
    windows = range(1, method.smoothing + 1)
    statistics = np.concatenate(held_out, axis=1)
    return np.array([[_box_limit(_medians(values, k), confidence) for k in windows] for values in statistics])


def _textbook_limits(rows: Reals, spectrum: Spectrum, shape: Cloud, method: Method) -> Reals:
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
