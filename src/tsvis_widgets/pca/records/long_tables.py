"""Turns a stream of long rows (x, tag, value) into records, by holding the tags on a common grid."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...data import Axis, Table, Timeline
from ...data.aliases import By
from ...data.notes import Note, announce, gathered
from ...intake import IntakeOptions, find_timeline, take_in
from ...intake.tags import doubt_about, find_tags, value_columns
from ...series.catalogue import Catalogue, Series
from ...series.grid import Grid, on_grid
from ...series.track import Track

RECENT_SAMPLES = 64
"""Of each tag, enough to hold its last value and to know its rhythm."""
MOST_NUMBERS = 4
"""A long table may have a value, a time, an id and a quality. Rows with more numbers are records."""
LATE_NOTE = Note(
    "left out",
    "Some rows are older than the map's newest records, and the earlier records do not take their values. "
    "Push all the tags of one stretch of time together.",
)


@dataclass(frozen=True)
class GridEnd:
    """Where the next rows go on from: the last row but one, since more tags may yet report for the last."""

    axis: Axis
    step: float | None
    coordinate: float


@dataclass(frozen=True)
class LongTables:
    by: By
    recent: Mapping[str, Track] = field(default_factory=dict)
    end: GridEnd | None = None
    note: str = ""

    def widen(self, rows: object) -> tuple[pd.DataFrame, "LongTables"]:
        """A record for each x of the grid that the rows add or change, and the state that they leave."""
        intake, tracks = take_in(rows, IntakeOptions(by=self.by, chooser="features")), dict(self.recent)
        if not intake.parts:
            return pd.DataFrame(), self
        for part in intake.parts:
            for column in part.columns:
                track = tracks.get(column.label, Track(part.timeline.axis))
                tracks[column.label] = track.extended(part.timeline, [column.numbers()])
        series = tuple(Series(label, label, place, 0) for place, label in enumerate(tracks))
        data, end = Catalogue(tuple(tracks.values()), series), self.end
        grid = on_grid(data, after=_empty_grid(end) if end else None)
        x = grid.timeline.array()
        if len(x) > 1:
            end = GridEnd(data.axis, grid.step, x[-2].item())
        if not self.note:
            announce([*intake.notes, grid.note])
        if self.end and any(_reaches_back(part.timeline, self.end) for part in intake.parts):
            announce([LATE_NOTE])
        frame = pd.DataFrame(grid.matrix(grid.columns), data.axis.values(x), list(tracks), copy=False)
        recent = {label: track.retained(RECENT_SAMPLES, None).copied() for label, track in tracks.items()}
        return frame, LongTables(self.by, recent, end, grid.note.text)


def tags_in(table: Table) -> By:
    """The tags of a plainly long table that has one column of numbers, which would make no map by itself.

    With more such columns the rows may well be records, so a likely long table only gets a note.
    """
    numbers = [column for column in table.columns if column.holds_numbers]
    if not 0 < len(numbers) <= MOST_NUMBERS:
        return None
    try:
        with gathered():  # the map may have no use for the times
            timeline = find_timeline(table)
    except ValueError:
        return None
    with gathered() as doubts:
        tags = find_tags(table, timeline, [])
    measured = [c for c in numbers if not timeline.uses(c) and not any(c is tag for tag in tags)]
    names = [tag.name for tag in tags]
    by = names[0] if len(names) == 1 else names
    if tags and len(measured) == 1:
        return by
    if len(measured) == 1 or value_columns(measured):
        announce([doubt_about(by, tuple(tag.label for tag in tags))] if tags else doubts)
    return None


def _reaches_back(timeline: Timeline, end: GridEnd) -> bool:
    x = timeline.array()[timeline.present()]
    return len(x) > 0 and timeline.axis.position(x.min()) <= end.axis.position(end.coordinate)


def _empty_grid(end: GridEnd) -> Grid:
    return Grid(Catalogue((Track(end.axis),)), [], np.array([end.coordinate]), end.step)
