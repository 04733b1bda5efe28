"""Frames, series, dicts and arrays, seen as a `Table`. Those of a file or of Dask are read on demand."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, TypeAlias

import narwhals as nw
import numpy as np
import pandas as pd
from numpy.typing import DTypeLike, NDArray
from pandas.api.types import is_scalar

from ..extras import require
from .adapters import column_of, foreign_series, from_narwhals, from_numpy, from_pandas, is_array, to_numpy
from .column import BOOLEAN, KINDS, Column, Rows, spaced_cells
from .memory import store_advice
from .table import Table, label_of

UNNAMED = "value"
LEAST_DATE = 19_000_101
"""pandas makes a range of any evenly spaced integers. From this size on, they may be dates or epochs."""
Read: TypeAlias = Callable[[int, int], NDArray[Any]]
"""Gives the rows from a start to a stop: [rows] for one column, or [rows, columns]."""

MAX_COLUMNS = 100_000


def table_of(data: Any) -> Table:
    """View `data` as a table. Columns that are already usable are not copied."""
    if isinstance(data, pd.DataFrame):
        columns = [from_pandas(name, series) for name, series in data.items()]
        return _with_units(_indexed(columns, data.index), data.attrs)
    if isinstance(data, pd.Series):
        name = UNNAMED if data.name is None else data.name
        return _with_units(_indexed([from_pandas(name, data)], data.index), data.attrs)
    if isinstance(data, Mapping):
        if data and all(isinstance(values, pd.Series) for values in data.values()):
            return table_of(pd.DataFrame(dict(data), copy=False))  # keeps their index
        return _from_mapping(data)
    if isinstance(data, list | tuple) and data and isinstance(data[0], Mapping):
        return table_of(pd.DataFrame(list(data)))
    if is_lazy_array(data):
        return _from_lazy_array(data)
    if isinstance(data, np.ndarray | list | tuple | range) or is_array(data):
        return _from_array(data)
    return _from_foreign(data)


def is_lazy_array(data: Any) -> bool:
    return type(data).__module__.startswith("dask.array") and hasattr(data, "chunks")


def _from_lazy_array(array: Any) -> Table:
    if np.isnan(array.shape).any():
        raise ValueError("The Dask array's length is not known. Call compute_chunk_sizes() on it first.")
    check_width(array.shape)
    names: list[Hashable] = [UNNAMED] if array.ndim == 1 else list(range(array.shape[1]))
    columns = lazy_columns(
        names, lambda start, stop: to_numpy(array[start:stop].compute()), len(array), array.dtype
    )
    return Table(columns, len(array))


def _with_units(table: Table, attrs: Mapping[Hashable, Any]) -> Table:
    if isinstance(units := attrs.get("units"), Mapping):
        for column in [*table.columns, table.index]:
            if isinstance(column, Column):
                column.unit = str(units.get(column.name if column.part_of is None else column.part_of) or "")
    return table


def _from_mapping(data: Mapping[Hashable, Any]) -> Table:
    """A dict of arrays. Single values are repeated, so a dict of single values is one row."""
    lengths = {name: len(values) for name, values in data.items() if hasattr(values, "__len__")}
    lengths = {name: length for name, length in lengths.items() if not is_scalar(data[name])}
    longest = max(lengths, key=lengths.__getitem__, default=None)
    length = lengths[longest] if lengths else min(len(data), 1)
    for name, count in lengths.items():
        if count != length:
            raise ValueError(
                f"Column {name!r} has {count:,} rows, but {longest!r} has {length:,}. Give them one length."
            )
    columns = [column_of(name, v if name in lengths else [v] * length) for name, v in data.items()]
    return Table(_real(columns), length)


def _from_array(data: Any) -> Table:
    array = to_numpy(data)
    if array.dtype.names:
        return _from_mapping({name: array[name] for name in array.dtype.names})
    check_width(array.shape)
    if array.ndim == 1:
        return Table(_real([from_numpy(UNNAMED, array)]), len(array))
    return Table(_real(from_numpy(name, column) for name, column in enumerate(array.T)), len(array))


def _indexed(columns: list[Column], index: "pd.Index[Any]") -> Table:
    columns = _real(columns)
    if isinstance(index, pd.RangeIndex) and (index.name is None or index.start < LEAST_DATE):
        numbers = None if (index.start, index.step) == (0, 1) else range(index.start, index.stop, index.step)
        table = Table(columns, len(index), numbers)
        table.index_name = index.name
    elif isinstance(index, pd.MultiIndex):
        table = Table(columns, len(index), levels=[_level(index, level) for level in range(index.nlevels)])
    else:
        column = column_of(index.name, index)
        column.label = "" if index.name is None else column.label
        table = Table(columns, len(index), column)
    table.source_index = index
    return table


def _level(index: pd.MultiIndex, level: int) -> Column:
    name = f"level_{level}" if index.names[level] is None else index.names[level]
    if column_of(name, index.levels[level]).kind == "other":  # as categories, to keep the codes
        column = column_of(name, pd.Categorical.from_codes(index.codes[level], index.levels[level]))
        column.sample = lambda: spaced_cells(index.levels[level])  # it may spell times
        return column
    return column_of(name, index.get_level_values(level))


def _real(columns: Iterable[Column]) -> list[Column]:
    """The columns, with each complex one as its real part and its imaginary part."""
    parts = []
    for column in columns:
        if column.part_of is None:
            parts.append(column)
            continue
        label, values = label_of(column.name), column.values
        for suffix, part in (("real", values.real), ("imaginary", values.imag)):
            parts.append(from_numpy(f"{label} ({suffix})", part))
            parts[-1].part_of, parts[-1].from_complex = column.name, True
    return parts


def _from_foreign(data: Any) -> Table:
    library = type(data).__module__.partition(".")[0].lstrip("_")
    if library in ("dask", "dask_expr") and hasattr(data, "npartitions"):
        raise TypeError(
            f"A Dask frame may not fit in memory. Call compute() on it if it does. {store_advice()}"
        )
    if nw.dependencies.is_polars_lazyframe(data):
        data = data.collect()
    elif (library == "pyarrow" and hasattr(data, "schema") and hasattr(data, "__arrow_c_stream__")) or (
        library == "duckdb" and hasattr(data, "columns")
    ):
        pa = require("pyarrow", "files")
        # Column by column, since Arrow allows two of one name and narwhals does not.
        table = pa.table(data)
        return Table(list(map(column_of, table.column_names, table.columns)), len(table))
    frame = nw.from_native(data, eager_only=True, pass_through=True)
    if isinstance(frame, nw.DataFrame):
        return Table([from_narwhals(name, frame[name]) for name in frame.columns], len(frame))
    series = foreign_series(data, "data")
    return Table([from_narwhals(series.name or UNNAMED, series)], len(series))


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
