"""Columns whose values lie in a file or in a lazy array, and are read some rows at a time."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .column import BOOLEAN, KINDS, Column, Rows, spaced_cells

Read: TypeAlias = Callable[[int, int], NDArray[Any]]
"""Gives the rows from a start to a stop: [rows] for one column, or [rows, columns]."""

MAX_COLUMNS = 100_000


def lazy_columns(names: Sequence[Hashable], read: Read, length: int, dtype: DTypeLike) -> list[Column]:
    """Columns that are read together, as the channels of a sound file are. Nothing is read yet."""
    shared, dtype = lru_cache(1)(read), np.dtype(dtype)

    def reader(position: int, part: Callable[[Any], Any] = np.asarray) -> Read:
        def read_one(start: int, stop: int) -> NDArray[Any]:
            if stop <= start:
                return np.asarray(part(np.empty(0, dtype)))
            return np.asarray(part(np.asarray(shared(start, stop)).reshape(stop - start, -1)[:, position]))

        return read_one

    if dtype.kind != "c":
        return [_lazy(name, reader(place), range(length), dtype) for place, name in enumerate(names)]
    real = np.empty(0, dtype).real.dtype
    return [
        replace(_lazy(f"{name} ({suffix})", reader(place, part), range(length), real), part_of=name)
        for place, name in enumerate(names)
        for suffix, part in (("real", np.real), ("imaginary", np.imag))
    ]


def check_width(shape: Sequence[int]) -> None:
    """Refuse an array that is not a table, before a column is made for each of its columns."""
    if len(shape) not in (1, 2):
        raise ValueError(f"An array must be 1-D, or 2-D with a row per sample; its shape is {tuple(shape)}.")
    if len(shape) == 2 and shape[1] > MAX_COLUMNS:
        raise ValueError(
            f"The array has {shape[1]:,} columns, and the limit is {MAX_COLUMNS:,}. Rows are samples: "
            "if the columns are, pass its transpose, data.T."
        )


def _lazy(name: Hashable, read: Read, rows: range, dtype: np.dtype[Any]) -> Column:
    def load() -> NDArray[Any]:
        values = read(rows.start, rows[-1] + 1 if rows else rows.start)[:: rows.step]
        if kind == "other":
            return np.array(
                [v.decode(errors="replace") if isinstance(v, bytes) else v for v in values.tolist()], object
            )
        return values.astype(values.dtype.newbyteorder("="), copy=False)

    def cut(some: Rows) -> Column:
        if isinstance(some, slice):
            return _lazy(name, read, rows[some], dtype)
        first, last = (int(some.min()), int(some.max())) if len(some) else (0, -1)
        span = _lazy(name, read, rows[first : last + 1], dtype)
        return replace(span, cut=None, unread=0).take(some - first)

    kind = KINDS.get(dtype.kind, "other")
    states = BOOLEAN if dtype.kind == "b" else None
    # Narrow numbers are held as float32, beside what was read.
    size = 64 if kind == "other" else dtype.itemsize + (0 if dtype.kind in "fmM" else max(4, dtype.itemsize))
    column = Column(name, kind, load, label=str(name), states=states, cut=cut, unread=size * len(rows))
    if kind == "other":
        column.sample = lambda: spaced_cells(cut(slice(1000)).values)
    return column
