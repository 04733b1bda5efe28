"""These set exactly the bits, and light exactly the pixels, that the kernels do."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....compute import UnsuitedError
from ....data.arrays import Integers, Reals
from ..nodes import FAN_OUT, FINEST, LEAF, LEVELS, WORDS, Hierarchy, PixelRows, Scratch, Values, halve
from .extremes import CHUNK, MOST_MEMBERS, Members, check_length, left_over, members, whole_nodes

BUCKETS = 64 * WORDS


class Grids(NamedTuple):
    """The value grids of some nodes."""

    exponent: Integers
    first_word: Integers


def fill_leaves(tree: Hierarchy, start: int, stop: int, _: Scratch) -> None:
    check_length(tree)
    if tree.log and len(tree.values) > MOST_MEMBERS:
        raise UnsuitedError
    nodes = tree.starts[1] + np.arange(start, stop)
    grids = _grids(tree, nodes)
    scales, firsts = np.ldexp(1.0, -grids.exponent)[:, None], 64.0 * grids.first_word[:, None]
    is_plain = (tree.counts[nodes] == LEAF) & (grids.exponent <= 0)
    for first in range(start, stop, CHUNK // LEAF):
        last = min(first + CHUNK // LEAF, stop)
        leaves = slice(first - start, last - start)
        samples = _scaled(tree.values[first * LEAF : last * LEAF], tree.log).reshape(-1, LEAF)
        if is_plain[leaves].all():
            slots = samples * scales[leaves]
            np.floor(slots, out=slots)
            slots -= firsts[leaves]
        else:
            slots = _bucket(samples, scales[leaves]) - firsts[leaves]
            slots = np.where((slots >= 0) & (slots < BUCKETS), slots, BUCKETS)
        seen = np.zeros((len(slots), BUCKETS + 1), np.bool_)
        slots += np.arange(0.0, seen.size, BUCKETS + 1)[:, None]
        seen.ravel()[slots.astype(np.intp)] = True
        tree.bits[first:last] = np.packbits(seen[:, :BUCKETS], axis=1, bitorder="little").view(np.uint64)


def fill_parents(tree: Hierarchy, level: int, start: int, stop: int) -> None:
    nodes = tree.starts[level] + np.arange(start, stop)
    children = tree.starts[level - 1] + np.arange(start * FAN_OUT, stop * FAN_OUT)
    children = children[tree.counts[children] > 0]
    parents = (children - tree.starts[level - 1]) // FAN_OUT - start
    grids = _grids(tree, nodes)
    targets = tree.bits[nodes[0] - tree.starts[1] :][: len(nodes)]
    _fold(tree, Members(children, parents), targets, grids.exponent[parents], grids.first_word[parents])


def paint_columns(
    tree: Hierarchy, edges: Integers, rows: PixelRows, lit: NDArray[np.uint8], _: Scratch
) -> None:
    """Where the kernel's picture depends on the order in which it meets the nodes, this leaves it the job."""
    for level in range(2, LEVELS):
        if not _can_fold(tree, _in_view(tree, edges, level, rows).numbers, rows).all():
            raise UnsuitedError
    leaves = _in_view(tree, edges, 1, rows)
    folds = _can_fold(tree, leaves.numbers, rows)
    folded = Members(leaves.numbers[folds], leaves.columns[folds])
    low, high = _scaled(tree.bounds[folded.numbers], tree.log).T
    if (low < rows.low).any() or (high > rows.high).any():
        raise UnsuitedError
    opened = (leaves.numbers[~folds] - tree.starts[1]) * LEAF
    for samples in (members(opened, opened + LEAF, leaves.columns[~folds]), left_over(edges, LEAF)):
        pixel_rows = _locate(tree, samples.numbers, rows)
        is_shown = pixel_rows < rows.height
        lit[samples.columns[is_shown], pixel_rows[is_shown]] = 1
    if folds.any():
        words = np.zeros((len(lit), len(rows.of_bucket) // 64), np.uint64)
        _fold(tree, folded, words, rows.exponent, rows.first_word)
        columns, buckets = np.nonzero(np.unpackbits(words.view(np.uint8), axis=1, bitorder="little"))
        lit[columns, rows.of_bucket[buckets]] = 1


def count_stretches(
    tree: Hierarchy, stretches: Integers, rows: PixelRows, counts: Integers, _: Scratch
) -> None:
    samples = members(stretches[:, 1], stretches[:, 2], stretches[:, 0])
    np.add.at(counts.ravel(), samples.columns * counts.shape[1] + _locate(tree, samples.numbers, rows), 1)


def _in_view(tree: Hierarchy, edges: Integers, level: int, rows: PixelRows) -> Members:
    """The level's nodes that lie within one column, and whose bounds meet the view."""
    numbers, columns = whole_nodes(edges, LEAF * FAN_OUT ** (level - 1))
    nodes = tree.starts[level] + numbers
    low, high = _scaled(tree.bounds[nodes], tree.log).T
    meets = (tree.counts[nodes] > 0) & (high >= rows.low) & (low <= rows.high)
    return Members(nodes[meets], columns[meets])


def _can_fold(tree: Hierarchy, nodes: Integers, rows: PixelRows) -> NDArray[np.bool_]:
    return (_grids(tree, nodes).exponent <= rows.exponent) & (len(rows.of_bucket) > 0)


def _fold(
    tree: Hierarchy, nodes: Members, targets: NDArray[np.uint64], exponent: Any, first_word: Any
) -> None:
    """Add each node's occupied buckets to its row of `targets`, on a grid that is no finer."""
    grids, bits = _grids(tree, nodes.numbers), tree.bits[nodes.numbers - tree.starts[1]]
    halvings = np.minimum(exponent - grids.exponent, 63)
    for done in range(min(halvings.max(initial=0), 6)):
        bits[halvings > done] = halve(bits[halvings > done])
    buckets = 64 * (grids.first_word[:, None] + np.arange(WORDS)) >> halvings[:, None]
    places = (buckets >> 6) + (nodes.columns * targets.shape[1] - first_word)[:, None]
    is_used = bits != 0
    np.bitwise_or.at(
        targets.ravel(), places[is_used], bits[is_used] << (buckets[is_used] & 63).view(np.uint64)
    )


def _grids(tree: Hierarchy, nodes: Integers) -> Grids:
    low, high = np.where(tree.counts[nodes] > 0, _scaled(tree.bounds[nodes], tree.log).T, 0.0)
    by_size = _exponent_of(np.maximum(abs(low), abs(high))) - 52
    exponent = np.maximum(np.maximum(_exponent_of(high / 2 - low / 2) - 9, by_size), FINEST)
    while True:
        scale = np.ldexp(1.0, -exponent)
        first, last = (_bucket(bound, scale).astype(np.int64) >> 6 for bound in (low, high))
        if not (is_too_fine := last - first >= WORDS).any():
            return Grids(exponent, first)
        exponent += is_too_fine


def _locate(tree: Hierarchy, samples: Integers, rows: PixelRows) -> Integers:
    """Each sample's pixel row, or `rows.height` if it is not in view."""
    values, bottom = _scaled(tree.values[samples], tree.log), rows.low * rows.unit
    found = (values * rows.unit - bottom) * rows.height / (rows.high * rows.unit - bottom)
    is_inside = (values >= rows.low) & (values <= rows.high)
    return np.where(is_inside, np.fmin(found, rows.height - 1), rows.height).astype(np.int64)


def _bucket(values: Reals, scale: Reals) -> Reals:
    buckets = np.floor(values * scale)
    return np.where((values < 0) & (buckets == 0), -1.0, buckets)


def _scaled(samples: Values, log: bool) -> Reals:
    values = samples.astype(np.float64, copy=False)
    if not log:
        return values
    # The kernels use the C library's logarithm. NumPy's can differ in the last digit.
    positive = np.where(values > 0, values, np.nan).ravel().tolist()
    return np.fromiter(map(math.log10, positive), np.float64, values.size).reshape(values.shape)


def _exponent_of(values: Reals) -> Integers:
    return np.asarray((values.view(np.int64) >> 52 & 0x7FF) - 1023)
