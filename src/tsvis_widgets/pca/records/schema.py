"""Which columns are features, the id and the group, and how pushed rows are matched to them."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...compute import spread_over
from ...data import Column, Table, Timeline
from ...data.arrays import Integers, Reals
from ...data.checks import suggest
from ...data.matching import as_rows, match_columns
from ...data.table import label_of, unique_labels
from ...intake import as_table
from .scale import read_colors

MAX_FEATURES = 10_000
_ANY_FEATURES = ("", "")
"""Until a map has features, a flat sequence is one record of several."""
MAX_MAGNITUDE = 1e60
"""Sums of squared ratios of such values still fit in a float."""
T = TypeVar("T")

_BLOCK_VALUES = 100_000


@dataclass(slots=True)
class CheckedRows:
    """Rows that have been checked."""

    values: Reals
    ids: list[Hashable] | None = None
    groups: list[Hashable] | None = None
    """None, in the list, for a row that names no group."""
    times: Timeline | None = None
    colors: Timeline | None = None
    complete: bool = False
    """True promises that no value is missing."""

    def take(self, rows: Integers) -> "CheckedRows":
        ids, groups = (given and [given[row] for row in rows] for given in (self.ids, self.groups))
        times, colors = (given and given.take(rows) for given in (self.times, self.colors))
        return CheckedRows(self.values[rows], ids, groups, times, colors)


class Schema:
    def __init__(
        self,
        names: list[Hashable],
        id: Hashable,
        group: Hashable,
        others: Iterable[str] = (),
        *,
        indexed: bool = False,
    ) -> None:
        if len(names) > MAX_FEATURES:
            raise ValueError(f"There are {len(names):,} features; the limit is {MAX_FEATURES:,}. Name fewer.")
        if id is not None and id in names and not indexed:
            raise ValueError(f"Column {id!r} is the id, so it cannot be a feature too. Leave it out.")
        self.names, self.id, self.group = names, id, group
        self.indexed = indexed
        """Whether the ids are in the rows' index, whatever its name."""
        self.labels = unique_labels(names)
        self._positions = {label: position for position, label in enumerate(self.labels)}
        self.others = {*others, *(label_of(name) for name in (id, group) if name is not None)}
        """Columns that rows may bring without being features."""
        self._numbered = all(isinstance(name, int) for name in names) and self.others > set(self.labels)
        """Whether the features are some of an array's columns, so that an array brings more than them."""

    @classmethod
    def of(
        cls, table: Table, features: Any, id: Hashable, group: Hashable, indexed: bool = False
    ) -> "Schema":
        """From the first rows. Named features need not be among them yet."""
        if features is not None:
            names = [n for name in as_list(features) for n in [c.name for c in table.matches(name)] or [name]]
        else:
            roles = ([] if indexed else table.matches(id)) + table.matches(group)
            columns = [column for column in table.columns if not any(column is role for role in roles)]
            names = [c.name for c in columns if c.holds_numbers or _is_blank(c)]
            if not names and table.length:
                raise ValueError("The data has no numeric column to use as a feature. Convert or name some.")
        return cls(names, id, group, (column.label for column in table.columns), indexed=indexed)

    def name(self, position: int) -> Hashable:
        """The feature's name, or its label where an earlier feature has that name."""
        name = self.names[position]
        return name if self.position(name) == position else self.labels[position]

    def position(self, name: Any) -> int:
        if (label := label_of(name)) not in self._positions:
            raise ValueError(f"There is no feature {name!r}. {suggest(name, self.labels)}")
        return self._positions[label]

    def read(self, rows: Any, *, need_ids: bool = True, color: Hashable = None) -> CheckedRows:
        """Match rows to the features: by position if they are a bare array, and else by name.

        `color` names a column that the rows may have for their colours.
        """
        if type(rows) is dict and color is None and (plain := self._from_plain_row(rows)):
            batch = plain
        elif self._numbered or not _is_bare(rows):
            batch = self._from_table(self.table(rows), color)
        else:
            batch = CheckedRows(values := self._from_array(rows), complete=self._check(values))
        if need_ids and self.id is not None and batch.ids is None and len(batch.values):
            where = "index" if self.indexed else f"column {self.id!r}"
            raise ValueError(f"The rows have no {where} to say which records they are. Add it.")
        return batch

    def read_events(self, events: Any, feature: Hashable, value: Hashable) -> CheckedRows:
        """Gather rows of (id, feature, value) into one row for each record. The last value counts."""
        if self.id is None:
            raise ValueError("Events name their records, so the map needs an id. Create it with id='...'.")
        if isinstance(events, list | tuple) and not (events and isinstance(events[0], Mapping)):
            events = pd.DataFrame(list(events), columns=[self.id, feature, value])
        table = as_table(events)
        ids, names = read_ids(table.column(self.id)), table.column(feature).to_pandas().tolist()
        positions = {name: self.position(name) for name in dict.fromkeys(names)}
        row_of = {name: row for row, name in enumerate(dict.fromkeys(ids))}
        numbers = table.matrix([table.column(value)])
        self._check(numbers, [str(value)])
        values = np.full((len(row_of), len(self.names)), np.nan)
        for name, column, number in zip(ids, names, numbers[:, 0].tolist(), strict=True):
            if number == number:
                values[row_of[name], positions[column]] = number
        labels = zip(ids, self._groups(table) or [], strict=False)
        groups = {name: label for name, label in labels if label is not None}
        return CheckedRows(values, list(row_of), [groups.get(name) for name in row_of])

    def table(self, rows: Any) -> Table:
        """As `as_table`, except that a flat sequence, or one row taken from a frame, is one record."""
        if isinstance(rows, list | tuple) and not rows:
            return as_table({})
        rows = as_rows(rows, self.labels or _ANY_FEATURES)
        if isinstance(rows, pd.Series) and self.names and label_of(rows.name) not in self._positions:
            rows = rows.to_dict()  # some of the features, whose names are not text
        return as_table(rows)

    def _from_plain_row(self, row: dict[Any, Any]) -> CheckedRows | None:
        """A stream's usual push, which needs no table: a few floats, with an id and a group. Else None."""
        values, roles = np.full((1, len(self.names)), np.nan), {}
        for name, value in row.items():
            if name is not None and name in (self.id, self.group):
                if type(value) not in (str, int) or name in self._positions or self.indexed:
                    return None
                roles[name] = [value]
            elif isinstance(value, float) and name in self._positions and not abs(value) > MAX_MAGNITUDE:
                values[0, self._positions[name]] = value
            else:
                return None
        complete = len(row) - len(roles) == len(self.names) and self._check(values)
        return (
            CheckedRows(values, roles.get(self.id), roles.get(self.group), complete=complete) if row else None
        )

    def _from_array(self, array: Any) -> Reals:
        if type(array) is not np.ndarray or array.dtype.kind not in "biuf":
            table = self.table(array)
            array = table.matrix(table.columns)
        width = len(self.names)
        if array.ndim == 1:
            array = array[:, None] if width == 1 else array[None]
        if array.ndim != 2 or array.shape[1] != width:
            raise ValueError(
                f"An array needs a column for each of the {width:,} features, but its shape is "
                f"{array.shape}. Put NaN for the values that are not known yet."
            )
        return copied(array)

    def _from_table(self, table: Table, color: Hashable) -> CheckedRows:
        found, shade = match_columns(self.labels, table), _optional(table, color)
        used = {id(column) for column in (*found.values(), shade)}
        for column in table.columns:
            if id(column) not in used and column.label not in self.others:
                raise ValueError(
                    f"Column {column.label!r} is not a feature of this map. Leave it out, or list it in "
                    f"features= when you create the map. {suggest(column.label, self.labels)}"
                )
        values = side_by_side(
            [found[label].numeric() if label in found else None for label in self.labels], table.length
        )
        colors = read_colors(shade, table.length) if shade else None
        complete = self._check(values)
        return CheckedRows(values, self._ids(table), self._groups(table), _times(table), colors, complete)

    def _check(self, values: Reals, labels: list[str] | None = None) -> bool:
        """Refuse values that are too large. Returns whether none is missing."""
        if all_within(values, MAX_MAGNITUDE):
            return True
        if np.fmax.reduce(values, None) > MAX_MAGNITUDE or np.fmin.reduce(values, None) < -MAX_MAGNITUDE:
            row, position = np.argwhere(np.abs(values) > MAX_MAGNITUDE)[0]
            raise ValueError(
                f"Column {(labels or self.labels)[position]!r} holds {values[row, position]} in row {row:,}; "
                f"values must be within ±{MAX_MAGNITUDE:g}. Put NaN for one that is not known."
            )
        return False

    def _ids(self, table: Table) -> list[Hashable] | None:
        if self.indexed and table.levels:
            return list(zip(*map(read_ids, table.levels), strict=True))
        column = table.index if self.indexed and table.index else _optional(table, self.id)
        if isinstance(column, range):
            return list(column)
        return read_ids(column) if column else None

    def _groups(self, table: Table) -> list[Hashable] | None:
        column = _optional(table, self.group)
        return None if column is None else _labels(column)


