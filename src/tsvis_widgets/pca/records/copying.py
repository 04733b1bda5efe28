"""Copies and checks new values: directly for a few rows, and on all cores for very many."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...compute import kernel, spread, until_compiled
from ...data.arrays import Reals

VALUES_PER_JOB = 1_000_000
BLOCK_ROWS = 2048


def copied(array: NDArray[Any]) -> Reals:
    """As rows of floats."""
    if array.size < VALUES_PER_JOB:
        return np.array(array, np.float64, order="C")
    values = np.empty(array.shape)
    spread(lambda start, stop: np.copyto(values[start:stop], array[start:stop]), len(array))
    return values


def side_by_side(columns: list[NDArray[Any] | None], length: int) -> Reals:
    """Columns as rows of floats, with NaN for None. It goes a few rows at a time, which stay in the cache."""
    values = np.empty((length, len(columns)))

    def copy(start: int, stop: int) -> None:
        for first in range(start, stop, BLOCK_ROWS):
            rows = slice(first, min(first + BLOCK_ROWS, stop))
            by_column = np.empty((len(columns), rows.stop - first))
            for position, column in enumerate(columns):
                by_column[position] = np.nan if column is None else column[rows]
            values[rows] = by_column.T

    spread(copy, length, grain=8 * BLOCK_ROWS)
    return values


def any_beyond(values: Reals, limit: float) -> bool:
    if values.size < VALUES_PER_JOB:
        return _count_beyond(values, limit) > 0
    return any(spread(lambda start, stop: _count_beyond(values[start:stop], limit), len(values)))


@until_compiled(lambda values, limit: int(np.count_nonzero(abs(values) > limit)))
@kernel
def _count_beyond(values: Reals, limit: float) -> int:
    count, flat = 0, values.ravel()
    for i in range(len(flat)):
        count += abs(flat[i]) > limit
    return count
