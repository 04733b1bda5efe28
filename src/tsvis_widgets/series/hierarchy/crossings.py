"""Kernels that find where a series enters or leaves a range of values, or changes within it.

A node whose samples are all of one kind needs no reading, so the cost follows the changes.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compute import kernel
from ...compute.intrinsics import trailing_zeros
from .nodes import LEVELS, Hierarchy, Values, borrowed_tree, inner_kernel, level_shift, tiny_kernel

U = np.uint64
WORD = 64
OUTSIDE, MIXED = -1.0, -2.0


class Kinds(NamedTuple):
    """Samples from `low` to `high`, both finite, are of one kind. All others are `OUTSIDE`."""

    low: float
    high: float
    by_value: bool = False
    """Whether each value inside, which must not be negative, is a separate kind."""


class Crossings(NamedTuple):
    """The rows whose kind differs from the row before. As bits, even those of noise take little memory."""

    firsts: NDArray[np.int64]
    words: NDArray[np.uint64]
    """Bit i of a word stands for the row that is i after its first."""

    def rows(self) -> NDArray[np.int64]:
        bits = np.flatnonzero(np.unpackbits(self.words.view(np.uint8), bitorder="little"))
        return self.firsts[bits // WORD] + bits % WORD


@kernel
def find_changes(tree: Hierarchy, start: int, stop: int, kinds: Kinds, found: Crossings) -> tuple[int, int]:
    """Return how many words and how many changes there are. What lies before `start` counts as `OUTSIDE`."""
    tree = borrowed_tree(tree)
    lowest = 0 if tree.starts[1] else 1
    position, used, count, previous = start, 0, 0, OUTSIDE
    while position < stop:
        # The largest node that holds this row and is not known to be mixed. Its siblings' parent was.
        level = lowest
        while level + 1 < LEVELS and (
            position == start or position & ((1 << level_shift(level + 1)) - 1) == 0
        ):
            level += 1
        kind = _kind_of_node(tree, level, position, kinds)
        while kind == MIXED and level > lowest:
            level -= 1
            kind = _kind_of_node(tree, level, position, kinds)
        end = min(((position >> level_shift(level)) + 1) << level_shift(level), stop)
        while position < end:
            if kind == MIXED:
                samples = tree.values[position : min(position + WORD, end)]
                word, size = _read(samples, previous, kinds), len(samples)
                previous = _kind_of(np.float64(samples[-1]), kinds)
            else:
                word, size, previous = U(kind != previous), end - position, kind
            found.firsts[used], found.words[used] = position, word
            used, count, position = used + (word != 0), count + _count_bits(word), position + size
    return used, count


@kernel
def place_ends(changes: Crossings, x: NDArray[Any], first: int, ends: NDArray[Any]) -> None:
    """Put the x of the samples that begin intervals in `ends[0]`, and of those that end them in `ends[1]`.

    Changes begin and end intervals in turn, and `first` of them came before. With no `x`, rows stand for it.
    """
    number = U(first)
    for index in range(len(changes.words)):
        word = changes.words[index]
        while word:
            is_end = number & U(1)
            row = U(changes.firsts[index]) + trailing_zeros(word) - is_end
            if len(x):
                ends[is_end, number >> U(1)] = x[row]
            else:
                ends[is_end, number >> U(1)] = row
            word, number = word & (word - U(1)), number + U(1)


@inner_kernel
def _read(samples: Values, previous: float, kinds: Kinds) -> np.uint64:
    """The changes within up to a word of samples."""
    word = U(0)
    if kinds.by_value:
        for i in range(len(samples)):
            kind = _kind_of(np.float64(samples[i]), kinds)
            word, previous = word | U(kind != previous) << U(i), kind
        return word
    for i in range(len(samples)):
        word |= U((kinds.low <= np.float64(samples[i])) & (np.float64(samples[i]) <= kinds.high)) << U(i)
    return (word ^ (word << U(1) | U(previous != OUTSIDE))) & (~U(0) >> U(WORD - len(samples)))


@tiny_kernel
def _count_bits(word: np.uint64) -> int:
    """The compiler turns this loop into one instruction."""
    count = 0
    while word:
        word, count = word & (word - U(1)), count + 1
    return count


@tiny_kernel
def _kind_of_node(tree: Hierarchy, level: int, position: int, kinds: Kinds) -> float:
    node = tree.starts[level] + (position >> level_shift(level))
    if node >= tree.starts[level + 1]:
        return MIXED
    low, high = tree.bounds[node, 0], tree.bounds[node, 1]
    if high < kinds.low or low > kinds.high:
        return OUTSIDE
    is_inside = kinds.low <= low and high <= kinds.high and tree.counts[node] == 1 << level_shift(level)
    return _kind_of(low, kinds) if is_inside and (low == high or not kinds.by_value) else MIXED


@tiny_kernel
def _kind_of(value: float, kinds: Kinds) -> float:
    inside = value if kinds.by_value else 1.0
    return inside if (kinds.low <= value) & (value <= kinds.high) else OUTSIDE
