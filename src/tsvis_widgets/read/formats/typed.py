"""Sources whose columns have types already: frames, Parquet, Feather and .npy."""

from collections.abc import Hashable, Iterator
from typing import Any
from zipfile import ZipExtFile

import numpy as np
import pandas as pd

from ...data.column import Column
from ...data.frames import UNNAMED, table_of
from ...data.memory import refuse_if_too_large
from ...data.table import unique_labels
from ...extras import require
from ..repair.draft import Draft
from ..text.blocks import OpenFile

BATCH_VALUES = 2**22


def read_arrow(source: OpenFile, *, parquet: bool, whole: bool) -> Iterator[pd.DataFrame]:
    """Parquet or Feather: as one frame if `whole`, else in several."""
    arrow, rows = require("pyarrow", "files"), 0
    try:
        for table in _parquet_tables(source, whole) if parquet else _feather_tables(source, whole):
            frame = table.to_pandas(split_blocks=True, date_as_object=False)
            if halves := [name for name, dtype in frame.dtypes.items() if dtype == np.float16]:
                frame = frame.astype(dict.fromkeys(halves, np.float32))  # pandas can do little with float16
            if isinstance(frame.index, pd.RangeIndex) and not whole:
                frame.index = _row_numbers(table.schema.pandas_metadata or {}, range(rows, rows + len(frame)))
            rows += len(frame)
            yield frame
    except (arrow.ArrowException, OSError) as error:
        raise ValueError(f"It is cut off or damaged ({error}). Copy or export it again.") from None


def _row_numbers(metadata: dict[str, Any], rows: range) -> pd.RangeIndex:
    """Some rows of the RangeIndex that pandas wrote as three numbers, or else of one from 0."""
    stated = next((index for index in metadata.get("index_columns", ()) if isinstance(index, dict)), {})
    start, step = stated.get("start", 0), stated.get("step", 1)
    return pd.RangeIndex(start + step * rows.start, start + step * rows.stop, step, name=stated.get("name"))


def _parquet_tables(source: OpenFile, whole: bool) -> Iterator[Any]:
    with require("pyarrow.parquet", "files").ParquetFile(
        source.file, buffer_size=2**16, pre_buffer=False, coerce_int96_timestamp_unit=_int96_unit(source)
    ) as reader:
        rows, width = reader.metadata.num_rows, max(reader.metadata.num_columns, 1)
        if whole or not rows:
            refuse_if_too_large(8 * rows * width, source.path)
            yield reader.read()
        else:
            yield from reader.iter_batches(max(BATCH_VALUES // width, 1024))


def _int96_unit(source: OpenFile) -> str | None:
    """Microseconds if the old INT96 times lie outside the years that nanoseconds reach, where they wrap."""
    file = require("pyarrow.parquet", "files").ParquetFile(source.file, coerce_int96_timestamp_unit="us")
    names = [column.path for column in file.schema if column.physical_type == "INT96"]
    for batch in file.iter_batches(columns=names) if names else ():
        times = batch.to_pandas().select_dtypes("datetime")
        if ((times < pd.Timestamp("1678")) | (times > pd.Timestamp("2262"))).to_numpy().any():
            return "us"
    return None


def _feather_tables(source: OpenFile, whole: bool) -> Iterator[Any]:
    import pyarrow as pa
    from pyarrow import feather

    try:
        reader = pa.ipc.open_file(source.file)
    except pa.ArrowInvalid:  # the first version of the format, which is never compressed
        source.file.seek(0)
        yield feather.read_table(source.file)
        return
    if not (count := reader.num_record_batches) or whole:
        refuse_if_too_large(count and count * reader.get_batch(0).nbytes, source.path)
        yield reader.read_all()
    else:
        yield from map(reader.get_batch, range(count))


def map_array(source: OpenFile) -> pd.DataFrame:
    """An .npy file as a frame whose values stay on disk until they are used, unless it is in an archive."""
    if is_packed := isinstance(source.file, ZipExtFile):
        refuse_if_too_large(source.size, source.path)
    try:
        array = np.load(source.file) if is_packed else np.load(source.path, mmap_mode="r")
    except (ValueError, EOFError) as error:
        raise ValueError(
            f"It is cut off, or holds Python objects ({error}). Save an array of numbers."
        ) from None
    if array.ndim not in ((1,) if array.dtype.names else (1, 2)):
        raise ValueError(f"An array must be 1-D, or 2-D with a row per sample; its shape is {array.shape}.")
    if array.dtype.names:
        return pd.DataFrame({name: array[name] for name in array.dtype.names}, copy=False)
    return pd.DataFrame(array, columns=[UNNAMED] if array.ndim == 1 else None, copy=False)


def draft_of(data: Any) -> Draft:
    """Any frame as a draft. An index that may be the time becomes its first column."""
    frame = data if isinstance(data, pd.DataFrame) else _to_pandas(data)
    names: list[Hashable] = [*(frame.columns if frame.columns.is_unique else unique_labels(frame.columns))]
    columns = {
        name: pd.Series(column, name=name, copy=False)
        for name, (_, column) in zip(names, frame.items(), strict=True)
    }
    index, unnamed, key = frame.index, frozenset[Hashable](), None
    if not isinstance(index, pd.RangeIndex | pd.MultiIndex) and (
        index.name is not None or index.dtype.kind != "i"
    ):
        key = unique_labels([*names, "index" if index.name is None else index.name])[-1]
        columns = {key: pd.Series(index, name=key), **columns}
        index, unnamed = pd.RangeIndex(len(frame)), frozenset([key] if index.name is None else [])
    elif names[:1] in (["Unnamed: 0"], [""]):
        key, unnamed = str(names[0]), frozenset(names[:1])
    return Draft(columns, index, dict(frame.attrs.get("units", {})), unnamed, key, typed=True)


def _to_pandas(data: Any) -> pd.DataFrame:
    table = table_of(data)
    index = table.index.to_pandas() if isinstance(table.index, Column) else table.index
    return pd.DataFrame({column.label: column.to_pandas().array for column in table.columns}, index)
