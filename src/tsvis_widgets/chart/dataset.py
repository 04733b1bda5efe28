"""All that a chart shows: named series on one or more tracks. Like a track, it never changes."""

from abc import abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pandas as pd

from ..data import Axis, Column, Span, as_table, split_time
from ..data.checks import suggest
from ..data.table import TableSource, unique_labels
from ..data.units import common_axis
from .matching import Series, continued, find_stranger, match_columns, select_series
from .track import Track

__all__ = ["MAX_SERIES", "Dataset", "Series", "Source"]

MAX_SERIES = 2000


class Source(TableSource):
    """Rows that are already summarised, and that may grow without the chart's knowledge: a store."""

    @abstractmethod
    def append(self, data: Any, x: Any = None) -> None: ...

    @abstractmethod
    def _as_dataset(self) -> "Dataset":
        """Its one track. It is the same object for as long as the rows are the same."""


@dataclass(frozen=True)
class Link:
    """Says that a track shows some series of a source."""

    track: int
    source: Source
    held: "Dataset"
    labels: tuple[str, ...]

    def current(self) -> Track:
        (track,) = self.held.tracks
        columns = {series.label: series.column for series in self.held.series}
        if tuple(columns) == self.labels:
            return track
        if missing := [label for label in self.labels if label not in columns]:
            raise ValueError(
                f"The store was replaced by one with no series {missing[0]!r}. Make a new chart."
            )
        wanted = [columns[label] for label in self.labels]
        return replace(track, runs=tuple(run.only(wanted) for run in track.runs))


@dataclass(frozen=True, eq=False)
class Dataset:
    tracks: tuple[Track, ...] = ()
    series: tuple[Series, ...] = ()
    unused: frozenset[str] = frozenset()
    """Columns that the user chose not to show, and that appended rows may therefore have."""
    links: tuple[Link, ...] = ()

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

    @cached_property
    def _by_name(self) -> dict[Hashable, Series]:
        """Names come before labels, and of two series with one name, the first."""
        by_label: dict[Hashable, Series] = {series.label: series for series in self.series}
        return by_label | {series.name: series for series in reversed(self.series)}

    def find(self, name: Any = None) -> Series:
        """The series of that name or label; for None, the first."""
        if name is None and self.series:
            return self.series[0]
        if isinstance(name, Hashable) and name in self._by_name:
            return self._by_name[name]
        raise ValueError(f"There is no series {name!r}. {suggest(name, [s.label for s in self.series])}")

    def beside(self, series: Series) -> list[Series]:
        """The series that share this one's rows, itself included."""
        return [other for other in self.series if other.track == series.track]

    def added(self, data: Any, x: Any = None, y: Any = None) -> "Dataset":
        """The dataset with new series, which have an x of their own."""
        if isinstance(data, Source):
            return self._linked(data, x, y)
        if x is None and y is None and _has_many_indexes(data):
            return reduce(lambda done, item: done.added(item[1].rename(item[0])), data.items(), self)
        table = as_table(data)
        timeline, columns = split_time(table, x, y)
        self._check_room(len(columns))
        source = timeline.column
        track = Track(timeline.axis, source.name if source else None, source is None or source is table.index)
        track = track.extended(timeline, [column.numbers() for column in columns])
        unused = set() if y is None else {column.label for column in table.columns}
        return replace(self._with_track(track, columns), unused=self.unused | unused)

    def appended(self, data: Any, x: Any = None) -> "Dataset":
        """The dataset with more rows, matched by column name. A series that they lack gets a gap."""
        table = as_table(data)
        if not table.length:
            return self
        if not self.series:
            first = self.added(table, x)
            return replace(first, tracks=tuple(track.copied() for track in first.tracks))
        found = match_columns(self.series, table, "chart")
        stored = {link.track: link for link in self.links}
        touched = sorted({series.track for series in found})
        if writes := [stored[index] for index in touched if index in stored]:
            if len(touched) > 1:
                raise ValueError("Append a store's series in one call, and other series in another.")
            writes[0].source.append(table, x)
            return self.refreshed()
        tracks, used = list(self.tracks), [*found.values()]
        for index in touched:
            track = tracks[index]
            timeline = continued(track, table, x, int(track.extent[1]) if track.extent else None)
            used += filter(None, [timeline.column])
            # Copies, since a stream often fills the same buffer again.
            members = [found.get(series) for series in self.series if series.track == index]
            values = [
                np.full(table.length, np.nan, np.float32) if c is None else c.numbers().copy()
                for c in members
            ]
            tracks[index] = track.extended(replace(timeline, coordinates=copy(timeline.coordinates)), values)
        if stranger := find_stranger(table, used, self.unused):
            raise ValueError(
                f"The chart has no series {stranger.label!r}, so nothing was appended. "
                "Leave the column out, or show it with add_series."
            )
        return replace(self, tracks=tuple(tracks))._checked()

    def refreshed(self) -> "Dataset":
        """The dataset with all that its stores now hold: itself, if they have not changed."""
        data = self
        for number, link in enumerate(self.links):
            if (held := link.source._as_dataset()) is not link.held:
                tracks, links = list(data.tracks), list(data.links)
                links[number] = replace(link, held=held)
                tracks[link.track] = links[number].current()
                data = replace(data, tracks=tuple(tracks), links=tuple(links))._checked()
        return data

    def retained(self, max_rows: int | None, max_age: Fraction | None) -> "Dataset":
        if self.extent is None or (max_rows is None and max_age is None):
            return self
        since = None if max_age is None else self.extent[1] - max_age
        return replace(self, tracks=tuple(track.retained(max_rows, since) for track in self.tracks))

    def _linked(self, source: Source, x: Any, y: Any) -> "Dataset":
        held = source._as_dataset()
        if x is not None and not (np.isscalar(x) and x == held.tracks[0].x_name):
            raise ValueError("A store's x was chosen when it was created. Leave x out.")
        chosen = select_series(held.series, y)
        self._check_room(len(chosen))
        link = Link(len(self.tracks), source, held, tuple(series.label for series in chosen))
        return replace(self._with_track(link.current(), chosen), links=(*self.links, link))

    def _with_track(self, track: Track, members: Sequence[Column | Series]) -> "Dataset":
        labels = unique_labels([own.label for own in (*self.series, *members)])[len(self.series) :]
        new = (
            Series(own.name, labels[column], len(self.tracks), column, own.unit)
            for column, own in enumerate(members)
        )
        return replace(self, tracks=(*self.tracks, track), series=(*self.series, *new))._checked()

    def _check_room(self, count: int) -> None:
        if len(self.series) + count > MAX_SERIES:
            raise ValueError(
                f"A chart takes at most {MAX_SERIES:,} series. Choose some with y=, or use PixelVideo."
            )

    def _checked(self) -> "Dataset":
        _ = self.axis  # raises if the tracks cannot share one
        return self


def _has_many_indexes(data: Any) -> bool:
    if not isinstance(data, Mapping) or not all(isinstance(values, pd.Series) for values in data.values()):
        return False
    indexes = [values.index for values in data.values()]
    return any(not index.equals(indexes[0]) for index in indexes[1:])
