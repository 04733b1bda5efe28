"""The kinds of array that the models pass around."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Reals: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]


def thin(items: Integers, most: int) -> Integers:
    """At most so many of the items, evenly spread, with the first and the last among them."""
    return items if len(items) <= most else items[np.linspace(0, len(items) - 1, most).astype(np.int64)]


def reciprocal(values: Reals) -> Reals:
    """1 / value, and 0 for 0."""
    zero = values == 0
    return np.asarray(~zero / (values + zero))
