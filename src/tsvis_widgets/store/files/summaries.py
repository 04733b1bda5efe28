"""A segment's hierarchy file: built from its samples a chunk at a time, and mapped as the chart's trees."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...data import Floats
from ...series import hierarchy
from ...series.hierarchy import extremes, occupancy
from ...series.hierarchy.nodes import BLOCK, FAN_OUT, LEVELS, WORDS, Hierarchy, level_starts
from .arrow import Blank, Mapped, Region, reserve

LOWEST_LEVEL = 1
"""Level 0 would double the file, and its nodes cost as many pages to read as the samples under them."""
CHUNK_LEVEL = 5
"""Samples are read by the node of this level: four million at a time."""
KINDS = {"bounds": pa.float64(), "counts": pa.uint32(), "buckets": pa.uint64()}


def write(path: Path, samples: Path, columns: list[Region], advance: Callable[[float], None]) -> None:
    """Summarise these columns of a samples file. `advance` is told of rows, all series taken together."""
    starts = level_starts(columns[0].length, LOWEST_LEVEL)
    sizes = _sizes(starts)

    def make_batch(blank: Blank) -> pa.RecordBatch:
        ends = np.arange(len(columns) + 1)
        lists = [
            pa.LargeListArray.from_arrays(ends * size, blank(kind, len(columns) * size))
            for kind, size in zip(KINDS.values(), sizes, strict=True)
        ]
        return pa.record_batch(lists, names=list(KINDS))

    regions = reserve(path, len(columns) * max(sizes), make_batch)
    with samples.open("rb") as source, path.open("r+b") as target:
        for series, column in enumerate(columns):
            own = [
                region._replace(offset=region.offset + series * size * region.dtype.itemsize)
                for region, size in zip(regions, sizes, strict=True)
            ]
            put = partial(_put, target, own, starts)
            _summarise(source, column, put, lambda rows: advance(rows / len(columns)))


def trees(path: Path, columns: list[Floats]) -> list[Hierarchy]:
    starts = level_starts(len(columns[0]), LOWEST_LEVEL)
    # Writable like the trees in memory, so that both share the compiled kernels.
    arrays = Mapped(path, writable=True).arrays
    expected = [
        (kind.to_pandas_dtype(), len(columns) * size)
        for kind, size in zip(KINDS.values(), _sizes(starts), strict=True)
    ]
    if [(array.dtype, len(array)) for array in arrays] != expected:
        raise OSError(f"{path} is not the hierarchy of its samples. Call rebuild().")
    bounds, counts, bits = (array.reshape(len(columns), -1) for array in arrays)
    return [
        Hierarchy(values, False, starts, bounds[s].reshape(-1, 2), counts[s], bits[s].reshape(-1, WORDS))
        for s, values in enumerate(columns)
    ]


def _sizes(starts: NDArray[np.int64]) -> tuple[int, int, int]:
    """The number of values that one series has of each of the `KINDS`."""
    return 2 * int(starts[-1]), int(starts[-1]), WORDS * int(starts[-1])


def _summarise(
    source: BinaryIO,
    column: Region,
    put: Callable[[Hierarchy, int, int], None],
    advance: Callable[[float], None],
) -> None:
    chunk = BLOCK * FAN_OUT**CHUNK_LEVEL
    crown = _empty_crown(column)
    for index, start in enumerate(range(0, column.length, chunk)):
        tree = hierarchy.build(column.read(source, start, start + chunk))
        for level in range(LOWEST_LEVEL, CHUNK_LEVEL + 1):
            put(tree, level, index * FAN_OUT ** (CHUNK_LEVEL - level))
        if len(tree.values) == chunk:
            crown.bounds[index], crown.counts[index] = tree.bounds[-1], tree.counts[-1]
            crown.bits[index] = tree.bits[-1]
        advance(len(tree.values))
    if len(crown.counts) >= FAN_OUT:
        # Bounds are gathered from level 0 up, so for that the chunks' nodes pose as level 0.
        extremes.summarise_parents(crown._replace(starts=level_starts(column.length // chunk * BLOCK)))
        for level in range(CHUNK_LEVEL + 1, LEVELS):
            occupancy.fill_parents(crown, level, 0, int(crown.starts[level + 1] - crown.starts[level]))
            put(crown, level, 0)


def _empty_crown(column: Region) -> Hierarchy:
    """A tree with no samples, and no nodes below `CHUNK_LEVEL`."""
    starts = level_starts(column.length, CHUNK_LEVEL)
    values: NDArray[Any] = np.frombuffer(b"", column.dtype)
    nodes = int(starts[-1])
    bounds, counts = np.empty((nodes, 2)), np.empty(nodes, np.uint32)
    return Hierarchy(values, False, starts, bounds, counts, np.zeros((nodes, WORDS), np.uint64))


def _put(
    file: BinaryIO, regions: list[Region], starts: NDArray[np.int64], tree: Hierarchy, level: int, first: int
) -> None:
    """Write a level of a partial tree as the whole tree's nodes from `first` on."""
    start, stop = tree.starts[level : level + 2].tolist()
    if start < stop:
        node, blocks = int(starts[level]) + first, tree.starts[1]
        regions[0].write(file, 2 * node, tree.bounds[start:stop])
        regions[1].write(file, node, tree.counts[start:stop])
        regions[2].write(file, WORDS * node, tree.bits[start - blocks : stop - blocks])
