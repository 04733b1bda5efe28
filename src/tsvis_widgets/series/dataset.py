"""Named series on one or more tracks: all that a chart or a video shows. Like a track, it never changes."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, reduce
from typing import Any

import numpy as np

from ..data import Axis, Column, Span, Table
from ..data.checks import suggest
from ..data.conversion import common_axis
from ..data.matching import Owner, as_rows, refuse_strangers
from ..data.table import unique_labels
from ..intake import Part, Reading, as_table, take_in
from .catalogue import Series, match_series, select_series
from .track import Track

MAX_SERIES = 20_000
CHART = Owner("chart", "series", "show it with add_series")


class Source(ABC):
    """Series that are already summarised, and that may grow without a widget's knowledge, as a store does."""

    @abstractmethod
    def append(self, data: Any, x: Any = None) -> None: ...

    @abstractmethod
    def _as_dataset(self) -> "Dataset":
        """The same object for as long as the rows are the same."""


@dataclass(frozen=True, eq=False)
class Binding:
    """Says that some series of a dataset are a source's, whose samples they share."""

    source: Source
    held: "Dataset"
    """What the source held when it was last looked at."""
    labels: dict[str, str]
    """For each of those series' labels, the source's own."""
    whole: bool = False
    """Whether series that the source gains later are shown too."""
    borrowed: bool = False
    """Whether they are on loan from a linked widget. Rows are never appended to that from here."""


