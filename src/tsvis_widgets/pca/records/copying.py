"""Copies and checks new values: directly for a few rows, and in blocks on all cores for very many."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...compute import spread_over
from ...data.arrays import Reals

T = TypeVar("T")

_BLOCK_VALUES = 100_000


def in_blocks(job: Callable[[slice], T], values: NDArray[Any]) -> list[T]:
    """Call the job with slices of the rows. Each is short enough to stay in the cache."""
    if values.size <= _BLOCK_VALUES:
        return [job(slice(None))]
    step = max(_BLOCK_VALUES // values.shape[1], 256)
    return spread_over(job, [slice(start, start + step) for start in range(0, len(values), step)], grain=8)


def copied(array: NDArray[Any]) -> Reals:
    """As rows of floats."""
    if array.size <= _BLOCK_VALUES:
        return np.array(array, np.float64, order="C")
    values = np.empty(array.shape)
    in_blocks(lambda rows: np.copyto(values[rows], array[rows]), values)
    return values


def side_by_side(columns: list[NDArray[Any] | None], length: int) -> Reals:
    """Columns as rows of floats, with NaN for None."""
    values = np.empty((length, len(columns)))

    def copy(rows: slice) -> None:
        by_column = np.empty(values[rows].shape[::-1])
        for position, column in enumerate(columns):
            by_column[position] = np.nan if column is None else column[rows]
        values[rows] = by_column.T

    in_blocks(copy, values)
    return values


def all_within(values: Reals, limit: float) -> bool:
    """NaN is not within."""
    if values.size <= _BLOCK_VALUES:
        return bool(np.count_nonzero(np.abs(values) <= limit) == values.size)
    return all(in_blocks(lambda rows: -limit <= values[rows].min() and values[rows].max() <= limit, values))
