"""A segment's hierarchy file: built from its samples a chunk at a time, and mapped as the chart's trees."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..series import hierarchy
from ..series.hierarchy.nodes import BLOCK, FAN_OUT, LEAF, LEVELS, WORDS, Hierarchy, level_starts
from .arrow import Blank, Mapped, Region, reserve

LOWEST_LEVEL = 1
"""Level 0 would double the file, and its nodes cost as many pages to read as the samples under them."""
CHUNK_LEVEL = 5
"""Samples are read by the node of this level: four million at a time."""
KINDS: dict[str, tuple[Any, int]] = {
    "bounds": (np.float64, 2),
    "counts": (np.uint32, 1),
    "buckets": (np.uint64, WORDS),
    "moments": (np.float64, 2),
}
"""The file's columns, with the type and the number of a node's values. Version 1 lacks the last."""


def write(path: Path, samples: Path, columns: Sequence[Region], advance: Callable[[float], None]) -> None:
    """Summarise these stretches of a samples file. `advance` is told of values."""
    ends = _ends([column.length for column in columns])

    def make_batch(blank: Blank) -> pa.RecordBatch:
        lists = [
            pa.LargeListArray.from_arrays(ends * size, blank(pa.from_numpy_dtype(kind), int(ends[-1]) * size))
            for kind, size in KINDS.values()
        ]
        return pa.record_batch(lists, names=list(KINDS))

    regions = reserve(path, int(ends[-1]) * WORDS, make_batch)
    with samples.open("rb") as source, path.open("r+b") as target:
        for base, column in zip(ends.tolist(), columns, strict=False):
            for first, arrays in _summarised(source, column, advance, buckets=True):
                for region, (_, size), values in zip(regions, KINDS.values(), arrays, strict=True):
                    region.write(target, (base + first) * size, values)


def compute_moments(
    samples: Path, columns: Sequence[Region], advance: Callable[[float], None]
) -> NDArray[Any]:
    """The column that a file of version 1 lacks."""
    ends = _ends([column.length for column in columns])
    moments = np.empty((ends[-1], 2))
    with samples.open("rb") as source:
        for base, column in zip(ends.tolist(), columns, strict=False):
            for first, (*_, part) in _summarised(source, column, advance, buckets=False):
                moments[base + first :][: len(part)] = part
    return moments.reshape(-1)


def trees(
    path: Path, columns: Sequence[NDArray[Any]], lacking: Callable[[], NDArray[Any]]
) -> list[Hierarchy]:
    """One for each of these stretches of samples. `lacking` gives the moments, if the file has none."""
    ends = _ends([len(values) for values in columns]).tolist()
    # Flagged writable like the trees in memory, so that both share the compiled kernels.
    arrays = Mapped(path, writable=True).arrays
    if len(arrays) == len(KINDS) - 1:
        arrays.append(lacking())
    expected = [(kind, ends[-1] * size) for kind, size in KINDS.values()]
    if [(array.dtype, len(array)) for array in arrays] != expected:
        raise OSError(f"{path} is not the hierarchy of its samples. Call rebuild().")
    bounds, counts, bits, moments = arrays
    bounds, bits, moments = bounds.reshape(-1, 2), bits.reshape(-1, WORDS), moments.reshape(-1, 2)
    return [
        Hierarchy(values, False, _starts(len(values) // LEAF), bounds[at], counts[at], bits[at], moments[at])
        for values, at in zip(columns, map(slice, ends, ends[1:]), strict=True)
    ]


@lru_cache(4096)
def _starts(leaves: int) -> NDArray[np.int64]:
    return level_starts(leaves * LEAF, LOWEST_LEVEL)


def _ends(lengths: list[int]) -> NDArray[np.int64]:
    """Where the nodes of series of these lengths start in a file, and where the last ones end."""
    return np.cumsum([0, *(_starts(length // LEAF)[-1] for length in lengths)], dtype=np.int64)


def _summarised(
    source: BinaryIO, column: Region, advance: Callable[[float], None], *, buckets: bool
) -> Iterator[tuple[int, list[NDArray[Any]]]]:
    """Neighbouring nodes: the first one's place in its series, and an array for each of the `KINDS`."""
    if column.length < LEAF:
        advance(column.length)
        return
    chunk, starts = BLOCK * FAN_OUT**CHUNK_LEVEL, _starts(column.length // LEAF)

    def nodes_of(tree: Hierarchy, level: int, first: int) -> Iterator[tuple[int, list[NDArray[Any]]]]:
        """A level of a partial tree, if it has any nodes, as the whole tree's from `first` on."""
        start, stop = tree.starts[level : level + 2].tolist()
        if start < stop:
            at, bits = slice(start, stop), tree.bits[start - tree.starts[1] : stop - tree.starts[1]]
            yield int(starts[level]) + first, [tree.bounds[at], tree.counts[at], bits, tree.moments[at]]

    # The crown is a tree with no samples, and no nodes below `CHUNK_LEVEL`.
    top = level_starts(column.length, CHUNK_LEVEL)
    bounds, counts, moments = np.empty((top[-1], 2)), np.empty(top[-1], np.uint32), np.empty((top[-1], 2))
    bits = np.zeros((top[-1] * buckets, WORDS), np.uint64)
    crown = Hierarchy(np.frombuffer(b"", column.dtype), False, top, bounds, counts, bits, moments)
    for index, start in enumerate(range(0, column.length, chunk)):
        tree = hierarchy.build(column.read(source, start, start + chunk), buckets=buckets)
        for level in range(LOWEST_LEVEL, CHUNK_LEVEL + 1):
            yield from nodes_of(tree, level, index * FAN_OUT ** (CHUNK_LEVEL - level))
        if len(tree.values) == chunk:
            crown.bounds[index], crown.counts[index] = tree.bounds[-1], tree.counts[-1]
            crown.moments[index] = tree.moments[-1]
            if buckets:
                crown.bits[index] = tree.bits[-1]
        advance(len(tree.values))
    hierarchy.fill_above(crown, CHUNK_LEVEL)
    for level in range(CHUNK_LEVEL + 1, LEVELS):
        yield from nodes_of(crown, level, 0)
