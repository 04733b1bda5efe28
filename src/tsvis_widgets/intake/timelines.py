"""Which column of a table is its x."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from ..data import Axis, Column, Table, Timeline
from ..read.repair.words import may_name_time, names_time
from .tables import as_column


def find_timeline(table: Table, x: Any = None) -> Timeline:
    """The timeline that `x` names or holds.

    By default it is a time index, else the first time column, else the same for durations and for times as
    text, else a numeric index, else the row numbers.
    """
    return _default_timeline(table) if x is None else _given_timeline(table, x)


def find_again(table: Table, name: Hashable, helpers: Sequence[Hashable], axis: Axis) -> Timeline:
    """The timeline of further rows, from the columns that gave the earlier rows theirs, if they have those.

    One row cannot show that a column of hours belongs to its date, so the `helpers` are remembered.
    """
    if name is None or not (table.matches(name) or table.index_name == name):
        return _default_timeline(table)
    column = table.column(name)
    if helpers and all(map(table.matches, helpers)):
        joined = _from_text(table, column, [table.column(helper) for helper in helpers])
        return joined or Timeline.of(column)
    may_be_epoch = axis.kind == "time" and column.kind == "number"
    if may_be_epoch and (found := _default_timeline(table)).column is not None:
        return found
    return _with_text(table, column)


def _with_text(table: Table, column: Column) -> Timeline:
    return (_from_text(table, column) if column.kind in ("time", "other") else None) or Timeline.of(column)


def _from_text(table: Table, x: Column | None, known: Sequence[Column] = ()) -> Timeline | None:
    """A timeline that text spells, wholly or in part. Its column stays the table's own."""
    columns = [x, table.index, *table.levels, *table.columns]
    if not known and not any(
        isinstance(c, Column) and (c.kind == "other" or _may_be_time(c)) for c in columns
    ):
        return None
    from .text import find_times

    found = find_times(table, x, known)
    if not found:
        return None
    times, (first, *helpers) = found
    return replace(Timeline.of(as_column(first.label, times)), column=first, helpers=tuple(helpers))


def _may_be_time(column: Column) -> bool:
    """Whether a column may hold epochs, years, hours or times of day, and so calls for the reader."""
    is_counted = column.kind in ("number", "duration")
    return is_counted and isinstance(column.name, str) and may_name_time(column.name)


def _given_timeline(table: Table, x: Any) -> Timeline:
    if table.matches(x) or isinstance(x, str) or not hasattr(x, "__len__"):
        return _with_text(table, table.column(x))
    if len(x) != table.length:
        raise ValueError(f"x has {len(x):,} rows, but the data has {table.length:,}. Give them one length.")
    name = getattr(x, "name", None)
    return _with_text(Table([], 0), as_column(name if isinstance(name, Hashable) and name else "x", x))


def _likeliest(times: list[Column], table: Table) -> Column:
    """The first, except for those that only date the whole table, such as the start of a query."""
    if len(times) == 1 or table.length < 2 or times[0] is table.index:
        return times[0]
    spaced = slice(None, None, table.length // 1000 | 1)
    for column in times:
        if names_time(column.name) or len(pd.unique(column.take(spaced).values)) > 1:
            return column
    return times[0]


def _default_timeline(table: Table) -> Timeline:
    if table.timeline is not None:
        return table.timeline
    index = [table.index] if isinstance(table.index, Column) else []
    for kind in ("time", "duration"):
        if candidates := [column for column in index + table.levels + table.columns if column.kind == kind]:
            return _with_text(table, _likeliest(candidates, table))
    if timeline := _from_text(table, None):
        return timeline
    if index and index[0].kind == "number":
        return Timeline.of(index[0])
    return Timeline(Axis("integer"), table.index if isinstance(table.index, range) else range(table.length))
