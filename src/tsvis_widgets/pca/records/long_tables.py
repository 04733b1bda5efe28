"""Turns a stream of long rows (x, tag, value) into records, by holding the tags on a common grid."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...data import Axis
from ...data.aliases import By
from ...data.notes import announce
from ...intake import Reading, take_in
from ...series.catalogue import Catalogue, Series
from ...series.grid import Grid, on_grid
from ...series.track import Track

RECENT_SAMPLES = 64
"""Of each tag, enough to hold its last value and to know its rhythm."""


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
        intake, tracks = take_in(rows, Reading(by=self.by, chooser="features")), dict(self.recent)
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
        frame = pd.DataFrame(grid.matrix(grid.columns), data.axis.values(x), list(tracks), copy=False)
        recent = {label: track.retained(RECENT_SAMPLES, None).copied() for label, track in tracks.items()}
        return frame, LongTables(self.by, recent, end, grid.note.text)


def _empty_grid(end: GridEnd) -> Grid:
    return Grid(Catalogue((Track(end.axis),)), [], np.array([end.coordinate]), end.step)
