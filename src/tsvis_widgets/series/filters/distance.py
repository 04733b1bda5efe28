"""The Hausdorff distance, by which the paper judges a filter."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...compute import kernel


def hausdorff(a: ArrayLike, b: ArrayLike) -> float:
    """Measure how far apart two sets of points are.

    Parameters
    ----------
    a, b : array of shape (n, 2)
        Finite points. The sets may differ in size.

    Returns
    -------
    float
        The furthest that a point of either set lies from the nearest point of the other. It is infinite if
        just one of them is empty.

    Examples
    --------
    >>> tv.hausdorff([[0, 0], [3, 4]], [[0, 0]])
    5.0
    """
    first, second = _points("a", a), _points("b", b)
    if not len(first) or not len(second):
        return math.inf if len(first) or len(second) else 0.0
    return max(_directed(first, second), _directed(second, first))


def _points(name: str, value: Any) -> NDArray[np.float64]:
    points = np.asarray(value, np.float64)
    if points.ndim != 2 or points.shape[1] != 2:
        raise ValueError(f"{name} must have the shape (n, 2), not {points.shape}.")
    if (bad := ~np.isfinite(points).all(axis=1)).any():
        raise ValueError(f"Row {bad.argmax():,} of {name} is not finite. Leave such rows out.")
    return points


def _directed(points: NDArray[np.float64], targets: NDArray[np.float64]) -> float:
    if np.ptp(targets[:, 1]) > np.ptp(targets[:, 0]):  # sweep along the longer side
        points, targets = points[:, ::-1], targets[:, ::-1]
    targets = np.ascontiguousarray(targets[np.argsort(targets[:, 0])])
    # In random order the furthest so far is soon nearly final, and most searches end at once.
    points = np.ascontiguousarray(points[np.random.default_rng(0).permutation(len(points))])
    return _furthest(points, targets, np.searchsorted(targets[:, 0], points[:, 0]))


@kernel
def _furthest(points: NDArray[np.float64], targets: NDArray[np.float64], starts: NDArray[np.int64]) -> float:
    furthest = 0.0
    for i in range(len(points)):
        nearest = np.inf
        for step in (1, -1):
            j = starts[i] if step > 0 else starts[i] - 1
            while 0 <= j < len(targets) and nearest > furthest:
                across = abs(targets[j, 0] - points[i, 0])
                if across >= nearest:
                    break
                nearest = min(nearest, math.hypot(across, targets[j, 1] - points[i, 1]))
                j += step
        furthest = max(furthest, nearest)
    return furthest