def as_list(items: Any) -> list[Any]:
    """One name or id, or several. A tuple is several."""
    if items is None:
        return []
    if isinstance(items, np.ndarray) and items.dtype.kind in "mM":
        items = pd.Index(items)
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        return [items]
    return list(items.tolist() if hasattr(items, "tolist") else items)


def is_name(given: object) -> bool:
    """Whether an argument names a column, or is None, rather than holding a column's values."""
    return isinstance(given, Hashable) and not isinstance(given, range)


def read_ids(column: Column) -> list[Hashable]:
    ids = _labels(column)
    if None in ids:
        raise ValueError(f"Column {column.label!r} is empty in row {ids.index(None):,}. Give each row an id.")
    return ids


def _times(table: Table) -> Timeline | None:
    """The first index or column that holds times or durations."""
    for column in (table.index, *table.levels, *table.columns):
        if isinstance(column, Column) and column.kind in ("time", "duration"):
            return Timeline.of(column)
    return table.timeline


def _labels(column: Column) -> list[Hashable]:
    """The column's values as plain objects, with None for the missing."""
    values = column.to_pandas() if column.kind in ("time", "duration") else column.values
    gaps = np.asarray(pd.isna(values))
    labels = [None if gap else label for label, gap in zip(values.tolist(), gaps, strict=True)]
    for row, label in enumerate(labels):
        if type(label).__hash__ is None:
            raise TypeError(f"Column {column.label!r} holds {label!r} in row {row:,}. Use text or a number.")
    return labels


