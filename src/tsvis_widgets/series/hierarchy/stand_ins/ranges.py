"""Ranges of rows as whole nodes, and the samples that are left over at their ends."""

from typing import NamedTuple

import numpy as np

from ....compute import UnsuitedError
from ....data.arrays import Integers
from ..nodes import Hierarchy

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
