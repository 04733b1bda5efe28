"""Dynamic time warping of several series together, within a band (Sakoe and Chiba, 1978)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compute import kernel
from ...data import read_only
from ...data.arrays import Integers, Reals

_BOTH, _ROW, _POINT = range(3)
"""What a step of a path advances. Among equally good steps, the earliest of these is taken."""


class WarpPath(NamedTuple):
    """Pairs of a run's row and a template's point, in ascending order."""

    rows: Integers
    points: Integers
    so_far: Integers
    """For each row, the point at which the best path would end if the run ended there."""


def warp(run: Reals, template: Reals, window: int, *, is_open: bool = False) -> WarpPath:
    """The path with the least sum of squared differences. Both arrays are [rows, series].

    The path stays fewer than `window` points from the diagonals that pass through its two corners. That takes
    a byte for each cell of the band. An open path may end at any point. Only the run may have NaN, which
    costs nothing.
    """
    rows, points = len(run), len(template)
    behind, ahead = window + max(rows - points, 0), window + max(points - rows, 0)
    steps = np.empty((rows, min(behind + ahead, points)), np.uint8)
    so_far, pairs = np.empty(rows, np.int64), np.empty((2, rows + points), np.int64)
    _choose_steps(read_only(run, float), read_only(template.T, float), behind, ahead, is_open, steps, so_far)
    first = _trace(steps, behind, int(so_far[-1]) if is_open else points - 1, pairs)
    return WarpPath(pairs[0, first:], pairs[1, first:], so_far)


@kernel
def _choose_steps(
    run: Reals,
    template: Reals,
    behind: int,
    ahead: int,
    is_open: bool,
    steps: NDArray[np.uint8],
    so_far: Integers,
) -> None:
    """Only two rows of totals are kept. Each has a place before the first point."""
    points = template.shape[1]
    earlier, totals, costs = np.full(points + 1, np.inf), np.full(points + 1, np.inf), np.empty(points)
    earlier[0] = 0
    for i in range(len(run)):
        first, stop = max(i - behind + 1, 0), min(i + ahead, points)
        width = stop - first
        costs[:width] = 0
        for series in range(run.shape[1]):
            value, usual = run[i, series], template[series, first:stop]
            if not np.isnan(value):
                for j in range(width):
                    costs[j] += (value - usual[j]) ** 2
        above, here, step = earlier[first : stop + 1], totals[first : stop + 1], steps[i]
        here[0] = left = np.inf
        for j in range(width):
            left = min(min(above[j], above[j + 1]), left) + costs[j]
            here[j + 1] = left
        for j in range(width):  # apart from the loop above, so that it is vectorised
            straight = _ROW if above[j + 1] <= here[j] else _POINT
            step[j] = _BOTH if above[j] <= min(above[j + 1], here[j]) else straight
        best = min(max(i, first), stop - 1) - first + 1  # among equals, a run is on time
        for j in range(1, width + 1 if is_open else 0):
            if here[j] < here[best]:
                best = j
        so_far[i] = first + best - 1
        earlier, totals = totals, earlier


@kernel
def _trace(steps: NDArray[np.uint8], behind: int, point: int, pairs: Integers) -> int:
    """Fill the end of `pairs` with the path that leads to the last row and this point. Returns its start."""
    row, at = len(steps) - 1, pairs.shape[1]
    while row >= 0 and point >= 0:
        at -= 1
        pairs[0, at], pairs[1, at] = row, point
        step = steps[row, point - max(row - behind + 1, 0)]
        if step != _POINT:
            row -= 1
        if step != _ROW:
            point -= 1
    return int(at)
