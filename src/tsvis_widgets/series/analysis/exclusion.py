"""Data as seen through some intervals. The samples and their hierarchies are shared, and never changed.

A calculation leaves excluded stretches out in one of two ways. `without` takes their rows away, which suits
a fit. A `Signal` that is given them reads their values as missing, which suits whatever needs neighbours.
"""

from collections.abc import Iterator
from dataclasses import replace

from ..dataset import Dataset
from ..track import Run, Track
from .intervals import Intervals


def without(data: Dataset, excluded: Intervals | None) -> Dataset:
    """The dataset less the rows in these intervals. It is only for reading, and follows no source."""
    return confined(data, excluded.complement()) if excluded else data


def confined(data: Dataset, intervals: Intervals) -> Dataset:
    """The rows of a dataset that lie in any of these intervals."""
    tracks = (replace(track, runs=tuple(_runs_in(track, intervals))) for track in data.tracks)
    return replace(data, tracks=tuple(tracks), bindings=())


def _runs_in(track: Track, intervals: Intervals) -> Iterator[Run]:
    stretches = intervals.on(track.axis).united()
    for run in track.runs:
        for start, stop in stretches.rows_of(run).tolist():
            if start < stop:
                yield replace(run, x=run.x[:stop], rows=run.rows[:stop], start=start)
