"""Finds keys in sorted coordinates on disk, where the cost is the number of pages touched.

Bisection touches about ten pages per pixel column of a billion samples. Times are mostly close to evenly
spaced, so a guess along the line through two known samples usually lands on the right page at once.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...compute import kernel, until_compiled

GUESSES = 6
NEAR = 64
"""A guess that moves less than this is finished by stepping."""


@until_compiled(np.searchsorted)
@kernel
def search_pages(x: NDArray[Any], keys: NDArray[Any]) -> NDArray[np.int64]:
    """For each of the ascending keys, the number of coordinates less than it. `x` is not empty."""
    found = np.empty(len(keys), np.int64)
    last = len(x) - 1
    for k in range(len(keys)):
        key = keys[k]
        low, high = found[k - 1] if k else 0, len(x)
        other, place = min(found[k - 2], last) if k > 1 else last, min(low, last)
        for _ in range(GUESSES):
            rise = np.float64(x[place]) - np.float64(x[other])
            move = (np.float64(key) - np.float64(x[place])) / rise * (place - other)
            if not abs(move) >= NEAR:  # or NaN
                break
            other, place = place, int(min(max(place + move, min(low, last)), last))
        # Steps that double, and then halve, bound the cost on any data.
        step = 1
        while low < high:
            if not low <= place < high:
                place, step = (low + high) // 2, 0
            if x[place] < key:
                low, place = place + 1, place + step
            else:
                high, place = place, place - step
            step *= 2
        found[k] = low
    return found
