"""Where new rows go: which series and tracks they belong to, and which they add.

Nothing here touches a sample that is already held, so it serves series in memory and on disk alike.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from ..data import Column, Coordinates, Table, Timeline
from ..data.column import BOOLEAN
from ..data.matching import refuse_strangers
from ..data.notes import announce
from ..intake import Intake, IntakeOptions, Part, Split
from ..intake.choice import as_series, as_states, is_blank, is_text
from ..intake.parts import numbers_of, tag_part, timeline_for
from ..intake.splitting import Tag, choose_values, has_values, split_rows, tag_columns, tag_values
from ..intake.tags import doubt_about, names_tag
from ..intake.timelines import find_again
from .catalogue import Catalogue, Series, match_series
from .continuation import past_midnight, timeline_after
from .track import Track

C = TypeVar("C", bound=Catalogue)


@dataclass(frozen=True)
class TrackBatch:
    """New rows for one track."""

    track: int
    timeline: Timeline
    columns: list[Column]
    """One for each of the track's series. Each gives numbers."""
    rows: Coordinates
    """Their numbers among all the rows that the source has brought."""


class Router(Generic[C]):
    """Collects the changes that new rows make to a catalogue, which itself stays as it is."""

    def __init__(self, before: C) -> None:
        self._before = before
        self._tracks = list(before.tracks)
        self._changed: dict[str, Series] = {}
        self._new: list[Series] = []
        self._unused, self._split, self._received = before.unused, before.split, before.received
        self.batches: list[TrackBatch] = []

    def result(self) -> C:
        """The catalogue afterwards. Its tracks have counted the new rows, and do not hold them."""
        before = self._before
        before.check_room(len(self._new))
        series = before.with_series(self._new)
        if self._changed:
            series = tuple(self._changed.get(member.label, member) for member in series)
        tracks, unused, split = tuple(self._tracks), self._unused, self._split
        return replace(
            before, tracks=tracks, series=series, unused=unused, split=split, received=self._received
        )

    def add(self, intake: Intake, options: IntakeOptions) -> None:
        """Take parts as new series."""
        announce(intake.notes)
        self._before.check_room(sum(len(part.columns) for part in intake.parts))
        columns = [column for part in intake.parts for column in part.columns]
        has_numbers = any(column.kind != "other" and not _is_extra(column) for column in columns)
        implies = has_numbers and options.states and options.y is None and intake.split is None
        for part in intake.parts:
            self._add_part(part, 0, implies)
        if intake.split is not None:
            self._split, self._received = intake.split, intake.length

    def extend(
        self, table: Table, found: dict[Series, Column], options: IntakeOptions, ignored: frozenset[str]
    ) -> None:
        """Take a table's rows for the series that were `found` in it. Others on their tracks get a gap."""
        before = self._before
        used: list[Column | None] = [*found.values()]
        for index in sorted({series.track for series in found}):
            track = self._tracks[index]
            timeline = timeline_after(track, table, options)
            used += [timeline.column, *timeline.helpers]
            rows = range(track.received, track.received + table.length)
            self._extend_track(index, timeline, found, rows)
        refuse_strangers(table, used, ignored, before.labels, before.owner)

    def extend_tags(self, table: Table, options: IntakeOptions) -> None:
        """Take the rows of a long table. A tag that is new becomes a series."""
        split = self._split
        by = tag_columns(table, list(split.by) if split and options.by is None else options.by)
        whole = _with_remembered_rate(options, self._before.options)
        if split and whole.x is None and whole.rate is None and whole.start is None:
            timeline = find_again(table, split.x, split.x_helpers, self._before.axis)
        else:
            timeline = timeline_for(table, whole)
        timeline = past_midnight(timeline, self._before.extent)
        if timeline.column is None and table.index is None and isinstance(timeline.coordinates, range):
            timeline = replace(timeline, coordinates=_shifted(timeline.coordinates, self._received))
        others = [c for c in table.columns if not timeline.uses(c) and not any(c is tags for tags in by)]
        if split is None:
            self._split = split = Split.of(by, choose_values(others, by, options.chooser), timeline)
            self._unused |= {column.label for column in others}
        values = [column for column in others if column.label in split.values]
        if not values:
            raise ValueError(f"The new rows have no column {split.values[0]!r}. Put their values in it.")
        used = [*by, *values, timeline.column, *timeline.helpers]
        refuse_strangers(table, used, self._unused, split.values, self._before.owner)
        removed = self._unused - {column.label for column in table.columns}
        for tag in split_rows(table, by, values, split.values):
            tag_x = None if whole.rate is not None else timeline.take(tag.rows)
            new = self._extend_tag(tag, tag_x, options)
            new = [
                c for c in new if (c.label not in removed if split.only is None else c.label in split.only)
            ]
            if new and (part := tag_part(tag._replace(columns=new), table, timeline, whole)):
                self._add_part(part, self._received, implies=False)
        self._received += table.length

    def _extend_tag(self, tag: Tag, timeline: Timeline | None, options: IntakeOptions) -> list[Column]:
        """Take a tag's rows for the series that it has, and return its other columns.

        Without a timeline, the rows go on at a rate.
        """
        before = self._before
        known = {before.find(column.label): column for column in tag.columns if before.has(column.label)}
        found = {series: _of_tag(series, column) for series, column in known.items()}
        rows = _shifted(numbers_of(tag.rows), self._received)
        for index in sorted({series.track for series in found}):
            track = self._tracks[index]
            new_x = (
                track.checked(timeline) if timeline else timeline_after(track, Table([], len(rows)), options)
            )
            self._extend_track(index, new_x, found, rows)
        others = [column for column in tag.columns if not before.has(column.label)]
        return list(filter(has_values, others)) if known else others

    def _add_part(self, part: Part, first_row: int, implies: bool) -> None:
        index, x = len(self._tracks), part.timeline.column
        for position, column in enumerate(part.columns):
            blank = is_blank(column)
            implied = implies and (blank or _is_extra(column))
            series = Series(
                column.name, column.label, index, position, column.unit, column.states, implied, blank
            )
            self._new.append(series)
        track = Track(part.timeline.axis, x and x.name, part.x_is_index, x_helpers=part.timeline.helper_names)
        self._tracks.append(track.counted(part.timeline))
        self._unused |= part.unused
        rows = range(len(part.timeline.coordinates)) if part.rows is None else part.rows
        self.batches.append(TrackBatch(index, part.timeline, part.columns, _shifted(rows, first_row)))

    def _extend_track(
        self, index: int, timeline: Timeline, found: dict[Series, Column], rows: Coordinates
    ) -> None:
        gap = Column(None, "number", lambda: np.full(len(rows), np.nan, np.float32))
        members = self._before.members(index)
        columns = [
            (self._conformed(member, found[member]) if member in found else None) or gap for member in members
        ]
        self._tracks[index] = self._tracks[index].counted(timeline)
        self.batches.append(TrackBatch(index, timeline, columns, rows))

    def _conformed(self, series: Series, column: Column) -> Column | None:
        """New values as the series holds them. It learns their labels, or what kind of series it is."""
        series = self._changed.get(series.label, series)
        if series.blank:
            if is_blank(column):
                return None
            shown = as_series(column, self._before.options)
            if shown is None and series.implied:
                return None
            column = shown or column
            implied = series.implied and is_text(column.states)
            changed = replace(series, states=column.states, implied=implied, blank=False, unit=column.unit)
        elif series.states is None:
            return column
        elif series.is_text or not (column.holds_numbers or is_blank(column)):
            column = as_states(column, series.states)
            changed = replace(series, states=column.states)
        else:
            values = column.numeric()
            is_boolean = column.states == BOOLEAN or ((values == 0) | (values == 1) | np.isnan(values)).all()
            changed = series if is_boolean else replace(series, states=None)
        if changed != series:
            self._changed[series.label] = changed
            has_tags = changed.implied and len(changed.states or ()) > 1 >= len(series.states or ())
            if has_tags and names_tag(series.name) and self._before.options.by is None:
                announce([doubt_about(series.name, (series.label,))])
        return column


