"""The trailing median, which keeps one stray sample from raising an alarm."""

import numpy as np

from ...compute import kernel
from ...data import read_only
from ...data.arrays import Mask, Reals


def trailing_median(values: Reals, restarts: Mask, history: Reals, factors: Reals) -> Reals:
    """Replace each value, in place, by the median of it and those before it. Returns the new history.

    The window holds `len(factors)` values at most, and the median of k values is multiplied by
    `factors[k - 1]`. `history` holds the values that came before these. It is forgotten at each restart.
    NaN stays NaN, and takes no place in the window.
    """
    window = np.zeros(len(factors))
    window[len(window) - len(history) :] = history
    held = _smooth(values, read_only(restarts), window, len(history), read_only(factors))
    return window[len(window) - held :]


@kernel
def _smooth(values: Reals, restarts: Mask, window: Reals, held: int, factors: Reals) -> int:
    """The window's last `held` places are in use, oldest first."""
    size = len(window)
    ranked = np.empty(size)
    for i in range(len(values)):
        held = 0 if restarts[i] else held
        if np.isnan(values[i]):
            continue
        for place in range(1, size):
            window[place - 1] = window[place]
        window[size - 1], held = values[i], min(held + 1, size)
        if held == size == 5:
            values[i] = _median_of_five(window[0], window[1], window[2], window[3], window[4]) * factors[4]
            continue
        for count in range(held):
            carried = window[size - 1 - count]
            for place in range(count):
                ranked[place], carried = min(ranked[place], carried), max(ranked[place], carried)
            ranked[count] = carried
        values[i] = (ranked[(held - 1) // 2] + ranked[held // 2]) / 2 * factors[held - 1]
    return held


@kernel
def _median_of_five(a: float, b: float, c: float, d: float, e: float) -> float:
    """The default window. Neither the least nor the greatest of four values can be the median of five."""
    first, second = max(min(a, b), min(c, d)), min(max(a, b), max(c, d))
    return max(min(first, second), min(max(first, second), e))
