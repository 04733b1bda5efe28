"""Where records with unknown features will end up, by either estimator, and how uncertain that is."""

from dataclasses import dataclass

import numpy as np

from ...data.arrays import Reals
from ..model.plane import Plane
from .distance import match_distances
from .regression import regress

ESTIMATORS = ("regression", "distance")
MIN_LANDMARKS = 3
"""Distances to fewer records do not fix a point in the plane."""


@dataclass(frozen=True)
class Estimates:
    scores: Reals
    expected: Reals
    """The scores by regression, whichever estimator gave `scores`."""
    errors: Reals
    """Rows of (var_x, var_y, cov_xy)."""
    u: Reals
    v: Reals

    def uncertainty(self, beta: float) -> Reals:
        """The paper's W."""
        return beta * self.u + (1 - beta) * self.v


def estimate(plane: Plane, values: Reals, landmarks: Reals | None = None) -> Estimates:
    """Place rows by their distances to `landmarks`, if there are enough of those, and else by regression."""
    if not len(values):
        return Estimates(np.empty((0, 2)), np.empty((0, 2)), np.empty((0, 3)), np.empty(0), np.empty(0))
    completed, errors = regress(plane, values)
    scores = expected = completed @ plane.axes.T
    v = plane.missing_loading(~np.isnan(values))
    if landmarks is not None and len(landmarks) >= MIN_LANDMARKS:
        scores, u = match_distances(plane, values, landmarks)
        # Equation 2 has no error model. Its error is the regression's, plus how far the two disagree.
        dx, dy = (scores - expected).T
        errors = errors + np.column_stack([dx * dx, dy * dy, dx * dy])
    elif plane.variances.any():
        u = np.sqrt(np.minimum((errors[:, 0] + errors[:, 1]) / plane.variances.sum(), 1))
    else:
        u = np.ones(len(values))
    u[np.isnan(values[:, plane.active]).all(axis=1)] = 1
    return Estimates(scores, expected, errors, u, v)
