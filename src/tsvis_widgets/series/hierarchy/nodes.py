"""The shape of the hierarchy: what a node holds, and where each level's nodes are.

Kernels in other files compile these constants in. After changing one, delete the `__pycache__` folders.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...compute import formula, kernel_with
from ...compute.intrinsics import borrowed

Values: TypeAlias = NDArray[Any]
"""Samples as they are kept: floats, or integers of up to 32 bits. Kernels widen each one as they read it."""

BLOCK_SHIFT = 7
FAN_SHIFT = 3
LEVELS = 9
"""Level k has a node for every whole 128 * 8**k samples. The top level's counts still fit 32 bits."""
BLOCK = 1 << BLOCK_SHIFT
FAN_OUT = 1 << FAN_SHIFT
LEAF = BLOCK * FAN_OUT
"""The samples under a node of level 1, the lowest that has a bit set."""
WORDS = 16
"""A bit set has 1,024 value buckets."""

# For what only kernels call. Wrappers for Python would take most of the compile time.
inner_kernel = kernel_with(no_cpython_wrapper=True)
# Sums are vectorised only if their order is free.
summing_kernel = kernel_with(no_cpython_wrapper=True, fastmath={"reassoc", "contract"})
# For a step within such a sum. Left to itself, numba would pass the caller's freedom on to it.
strict_kernel = kernel_with(no_cpython_wrapper=True, fastmath=False)
tiny_kernel = kernel_with(no_cpython_wrapper=True, forceinline=True)


class Hierarchy(NamedTuple):
    """Summaries of one series' samples, in x order. A sample is valid if finite, and with `log` positive."""

    values: Values
    log: bool
    """Whether the value buckets divide log10 of the values."""
    starts: NDArray[np.int64]
    """Where each level starts in `bounds` and `counts`, and where the last one ends. Level 0 may be empty."""
    bounds: NDArray[np.float64]
    """[nodes, 2]: the least and greatest valid sample; infinity and -infinity if there is none."""
    counts: NDArray[np.uint32]
    """[nodes]: the number of valid samples."""
    bits: NDArray[np.uint64]
    """[nodes above level 0, WORDS]: the occupied value buckets, on a grid that follows from `bounds`."""
    moments: NDArray[np.float64] = np.empty((0, 2))
    """[nodes, 2]: the valid samples' mean less their `anchor`, and their standard deviation (ddof=0).

    The anchor is the value within `bounds` that is nearest zero, so a large offset costs no digits. Unlike a
    sum of squares, neither number can overflow. If this is empty, queries read the samples instead.
    """


def level_starts(samples: int, lowest: int = 0) -> NDArray[np.int64]:
    """For a tree that has no nodes below the `lowest` level."""
    sizes = [
        samples >> (BLOCK_SHIFT + FAN_SHIFT * level) if level >= lowest else 0 for level in range(LEVELS)
    ]
    return np.cumsum([0, *sizes], dtype=np.int64)


@tiny_kernel
def level_shift(level: int) -> int:
    """A node of this level has 1 << level_shift(level) samples."""
    return BLOCK_SHIFT + FAN_SHIFT * level


@tiny_kernel
def borrowed_tree(tree: Hierarchy) -> Hierarchy:
    """A kernel that passes its tree on begins with this. See `borrowed`."""
    nodes = borrowed(tree.bounds), borrowed(tree.counts), borrowed(tree.bits), borrowed(tree.moments)
    return Hierarchy(borrowed(tree.values), tree.log, borrowed(tree.starts), *nodes)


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
