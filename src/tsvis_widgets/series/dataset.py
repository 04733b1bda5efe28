"""Named series on one or more tracks: all that a chart or a video shows. Like a track, it never changes."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..data import read_only
from ..data.matching import as_rows, one_row
from ..data.notes import announce, gathered
from ..intake import Intake, IntakeOptions, tables_of, take_in
from ..intake.tables import apart, open_tables
from .catalogue import Catalogue, Series, select_series
from .routing import Router, TrackBatch, find_series, is_long
from .track import Track

MAX_NOTES = 100
"""A stream that keeps giving cause for new notes falls silent after this many."""
AS_BEFORE = IntakeOptions()


@dataclass(frozen=True)
class Derived:
    """Arrays that were computed from a source's rows, and kept to save computing them again."""

    arrays: Mapping[str, NDArray[Any]]
    rows: int
    """How many rows the source had then. Rows are only ever added."""
    late: int
    """How many of the rows added since lie before the last x of that time.

    With none, `arrays` describe the first `rows` rows in x order.
    """


class Source(ABC):
    """Series that are already summarised, and that may grow without a widget's knowledge, as a store does."""

    @abstractmethod
    def _append(self, data: Any, options: IntakeOptions) -> None: ...

    @abstractmethod
    def _as_dataset(self) -> "Dataset":
        """The same object for as long as the rows are the same."""

    def _identity(self, held: "Dataset") -> str:
        """It differs between two results of `_as_dataset` if the source was replaced, and did not grow."""
        return ""

    def _keep(self, name: str, held: "Dataset", arrays: Mapping[str, NDArray[Any]]) -> None:  # noqa: B027
        """Keep arrays that follow from all of `held`, which `_as_dataset` gave, if the source can."""

    def _recall(self, name: str, held: "Dataset") -> Derived | None:
        """What was last kept under that name, if it follows from `held` or from an earlier state of it."""
        return None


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
class Dataset(Catalogue):
    bindings: tuple[Binding, ...] = ()
    derived: frozenset[str] = frozenset()
    """The labels of its derived series. Widgets that are bound to it gain and lose these with it."""

    @property
    def sources(self) -> list[Source]:
        return [binding.source for binding in self.bindings]

    @property
    def identities(self) -> list[str]:
        """They stay the same as the sources grow, and change when one of them is replaced."""
        return [binding.source._identity(binding.held) for binding in self.bindings]

    @property
    def is_stale(self) -> bool:
        """Whether a source has changed since it was last looked at."""
        return any(binding.source._as_dataset() is not binding.held for binding in self.bindings)

    def added(self, data: Any, options: IntakeOptions) -> "Dataset":
        """The dataset with new series, which have an x of their own.

        Without data, it only remembers how to read the first rows that are appended.
        """
        if data is None:
            return replace(self, options=options)
        if not isinstance(data, Source):
            return self.taking(take_in(data, options), options)
        held = data._as_dataset()
        if options.x is not None and not (np.isscalar(options.x) and options.x == held.tracks[0].x_name):
            raise ValueError("A store's x was chosen when it was created. Leave x out.")
        if options.rate is not None or options.start is not None:
            raise ValueError("A store's x was chosen when it was created. Leave rate and start out.")
        by = tuple(options.by) if isinstance(options.by, list | tuple) else (options.by,)
        if options.by not in (None, False) and (held.split is None or held.split.by != by):
            raise ValueError("A store is split by tag when it is created. Pass by= to SeriesStore.create.")
        chosen = select_series(held.series, options.y) if held.series or options.y is not None else []
        self.check_room(len(chosen))
        return self._remembering(options)._bound(Binding(data, held, {}, whole=options.y is None), chosen)

    def taking(self, intake: Intake, options: IntakeOptions) -> "Dataset":
        """`added`, for data that has been taken in already."""
        dataset, batches = self._routed(lambda router: router.add(intake, options), options)
        tracks = list(dataset.tracks)
        for batch, part in zip(batches, intake.parts, strict=True):
            tracks[batch.track] = replace(tracks[batch.track], source_index=part.table.source_index)
        return replace(dataset, tracks=tuple(tracks))._filled(batches, copying=False)

    def borrowing(self, source: Source, labels: Iterable[str]) -> "Dataset":
        """The dataset with those of the source's series that it lacks."""
        held, present = source._as_dataset(), set(self.labels)
        wanted = [held.find(label) for label in labels if label not in present]
        if not wanted:
            return self
        self.check_room(len(wanted))
        earlier = (binding for binding in self.bindings if binding.borrowed and binding.source is source)
        return self._bound(next(earlier, Binding(source, held, {}, borrowed=True)), wanted)

    def without(self, gone: Collection[Series]) -> "Dataset":
        """The dataset without these series. Appended rows may still have their columns."""
        labels = {series.label for series in gone}
        bindings = [
            replace(
                binding,
                labels={label: theirs for label, theirs in binding.labels.items() if label not in labels},
            )
            for binding in self.bindings
        ]
        return replace(
            self,
            series=tuple(series for series in self.series if series.label not in labels),
            unused=self.unused | labels,
            bindings=tuple(binding for binding in bindings if binding.labels),
        )._packed()

    def appended(self, data: Any, options: IntakeOptions = AS_BEFORE) -> "Dataset":
        """The dataset with more rows, matched by column name or by tag. A series that they lack gets a gap.

        `by` and `rate` are remembered from the first rows. Rows for a source's series go to the source.
        """
        if (binding := self._binding_for(data, options)) is not None:
            binding.source._append(self._as_rows(data), options)
            return self.refreshed()
        starts_tags = options.by not in (None, False) and self.split is None
        before = self._separated() if starts_tags else self
        dataset, batches = before.routed(data, options)
        return dataset._filled(batches, copying=True)  # a stream often fills the same buffer again

    def routed(self, data: Any, given: IntakeOptions) -> "tuple[Dataset, list[TrackBatch]]":
        """`appended`, except that the new samples are returned beside the dataset, for the caller to keep."""
        appendable = self._appendable_series()
        is_first = not appendable and self.split is None
        options = self.options.for_first_rows(given) if is_first else self.options.for_later_rows(given)

        def route(router: Router[Dataset]) -> None:
            tables, y = open_tables(self._as_rows(self._apart(data) if given.x is None else data), options)
            tables = [table for table in tables if table.length]
            if is_first and tables:
                router.add(take_in(tables, replace(options, y=y, first_look=False)), options)
            if len(tables) > 1:  # of a file, some of whose channels were chosen
                tables = [
                    table for table in tables if any(self.has(c.label) for c in table.columns)
                ] or tables
            for table in () if is_first else tables:
                if is_long(table, self.split, options):
                    router.extend_tags(table, options)
                else:
                    ignored = self.unused | self._borrowed()
                    router.extend(table, find_series(appendable, table, self), options, ignored)

        dataset, batches = self._routed(route, options)
        return (dataset, batches) if batches else (self, [])

    def refreshed(self, *, again: bool = False) -> "Dataset":
        """The dataset with all that its sources now hold: itself, if they have not changed.

        With `again`, they are taken up even so, which brings back the rows that `retained` left out.
        """
        data = self
        for binding in self.bindings:
            held = binding.source._as_dataset()
            if again or held is not binding.held:
                derived = () if binding.borrowed else held.derived
                offered = held.series if binding.whole else [s for s in held.series if s.label in derived]
                gained = [s for s in offered if not binding.held.has(s.label)]
                data = data._bound(binding, gained, held)
        return data

    def retained(self, max_rows: int | None, max_age: Fraction | None) -> "Dataset":
        if self.extent is None or (max_rows is None and max_age is None):
            return self
        since = None if max_age is None else self.extent[1] - max_age
        return replace(self, tracks=tuple(track.retained(max_rows, since) for track in self.tracks))

    def _borrowed(self) -> set[str]:
        return {label for binding in self.bindings if binding.borrowed for label in binding.labels}

    def _appendable_series(self) -> list[Series]:
        borrowed = self._borrowed()
        return [series for series in self.series if series.label not in borrowed]

    def _as_rows(self, data: Any) -> Any:
        is_series = isinstance(data, pd.Series) and data.index.inferred_type in ("string", "mixed-integer")
        if is_series and self.split and all(name in data.index for name in self.split.by):
            return one_row(data)
        return as_rows(data, [series.label for series in self._appendable_series() if not series.implied])

    def _apart(self, data: Any) -> Any:
        """Series that have an index each stay apart, unless they are for one track, where they are joined."""
        if (tables := apart(data)) is data:
            return data
        tracks = [self.find(name).track for name in data if self.has(name)]
        return tables if len(set(tracks)) == len(tracks) and len(tracks) in (0, len(data)) else data

    def _binding_for(self, data: Any, options: IntakeOptions) -> Binding | None:
        """The binding whose source new rows belong to, if any."""
        bindings = [binding for binding in self.bindings if not binding.borrowed]
        if not bindings:
            return None
        appendable = self._appendable_series()
        if len(bindings) == 1 and len(bindings[0].labels) == len(appendable):
            return bindings[0]
        with gathered():
            table = tables_of(self._as_rows(data))[0]
        if not table.length or is_long(table, self.split, IntakeOptions()):
            return None
        for binding in bindings:
            if is_long(table, binding.held.split, options):
                return binding
        labels = {series.label for series in find_series(appendable, table, self)}
        bound = [binding for binding in bindings if not labels.isdisjoint(binding.labels)]
        if bound and not labels <= bound[0].labels.keys():
            raise ValueError("Append a store's series in one call, and other series in another.")
        return bound[0] if bound else None

    def _remembering(self, options: IntakeOptions) -> "Dataset":
        """The dataset with the options of its first series, less what held for their rows alone."""
        return self if self.series else replace(self, options=replace(options, x=None, y=None))

    def _routed(
        self, route: "Callable[[Router[Dataset]], None]", options: IntakeOptions
    ) -> "tuple[Dataset, list[TrackBatch]]":
        """What `route` makes of the dataset. Notes that the user has not had yet are announced."""
        router = Router(self._remembering(options) if self.split is None else self)
        with gathered() as notes:
            route(router)
            for column in (column for batch in router.batches for column in batch.columns):
                if column.kind != "number":
                    column.numeric()  # text is converted now, so that its notes and errors come now
        dataset = router.result()
        if new := [note for note in notes if note not in self.notes][: MAX_NOTES - len(self.notes)]:
            announce(new)
            dataset = replace(dataset, notes=(*self.notes, *new))
        return dataset, router.batches

    def _filled(self, batches: list[TrackBatch], *, copying: bool) -> "Dataset":
        if not batches:
            return self
        tracks = list(self.tracks)
        for batch in batches:
            timeline, values = batch.timeline, [column.numbers() for column in batch.columns]
            if copying:
                timeline = replace(timeline, coordinates=copy(timeline.coordinates))
                values = [read_only(column.copy()) for column in values]
            tracks[batch.track] = tracks[batch.track].holding(timeline, values, batch.rows)
        return replace(self, tracks=tuple(tracks))._checked()

    def _bound(self, binding: Binding, gained: Sequence[Series], held: "Dataset | None" = None) -> "Dataset":
        """The dataset with the binding's series as `held` has them, and with these further ones of it."""
        held = binding.source._as_dataset() if held is None else held
        series = self.with_series(gained)
        new_labels = [member.label for member in series[len(self.series) :]]
        labels = binding.labels | dict(zip(new_labels, (member.label for member in gained), strict=True))
        by_label = {theirs.label: theirs for theirs in held.series}
        lost = {label for label, theirs in labels.items() if theirs not in by_label}
        if not binding.borrowed and (
            gone := [one for one in lost if labels[one] not in binding.held.derived]
        ):
            raise ValueError(f"The store was replaced by one with no series {min(gone)!r}. Call set_data.")

        def rebound(member: Series) -> Series:
            if member.label not in labels:
                return member
            theirs = by_label[labels[member.label]]
            return replace(theirs, label=member.label, track=len(self.tracks) + theirs.track)

        kept = {label: theirs for label, theirs in labels.items() if label not in lost}
        others = (other for other in self.bindings if other is not binding)
        return replace(
            self,
            tracks=(*self.tracks, *held.tracks),
            series=tuple(rebound(member) for member in series if member.label not in lost),
            bindings=(*others, replace(binding, held=held, labels=kept)),
        )._packed()

    def _separated(self) -> "Dataset":
        """The dataset with a track for each series, so that one tag's rows leave no gap in the others."""
        tracks = tuple(self.tracks[series.track].only([series.column]) for series in self.series)
        series = tuple(replace(member, track=place, column=0) for place, member in enumerate(self.series))
        return replace(self, tracks=tracks, series=series)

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

    def _checked(self) -> "Dataset":
        _ = self.axis  # raises if the tracks cannot share one
        return self


class SharedData(Source):
    """Whoever changes it calls `watcher.announce` afterwards, once no widget's lock is held."""

    def __init__(self, data: Dataset) -> None:
        self.data = data
        self.edition = 0
        """It counts the times that the data has been replaced, and has not merely grown."""
        self._appending = threading.Lock()

    def _append(self, data: Any, options: IntakeOptions) -> None:
        with self._appending:
            self.data = self.data.appended(data, options)

    def _as_dataset(self) -> Dataset:
        return self.data

    def _identity(self, held: Dataset) -> str:
        return str(self.edition)


def append_to(source: Source, data: Any, options: IntakeOptions) -> None:
    """Add rows to shared data or to a store, for a caller that holds no dataset of it."""
    source._append(data, options)
