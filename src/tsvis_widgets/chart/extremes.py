"""Kernels for the least, the greatest and the count of the valid samples in any range of rows."""

import numpy as np
from numpy.typing import NDArray

from ..data import Floats
from .nodes import (
    BLOCK,
    BLOCK_SHIFT,
    FAN_OUT,
    FAN_SHIFT,
    LEVELS,
    Hierarchy,
    inner_kernel,
    lean_kernel,
    tiny_kernel,
)


@lean_kernel
def summarise_blocks(tree: Hierarchy, start: int, stop: int) -> None:
    """Fill the bounds and counts of level 0's nodes from `start` to `stop`."""
    floor = 0.0 if tree.log else -np.inf
    for node in range(start, stop):
        low, high, count = _scan(tree.values[node * BLOCK : (node + 1) * BLOCK], floor)
        tree.bounds[node, 0], tree.bounds[node, 1], tree.counts[node] = low, high, count


@lean_kernel
def summarise_parents(tree: Hierarchy) -> None:
    """Fill the bounds and counts of every level from those of level 0."""
    for level in range(1, LEVELS):
        for node in range(tree.starts[level], tree.starts[level + 1]):
            first = tree.starts[level - 1] + (node - tree.starts[level]) * FAN_OUT
            low, high, count = _gather(tree, first, first + FAN_OUT, np.inf, -np.inf, 0)
            tree.bounds[node, 0], tree.bounds[node, 1], tree.counts[node] = low, high, count


@lean_kernel
def measure_columns(
    tree: Hierarchy, edges: NDArray[np.int64], values: NDArray[np.float64], rows: NDArray[np.int64]
) -> None:
    """Measure the valid samples of each column, which has the rows `edges[c]` to `edges[c + 1]`.

    `values[c]` gets their first, min, max and last; `rows[c]` the first's row, the last's row and the count.
    """
    floor = 0.0 if tree.log else -np.inf
    for column in range(len(edges) - 1):
        start, stop = edges[column], edges[column + 1]
        low, high, count = _measure(tree, start, stop, floor)
        first, last = start, stop - 1
        if count:
            while first < last and not floor < tree.values[first] < np.inf:
                first += BLOCK if _is_void(tree, first, first + BLOCK, start, stop) else 1
            while first < last and not floor < tree.values[last] < np.inf:
                last -= BLOCK if _is_void(tree, last + 1 - BLOCK, last + 1, start, stop) else 1
            values[column, 0], values[column, 1] = tree.values[first], low
            values[column, 2], values[column, 3] = high, tree.values[last]
        else:
            values[column, :] = np.nan
        rows[column, 0], rows[column, 1], rows[column, 2] = first, last, count


@tiny_kernel
def _is_void(tree: Hierarchy, first: int, end: int, start: int, stop: int) -> bool:
    """Whether `first` to `end` is a block with no valid sample, strictly inside `start` to `stop`."""
    return first % BLOCK == 0 and start < first and end < stop and tree.counts[first // BLOCK] == 0


@tiny_kernel
def _measure(tree: Hierarchy, start: int, stop: int, floor: float) -> tuple[float, float, int]:
    inner_start, inner_stop = (start + BLOCK - 1) >> BLOCK_SHIFT, stop >> BLOCK_SHIFT
    if inner_start >= inner_stop:
        return _scan(tree.values[start:stop], floor)

    low, high, count = np.inf, -np.inf, 0
    left, right = inner_start, inner_stop
    for level in range(LEVELS):
        base = tree.starts[level]
        up_left, up_right = (left + FAN_OUT - 1) >> FAN_SHIFT, right >> FAN_SHIFT
        if up_left >= up_right or level == LEVELS - 1:
            low, high, count = _gather(tree, base + left, base + right, low, high, count)
            break
        low, high, count = _gather(tree, base + left, base + up_left * FAN_OUT, low, high, count)
        low, high, count = _gather(tree, base + up_right * FAN_OUT, base + right, low, high, count)
        left, right = up_left, up_right

    for first, end in ((start, inner_start * BLOCK), (inner_stop * BLOCK, stop)):
        block = first >> BLOCK_SHIFT
        # The ragged ends are the only samples read, and not even they if their block holds nothing new.
        whole = block < tree.starts[1] and tree.counts[block] == BLOCK
        if whole and low <= tree.bounds[block, 0] and tree.bounds[block, 1] <= high:
            count += end - first
        else:
            end_low, end_high, end_count = _scan(tree.values[first:end], floor)
            low, high, count = min(low, end_low), max(high, end_high), count + end_count
    return low, high, count


@tiny_kernel
def _gather(
    tree: Hierarchy, start: int, stop: int, low: float, high: float, count: int
) -> tuple[float, float, int]:
    for node in range(start, stop):
        low, high = min(low, tree.bounds[node, 0]), max(high, tree.bounds[node, 1])
        count += tree.counts[node]
    return low, high, count


@inner_kernel
def _scan(samples: Floats, floor: float) -> tuple[float, float, int]:
    # LLVM vectorises the least of integers, but not the least of floats.
    above, below = _ordered(np.float64(floor).view(np.int64)), _ordered(np.float64(np.inf).view(np.int64))
    nothing = _ordered(np.float64(-np.inf).view(np.int64))
    low, high, count = below, nothing, 0
    for i in range(len(samples)):
        key = _ordered(np.float64(samples[i]).view(np.int64))
        valid = (above < key) & (key < below)
        low, high = min(low, key if valid else below), max(high, key if valid else nothing)
        count += int(valid)
    return np.int64(_ordered(low)).view(np.float64), np.int64(_ordered(high)).view(np.float64), count


@tiny_kernel
def _ordered(bits: np.int64) -> np.int64:
    """Between a float's bits and an integer that sorts as the float does, either way. NaN sorts outermost."""
    return bits ^ (bits >> 63 & 0x7FFFFFFFFFFFFFFF)
