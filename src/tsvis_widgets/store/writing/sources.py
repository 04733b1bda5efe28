"""What a store can be filled from, as a stream of tables that each fit in memory."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import narwhals as nw
import numpy as np
import pandas as pd
import pyarrow as pa

from ...data import Table
from ...intake import as_table

PARQUET_SUFFIXES = (".parquet", ".parq", ".pq")
BATCH_VALUES = 1 << 21


class Stream(NamedTuple):
    tables: Iterator[Table]
    rows: int | None = None
    """In all, if that is known beforehand."""


def stream(data: Any) -> Stream:
    if isinstance(data, str | os.PathLike) and (files := _parquet_files(Path(data).expanduser())):
        import pyarrow.parquet as pq

        rows = sum(pq.read_metadata(path).num_rows for path in files)
        return Stream((table for path in files for table in _read_parquet(path)), rows)
    if nw.dependencies.is_polars_lazyframe(data) and hasattr(data, "collect_batches"):
        return Stream(map(as_table, data.collect_batches()))
    if _is_arrow_stream(data):
        return Stream(_read_arrow(pa.RecordBatchReader.from_stream(data)))
    if isinstance(data, pa.Table) and len(data):  # whose chunks would be joined into a copy
        return Stream(_read_arrow(data.to_reader()), len(data))
    if isinstance(data, Iterator) or (isinstance(data, list | tuple) and data and _is_frame(data[0])):
        return Stream(table for part in data for table in stream(part).tables)
    table = as_table(data)
    return Stream(iter([table]), table.length)


def _is_arrow_stream(data: Any) -> bool:
    """Whether it offers Arrow batches, and is not a frame or a series that is already in memory."""
    kinds = pd.DataFrame | pd.Series | pa.Table | pa.RecordBatch | pa.ChunkedArray
    in_memory = isinstance(data, kinds) or type(data).__module__.startswith("polars")
    return hasattr(type(data), "__arrow_c_stream__") and not in_memory


def _is_frame(item: Any) -> bool:
    if isinstance(item, Mapping):
        return any(np.ndim(values) for values in item.values())
    return isinstance(item, os.PathLike | str) or hasattr(item, "columns")


def _parquet_files(path: Path) -> list[Path]:
    """In natural order (part-2 before part-10), less hidden files and Spark's and Dask's metadata."""
    if not path.is_dir():
        return [path] if path.suffix.lower() in PARQUET_SUFFIXES else []
    files = [
        file
        for file in path.rglob("*")
        if file.suffix.lower() in PARQUET_SUFFIXES
        and file.is_file()
        and not any(part.startswith(("_", ".")) for part in file.relative_to(path).parts)
    ]
    if not files:
        raise FileNotFoundError(f"There are no Parquet files (*.parquet) in {path}.")
    return sorted(files, key=lambda file: re.sub(r"\d+", lambda digits: digits[0].zfill(30), str(file)))


def _read_parquet(path: Path) -> Iterator[Table]:
    import pyarrow.parquet as pq

    # With a buffer, a row group of any size is read a part at a time.
    with pq.ParquetFile(path, buffer_size=1 << 16, pre_buffer=False) as file:
        schema = file.schema_arrow
        yield from _tables(schema, file.iter_batches(max(BATCH_VALUES // len(schema), 1024)))


def _read_arrow(reader: pa.RecordBatchReader) -> Iterator[Table]:
    return _tables(reader.schema, reader)


def _tables(schema: pa.Schema, batches: Iterable[pa.RecordBatch]) -> Iterator[Table]:
    """Starts with an empty table, so that a source without rows still has columns."""
    indexed = any(isinstance(index, str) for index in (schema.pandas_metadata or {}).get("index_columns", ()))

    def convert(table: pa.Table) -> Table:
        return as_table(table.to_pandas() if indexed else table)

    yield convert(schema.empty_table())
    for batch in batches:
        yield convert(pa.Table.from_batches([batch], schema))