def is_long(table: Table, split: Split | None, options: IntakeOptions) -> bool:
    """Whether new rows are to be divided by tag."""
    if options.by is not None:
        return options.by is not False
    index = table.index.name if isinstance(table.index, Column) else None
    return split is not None and all(table.matches(name) or name == index for name in split.by)


def find_series(series: Sequence[Series], table: Table, catalogue: Catalogue) -> dict[Series, Column]:
    """`match_series`, with advice for rows that lack a long table's tags."""
    split, labels = catalogue.split, [column.label for column in table.columns]
    if split and not set(split.values).isdisjoint(labels) and not any(map(catalogue.has, labels)):
        raise ValueError(f"The new rows have no tags. Put them in a column {split.by[0]!r}.")
    return match_series(series, table, catalogue.owner)


def _with_remembered_rate(options: IntakeOptions, remembered: IntakeOptions) -> IntakeOptions:
    if options.x is not None or options.rate is not None or remembered.rate is None:
        return options
    return replace(
        options, rate=remembered.rate, start=remembered.start if options.start is None else options.start
    )


def _is_extra(column: Column) -> bool:
    """Whether it became a series only by conversion: text, durations, or a part of complex numbers."""
    return is_text(column.states) or column.kind == "duration" or column.from_complex


def _of_tag(series: Series, column: Column) -> Column:
    return tag_values(column, numeric=None if series.blank else series.states is None)


def _shifted(rows: Coordinates, first: int) -> Coordinates:
    if isinstance(rows, range):
        return range(rows.start + first, rows.stop + first, rows.step)
    return np.asarray(rows, np.int64) + first if first else rows
