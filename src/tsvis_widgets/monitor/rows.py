"""A monitor's data as blocks of rows in time order: from a table in any order, or from a store's series."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..data import Axis, Column, Floats, Span, Table, Timeline, written_out
from ..data.aliases import Range
from ..data.arrays import Integers
from ..series.analysis.intervals import as_frame
from ..series.catalogue import Series
from ..series.coordinates import is_ascending, search, take
from ..series.grid import Grid
from ..series.ordered import OrderedRows, bounds
from ..series.track import Track

BLOCK_VALUES = 1 << 21
_ALL_TIME = Fraction(-(10**300)), Fraction(10**300)

RowChoice: TypeAlias = Range | Fraction | None
"""Which rows to take: a user's `x_range`, those from a position on, or all."""


@dataclass(frozen=True)
class FeatureBlock:
    x: NDArray[Any] | None
    """Ascending coordinates. It is None for the rows that have no x, which come last."""
    values: Floats
    """By row and feature."""
    places: slice | Integers
    """Where the rows belong in a result that is indexed like the data."""


@dataclass(frozen=True)
class KnownX:
    """What is remembered of the normal data's x."""

    name: Hashable
    helpers: tuple[Hashable, ...]
    kind: str
    """As `FeatureRows.kind` gives it."""
    step: float
    """The usual length of x from one row to the next."""


class FeatureRows(ABC):
    axis: Axis
    x_name: Hashable
    x_helpers: tuple[Hashable, ...]
    """Further columns that x was read from, such as the time of day beside a date."""
    has_x: bool
    """Whether x is more than the rows' numbers."""
    names: list[Hashable]
    length: int

    @abstractmethod
    def blocks(self, size: int) -> Iterator[FeatureBlock]:
        """All the rows, about `size` at a time."""

    @abstractmethod
    def index(self) -> "pd.Index[Any]":
        """The labels that the data gives these rows."""

    @abstractmethod
    def within(self, span: Span) -> "FeatureRows":
        """The rows in a span, of rows that were opened without a choice."""

    def parted(self) -> "tuple[FeatureRows, FeatureRows | None]":
        """The rows that stay as they are when the data grows, and the last row if it may yet change."""
        return self, None

    @property
    def kind(self) -> str:
        """What x holds: "time", "duration", "number", or "rows" where it merely numbers them."""
        return "rows" if not self.has_x else self.axis.kind if self.axis.temporal else "number"

    @property
    def block_size(self) -> int:
        return BLOCK_VALUES // max(len(self.names), 8)


class TableRows(FeatureRows):
    def __init__(
        self, data: object, table: Table, timeline: Timeline, columns: list[Column], choice: RowChoice
    ) -> None:
        """`data` is what the table was made from."""
        self._data, self._table, self._timeline, self._columns = data, table, timeline, columns
        self.axis, self.names = timeline.axis, [column.name for column in columns]
        self.x_name = timeline.column and timeline.column.name
        self.x_helpers = timeline.helper_names
        self.has_x = timeline.column is not None or self.axis.temporal
        self._chosen, self._order, self._timed = _choose(timeline, span_of(choice, self.axis))
        self.length = len(self._chosen)

    def blocks(self, size: int) -> Iterator[FeatureBlock]:
        for first, last in ((0, self._timed), (self._timed, self.length)):
            for start in range(first, last, size):
                stretch = slice(start, min(start + size, last))
                places = stretch if self._order is None else self._order[stretch]
                rows = self._chosen[places]
                positions = np.arange(rows.start, rows.stop) if isinstance(rows, range) else rows
                x = take(self._timeline.coordinates, positions) if start < self._timed else None
                yield FeatureBlock(x, self._values(_as_index(rows)), places)

    def index(self) -> "pd.Index[Any]":
        data, rows = self._data, _as_index(self._chosen)
        if isinstance(self._table, Grid) or (self.axis.temporal and self._timeline.column is None):
            return self.axis.values(self._timeline.array()[rows]).rename(self.x_name)
        if isinstance(data, pd.DataFrame | pd.Series) and len(data) == self._table.length:
            return data.index[rows]
        index = self._table.index
        if isinstance(index, Column):
            return index.to_pandas()[rows]
        return pd.RangeIndex.from_range(index or range(self._table.length))[rows]

    def within(self, span: Span) -> "TableRows":
        part = copy(self)
        part._chosen, part._order, part._timed = _choose(self._timeline, span)
        part.length = len(part._chosen)
        return part

    def parted(self) -> tuple[FeatureRows, FeatureRows | None]:
        grid, rows = self._table, self._chosen
        if isinstance(grid, Grid) and len(rows) and rows[-1] == grid.length - 1 and grid.awaits_samples:
            return self._only(rows[:-1]), self._only(rows[-1:])
        return self, None

    def _only(self, rows: range) -> "TableRows":
        part = copy(self)
        part._chosen, part._timed, part.length = rows, len(rows), len(rows)
        return part

    def _values(self, rows: slice | Integers) -> Floats:
        data, values = self._data, None
        if isinstance(self._table, Grid):
            return self._table.matrix(self._columns, rows)  # type: ignore[arg-type]  # a grid is in order
        if type(data) is np.ndarray and data.ndim == 2 and self.names == list(range(data.shape[1])):
            values = data[rows] if data.dtype.kind == "f" else None
        if values is None:
            values = np.stack([column.numeric()[rows] for column in self._columns]).T
        return values if values.dtype == np.float32 else values.astype(np.float64, copy=False)


