"""All these are one operation: nodes, and samples as nodes of one, are merged into groups."""

from typing import NamedTuple

import numpy as np

from ....compute import UnsuitedError
from ....data.arrays import Integers, Mask, Reals
from ..moments import Moments, anchor
from ..nodes import BLOCK, FAN_OUT, LEAF, LEVELS, Hierarchy, Values

MOST_SAMPLES = 1 << 27
"""NumPy summarises this many in about a second. A longer wait is better spent on compiling, and says so."""
MOST_MEMBERS = 1 << 22
CHUNK = 1 << 18
"""So many samples, and what is computed from them, stay in the cache."""


class Members(NamedTuple):
    """Rows or nodes, each with the column that it belongs to."""

    numbers: Integers
    columns: Integers


def members(starts: Integers, stops: Integers, columns: Integers) -> Members:
    """The numbers from each start up to its stop."""
    lengths = np.maximum(stops - starts, 0)
    if (total := lengths.sum()) > MOST_MEMBERS:
        raise UnsuitedError
    numbers = np.arange(total) + np.repeat(starts - np.cumsum(lengths) + lengths, lengths)
    return Members(numbers, np.repeat(columns, lengths))


def whole_nodes(edges: Integers, size: int) -> Members:
    """The nodes of this size that lie within one column, numbered within their level."""
    return members(-(-edges[:-1] // size), edges[1:] // size, np.arange(len(edges) - 1))


def left_over(edges: Integers, size: int) -> Members:
    """The rows that are in none of the `whole_nodes`."""
    starts, stops = edges[:-1], edges[1:]
    head_ends = np.minimum(-(-starts // size) * size, stops)
    tail_starts = np.maximum(stops // size * size, head_ends)
    columns = np.tile(np.arange(len(starts)), 2)
    return members(np.append(starts, tail_starts), np.append(head_ends, stops), columns)


def check_length(tree: Hierarchy) -> None:
    if len(tree.values) > MOST_SAMPLES:
        raise UnsuitedError


def summarise_blocks(tree: Hierarchy, start: int, stop: int) -> None:
    check_length(tree)
    for first in range(start, stop, CHUNK // BLOCK):
        nodes = slice(first, min(first + CHUNK // BLOCK, stop))
        blocks = tree.values[nodes.start * BLOCK : nodes.stop * BLOCK].reshape(-1, BLOCK)
        _put(tree, nodes, _of_blocks(tree, blocks))


def summarise_parents(tree: Hierarchy) -> None:
    for level in range(1, LEVELS):
        below, start, stop = tree.starts[level - 1 : level + 2]
        if start < stop:
            children = _of_nodes(tree, below + np.arange((stop - start) * FAN_OUT))
            parents = np.repeat(np.arange(stop - start), FAN_OUT)
            _put(tree, slice(start, stop), _merged(children, parents, stop - start))


def average_columns(tree: Hierarchy, edges: Integers, found: Reals) -> None:
    has_moments = len(tree.moments) > 0
    size = _lowest_size(tree) if has_moments else len(tree.values) + 1
    nodes, samples = whole_nodes(edges, size), left_over(edges, size)
    merged = _merged(_of_samples(tree, tree.values[samples.numbers]), samples.columns, len(found))
    if len(nodes.numbers):
        merged.absorb(_merged(_of_nodes(tree, nodes.numbers), nodes.columns, len(found)))
    found[:] = np.column_stack([merged.count, merged.low, merged.high, merged.shift, merged.spread])


def measure_columns(tree: Hierarchy, edges: Integers, values: Reals, rows: Integers) -> None:
    size = _lowest_size(tree)
    nodes, samples = whole_nodes(edges, size), left_over(edges, size)
    merged = Moments.empty(len(rows))
    _add_extremes(merged, _of_samples(tree, tree.values[samples.numbers]), samples.columns)
    _add_extremes(merged, _of_nodes(tree, nodes.numbers), nodes.columns)

    # A column's first valid sample is left over, or else in its first node that has any. So with the last.
    has_any, is_valid = tree.counts[nodes.numbers] > 0, _is_valid(tree, tree.values[samples.numbers])
    occupied, owners = nodes.numbers[has_any], nodes.columns[has_any]
    is_outermost = (np.diff(owners, prepend=-1) != 0) | (np.diff(owners, append=-1) != 0)
    inside = occupied[is_outermost, None] * size + np.arange(size if len(occupied) else 1)
    is_valid_inside = _is_valid(tree, tree.values[inside])
    firsts = inside[:, 0] + is_valid_inside.argmax(axis=1)
    lasts = inside[:, -1] - is_valid_inside[:, ::-1].argmax(axis=1)
    columns = np.append(samples.columns[is_valid], owners[is_outermost])
    is_empty = merged.count == 0
    first, last = np.where(is_empty, edges[:-1], edges[1:]), np.where(is_empty, edges[1:], edges[:-1]) - 1
    np.minimum.at(first, columns, np.append(samples.numbers[is_valid], firsts))
    np.maximum.at(last, columns, np.append(samples.numbers[is_valid], lasts))

    rows[:] = np.column_stack([first, last, merged.count])
    some = ~is_empty
    values[is_empty] = np.nan
    values[some] = np.column_stack(
        [tree.values[first[some]], merged.low[some], merged.high[some], tree.values[last[some]]]
    )


def _lowest_size(tree: Hierarchy) -> int:
    return BLOCK if tree.starts[1] else LEAF


def _is_valid(tree: Hierarchy, samples: Values) -> Mask:
    return np.asarray(np.isfinite(samples) & (samples > 0) if tree.log else np.isfinite(samples))


def _of_blocks(tree: Hierarchy, blocks: Values) -> Moments:
    """One quick pass will do, unless a sample is invalid or the squares leave the range of floats."""
    samples, starts = blocks.ravel(), np.arange(0, blocks.size, BLOCK)
    low, high = (extreme.reduceat(samples, starts).astype(np.float64) for extreme in (np.minimum, np.maximum))
    origin = blocks[:, 0].astype(np.float64)
    distances = blocks - origin[:, None]
    mean = np.einsum("ij->i", distances) / BLOCK
    variance = np.maximum(np.einsum("ij,ij->i", distances, distances) / BLOCK - mean * mean, 0)
    found = Moments(np.full(len(low), BLOCK), low, high, origin - anchor(low, high) + mean, np.sqrt(variance))

    span = high - low
    is_plain = _is_valid(tree, low) & ((span == 0) | ((span > 1e-140) & (span < 1e140)))
    if len(others := np.flatnonzero(~is_plain)):
        owners = np.repeat(np.arange(len(others)), BLOCK)
        careful = _merged(_of_samples(tree, blocks[others].ravel()), owners, len(others))
        for field, values in vars(careful).items():
            getattr(found, field)[others] = values
    return found


def _of_samples(tree: Hierarchy, samples: Values) -> Moments:
    is_valid, values, zeros = _is_valid(tree, samples), samples.astype(np.float64), np.zeros(len(samples))
    low, high = np.where(is_valid, values, np.inf), np.where(is_valid, values, -np.inf)
    return Moments(is_valid.astype(np.int64), low, high, zeros, zeros)


def _of_nodes(tree: Hierarchy, nodes: Integers) -> Moments:
    bounds = tree.bounds.take(nodes, axis=0)
    moments = tree.moments.take(nodes, axis=0) if len(tree.moments) else np.zeros(bounds.shape)
    return Moments(tree.counts[nodes].astype(np.int64), *bounds.T, *moments.T)


def _put(tree: Hierarchy, nodes: slice, found: Moments) -> None:
    tree.bounds[nodes, 0], tree.bounds[nodes, 1], tree.counts[nodes] = found.low, found.high, found.count
    if len(tree.moments):
        tree.moments[nodes, 0], tree.moments[nodes, 1] = found.shift, found.spread


def _add_extremes(whole: Moments, parts: Moments, owners: Integers) -> None:
    np.minimum.at(whole.low, owners, parts.low)
    np.maximum.at(whole.high, owners, parts.high)
    np.add.at(whole.count, owners, parts.count)


def _merged(parts: Moments, owners: Integers, groups: int) -> Moments:
    _add_extremes(whole := Moments.empty(groups), parts, owners)
    # A power of two brings each group within 1, so that no square overflows or underflows.
    origin = anchor(whole.low, whole.high)
    reach = np.maximum(np.maximum(whole.high - origin, origin - whole.low), 0)
    unit = np.ldexp(1.0, -np.maximum(np.frexp(reach)[1], -1022))
    units, divisor = unit[owners], np.maximum(whole.count, 1)
    means = parts.mean_from(origin[owners]) * units
    mean = np.bincount(owners, parts.count * means, groups) / divisor
    squares = parts.count * ((means - mean[owners]) ** 2 + (parts.spread * units) ** 2)
    whole.shift, whole.spread = mean / unit, np.sqrt(np.bincount(owners, squares, groups) / divisor) / unit
    return whole
