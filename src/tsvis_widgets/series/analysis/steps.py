"""Searches that compare each sample with the next. Each gives arrays of [start and end, hits], in order."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...data import written_out
from ..coordinates import take
from ..ordered import OrderedRows
from .signal import Advance, in_batches

T = TypeVar("T")
Ends: TypeAlias = NDArray[Any]
LengthTest: TypeAlias = Callable[[NDArray[Any], NDArray[Any]], Any]
"""Takes starts and ends, and picks some of them."""

BLOCK = 1 << 18


def pauses(rows: OrderedRows, is_pause: LengthTest, advance: Advance) -> Iterator[Ends]:
    """From the last sample before each pause to the first after it. Values play no part."""

    def search(block: OrderedRows) -> Ends:
        x = written_out(block.x())
        before = np.flatnonzero(is_pause(x[:-1], x[1:]))
        return np.stack([x[before], x[before + 1]])

    return _each_block(search, rows.only([]), advance)


def jumps(rows: OrderedRows, size: float, advance: Advance) -> Iterator[Ends]:
    """The two samples of each step that is larger than `size`, up or down. Both are finite."""

    def search(block: OrderedRows) -> Ends:
        (values,) = block.values()
        with np.errstate(over="ignore", invalid="ignore"):
            steps = np.subtract(values[1:], values[:-1], dtype=np.float64)
        before = np.flatnonzero(np.abs(steps, out=steps) > size)
        before = before[np.isfinite(values[before]) & np.isfinite(values[before + 1])]
        return take(block.x(), np.stack([before, before + 1]))

    return _each_block(search, rows, advance)


def flats(rows: OrderedRows, is_long: LengthTest, advance: Advance) -> Iterator[Ends]:
    """From the first to the last of two or more neighbours that have the same finite value."""

    def search(block: OrderedRows) -> tuple[Ends, bool, bool]:
        (values,) = block.values()
        stays = (values[1:] == values[:-1]) & np.isfinite(values[1:])
        edges = np.flatnonzero(np.diff(stays, prepend=False, append=False))
        return take(block.x(), edges.reshape(-1, 2).T), stays[0], stays[-1]

    unfinished = np.empty((2, 0), rows.axis.dtype)
    for ends, opens, closes in _each_block(search, rows, advance):
        if opens and unfinished.size:
            ends[0, 0] = unfinished[0, 0]
        else:
            ends = np.hstack([unfinished, ends])
        ends, unfinished = np.hsplit(ends, [ends.shape[1] - int(closes)])
        yield ends[:, is_long(*ends)]
    yield unfinished[:, is_long(*unfinished)]


def _each_block(search: Callable[[OrderedRows], T], rows: OrderedRows, advance: Advance) -> Iterator[T]:
    """Each block begins with the last row of the one before, so that every step lies in one of them."""
    firsts = range(0, len(rows) - 1, BLOCK)
    for batch in in_batches(lambda first: search(rows[first : first + BLOCK + 1].prefetched()), firsts, 8):
        yield from batch
        advance(len(batch) / len(firsts))
