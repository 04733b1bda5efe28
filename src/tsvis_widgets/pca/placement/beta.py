"""Tunes beta, the weight of U against V, by how wrong the earlier estimates were (equations 5 to 9)."""

import numpy as np

from ...data.arrays import Integers, Reals
from .estimation import Estimates

_DECAY = 0.95
_EPSILON = 1e-6


class Beta:
    def __init__(self, fixed: float | None) -> None:
        self.automatic = fixed is None
        self.value = 0.5 if fixed is None else float(fixed)
        self.gradients = self.steps = 0.0

    def step(self, target: float) -> None:
        """One Adadelta step towards the target (equations 8 and 9)."""
        gradient = self.value - target
        self.gradients = _DECAY * self.gradients + (1 - _DECAY) * gradient**2
        step = -gradient * ((self.steps + _EPSILON) / (self.gradients + _EPSILON)) ** 0.5
        self.steps = _DECAY * self.steps + (1 - _DECAY) * step**2
        self.value = min(max(self.value + step, 0.0), 1.0)


def distance_errors(estimated: Reals, before: Reals, true: Reals, after: Reals) -> Reals:
    """Equation 5: how far each estimate's distances to the landmarks were from the true ones, on average.

    `before` and `after` are the landmarks' scores on either side of the update, which may differ in scale.
    """
    sizes = [np.linalg.norm(scores - scores.mean(axis=0)) for scores in (before, after)]
    then = np.linalg.norm(estimated[:, None] - before, axis=2)
    now = np.linalg.norm(true[:, None] - after, axis=2) * (sizes[0] / sizes[1] if sizes[1] else 1)
    return np.asarray(np.abs(now - then).mean(axis=1))


def ideal_beta(estimates: Estimates, errors: Reals, stages: Integers) -> float | None:
    """Equations 6 and 7. Each record has so many `stages` in a row, and at its last one it is complete."""
    ends = np.cumsum(stages)
    starts, final = ends - stages, errors[ends - 1]
    mean_u = np.add.reduceat(estimates.u, starts) / stages
    excess = np.add.reduceat(np.abs(errors - np.repeat(final, stages)), starts)
    rho = np.mean(final / np.maximum(mean_u, _EPSILON))
    phi = np.mean(excess / np.maximum(np.add.reduceat(estimates.v, starts), _EPSILON))
    return float(rho / (rho + phi)) if rho + phi > 0 else None
