"""The paper's estimator (equations 2 and 3): keep a record's distances to the complete ones."""

import numpy as np

from ...compute import kernel, kernel_with, spread
from ...data.arrays import Reals, thin
from ..model.plane import Plane, principal_axes
from .regression import by_pattern

MIN_SCALE, MAX_SCALE = 0.9, 1.1
"""Bounds on the paper's a. Left free, it runs away when the known features say little."""
_SCOUTS = 256
_STARTS = 6
_MAX_STEPS = 60
_DISTANCES_PER_JOB = 50_000


def match_distances(plane: Plane, values: Reals, landmarks: Reals) -> tuple[Reals, Reals]:
    """The rows' scores, and the paper's U. `landmarks` are the values of complete records."""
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
