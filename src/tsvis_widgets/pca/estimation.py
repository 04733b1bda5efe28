"""Where records with unknown features will end up, by either estimator, and how uncertain that is."""

from dataclasses import dataclass

import numpy as np

from ..compute import kernel, kernel_with, spread
from ..data.arrays import Integers, Reals, thin
from .plane import Plane, by_pattern, principal_axes, regress

ESTIMATORS = ("regression", "distance")
MIN_LANDMARKS = 3
"""Distances to fewer records do not fix a point in the plane."""
MIN_SCALE, MAX_SCALE = 0.9, 1.1
"""Bounds on the paper's a. Left free, it runs away when the known features say little."""
_SCOUTS = 256
_STARTS = 6
_MAX_STEPS = 60
_DISTANCES_PER_JOB = 50_000
_DECAY = 0.95
_EPSILON = 1e-6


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


def match_distances(plane: Plane, values: Reals, landmarks: Reals) -> tuple[Reals, Reals]:
    """The paper's estimator (equations 2 and 3) keeps a record's distances to the complete ones.

    Returns the rows' scores, and the paper's U. `landmarks` are the values of complete records.
    """
    targets = plane.scores(landmarks)
    scores, strain = np.zeros((len(values), 2)), np.ones(len(values))
    known = ~np.isnan(values)
    for rows in np.split(*by_pattern(known)):
        variances, axes = principal_axes(plane.factor * known[rows[0]])
        if variances.any():
            partial = plane.scores(values[rows], axes)
            scores[rows], strain[rows] = place(partial, plane.scores(landmarks, axes), targets)
    return scores, strain


def place(points: Reals, sources: Reals, targets: Reals) -> tuple[Reals, Reals]:
    """For each point, the x that minimises J = sum_i (s_i - a |x - q_i|)^2, and U = sqrt(J / sum_i s_i^2).

    s_i is the point's distance to source i, and q_i is target i.
    """
    landmarks = np.ascontiguousarray(np.hstack([sources, targets]).T)
    scouts = np.ascontiguousarray(landmarks[:, thin(np.arange(len(sources)), _SCOUTS)])
    result = np.empty((len(points), 3))
    spread(
        lambda start, stop: _place(points[start:stop], landmarks, scouts, result[start:stop]),
        len(points),
        grain=_DISTANCES_PER_JOB // len(sources),
    )
    return result[:, :2], result[:, 2]


@kernel
def _place(points: Reals, landmarks: Reals, scouts: Reals, result: Reals) -> None:
    """J has several minima. Find them on a few landmarks, from starts all round; refine each on them all."""
    s, scout_s, found = np.empty(landmarks.shape[1]), np.empty(scouts.shape[1]), np.empty((_STARTS, 2))
    for i in range(len(points)):
        total = _distances(points[i], landmarks, s)
        reach = np.sqrt(_distances(points[i], scouts, scout_s) / len(scout_s))
        least = np.inf
        for k in range(_STARTS):
            angle = 2 * np.pi * (k + 0.25) / _STARTS
            x, y, _ = _descend(reach * np.cos(angle), reach * np.sin(angle), scout_s, scouts[2], scouts[3])
            found[k, 0], found[k, 1] = x, y
            fresh = True
            for other in range(k):
                fresh &= abs(found[other, 0] - x) + abs(found[other, 1] - y) > 1e-3 * reach
            if fresh:
                x, y, cost = _descend(x, y, s, landmarks[2], landmarks[3])
                if cost < least:
                    least, result[i, 0], result[i, 1] = cost, x, y
        result[i, 2] = np.sqrt(max(least, 0.0) / total) if least < total else 1.0


@kernel_with(fastmath={"reassoc", "contract"})
def _distances(point: Reals, landmarks: Reals, s: Reals) -> float:
    total = 0.0
    for i in range(len(s)):
        squared = (point[0] - landmarks[0, i]) ** 2 + (point[1] - landmarks[1, i]) ** 2
        s[i] = np.sqrt(squared)
        total += squared
    return total


@kernel
def _descend(x: float, y: float, s: Reals, qx: Reals, qy: Reals) -> tuple[float, float, float]:
    """Newton's method, damped until a step lowers J. Returns x, y and J."""
    cost, gx, gy, hxx, hyy, hxy = _expand(x, y, s, qx, qy)
    damping = 1e-6 * len(s)
    for _ in range(_MAX_STEPS):
        least_curvature = (hxx + hyy) / 2 - np.sqrt(((hxx - hyy) / 2) ** 2 + hxy**2)
        lift = damping - 2 * min(least_curvature, 0.0)
        determinant = (hxx + lift) * (hyy + lift) - hxy**2
        dx = (hxy * gy - (hyy + lift) * gx) / determinant
        dy = (hxy * gx - (hxx + lift) * gy) / determinant
        if not -(gx * dx + gy * dy) > 1e-12 * abs(cost):
            break
        trial = _expand(x + dx, y + dy, s, qx, qy)
        if trial[0] < cost:
            x, y, damping = x + dx, y + dy, damping / 4
            cost, gx, gy, hxx, hyy, hxy = trial
        else:
            damping = max(8 * damping, 0.02 * len(s))
    return x, y, cost


@kernel_with(fastmath={"reassoc", "contract"})
def _expand(
    x: float, y: float, s: Reals, qx: Reals, qy: Reals
) -> tuple[float, float, float, float, float, float]:
    """J at the best a for this position, with half its gradient and half its Hessian, in one pass."""
    ss = sd = dd = sum_x = sum_y = pull_x = pull_y = bend_xx = bend_yy = bend_xy = 0.0
    for i in range(len(s)):
        dx, dy = x - qx[i], y - qy[i]
        squared = dx * dx + dy * dy
        inverse = 1 / np.sqrt(squared) if squared > 0 else 0.0
        ratio, ux, uy = s[i] * inverse, dx * inverse, dy * inverse
        ss, sd, dd = ss + s[i] * s[i], sd + ratio * squared, dd + squared
        sum_x, sum_y, pull_x, pull_y = sum_x + dx, sum_y + dy, pull_x + ratio * dx, pull_y + ratio * dy
        bend_xx, bend_yy = bend_xx + ratio * uy * uy, bend_yy + ratio * ux * ux
        bend_xy -= ratio * ux * uy
    a = min(max(sd / dd, MIN_SCALE), MAX_SCALE) if dd > 0 else 1.0
    hxx, hyy, hxy = a * (a * len(s) - bend_xx), a * (a * len(s) - bend_yy), -a * bend_xy
    if MIN_SCALE < a < MAX_SCALE and dd > 0:  # a follows the position, which flattens J
        cx, cy = 2 * a * sum_x - pull_x, 2 * a * sum_y - pull_y
        hxx, hyy, hxy = hxx - cx * cx / dd, hyy - cy * cy / dd, hxy - cx * cy / dd
    return ss - 2 * a * sd + a * a * dd, a * (a * sum_x - pull_x), a * (a * sum_y - pull_y), hxx, hyy, hxy


class Beta:
    """The weight of U against V, tuned by how wrong the earlier estimates were (equations 5 to 9)."""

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
