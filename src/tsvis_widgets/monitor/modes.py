"""The ways in which a process runs normally, such as at two loads. Each has its level of every feature."""

from dataclasses import dataclass

import numpy as np

from ..data import Floats
from ..data.arrays import Integers, Reals

MAX_MODES = 16
FARTHEST = 4.0
"""No feature counts as more deviations from a mode than this, so that a few wild ones do not decide."""


@dataclass(frozen=True, eq=False)
class Modes:
    levels: Reals
    """By mode and feature. A feature without values has NaN."""
    deviation: Reals
    """By feature, within the modes."""

    def nearest(self, values: Floats) -> Integers:
        """The mode of each row."""
        unit = np.where(self.deviation > 0, self.deviation, 1e-6 * np.abs(self.levels).max(axis=0) + 1e-300)
        distances = np.empty((len(self.levels), len(values)))
        with np.errstate(over="ignore"):
            for distance, level in zip(distances, self.levels, strict=True):
                distance[:] = np.fmin(np.abs(values - level) / unit, FARTHEST).sum(axis=1)
        return np.asarray(distances.argmin(axis=0))

    def levels_at(self, values: Floats) -> Reals:
        """The levels of each row's mode. With one mode, it is one row that holds for all."""
        return self.levels if len(self.levels) == 1 else self.levels[self.nearest(values)]


def group_stretches(values: Reals, stretches: Integers) -> Integers:
    """The mode of each row. Stretches share one, unless some feature's values leave a gap between them."""
    numbers, firsts, counts = np.unique(stretches, return_index=True, return_counts=True)
    modes = np.zeros(len(values), np.int64)
    lows, highs = np.empty((2, 0, values.shape[1]))
    for place in np.argsort(-counts, kind="stable") if len(numbers) > 1 else ():
        rows = slice(firsts[place], firsts[place] + counts[place])
        low, high = np.fmin.reduce(values[rows]), np.fmax.reduce(values[rows])
        apart = np.count_nonzero((low > highs) | (high < lows), axis=1)
        if apart.all() and len(lows) < MAX_MODES:
            modes[rows] = len(lows)
            lows, highs = np.vstack([lows, low]), np.vstack([highs, high])
        else:
            modes[rows] = apart.argmin()
    return modes
