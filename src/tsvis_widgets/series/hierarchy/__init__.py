"""Summaries of a series at every scale, from which any range is measured and painted, on all cores.

`edges` divide the rows among pixel columns: column c has the rows from `edges[c]` up to `edges[c + 1]`.
"""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ...compute import spread
from ...data import read_only
from . import extremes, occupancy
from .crossings import WORD, Crossings, find_changes
from .crossings import Kinds as Kinds
from .moments import Moments as Moments
from .nodes import (
    BLOCK,
    FAN_OUT,
    FINEST,
    LEAF,
    LEVELS,
    WORDS,
    Hierarchy,
    PixelRows,
    Scratch,
    Values,
    level_starts,
)

SAMPLES_PER_JOB = 500_000
"""About a millisecond of reading samples."""
SERIES_PER_JOB = 4
"""Many series take a core each; a few use all the cores in turn."""
NO_NODES = level_starts(0), np.empty((0, 2)), np.empty(0, np.uint32), np.empty((0, WORDS), np.uint64)


def build(values: Values, *, log: bool = False, buckets: bool = True) -> Hierarchy:
    """Summarise a series. Only `paint` and `claim` need the `buckets`, which `with_buckets` can add later."""
    if len(values) < BLOCK:  # a stream makes many such runs
        return Hierarchy(read_only(values), log, *NO_NODES)
    starts = level_starts(len(values))
    nodes, blocks = int(starts[-1]), int(starts[1])
    bounds, counts, moments = np.empty((nodes, 2)), np.empty(nodes, np.uint32), np.empty((nodes, 2))
    tree = Hierarchy(read_only(values), log, starts, bounds, counts, np.empty((0, WORDS), np.uint64), moments)
    spread(lambda a, b: extremes.summarise_blocks(tree, a, b), blocks, grain=SAMPLES_PER_JOB // BLOCK)
    if nodes > blocks:
        extremes.summarise_parents(tree)
    return with_buckets(tree) if buckets else tree


def with_buckets(tree: Hierarchy) -> Hierarchy:
    """The tree with its bit sets: itself, if it has them."""
    wanted = int(tree.starts[-1] - tree.starts[1])
    if len(tree.bits) == wanted:
        return tree
    tree = tree._replace(bits=np.zeros((wanted, WORDS), np.uint64))
    for level in range(1, LEVELS):
        _fill_level(tree, level)
    return tree


def fill_above(tree: Hierarchy, level: int) -> None:
    """Fill a tree from its lowest `level` up, without samples. Any bits must start as zeros."""
    lowest_nodes = int(tree.starts[level + 1])
    if lowest_nodes < FAN_OUT:
        return
    # Nodes are gathered from level 0 up, so for that the lowest level poses as level 0.
    extremes.summarise_parents(tree._replace(starts=level_starts(lowest_nodes * BLOCK)))
    if len(tree.bits):
        for above in range(level + 1, LEVELS):
            _fill_level(tree, above)


def _fill_level(tree: Hierarchy, level: int) -> None:
    def fill(start: int, stop: int) -> None:
        if level == 1:
            words = np.empty(8 * WORDS + 1, np.uint64)
            occupancy.fill_leaves(
                tree, start, stop, Scratch(np.empty(LEAF, np.uint32), words.view(np.uint8), words)
            )
        else:
            occupancy.fill_parents(tree, level, start, stop)

    if nodes := int(tree.starts[level + 1] - tree.starts[level]):
        spread(fill, nodes, grain=SAMPLES_PER_JOB // LEAF)


def measure(tree: Hierarchy, edges: NDArray[np.int64]) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Per column: (first, min, max, last), and (the first's row, the last's row, count), of valid samples."""
    values, rows = np.empty((len(edges) - 1, 4)), np.empty((len(edges) - 1, 3), np.int64)

    def job(start: int, stop: int) -> None:
        extremes.measure_columns(tree, edges[start : stop + 1], values[start:stop], rows[start:stop])

    spread(job, len(values), grain=_columns_per_job(edges, most_read=4 * BLOCK))
    return values, rows


def average(tree: Hierarchy, edges: NDArray[np.int64]) -> Moments:
    """The count, the extremes, the mean and the spread of each column's valid samples, exactly."""
    found = np.empty((len(edges) - 1, 5))

    def job(start: int, stop: int) -> None:
        extremes.average_columns(tree, edges[start : stop + 1], found[start:stop])

    spread(job, len(edges) - 1, grain=_columns_per_job(edges, most_read=8 * BLOCK))
    return Moments(found[:, 0].astype(np.int64), *found.T[1:])


def changes(tree: Hierarchy, start: int, stop: int, kinds: Kinds) -> tuple[Crossings, int]:
    """Where the kind of the samples from `start` up to `stop` changes, and how many times."""
    room = (stop - start) // WORD + 3
    found = Crossings(np.empty(room, np.int64), np.empty(room, np.uint64))
    used, count = find_changes(tree, start, stop, kinds, found)
    return Crossings(found.firsts[:used].copy(), found.words[:used].copy()), count


def paint(tree: Hierarchy, edges: NDArray[np.int64], rows: PixelRows, lit: NDArray[np.bool_]) -> None:
    """Light the pixels [column, row] that hold a sample, to within a row."""

    def job(start: int, stop: int) -> None:
        occupancy.paint_columns(
            tree, edges[start : stop + 1], rows, lit[start:stop].view(np.uint8), _scratch(rows)
        )

    spread(job, len(lit), grain=_columns_per_job(edges, most_read=4 * LEAF))


def claim(tree: Hierarchy, edges: NDArray[np.int64], rows: PixelRows) -> NDArray[np.int64]:
    """The rows of the first sample in each pixel, ascending."""

    def job(start: int, stop: int) -> NDArray[np.int64]:
        kept = np.empty(min((stop - start) * rows.height, edges[stop] - edges[start]), np.int64)
        return kept[: occupancy.claim_columns(tree, edges[start : stop + 1], rows, kept, _scratch(rows))]

    return np.concatenate(spread(job, len(edges) - 1, grain=_columns_per_job(edges, most_read=4 * LEAF)))


def sample_columns(edges: NDArray[np.int64], share: float, stretch: int) -> NDArray[np.int64]:
    """Rows of (column, start, stop) that cover about `share` of each column, `stretch` samples at a time."""
    lengths = np.diff(edges)
    pieces = np.maximum(np.ceil(lengths * share / stretch), 1).astype(np.int64)
    sampled = pieces * stretch < lengths
    pieces[~sampled] = 1
    # A sampled column is cut into equal strata, each read at a random place so that no period can alias.
    column = np.repeat(np.arange(len(lengths)), pieces)
    rank = np.arange(len(column)) - (np.cumsum(pieces) - pieces)[column]
    stratum, size = (lengths / pieces)[column], np.where(sampled, stretch, lengths)[column]
    place = np.random.default_rng(0).random(len(column)) * (stratum - size)
    start = edges[column] + (rank * stratum + place).astype(np.int64)
    return np.stack([column, start, start + size], axis=1)


def count(
    tree: Hierarchy, edges: NDArray[np.int64], stretches: NDArray[np.int64], rows: PixelRows
) -> NDArray[np.float64]:
    """The samples in each pixel [column, row], from those of `sample_columns`: exact if they are all."""
    lengths = np.diff(edges)
    firsts = np.searchsorted(stretches[:, 0], np.arange(len(edges)))
    counts = np.zeros((len(lengths), rows.height + 1), np.int64)

    def job(start: int, stop: int) -> None:
        occupancy.count_stretches(tree, stretches[firsts[start] : firsts[stop]], rows, counts, _scratch(rows))

    spread(job, len(lengths), grain=_columns_per_job(edges, most_read=SAMPLES_PER_JOB))
    read = np.bincount(stretches[:, 0], stretches[:, 2] - stretches[:, 1], len(lengths))
    weights: NDArray[np.float64] = lengths / np.maximum(read, 1)
    return weights[:, None] * counts[:, :-1]


def pixel_rows(low: float, high: float, height: int) -> PixelRows:
    """Divide the values from `low` to `high`, as a hierarchy scales them, into `height` rows."""
    magnitude = max(math.frexp(max(abs(low), abs(high)))[1], FINEST)
    unit = math.ldexp(1, -magnitude)
    pixel = (high * unit - low * unit) / height
    exponent = math.frexp(pixel)[1] - 1 + magnitude
    if exponent < max(magnitude - 53, FINEST):  # finer than the floats, and so than any node's grid
        return PixelRows(low, high, height, unit, exponent, 0, np.empty(0, np.int32))
    first, last = (math.floor(Fraction(value) / Fraction(2) ** exponent) >> 6 for value in (low, high))
    bucket = math.ldexp(1, exponent - magnitude)
    centres = (64 * first * bucket - low * unit) + (np.arange(64 * (last - first + 1)) + 0.5) * bucket
    of_bucket = np.clip(centres / pixel, 0, height - 1).astype(np.int32)
    return PixelRows(low, high, height, unit, exponent, first, of_bucket)


def _scratch(rows: PixelRows) -> Scratch:
    seen, words = np.empty(rows.height + 1, np.uint8), np.empty(len(rows.of_bucket) // 64, np.uint64)
    return Scratch(np.empty(LEAF, np.uint32), seen, words)


def _columns_per_job(edges: NDArray[np.int64], most_read: int) -> int:
    """`most_read` is what a column of any length costs at most, in samples."""
    per_column = min(int(edges[-1] - edges[0]) // max(len(edges) - 1, 1), most_read)
    return SAMPLES_PER_JOB // max(per_column, 1)