def span_of(choice: RowChoice, axis: Axis) -> Span | None:
    if isinstance(choice, Fraction):
        return choice, _ALL_TIME[1]
    return None if choice is None else axis.parse_span("x_range", choice, _ALL_TIME)


def parse_stretches(name: str, given: Any, axis: Axis, extent: Span = _ALL_TIME) -> list[Span]:
    """A (start, end), or intervals, in order. Those that overlap are joined. None is an end of `extent`."""
    is_sequence = isinstance(given, list | tuple | np.ndarray)
    is_table = isinstance(given, dict | pd.DataFrame) or hasattr(given, "to_pandas")
    if is_sequence and all(isinstance(row, list | tuple | np.ndarray) for row in given):
        pairs = list(given)
    elif is_table or (is_sequence and isinstance(given[0], dict)):
        frame = as_frame(name, given)
        pairs = list(zip(frame["start"], frame["end"], strict=True))
    else:
        pairs = [given]
    if not pairs:
        raise ValueError(f"{name} holds no interval. Give it at least one (start, end).")
    spans: list[Span] = []
    for start, end in sorted(axis.parse_span(name, pair, extent) for pair in pairs):
        if spans and start <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(spans[-1][1], end)
        else:
            spans.append((start, end))
    return spans


def _choose(timeline: Timeline, span: Span | None) -> tuple[Any, Integers | None, int]:
    """The rows to take, the order that sorts them (None if they are sorted), and how many have an x."""
    x, keys = timeline.coordinates, None if span is None else bounds(timeline.axis, span)
    ends = Timeline(timeline.axis, take(x, [0, len(x) - 1] if len(x) else np.empty(0, np.int64)))
    if is_ascending(x) and ends.present().all():
        chosen = range(len(x)) if keys is None else range(*search(x, keys).tolist())
        return chosen, None, len(chosen)
    x, present = timeline.array(), timeline.present()
    rows = np.arange(len(x)) if keys is None else np.flatnonzero(present & (x >= keys[0]) & (x < keys[1]))
    return rows, np.lexsort((x[rows], ~present[rows])), int(present[rows].sum())


def _as_index(rows: range | Integers) -> slice | Integers:
    return slice(rows.start, rows.stop) if isinstance(rows, range) else rows


class TrackRows(FeatureRows):
    def __init__(self, track: Track, series: list[Series], choice: RowChoice) -> None:
        self.axis, self.x_name, self.has_x = track.axis, track.x_name, not track.is_numbered
        self.x_helpers = track.x_helpers
        self.names = [member.name for member in series]
        self._by_x = track.x_is_index or track.x_name is None
        columns = [member.column for member in series]
        self._rows = OrderedRows.of(track, columns).within(span_of(choice, self.axis))
        self.length = len(self._rows)

    def blocks(self, size: int) -> Iterator[FeatureBlock]:
        for number, block in enumerate(self._rows.blocks(size)):
            places = slice(number * size, number * size + len(block))
            yield FeatureBlock(written_out(block.x()), block.matrix(block.float_type), places)

    def within(self, span: Span) -> "TrackRows":
        part = copy(self)
        part._rows = self._rows.within(span)
        part.length = len(part._rows)
        return part

    def index(self) -> "pd.Index[Any]":
        """As `SeriesStore.read` has it: x if that was the source's index, else the row numbers."""
        labels = np.empty(self.length, self.axis.dtype if self._by_x else np.int64)
        size = self.block_size
        for number, block in enumerate(self._rows.only([]).blocks(size)):
            labels[number * size :][:size] = written_out(block.x() if self._by_x else block.source_rows())
        return self.axis.values(labels).rename(self.x_name) if self._by_x else pd.Index(labels)
