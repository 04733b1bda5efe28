"""Which column of a table is its x, or which columns are, if it has a time column for each tag."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from ..data import Axis, Column, Table, Timeline
from ..data.notes import gathered
from ..data.table import words_of
from ..read.repair.words import may_name_time, names_time
from .tables import as_column

_TIME = re.compile(r"(?:date|time|stamp)+|ts?|zeit|zeitstempel|datum|fecha|temps|x")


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
    if not known and not any(isinstance(column, Column) and _may_be_time(column) for column in columns):
        return None
    from .text import find_times

    if not (found := find_times(table, x, known)):
        return None
    times, (first, *helpers) = found
    return replace(Timeline.of(as_column(first.label, times)), column=first, helpers=tuple(helpers))


def _may_be_time(column: Column) -> bool:
    """Whether a column may hold text, epochs, years, hours or times of day, and so calls for the reader."""
    if column.kind == "other":
        return True
    return column.kind != "time" and isinstance(column.name, str) and may_name_time(column.name)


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


def time_groups(table: Table, first: Timeline) -> list[tuple[Timeline, list[Column]]]:
    """Each time column with the columns that follow it; or nothing, if the table is not laid out so."""
    columns = [table.index, *table.columns] if first.column is table.index else table.columns
    if first.column is None or not columns or columns[0] is not first.column or first.helpers:
        return []
    is_time = [c is first.column or (isinstance(c, Column) and _is_like(c, first.column)) for c in columns]
    size = next((place for place, is_one in enumerate(is_time) if is_one and place), 0)
    if size < 2 or is_time != [True, *[False] * (size - 1)] * (len(columns) // size):
        return []
    ordered = [column for column in columns if isinstance(column, Column)]
    groups = [ordered[place : place + size] for place in range(0, len(ordered), size)]
    if not all(_belongs(group, first.column) for group in groups[1:]):
        return []
    try:
        with gathered():  # whatever is doubtful about these times was said of the first
            later = [find_timeline(Table([], table.length), group[0].to_pandas()) for group in groups[1:]]
    except (TypeError, ValueError):
        return []
    if any(timeline.axis.kind != first.axis.kind for timeline in later):
        return []
    later = [Timeline(t.axis, t.coordinates, group[0]) for t, group in zip(later, groups[1:], strict=True)]
    return [(timeline, group[1:]) for timeline, group in zip([first, *later], groups, strict=True)]


def _is_like(column: Column, time: Column) -> bool:
    if column.kind in ("time", "duration"):
        return column.kind == time.kind or time.kind == "other"
    may_be_time = column.kind == "other" or time.kind == "number"
    return may_be_time and bool(_time_words_of(column)) and _time_words_of(column) == _time_words_of(time)


def _belongs(group: list[Column], first: Column) -> bool:
    """Whether a time is named after its values ("Fan Time", "Fan Value"), or like the first ("Time.1")."""
    stem = _stem(group[0])
    return stem == _stem(first) or (bool(stem) and stem <= set(words_of(group[1].name)))


def _time_words_of(column: Column) -> list[str]:
    return [stem for word in words_of(column.name) if _TIME.fullmatch(stem := word.rstrip("0123456789"))]


def _stem(column: Column) -> set[str]:
    bare = (word for word in words_of(column.name) if not word.isdigit())
    return {word for word in bare if not _TIME.fullmatch(word.rstrip("0123456789"))}
