"""The kernel that finds where a series enters or leaves a range of values, or changes within it.

A node whose samples are all of one kind needs no reading, so the cost follows the changes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .nodes import LEVELS, Hierarchy, Values, inner_kernel, lean_kernel, level_shift, tiny_kernel

OUTSIDE, MIXED = -1.0, -2.0


class Kinds(NamedTuple):
    """Samples from `low` to `high`, both finite, are of one kind. All others are `OUTSIDE`."""

    low: float
    high: float
    by_value: bool = False
    """Whether each value inside, which must not be negative, is a kind of its own."""


@lean_kernel
def find_changes(tree: Hierarchy, start: int, stop: int, kinds: Kinds, found: NDArray[np.int64]) -> int:
    """Put in `found` the rows whose kind differs from the row before, and return how many there are.

    What lies before `start` and from `stop` on counts as `OUTSIDE`. So there can be `stop - start + 1`.
    """
    lowest = 0 if tree.starts[1] else 1
    position, count, previous = start, 0, OUTSIDE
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
        if kind == MIXED:
            count += _read(tree.values[position:end], position, previous, kinds, found[count:])
            kind = _kind_of(np.float64(tree.values[end - 1]), kinds)
        elif kind != previous:
            found[count] = position
            count += 1
        position, previous = end, kind
    found[count] = stop
    return count + (previous != OUTSIDE)


@inner_kernel
def _read(samples: Values, first: int, previous: float, kinds: Kinds, found: NDArray[np.int64]) -> int:
    """Every row is written, and only some are kept, since noise would defeat the prediction of a branch."""
    count = np.uint64(0)
    if kinds.by_value:
        for i in range(len(samples)):
            kind = _kind_of(np.float64(samples[i]), kinds)
            found[count] = first + i
            count += np.uint64(kind != previous)
            previous = kind
    else:
        was_inside = previous != OUTSIDE
        for i in range(len(samples)):
            inside = bool((kinds.low <= np.float64(samples[i])) & (np.float64(samples[i]) <= kinds.high))
            found[count] = first + i
            count += np.uint64(inside != was_inside)
            was_inside = inside
    return np.int64(count)  # type: ignore[return-value]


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
