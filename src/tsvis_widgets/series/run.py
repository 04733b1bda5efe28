"""A run: rows that are sorted by x, summarised once, and never changed."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ..compute import notice, spread_over
from ..data import Floats, Timeline, read_only
from ..data.timeline import NAT
from . import hierarchy
from .coordinates import Sequence, is_ascending, join, search, take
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
