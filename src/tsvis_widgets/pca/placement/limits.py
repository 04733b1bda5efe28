"""Hotelling's T-squared (how far out on the map a record is) and Q (how far off it), with their limits."""

import math
from statistics import NormalDist

import numpy as np

from ...data.arrays import Reals, reciprocal
from ..model.plane import Plane
from .regression import regress


def contributions(plane: Plane, values: Reals) -> tuple[Reals, Reals]:
    """Each feature's part in each row's T-squared and Q. Unknown values are estimated; they add no Q."""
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
