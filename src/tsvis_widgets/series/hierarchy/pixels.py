"""What bit sets are painted with. As with nodes.py, delete the `__pycache__` folders after a change."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compute import formula

U = np.uint64
FINEST = -1000
"""The least exponent of a grid. Its inverse is still a float."""


class PixelRows(NamedTuple):
    """The pixel rows of a view, and the coarsest value grid whose buckets are no taller than one."""

    low: float
    high: float
    height: int
    unit: float
    """A power of two that keeps differences of values from overflowing."""
    exponent: int
    first_word: int
    of_bucket: NDArray[np.int32]
    """The row that holds the centre of each bucket, from `first_word` on. Empty if there is no such grid."""


class Scratch(NamedTuple):
    """One thread's working memory."""

    slots: NDArray[np.uint32]
    """[LEAF]: the bucket or the row of each sample."""
    seen: NDArray[np.uint8]
    """A byte per bucket or row, and a last one that takes the samples that have none."""
    words: NDArray[np.uint64]


@formula
def halve(word: Any) -> Any:
    """The OR of each pair of bits, packed into the lower half."""
    word = (word | word >> U(1)) & U(0x5555555555555555)
    word = (word | word >> U(1)) & U(0x3333333333333333)
    word = (word | word >> U(2)) & U(0x0F0F0F0F0F0F0F0F)
    word = (word | word >> U(4)) & U(0x00FF00FF00FF00FF)
    word = (word | word >> U(8)) & U(0x0000FFFF0000FFFF)
    return (word | word >> U(16)) & U(0x00000000FFFFFFFF)
