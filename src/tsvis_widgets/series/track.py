"""A track: series that share their x, held as a few runs.

Appending makes a new run and merges only runs of like size, so its cost follows the new rows, late ones
included. Runs may overlap in x. A track never changes: whoever holds one can read it without a lock.
"""

from collections.abc import Hashable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import count
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..compute import notice, spread_over
from ..data import Axis, Coordinates, Floats, Regular, Span, Timeline, read_only
from ..data.timeline import NAT, common_axis, convert
from . import hierarchy
from .coordinates import Sequence, is_ascending, join, search, take, thresholds
from .hierarchy.nodes import Hierarchy

MANY_VALUES = 1 << 25
"""To summarise fewer never takes long."""


@dataclass(frozen=True, eq=False)
class Run:
    x: Sequence
    rows: Sequence
    """The source row of each sample."""
    trees: list[Hierarchy]
    """One per series."""
    start: int = 0
    """The samples before this one have been retired."""
    _log_trees: dict[int, Hierarchy] = field(default_factory=dict)
    _with_buckets: dict[int, list[Hierarchy]] = field(default_factory=dict)
    """For each series, a place for its tree with bit sets. Runs that share the series share the place."""

    stretch: ClassVar[int] = 64
    """Sampled counts read this many neighbours at a time, which costs little more than reading one."""

    @classmethod
    def of(cls, timeline: Timeline, columns: list[Floats], rows: "int | Sequence" = 0) -> "Run":
        """Put rows `in_order` and summarise them."""
        return cls._summarised(*in_order(timeline, columns, rows))

    @classmethod
    def merged(cls, runs: "list[Run]") -> "Run":
        """One run with the rows that `runs` have not retired. At equal x, earlier runs come first."""
        x, rows = join([run.x[run.start :] for run in runs]), join([run.rows[run.start :] for run in runs])
        columns = [
            np.concatenate([run.trees[series].values[run.start :] for run in runs])
            for series in range(len(runs[0].trees))
        ]
        if isinstance(x, np.ndarray) and not is_ascending(read_only(x)):
            order = np.argsort(x, kind="stable")
            x, rows, columns = x[order], take(rows, order), [values[order] for values in columns]
        return cls._summarised(x, rows, columns)

    @classmethod
    def _summarised(cls, x: Sequence, rows: Sequence, columns: list[Floats]) -> "Run":
        grain = max(hierarchy.SERIES_PER_JOB, hierarchy.SAMPLES_PER_JOB // max(len(x), 1))
        with _noticed(len(x) * len(columns)):
            trees = spread_over(partial(hierarchy.build, buckets=False), columns, grain=grain)
        return cls(read_only(x) if isinstance(x, np.ndarray) else x, rows, trees)

    def __len__(self) -> int:
        return len(self.x) - self.start

    @cached_property
    def columns(self) -> list[NDArray[Any]]:
        """The samples of each series, retired ones included."""
        return [tree.values for tree in self.trees]

    def search(self, keys: NDArray[Any]) -> NDArray[np.int64]:
        """For each of the ascending keys, the number of samples before it, retired ones included."""
        return search(self.x, keys)

    def tree(self, series: int, log: bool = False) -> Hierarchy:
        """A series' hierarchy. Its buckets, and all of one for a log axis, are built when first needed."""
        if not log:
            place = self._with_buckets.setdefault(series, [])
            if not place:
                with _noticed(len(self.x)):
                    place[:] = [hierarchy.with_buckets(self.trees[series])]
            return place[0]
        if series not in self._log_trees:
            with _noticed(len(self.x)):
                self._log_trees[series] = hierarchy.build(self.trees[series].values, log=True)
        return self._log_trees[series]

    def bounds_tree(self, series: int, log: bool) -> Hierarchy:
        """`tree`, perhaps without buckets: if all samples are positive, a log axis changes nothing else."""
        linear = self.trees[series]
        if not log:
            return linear
        if series not in self._log_trees:
            least = hierarchy.measure(linear, np.array([0, len(self.x)]))[0][0, 1]
            if not least <= 0:
                return linear._replace(log=True, bits=linear.bits[:0])
        return self.tree(series, log)

    def bounds(self, series: int, log: bool) -> NDArray[np.float64]:
        """The least and the greatest valid sample that is not retired; NaN if there is none."""
        if (series, log) not in self._bounds:
            whole = np.array([self.start, len(self.x)])
            self._bounds[series, log] = hierarchy.measure(self.bounds_tree(series, log), whole)[0][0, 1:3]
        return self._bounds[series, log]

    @cached_property
    def _bounds(self) -> dict[tuple[int, bool], NDArray[np.float64]]:
        return {}

    def prefetch(self, column: NDArray[Any], stretches: NDArray[np.int64]) -> None:
        """Hear that these [start, stop] rows are about to be read. In memory there is nothing to do."""

    def release(self, column: NDArray[Any], start: int, stop: int) -> None:
        """Hear that these rows have been read in a long scan, and need not stay in memory."""

    def column_writer(self) -> "ColumnWriter":
        """For further values at these rows, which are kept as this run's are: in memory, or on disk."""
        return ColumnWriter(self)

    def without_first(self, count: int) -> "Run":
        """Retire samples. Their memory is given back once they are most of the run."""
        run = replace(self, start=min(self.start + count, len(self.x)))
        return Run.merged([run]) if run.start > len(run) > 0 else run

    def only(self, series: list[int]) -> "Run":
        places = {new: self._with_buckets.setdefault(old, []) for new, old in enumerate(series)}
        trees = [self.trees[index] for index in series]
        return replace(self, trees=trees, _log_trees={}, _with_buckets=places)

    def with_x(self, x: NDArray[Any]) -> "Run":
        return replace(self, x=read_only(x))


class ColumnWriter:
    """Takes a value for each row of a run, in any order and from any thread."""

    def __init__(self, run: Run) -> None:
        self._run, self._values = run, np.empty(len(run.x))

    def write(self, start: int, values: NDArray[np.float64]) -> None:
        self._values[start : start + len(values)] = values

    def finish(self) -> Run:
        """A run with the same rows, and these values alone."""
        return Run(self._run.x, self._run.rows, [hierarchy.build(self._values, buckets=False)])


def in_order(
    timeline: Timeline, columns: list[Floats], rows: "int | Sequence"
) -> tuple[Sequence, Sequence, list[Floats]]:
    """The x, row numbers and values of the rows that have an x, stably sorted. Sorted rows are not copied.

    `rows` are the source rows' numbers, or the first of them.
    """
    x = timeline.coordinates
    x = read_only(x) if isinstance(x, np.ndarray) else x
    rows = range(rows, rows + len(x)) if isinstance(rows, int) else rows
    # In ascending order, NaT and infinities can only be at the ends.
    if not len(x) or (is_ascending(x) and _is_present(x[0]) and _is_present(x[-1])):
        return x, rows, columns
    present = np.flatnonzero(timeline.present())
    order = present[np.argsort(take(x, present), kind="stable")]
    return take(x, order), take(rows, order), [values[order] for values in columns]


def _noticed(values: int) -> AbstractContextManager[None]:
    return notice.named(f"Summarising {values:,} samples") if values >= MANY_VALUES else nullcontext()


def _is_present(coordinate: Any) -> bool:
    return bool(np.isfinite(coordinate)) if isinstance(coordinate, float) else bool(coordinate != NAT)


MAX_MERGED_VALUES = 1 << 24
"""Runs are not merged past this many values, so that no one append takes long."""
MAX_REVISIONS = 32
_revision_numbers = count()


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
    revisions: tuple[tuple[int, Fraction], ...] = ()
    """Derived values can change. Each change has a rising number, and the position that it began at."""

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

    def revised(self, start: Fraction) -> "Track":
        """The track, knowing that its values from a position on have changed."""
        log = [*(entry for entry in self.revisions if entry[1] < start), (next(_revision_numbers), start)]
        if len(log) > MAX_REVISIONS:
            log[:2] = [(log[1][0], log[0][1])]
        return replace(self, revisions=tuple(log))

    def revised_since(self, earlier: "Track") -> Fraction | None:
        """The position from which the rows of an earlier state may have other values, if any do."""
        known = earlier.revisions[-1][0] if earlier.revisions else -1
        return next((start for number, start in self.revisions if number > known), None)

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
