"""Kernels for the extremes, the count, the mean and the spread of the valid samples in any range of rows.

Means and spreads are merged pairwise, after Chan, Golub and LeVeque, since raw sums of squares cancel.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compute import kernel, until_compiled
from ...compute.intrinsics import LINE_BYTES, prefetch
from .nodes import (
    BLOCK,
    FAN_OUT,
    LEAF,
    LEVELS,
    Hierarchy,
    Values,
    borrowed_tree,
    inner_kernel,
    level_shift,
    strict_kernel,
    summing_kernel,
    tiny_kernel,
)
from .stand_ins import extremes as stand_ins


class SampleSums(NamedTuple):
    """The valid ones of a few samples, each measured as (sample - origin) * unit."""

    low: float
    high: float
    size: int
    origin: float
    unit: float
    total: float
    squares: float


class Tally(NamedTuple):
    """Samples that have been merged so far, each measured as (sample - anchor) * unit."""

    anchor: float
    unit: float
    """A power of two that brings all of them within 1, so that no square overflows or underflows."""
    total: float
    mean: float
    squares: float
    """The sum of the squared deviations from the mean."""


@until_compiled(stand_ins.summarise_blocks)
@kernel
def summarise_blocks(tree: Hierarchy, start: int, stop: int) -> None:
    """Fill the bounds, counts and moments of level 0's nodes from `start` to `stop`."""
    tree = borrowed_tree(tree)
    floor = 0.0 if tree.log else -np.inf
    for node in range(start, stop):
        for ahead in range(0, BLOCK, LINE_BYTES // tree.values.itemsize):  # which nearly doubles the speed
            prefetch(tree.values, (node + 4) * BLOCK + ahead)
        piece = _read(tree.values[node * BLOCK : (node + 1) * BLOCK], floor)
        tree.bounds[node, 0], tree.bounds[node, 1], tree.counts[node] = piece.low, piece.high, piece.size
        tally = _add_piece(_empty_tally(piece.low, piece.high), piece)
        tree.moments[node, 0], tree.moments[node, 1] = _moments(tally)


@until_compiled(stand_ins.summarise_parents)
@kernel
def summarise_parents(tree: Hierarchy) -> None:
    """Fill the bounds, the counts and any moments of every level from those of level 0."""
    tree = borrowed_tree(tree)
    for level in range(1, LEVELS):
        for node in range(tree.starts[level], tree.starts[level + 1]):
            first = tree.starts[level - 1] + (node - tree.starts[level]) * FAN_OUT
            low, high, count = _gather(tree, first, first + FAN_OUT, np.inf, -np.inf, 0)
            tree.bounds[node, 0], tree.bounds[node, 1], tree.counts[node] = low, high, count
            if len(tree.moments):
                tally = _empty_tally(low, high)
                for child in range(first, first + FAN_OUT):
                    tally = _add_node(tally, tree, child)
                tree.moments[node, 0], tree.moments[node, 1] = _moments(tally)


@until_compiled(stand_ins.measure_columns)
@kernel
def measure_columns(
    tree: Hierarchy, edges: NDArray[np.int64], values: NDArray[np.float64], rows: NDArray[np.int64]
) -> None:
    """Measure the valid samples of each column, which has the rows `edges[c]` to `edges[c + 1]`.

    `values[c]` gets their first, min, max and last; `rows[c]` the first's row, the last's row and the count.
    """
    tree = borrowed_tree(tree)
    floor = 0.0 if tree.log else -np.inf
    lowest = 0 if tree.starts[1] else 1
    size = 1 << level_shift(lowest)
    for column in range(len(edges) - 1):
        start, stop = edges[column], edges[column + 1]
        low, high, count = _measure(tree, lowest, start, stop, floor)
        first, last = start, stop - 1
        if count:
            while first < last and not floor < tree.values[first] < np.inf:
                first += size if _is_void(tree, first, size, start, stop) else 1
            while first < last and not floor < tree.values[last] < np.inf:
                last -= size if _is_void(tree, last + 1 - size, size, start, stop) else 1
            values[column, 0], values[column, 1] = tree.values[first], low
            values[column, 2], values[column, 3] = high, tree.values[last]
        else:
            values[column, :] = np.nan
        rows[column, 0], rows[column, 1], rows[column, 2] = first, last, count


@until_compiled(stand_ins.average_columns)
@kernel
def average_columns(tree: Hierarchy, edges: NDArray[np.int64], found: NDArray[np.float64]) -> None:
    """`found[c]` gets the count, the min, the max and the two `moments` of column c's valid samples."""
    tree = borrowed_tree(tree)
    floor = 0.0 if tree.log else -np.inf
    lowest = 0 if tree.starts[1] else 1
    for column in range(len(edges) - 1):
        position, stop = edges[column], edges[column + 1]
        low, high, count = _measure(tree, lowest, position, stop, floor)
        tally = _empty_tally(low, high)
        while position < stop and low < high:
            level = _largest_level(position, stop) if len(tree.moments) else -1
            if level >= lowest:
                tally = _add_node(tally, tree, tree.starts[level] + (position >> level_shift(level)))
                position += 1 << level_shift(level)
            else:
                size = BLOCK if lowest == 0 else LEAF
                samples = tree.values[position : min((position // size + 1) * size, stop)]
                tally = _add_piece(tally, _read(samples, floor))
                position += len(samples)
        found[column, 0], found[column, 1], found[column, 2] = count, low, high
        found[column, 3], found[column, 4] = _moments(tally)


@tiny_kernel
def _largest_level(position: int, stop: int) -> int:
    """The level of the largest node that starts at `position` and ends by `stop`; -1 if there is none."""
    level = -1
    while level + 1 < LEVELS:
        size = 1 << level_shift(level + 1)
        if position & (size - 1) or position + size > stop:
            break
        level += 1
    return level


@tiny_kernel
def _empty_tally(low: float, high: float) -> Tally:
    """For samples from `low` to `high`."""
    anchor = _anchor(low, high)
    exponent = int(np.float64(max(high - anchor, anchor - low)).view(np.int64) >> 52 & 0x7FF)
    unit = np.int64(max(2045 - exponent, 1) << 52).view(np.float64)
    return Tally(anchor, unit, 0.0, 0.0, 0.0)


@tiny_kernel
def _anchor(low: float, high: float) -> float:
    return min(max(0.0, low), high)


@tiny_kernel
def _add_node(tally: Tally, tree: Hierarchy, node: int) -> Tally:
    count = float(tree.counts[node])
    anchor = _anchor(tree.bounds[node, 0], tree.bounds[node, 1])
    mean = (anchor - tally.anchor) * tally.unit + tree.moments[node, 0] * tally.unit
    return _add(tally, count, mean, count * (tree.moments[node, 1] * tally.unit) ** 2)


@tiny_kernel
def _add_piece(tally: Tally, piece: SampleSums) -> Tally:
    shift, rescale = piece.total / piece.size, tally.unit / piece.unit
    mean = (piece.origin - tally.anchor) * tally.unit + shift * rescale
    return _add(
        tally, float(piece.size), mean, max(piece.squares - piece.total * shift, 0.0) * rescale * rescale
    )


@tiny_kernel
def _add(tally: Tally, count: float, mean: float, squares: float) -> Tally:
    if count == 0:
        return tally
    total, step = tally.total + count, mean - tally.mean
    share = count / total
    squares += tally.squares + step * step * share * tally.total
    return Tally(tally.anchor, tally.unit, total, tally.mean + step * share, squares)


@tiny_kernel
def _moments(tally: Tally) -> tuple[float, float]:
    return tally.mean / tally.unit, math.sqrt(tally.squares / max(tally.total, 1.0)) / tally.unit


@inner_kernel
def _read(samples: Values, floor: float) -> SampleSums:
    """One quick pass will do, unless a sample is invalid or the squares leave the range of floats."""
    low, high, total, squares = _plain_sums(samples)
    if floor < low and high < np.inf and (low == high or 1e-140 < high - low < 1e140):
        return SampleSums(low, high, len(samples), np.float64(samples[0]), 1.0, total, squares)
    low, high, count = _scan(samples, floor)
    middle, unit = min(max(low / 2 + high / 2, low), high), _empty_tally(low, high).unit
    total, squares = _sums(samples, low, high, middle, unit)
    return SampleSums(low, high, count, middle, unit if low < high else 1.0, total, squares)


@summing_kernel
def _plain_sums(samples: Values) -> tuple[float, float, float, float]:
    """The least and the greatest, and the sums of the distances from the first and of their squares."""
    first = np.float64(samples[0])
    low = high = _ordered(np.float64(first).view(np.int64))
    total, squares = 0.0, 0.0
    for i in range(len(samples)):
        key = _ordered(np.float64(samples[i]).view(np.int64))
        low, high = min(low, key), max(high, key)
        distance = _distance(np.float64(samples[i]), first, 1.0)
        total += distance
        squares += distance * distance
    return np.int64(_ordered(low)).view(np.float64), np.int64(_ordered(high)).view(np.float64), total, squares


@summing_kernel
def _sums(samples: Values, low: float, high: float, middle: float, unit: float) -> tuple[float, float]:
    """The sum of the scaled distances from `middle`, and of their squares."""
    total, squares = 0.0, 0.0
    for i in range(len(samples)):
        value = np.float64(samples[i])
        distance = _distance(value if (low <= value) & (value <= high) else middle, middle, unit)
        total += distance
        squares += distance * distance
    return total, squares


@strict_kernel
def _distance(value: float, middle: float, unit: float) -> float:
    return (value - middle) * unit


@tiny_kernel
def _is_void(tree: Hierarchy, first: int, size: int, start: int, stop: int) -> bool:
    """Whether `first` begins a node of the lowest level with no valid sample, inside `start` to `stop`."""
    return first % size == 0 and start < first and first + size < stop and tree.counts[first // size] == 0


@tiny_kernel
def _measure(tree: Hierarchy, lowest: int, start: int, stop: int, floor: float) -> tuple[float, float, int]:
    """From the largest nodes inside the range, down towards each end for as long as that can add something.

    So most ends are never reached, and the cost hardly grows with the range, in memory or on disk.
    """
    top = lowest - 1
    while top + 1 < LEVELS and -(-start >> level_shift(top + 1)) < stop >> level_shift(top + 1):
        top += 1
    if top < lowest:
        return _scan(tree.values[start:stop], floor)
    left, right = -(-start >> level_shift(top)), stop >> level_shift(top)
    low, high, count = _gather(tree, tree.starts[top] + left, tree.starts[top] + right, np.inf, -np.inf, 0)

    for first, end in ((start, left << level_shift(top)), (right << level_shift(top), stop)):
        level = top
        while first < end:  # these rows are part of one node of the level, and reach one of its ends
            node = tree.starts[level] + (first >> level_shift(level))
            within = (
                node < tree.starts[level + 1] and low <= tree.bounds[node, 0] and tree.bounds[node, 1] <= high
            )
            if within and tree.counts[node] == 1 << level_shift(level):
                count += end - first
                break
            if level == lowest:
                end_low, end_high, end_count = _scan(tree.values[first:end], floor)
                low, high, count = min(low, end_low), max(high, end_high), count + end_count
                break
            level -= 1
            base, shift = tree.starts[level], level_shift(level)
            a, b = -(-first >> shift), end >> shift
            low, high, count = _gather(tree, base + a, base + b, low, high, count)
            first, end = (first, a << shift) if first < a << shift else (b << shift, end)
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
def _scan(samples: Values, floor: float) -> tuple[float, float, int]:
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
