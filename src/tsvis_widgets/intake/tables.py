"""The one way in: frames, arrays, files and stores become a `Table` whose text can be read as numbers."""

import os
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, fields
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..data import Column, Table
from ..data.adapters import column_of
from ..data.frames import table_of
from ..data.table import TableSource
from .containers import Opened, check_fits, open_container
from .options import IntakeOptions


def as_table(data: Any) -> Table:
    """View `data` as a table. Columns that are already usable are not copied."""
    first, *others = tables_of(data)
    if others:
        raise ValueError("The data's channels have different x, so they make no single table. Name some.")
    return first


def tables_of(data: Any) -> list[Table]:
    """View `data` as a table for each x that it has."""
    return open_tables(data, IntakeOptions()).tables


def open_tables(data: Any, options: IntakeOptions) -> Opened:
    """`tables_of`, for only those of a container's tables that `options.y` picks."""
    if isinstance(data, TableSource):
        return Opened([data._as_table()], options.y)
    if isinstance(data, Table):
        opened = Opened([data], options.y)
    elif isinstance(data, list) and data and isinstance(data[0], Table):
        opened = Opened(data, options.y)
    elif found := open_container(data, options):
        check_fits(opened := found, data)
    elif isinstance(data, str | os.PathLike):
        from ..read import read_table

        opened = Opened([table_of(read_table(data))], options.y)
    else:
        opened = Opened([table_of(data)], options.y)
    for table in opened.tables:
        _make_readable(table)
    return opened


def apart(data: Any) -> Any:
    """A dict of Series with different indexes as a table for each. Other data stays as it is."""
    if not isinstance(data, Mapping) or not all(isinstance(value, pd.Series) for value in data.values()):
        return data
    indexes = [series.index for series in data.values()]
    if all(index.equals(indexes[0]) for index in indexes[1:]):
        return data
    return [table_of(series.rename(name)) for name, series in data.items()]


def _make_readable(table: Table) -> None:
    if any(type(column) is Column and column.kind == "other" for column in table.columns):
        samples = [column.sample for column in table.columns if column.sample]
        neighbours = cache(lambda: [cell for sample in samples for cell in sample()])
        table.replace_columns([_readable(column, neighbours) for column in table.columns])
    if isinstance(table.index, Column):
        table.index = _readable(table.index)


def as_column(name: Hashable, values: Any) -> Column:
    """View one array, list or series as a column."""
    return _readable(column_of(name, values))


@dataclass
class TextColumn(Column):
    """A column that may spell numbers. Its `values` stay as they came, and `numeric` converts them.

    The reader is imported on use, since most tables have no text.
    """

    neighbours: Callable[[], list[Any]] = list
    """Some cells of all its table's text columns."""

    @property
    def holds_numbers(self) -> bool:
        from .text import holds_numbers

        return holds_numbers(self)

    def numeric(self) -> NDArray[Any]:
        return self._as_numbers

    @cached_property
    def _as_numbers(self) -> NDArray[Any]:
        if pd.isna(self.values).all():
            return np.full(len(self.values), np.nan)
        from .text import read_numbers

        return read_numbers(self, self.neighbours)


def _readable(column: Column, neighbours: Callable[[], list[Any]] = list) -> Column:
    if column.kind != "other" or isinstance(column, TextColumn):
        return column
    copied = {field.name: getattr(column, field.name) for field in fields(Column)}
    return TextColumn(**copied, neighbours=neighbours)
