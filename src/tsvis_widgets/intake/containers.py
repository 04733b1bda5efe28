"""Files and objects that hold arrays which are read on demand: NetCDF, HDF5, sound, xarray and the like."""

import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ..data import Column, Table
from ..data.frames import is_lazy_array, table_of
from ..data.memory import refuse_if_too_large
from .options import IntakeOptions

BLOCK_VALUES = 1 << 22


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
    library = _library(data)
    if isinstance(data, str | os.PathLike):
        from ..read.formats.instruments import is_instrument, open_instrument

        if not is_instrument(path := Path(data).expanduser()):
            return None
        try:
            return Opened(*open_instrument(path).pick(options.y, options.chooser))
        except ValueError as error:
            raise ValueError(f"Cannot read {path.name!r}. {error}") from None
    if library == "xarray" or (
        isinstance(data, dict) and data and all(_library(value) == "xarray" for value in data.values())
    ):
        from ..read.formats.labelled import of_xarray

        return Opened(*of_xarray(data, options.x).pick(options.y, options.chooser))
    if library in ("h5py", "zarr") and hasattr(data, "attrs"):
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
    refuse_if_too_large(size, os.fspath(data) if isinstance(data, str | os.PathLike) else None)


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
        sizes = [math.ceil(table.length / count) for table in tables]
        parts = [
            table.take(slice(number * size, (number + 1) * size))
            for table, size in zip(tables, sizes, strict=True)
        ]
        return [part for part in parts if part.length or not number]

    return Blocks(filter(None, map(block, range(count))), sum(table.length for table in tables), opened.y)