def _optional(table: Table, name: Hashable) -> Column | None:
    in_index = isinstance(table.index, Column) and table.index.name == name
    return table.column(name) if name is not None and (table.matches(name) or in_index) else None


def _is_blank(column: Column) -> bool:
    """A column of only None has no type yet, and is most likely a feature that is still to come."""
    return column.kind == "other" and len(column.values) > 0 and bool(pd.isna(column.values).all())


def _is_bare(rows: Any) -> bool:
    """Whether the rows are values without column names."""
    if isinstance(rows, np.ndarray):
        return not rows.dtype.names
    return isinstance(rows, list | tuple) and len(rows) > 0 and not isinstance(rows[0], Mapping)


def in_blocks(job: Callable[[slice], T], values: NDArray[Any]) -> list[T]:
    """Call the job with slices of the rows. Each is short enough to stay in the cache."""
    if values.size <= _BLOCK_VALUES:
        return [job(slice(None))]
    step = max(_BLOCK_VALUES // values.shape[1], 256)
    return spread_over(job, [slice(start, start + step) for start in range(0, len(values), step)], grain=8)


def copied(array: NDArray[Any]) -> Reals:
    """As rows of floats."""
    if array.size <= _BLOCK_VALUES:
        return np.array(array, np.float64, order="C")
    values = np.empty(array.shape)
    in_blocks(lambda rows: np.copyto(values[rows], array[rows]), values)
    return values


def side_by_side(columns: list[NDArray[Any] | None], length: int) -> Reals:
    """Columns as rows of floats, with NaN for None."""
    values = np.empty((length, len(columns)))

    def copy(rows: slice) -> None:
        by_column = np.empty(values[rows].shape[::-1])
        for position, column in enumerate(columns):
            by_column[position] = np.nan if column is None else column[rows]
        values[rows] = by_column.T

    in_blocks(copy, values)
    return values


def all_within(values: Reals, limit: float) -> bool:
    """NaN is not within."""
    if values.size <= _BLOCK_VALUES:
        return bool(np.count_nonzero(np.abs(values) <= limit) == values.size)
    return all(in_blocks(lambda rows: -limit <= values[rows].min() and values[rows].max() <= limit, values))
