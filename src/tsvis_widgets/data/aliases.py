"""The types of what users pass, for the public signatures."""

import datetime as dt
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .table import TableSource


class SupportsArrow(Protocol):
    """A frame or a series of Polars, Arrow, DuckDB or the like."""

    def __arrow_c_stream__(self, requested_schema: object = None) -> object: ...


class Summarised(Protocol):
    """Series of the package's own that are already summarised, such as those that linked views share."""

    def _as_dataset(self) -> Any: ...


FilePath: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = (
    pd.DataFrame
    | Mapping[Any, Any]
    | Iterable[Any]
    | ArrayLike
    | SupportsArrow
    | FilePath
    | TableSource
    | Summarised
)
"""A frame, a Series, a dict of columns, a list of rows, an array, a file or a store."""
Name: TypeAlias = Hashable
"""Of a column, a series, a channel or a feature."""
Names: TypeAlias = Name | Iterable[Name]
X: TypeAlias = Name | ArrayLike
"""The name of the column that holds x, or its values."""
Length: TypeAlias = float | str | dt.timedelta | np.timedelta64
"""Along x: a number, or a duration such as "5min"."""
Position: TypeAlias = Length | dt.date | np.datetime64
"""Along x: a number, a duration, or a time such as "2024-03-01 12:00"."""
Range: TypeAlias = tuple[Position | None, Position | None]
"""A start and an end. None stands for the data's own."""
By: TypeAlias = Name | Sequence[Name]
"""The column or columns that hold a long table's tags. None finds them, and False never splits."""
ReadWith: TypeAlias = Mapping[str, Any] | None
"""The options of `read_table`, for data that is a path, a pattern or a list of paths."""
Rate: TypeAlias = float | Fraction | None
"""Samples per second."""
Start: TypeAlias = Position | None
"""The time of the first sample, or its offset from zero as a duration or in seconds."""
