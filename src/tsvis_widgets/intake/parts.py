"""Divides what a user passed into parts, each of which is some series on one x."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..data import Column, Timeline
from .tables import as_table
from .timelines import split_time


@dataclass(frozen=True)
class Reading:
    """The arguments that say how to read the data. Every entrance takes the same ones."""

    x: Any = None
    y: Any = None


@dataclass(frozen=True)
class Part:
    timeline: Timeline
    columns: list[Column]
    x_is_index: bool
    """Whether results should have x as their index, as the source did."""
    unused: frozenset[str]
    """Columns that the user chose to leave out, and that appended rows may therefore have."""


def take_in(data: Any, reading: Reading) -> list[Part]:
    if reading.x is None and reading.y is None and _has_many_indexes(data):
        return [_part(series.rename(name), reading) for name, series in data.items()]
    return [_part(data, reading)]


def _part(data: Any, reading: Reading) -> Part:
    table = as_table(data)
    timeline, columns = split_time(table, reading.x, reading.y)
    x_is_index = timeline.column is None or timeline.column is table.index
    unused = frozenset() if reading.y is None else frozenset(column.label for column in table.columns)
    return Part(timeline, columns, x_is_index, unused)


def _has_many_indexes(data: Any) -> bool:
    if not isinstance(data, Mapping) or not all(isinstance(values, pd.Series) for values in data.values()):
        return False
    indexes = [values.index for values in data.values()]
    return any(not index.equals(indexes[0]) for index in indexes[1:])
