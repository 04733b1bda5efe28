"""The one way in: frames, arrays, files and stores become a `Table` whose text can be read as numbers.

A container holds arrays that are read on demand: NetCDF, HDF5, sound, xarray and the like.
"""

import math
import os
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import is_list_like

from ..data import Column, Table
from ..data.adapters import column_of
from ..data.aliases import By, Rate, Start
from ..data.frames import is_lazy_array, table_of
from ..data.memory import refuse_if_too_large
from ..data.table import TableSource
from .files import by_rate, files_in, unfolded

BLOCK_VALUES = 1 << 22


@dataclass(frozen=True)
class IntakeOptions:
    """The first fields are the user's arguments, and None means not given. The others are the caller's."""

    x: Any = None
    y: Any = None
    """The columns to show. In a long table, either its value columns or its tags."""
    by: By = None
    rate: Rate = None
    start: Start = None

    _: KW_ONLY
    states: bool = False
    """Whether text and categorical columns become series of states."""
    chooser: str = "columns"
    """What the public call names `y`, for the advice in notes."""
    first_look: bool = False
    """Whether to look for what spoils a first picture: codes for a missing value, and a typical year."""

    def __post_init__(self) -> None:
        if self.rate is not None and self.x is not None:
            raise ValueError("x and rate both say where the samples lie. Pass only one of them.")
        if self.by is True:
            raise TypeError("by takes the name of the column that holds the tags, or False. Name the column.")

    def for_first_rows(self, given: "IntakeOptions") -> "IntakeOptions":
        """These options, which came without data, with the arguments of the first append laid over them."""
        stated = {name: value for name, value in given._arguments().items() if value is not None}
        return replace(self, **stated)

    def for_later_rows(self, given: "IntakeOptions") -> "IntakeOptions":
        """The arguments of a later append, taken in the manner of these options. The series stay the same."""
        return replace(self, **given._arguments(), y=None)

    def _arguments(self) -> dict[str, Any]:
        names = [field.name for field in fields(self) if not field.kw_only and field.name != "y"]
        return {name: getattr(self, name) for name in names}


class Opened(NamedTuple):
    tables: list[Table]
    y: Any
    """What is still to be chosen among their columns, now that `IntakeOptions.y` has picked the tables."""


class Blocks(NamedTuple):
    """Data that is read a block at a time. Each block is a list with a table for each x."""

    tables: Iterator[list[Table]]
    rows: int
    """In all the tables together."""
    y: Any
    """To be used in the place of `IntakeOptions.y`."""


def open_container(data: Any, options: IntakeOptions) -> Opened | None:
    """The tables that `options.y` picks, with no samples read yet; or None if the data is no container."""
    if files := files_in(data):
        from ..read.ambiguity import reworded
        from ..read.formats.instruments import is_instrument, open_instrument

        is_plain = not isinstance(files.paths, list) and files.read.keys() <= {"sheet"}
        if not is_plain or not is_instrument(path := Path(files.paths).expanduser()):
            return None
        try:
            return Opened(
                *open_instrument(path).narrowed(files.read.get("sheet")).pick(options.y, options.chooser)
            )
        except ValueError as error:
            raise reworded(error, f"Cannot read {path.name!r}. {error}") from None
    members = data.values() if isinstance(data, dict) and data else [data]
    if all(_library(member) == "xarray" for member in members):
        from ..read.formats.labelled import of_xarray

        return Opened(*of_xarray(data, options.x).pick(options.y, options.chooser))
    if _library(data) in ("h5py", "zarr") and hasattr(data, "attrs"):
        from ..read.formats.groups import of_group

        return Opened(*of_group(data).pick(options.y, options.chooser))
    return Opened([table_of(data)], options.y) if is_lazy_array(data) else None


def _library(data: Any) -> str:
    return type(data).__module__.partition(".")[0]


def check_fits(opened: Opened, data: Any) -> None:
    """Refuse what does not fit in memory, before any of it is read."""
    size = 0
    for table in opened.tables:
        names = opened.y if isinstance(opened.y, list) else [opened.y]
        chosen = [column for name in names for column in table.matches(name)] or table.columns
        size += sum(column.unread for column in [*chosen, table.index] if isinstance(column, Column))
    refuse_if_too_large(size, os.fspath(files.paths) if (files := files_in(data)) else None)


def blocks_of(data: Any, options: IntakeOptions | None = None) -> Blocks | None:
    """A container of any size in blocks that fit in memory, or None if the data is no container.

    Give each block to `take_in` or to `Dataset.routed` as the data.
    """
    opened = open_container(data, options or IntakeOptions())
    if opened is None:
        return None
    tables = opened.tables
    count = max(math.ceil(sum(table.length * len(table.columns) for table in tables) / BLOCK_VALUES), 1)

    def block(number: int) -> list[Table]:
        sizes = {table: math.ceil(table.length / count) for table in tables}
        parts = [table.take(slice(number * size, (number + 1) * size)) for table, size in sizes.items()]
        return [part for part in parts if part.length or not number]

    return Blocks(filter(None, map(block, range(count))), sum(table.length for table in tables), opened.y)


def as_table(data: Any) -> Table:
    """View `data` as a table. Columns that are already usable are not copied."""
    first, *others = tables_of(data)
    if others:
        raise ValueError("The data's channels have different x, so they make no single table. Name some.")
    return first


def tables_of(data: Any) -> list[Table]:
    """View `data` as a table for each x that it has."""
    return open_tables(data, IntakeOptions(by=False)).tables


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
    elif files := files_in(data):
        frames = [files.frame()]
        if options.x is None and options.by is None and options.rate is None:
            frames = frames if _names_any(options.y, frames[0]) else [unfolded(frames[0])]
            frames = by_rate(frames[0]) if options.states else frames
        opened = Opened(list(map(table_of, frames)), options.y)
    else:
        opened = Opened([table_of(data)], options.y)
    for table in opened.tables:
        _make_readable(table)
    return opened


def _names_any(y: Any, frame: pd.DataFrame) -> bool:
    return y is not None and bool(frame.columns.isin(y if is_list_like(y) else [y]).any())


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


@dataclass(eq=False)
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
