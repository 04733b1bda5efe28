"""Sources whose columns have types already: frames, Parquet, Feather and .npy."""

from collections.abc import Hashable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...data.column import Column
from ...data.frames import UNNAMED, table_of
from ...data.table import unique_labels
from ...extras import require
from ..repair.frames import Draft


def read_arrow(path: Path, *, parquet: bool) -> pd.DataFrame:
    arrow = require("pyarrow", "files")
    try:
        table = require("pyarrow.parquet" if parquet else "pyarrow.feather", "files").read_table(path)
    except (arrow.ArrowException, OSError) as error:
        raise ValueError(f"It is cut off or damaged ({error}). Copy or export it again.") from None
    frame: pd.DataFrame = table.to_pandas(split_blocks=True, date_as_object=False)
    return frame


def map_array(path: Path) -> pd.DataFrame:
    """An .npy file as a frame whose values stay on disk until they are used."""
    try:
        array = np.load(path, mmap_mode="r")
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