@dataclass(frozen=True, eq=False)
class Dataset:
    tracks: tuple[Track, ...] = ()
    series: tuple[Series, ...] = ()
    unused: frozenset[str] = frozenset()
    """Columns that the user chose not to show, and that appended rows may therefore have."""
    bindings: tuple[Binding, ...] = ()
    owner: Owner = CHART
    most: int = MAX_SERIES
    """How many series it may have."""

    def __len__(self) -> int:
        return sum(map(len, self.tracks))

    @cached_property
    def axis(self) -> Axis:
        filled = [track for track in self.tracks if track.runs] or self.tracks[:1]
        return reduce(common_axis, [track.axis for track in filled]) if filled else Axis("integer")

    @cached_property
    def extent(self) -> Span | None:
        extents = [extent for track in self.tracks if (extent := track.extent)]
        return (min(start for start, _ in extents), max(end for _, end in extents)) if extents else None

    @cached_property
    def labels(self) -> list[str]:
        return [series.label for series in self.series]

    @property
    def sources(self) -> list[Source]:
        return [binding.source for binding in self.bindings]

    @property
    def is_stale(self) -> bool:
        """Whether a source has changed since it was last looked at."""
        return any(binding.source._as_dataset() is not binding.held for binding in self.bindings)

    def has(self, name: Any) -> bool:
        return isinstance(name, Hashable) and name in self._by_name

    def find(self, name: Any = None) -> Series:
        """The series of that name or label; for None, the first."""
        if name is None and self.series:
            return self.series[0]
        if self.has(name):
            return self._by_name[name]
        if not self.series:
            raise ValueError("There are no series yet. Add some with append or set_data.")
        raise ValueError(f"There is no series {name!r}. {suggest(name, self.labels)}")

    def beside(self, series: Series) -> list[Series]:
        """The series that share this one's rows, itself included."""
        return self._by_track[series.track]

    def added(self, data: Any, reading: Reading) -> "Dataset":
        """The dataset with new series, which have an x of their own."""
        if isinstance(data, Source):
            held = data._as_dataset()
            if reading.x is not None and not (np.isscalar(reading.x) and reading.x == held.tracks[0].x_name):
                raise ValueError("A store's x was chosen when it was created. Leave x out.")
            chosen = select_series(held.series, reading.y)
            self._check_room(len(chosen))
            return self._bound(Binding(data, held, {}, whole=reading.y is None), chosen)
        parts = take_in(data, reading)
        self._check_room(sum(len(part.columns) for part in parts))
        new = [
            Series(column.name, column.label, len(self.tracks) + number, position, column.unit)
            for number, part in enumerate(parts)
            for position, column in enumerate(part.columns)
        ]
        tracks = (*self.tracks, *map(_track_of, parts))
        unused = self.unused.union(*(part.unused for part in parts))
        return replace(self, tracks=tracks, series=self._with_series(new), unused=unused)._checked()

    def borrowing(self, source: Source, labels: Iterable[str]) -> "Dataset":
        """The dataset with those of the source's series that it lacks."""
        held, own = source._as_dataset(), set(self.labels)
        wanted = [held.find(label) for label in labels if label not in own]
        if not wanted:
            return self
        self._check_room(len(wanted))
        earlier = (binding for binding in self.bindings if binding.borrowed and binding.source is source)
        return self._bound(next(earlier, Binding(source, held, {}, borrowed=True)), wanted)

    def without(self, gone: Collection[Series]) -> "Dataset":
        """The dataset without these series. Appended rows may still have their columns."""
        labels = {series.label for series in gone}
        bindings = [
            replace(
                binding, labels={own: theirs for own, theirs in binding.labels.items() if own not in labels}
            )
            for binding in self.bindings
        ]
        return replace(
            self,
            series=tuple(series for series in self.series if series.label not in labels),
            unused=self.unused | labels,
            bindings=tuple(binding for binding in bindings if binding.labels),
        )._packed()

    def appended(self, data: Any, x: Any = None) -> "Dataset":
        """The dataset with more rows, matched by column name. A series that they lack gets a gap."""
        borrowed = {label for binding in self.bindings if binding.borrowed for label in binding.labels}
        own = [series for series in self.series if series.label not in borrowed]
        table = as_table(as_rows(data, [series.label for series in own]))
        if not table.length:
            return self
        if not own:
            first = self.added(table, Reading(x))
            return replace(first, tracks=tuple(track.copied() for track in first.tracks))
        found = match_series(own, table, self.owner)
        labels = {series.label for series in found}
        if bound := [binding for binding in self.bindings if not labels.isdisjoint(binding.labels)]:
            if not labels <= bound[0].labels.keys():
                raise ValueError("Append a store's series in one call, and other series in another.")
            bound[0].source.append(table, x)
            return self.refreshed()
        return self._extended(table, x, found, self.unused | borrowed)

    def refreshed(self, *, again: bool = False) -> "Dataset":
        """The dataset with all that its sources now hold: itself, if they have not changed.

        With `again`, they are taken up even so, which brings back the rows that `retained` left out.
        """
        data = self
        for binding in self.bindings:
            held = binding.source._as_dataset()
            if again or held is not binding.held:
                gained = [s for s in held.series if not binding.held.has(s.label)] if binding.whole else []
                data = data._bound(binding, gained, held)
        return data

    def retained(self, max_rows: int | None, max_age: Fraction | None) -> "Dataset":
        if self.extent is None or (max_rows is None and max_age is None):
            return self
        since = None if max_age is None else self.extent[1] - max_age
        return replace(self, tracks=tuple(track.retained(max_rows, since) for track in self.tracks))

    @cached_property
    def _by_name(self) -> dict[Hashable, Series]:
        """Names come before labels, and of two series with one name, the first."""
        by_label: dict[Hashable, Series] = {series.label: series for series in self.series}
        return by_label | {series.name: series for series in reversed(self.series)}

    @cached_property
    def _by_track(self) -> dict[int, list[Series]]:
        members: dict[int, list[Series]] = {}
        for series in self.series:
            members.setdefault(series.track, []).append(series)
        return members

    def _extended(
        self, table: Table, x: Any, found: dict[Series, Column], ignored: frozenset[str]
    ) -> "Dataset":
        tracks = list(self.tracks)
        used: list[Column | None] = [*found.values()]
        gap = np.full(table.length, np.nan, np.float32)
        for index in sorted({series.track for series in found}):
            track = tracks[index]
            timeline = track.timeline_of(table, x, int(track.extent[1]) if track.extent else None)
            used.append(timeline.column)
            # Copies, since a stream often fills the same buffer again.
            values = [found[s].numbers().copy() if s in found else gap for s in self._by_track[index]]
            tracks[index] = track.extended(replace(timeline, coordinates=copy(timeline.coordinates)), values)
        refuse_strangers(table, used, ignored, self.labels, self.owner)
        return replace(self, tracks=tuple(tracks))._checked()

    def _bound(self, binding: Binding, gained: Sequence[Series], held: "Dataset | None" = None) -> "Dataset":
        """The dataset with the binding's series as `held` has them, and with these further ones of it."""
        held = binding.source._as_dataset() if held is None else held
        series = self._with_series(gained)
        new_labels = [own.label for own in series[len(self.series) :]]
        labels = binding.labels | dict(zip(new_labels, (own.label for own in gained), strict=True))
        by_label = {theirs.label: theirs for theirs in held.series}
        lost = {own for own, theirs in labels.items() if theirs not in by_label}
        if lost and not binding.borrowed:
            raise ValueError(f"The store was replaced by one with no series {min(lost)!r}. Call set_data.")

        def rebound(own: Series) -> Series:
            if own.label not in labels:
                return own
            theirs = by_label[labels[own.label]]
            return replace(theirs, label=own.label, track=len(self.tracks) + theirs.track)

        kept = {own: theirs for own, theirs in labels.items() if own not in lost}
        others = (other for other in self.bindings if other is not binding)
        return replace(
            self,
            tracks=(*self.tracks, *held.tracks),
            series=tuple(rebound(own) for own in series if own.label not in lost),
            bindings=(*others, replace(binding, held=held, labels=kept)),
        )._packed()

    def _with_series(self, new: Sequence[Series]) -> tuple[Series, ...]:
        """All the series and these, whose labels are made unique."""
        if not new:
            return self.series
        labels = unique_labels([*self.labels, *(series.label for series in new)])[len(self.series) :]
        return (*self.series, *(replace(own, label=label) for own, label in zip(new, labels, strict=True)))

    def _packed(self) -> "Dataset":
        """The dataset with only the tracks and the columns that its series use, in their order."""
        tracks: list[Track] = []
        moved = {}
        for track, members in self._by_track.items():
            for column, series in enumerate(members):
                moved[series.label] = replace(series, track=len(tracks), column=column)
            tracks.append(self.tracks[track].only([series.column for series in members]))
        series_in_order = tuple(moved[series.label] for series in self.series)
        return replace(self, tracks=tuple(tracks), series=series_in_order)._checked()

    def _check_room(self, count: int) -> None:
        if len(self.series) + count > self.most:
            raise ValueError(
                f"That makes {len(self.series) + count:,} series, and a {self.owner.name} takes at most {self.most:,}. "
                "Choose some with columns=. Rows are samples: if the columns are, transpose the data."
            )

    def _checked(self) -> "Dataset":
        _ = self.axis  # raises if the tracks cannot share one
        return self


def _track_of(part: Part) -> Track:
    x = part.timeline.column
    track = Track(part.timeline.axis, x.name if x else None, part.x_is_index)
    return track.extended(part.timeline, [column.numbers() for column in part.columns])
