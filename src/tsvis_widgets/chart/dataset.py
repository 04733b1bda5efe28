"""All that a chart shows: named series on one or more tracks. Like a track, it never changes."""

from collections.abc import Hashable, Mapping
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pandas as pd

from ..data import Axis, Column, Span, Table, Timeline, as_table, split_time
from ..data.checks import suggest
from ..data.sources import UNNAMED
from ..data.table import unique_labels
from .track import Track, common_axis

MAX_SERIES = 2000


@dataclass(frozen=True)
class Series:
    name: Hashable
    label: str
    """Unique within the chart."""
    track: int
    column: int


@dataclass(frozen=True, eq=False)
class Dataset:
    tracks: tuple[Track, ...] = ()
    series: tuple[Series, ...] = ()
    unused: frozenset[str] = frozenset()
    """Columns that the user chose not to show, and that appended rows may therefore have."""

    def __len__(self) -> int:
        return sum(map(len, self.tracks))

    @cached_property
    def axis(self) -> Axis:
        axes = [track.axis for track in self.tracks if track.runs] or [
            track.axis for track in self.tracks[:1]
        ]
        return reduce(common_axis, axes) if axes else Axis("integer")

    @cached_property
    def extent(self) -> Span | None:
        extents = [extent for track in self.tracks if (extent := track.extent)]
        return (min(start for start, _ in extents), max(end for _, end in extents)) if extents else None

    def find(self, name: Any = None) -> Series:
        """The series of that name or label; for None, the first."""
        for field in ("name", "label"):
            for series in self.series:
                if name is None or getattr(series, field) == name:
                    return series
        raise ValueError(f"There is no series {name!r}. {suggest(name, [s.label for s in self.series])}")

    def beside(self, series: Series) -> list[Series]:
        """The series that share this one's rows, itself included."""
        return [other for other in self.series if other.track == series.track]

    def added(self, data: Any, x: Any = None, y: Any = None) -> "Dataset":
        """The dataset with new series, which have an x of their own."""
        if x is None and y is None and _has_many_indexes(data):
            return reduce(lambda done, item: done.added(item[1].rename(item[0])), data.items(), self)
        table = as_table(data)
        timeline, columns = split_time(table, x, y)
        if len(self.series) + len(columns) > MAX_SERIES:
            raise ValueError(
                f"A chart takes at most {MAX_SERIES:,} series. Choose some with y=, or use PixelVideo."
            )
        source = timeline.column
        track = Track(timeline.axis, source.name if source else None, source is table.index)
        track = track.extended(timeline, [column.numbers() for column in columns])
        return self.with_track(track, columns, unused=[] if y is None else table.columns)

    def with_track(self, track: Track, columns: list[Column], unused: list[Column]) -> "Dataset":
        labels = unique_labels([*(s.label for s in self.series), *(c.label for c in columns)])[
            len(self.series) :
        ]
        new = (
            Series(column.name, label, len(self.tracks), position)
            for position, (column, label) in enumerate(zip(columns, labels, strict=True))
        )
        return Dataset(
            (*self.tracks, track), (*self.series, *new), self.unused | {c.label for c in unused}
        )._checked()

    def appended(self, data: Any, x: Any = None) -> "Dataset":
        """The dataset with more rows, matched by column name. A series that they lack gets a gap."""
        table = as_table(data)
        if not table.length:
            return self
        if not self.series:
            first = self.added(table, x)
            return replace(first, tracks=tuple(track.copied() for track in first.tracks))
        found = self._match(table)
        tracks, used = list(self.tracks), set(map(id, found.values()))
        for index in sorted({series.track for series in found}):
            members = [found.get(series) for series in self.series if series.track == index]
            timeline = _continued(tracks[index], table, x)
            used.add(id(timeline.column))
            # Copies, since a stream often fills the same buffer again.
            values = [
                np.full(table.length, np.nan, np.float32) if c is None else c.numbers().copy()
                for c in members
            ]
            tracks[index] = tracks[index].extended(timeline, values)
        for column in table.columns:
            if column.kind == "number" and id(column) not in used and column.label not in self.unused:
                raise ValueError(
                    f"The chart has no series {column.label!r}, so nothing was appended. "
                    "Leave the column out, or show it with add_series."
                )
        return replace(self, tracks=tuple(tracks))._checked()

    def retained(self, max_rows: int | None, max_age: Fraction | None) -> "Dataset":
        if self.extent is None or (max_rows is None and max_age is None):
            return self
        since = None if max_age is None else self.extent[1] - max_age
        return replace(self, tracks=tuple(track.retained(max_rows, since) for track in self.tracks))

    def _checked(self) -> "Dataset":
        _ = self.axis  # raises if the tracks cannot share one
        return self

    def _match(self, table: Table) -> dict[Series, Column]:
        by_label = {column.label: column for column in table.columns}
        found = {series: by_label[series.label] for series in self.series if series.label in by_label}
        nameless = [column.name for column in table.columns] in ([UNNAMED], list(range(len(table.columns))))
        if not found and nameless and len(table.columns) == len(self.series):
            found = dict(zip(self.series, table.columns, strict=True))
        if not found:
            names = ", ".join(repr(series.label) for series in self.series[:8])
            raise ValueError(f"The new rows have none of the chart's series. Name their columns {names}.")
        return found


def _continued(track: Track, table: Table, x: Any) -> Timeline:
    """The new rows' x, found the way that the track's was."""
    if x is None and not track.x_is_index and table.matches(track.x_name):
        x = track.x_name
    timeline = Timeline.find(table, x)
    if x is not None or timeline.column is not None or table.index is not None:
        return replace(timeline, coordinates=copy(timeline.coordinates))
    if track.runs and not (track.x_is_index and track.x_name is None and track.axis.kind == "integer"):
        where = "in their index" if track.x_name is None else f"in a column {track.x_name!r}"
        raise ValueError(f"The new rows have no x. Put it {where}, or pass x=.")
    start = int(track.extent[1]) + 1 if track.extent else 0
    return Timeline(timeline.axis, range(start, start + table.length))


def _has_many_indexes(data: Any) -> bool:
    if not isinstance(data, Mapping) or not all(isinstance(values, pd.Series) for values in data.values()):
        return False
    indexes = [values.index for values in data.values()]
    return any(not index.equals(indexes[0]) for index in indexes[1:])
