"""A track: series that share their x, held as a few runs.

Appending makes a new run and merges only runs of like size, so its cost follows the new rows, late ones
included. Runs may overlap in x. A track never changes: whoever holds one can read it without a lock.
"""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..data import Axis, Coordinates, Floats, Regular, Span, Timeline
from ..data.timeline import common_axis, convert
from .coordinates import thresholds
from .run import Run

MAX_MERGED_VALUES = 1 << 24
"""Runs are not merged past this many values, so that no one append takes long."""


@dataclass(frozen=True, eq=False)
class Track:
    axis: Axis
    x_name: Hashable = None
    """The column or the index that x came from."""
    x_is_index: bool = False
    runs: tuple[Run, ...] = ()
    received: int = 0
    """Source rows so far, skipped and retired ones included: the next one's number."""
    skipped: int = 0
    """Rows that had no x."""
    upcoming: range | Regular | None = None
    """Where rows without an x of their own go on from: the next row number, or the next sample at a rate.

    It has no length.
    """
    x_helpers: tuple[Hashable, ...] = ()
    """Further columns that x was read from, such as the time of day beside a date."""
    source_index: "pd.Index[Any] | None" = None
    """The index of the frame that all the rows came from. It is shared, and dropped when more rows come."""

    def __len__(self) -> int:
        return sum(map(len, self.runs))

    @property
    def is_numbered(self) -> bool:
        """Whether x is no more than the rows' numbers."""
        return self.x_is_index and self.x_name is None and self.axis.kind == "integer"

    @property
    def extent(self) -> Span | None:
        if not self.runs:
            return None
        first, last = min(run.x[run.start] for run in self.runs), max(run.x[-1] for run in self.runs)
        return self.axis.position(first), self.axis.position(last)

    def checked(self, timeline: Timeline) -> Timeline:
        """The timeline, which must be more than row numbers unless the track's own is."""
        if timeline.column is None and isinstance(timeline.coordinates, range) and not self.is_numbered:
            where = "in their index" if self.x_name is None else f"in a column {self.x_name!r}"
            raise ValueError(f"The new rows have no x. Put it {where}, or pass x=.")
        return timeline

    def only(self, columns: list[int]) -> "Track":
        """The track with these of its series, whose samples and hierarchies it shares."""
        if not self.runs or columns == list(range(len(self.runs[0].trees))):
            return self
        return replace(self, runs=tuple(run.only(columns) for run in self.runs))

    def extended(self, timeline: Timeline, columns: list[Floats]) -> "Track":
        """The track with more rows. It keeps references to the arrays that are already sorted."""
        return self.counted(timeline).holding(timeline, columns, self.received)

    def counted(self, timeline: Timeline) -> "Track":
        """The track once it has heard of new rows. `holding` adds their samples."""
        x, upcoming = timeline.coordinates, self.upcoming
        if isinstance(x, Regular):
            upcoming = x.following(0)
        elif len(x) and self.x_is_index and self.x_name is None and timeline.axis.kind == "integer":
            after = 1 + (int(x.max()) if isinstance(x, np.ndarray) else max(x[0], x[-1]))
            after = max(after, upcoming.start) if isinstance(upcoming, range) else after
            upcoming = range(after, after)
        elif isinstance(upcoming, Regular) and len(x) and timeline.axis.temporal:
            last = int(timeline.axis.position(timeline.array().max()))
            if last >= upcoming.at(upcoming.samples.start):
                upcoming = Regular(last, upcoming.step, range(1, 1))
        axis = self.axis if self.runs or self.received > self.skipped else timeline.axis
        return replace(self, axis=axis, received=self.received + len(x), upcoming=upcoming, source_index=None)

    def holding(self, timeline: Timeline, columns: list[Floats], rows: "int | Coordinates") -> "Track":
        """The track with the samples of rows that it has `counted`."""
        axis = common_axis(self.axis, timeline.axis) if self.runs else timeline.axis
        runs = list(self.runs)
        if _differ(self.axis, axis):
            runs = [run.with_x(convert(run.x, self.axis, axis)) for run in runs]
        if _differ(timeline.axis, axis):
            timeline = Timeline(axis, convert(timeline.coordinates, timeline.axis, axis))
        new = Run.of(timeline, columns, rows)
        skipped = self.skipped + len(timeline.coordinates) - len(new)
        return replace(self, axis=axis, runs=_compacted([*runs, new] if len(new) else runs), skipped=skipped)

    def frame(
        self, x: NDArray[Any], rows: NDArray[np.int64], values: list[NDArray[Any]], names: list[Hashable]
    ) -> pd.DataFrame:
        """Samples, shaped like the source: x is the index if it was, else a column beside the row numbers."""
        shown = self.axis.values(x).rename(self.x_name)
        columns = pd.Index(names, tupleize_cols=False)
        index = shown if self.x_is_index else rows
        frame = pd.DataFrame(dict(enumerate(values)), index, copy=False).set_axis(columns, axis=1)
        if not self.x_is_index and self.x_name is not None and self.x_name not in columns:
            frame.insert(0, self.x_name, shown)
        return frame

    def copied(self) -> "Track":
        """The track in memory of its own."""
        return replace(self, runs=tuple(Run.merged([run]) for run in self.runs))

    def retained(self, max_rows: int | None, since: Fraction | None) -> "Track":
        """The track without the rows before the position `since`, or its oldest beyond `max_rows`."""
        runs = list(self.runs)
        if since is not None:
            cutoff = thresholds(self.axis, (since, since), 1)[:1]
            runs = [run.without_first(max(int(run.search(cutoff)[0]) - run.start, 0)) for run in runs]
        excess = 0 if max_rows is None else sum(map(len, runs)) - max_rows
        for i, run in enumerate(runs):
            if excess > 0:
                runs[i], excess = run.without_first(excess), excess - len(run)
        return replace(self, runs=tuple(run for run in runs if len(run)))


def _differ(axis: Axis, target: Axis) -> bool:
    return (axis.kind, axis.unit) != (target.kind, target.unit)


def _compacted(runs: list[Run]) -> tuple[Run, ...]:
    """Merge the last runs while the one before is not twice their size, which leaves about log2(rows)."""
    keep, size = len(runs) - 1, len(runs[-1]) if runs else 0
    while keep > 0 and len(before := runs[keep - 1]) < 2 * size:
        if (size + len(before)) * len(before.trees) > MAX_MERGED_VALUES:
            break
        keep, size = keep - 1, size + len(before)
    return (*runs[:keep], Run.merged(runs[keep:])) if keep < len(runs) - 1 else tuple(runs)
