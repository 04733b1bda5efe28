"""Where derived values are kept: as further columns of the runs of their first source.

A run never changes, and may be huge. When a few of its derived values change, they are kept as a patch, and
the run is shown as several: the parts that still hold, and a small new run for each patch.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data.arrays import Reals
from .. import hierarchy
from ..hierarchy.nodes import Hierarchy
from ..track import Run

SMALL_RUN = 1 << 14
"""It costs less to write the column of such a run again than to patch it."""
MAX_PATCHES, MAX_PATCHED, PATCHED_SHARE = 32, 1 << 22, 1 / 4


def key_of(run: Run) -> int:
    """It stays the same while a run loses rows or columns. Whoever keeps it must keep the run too."""
    return id(run.x)


@dataclass(frozen=True, eq=False)
class DerivedColumn:
    whole: Run
    """It has the x of the source's run, and these values alone."""
    patches: tuple[tuple[int, Reals], ...] = ()
    """Newer values, each from a position on. They are in order, and do not touch."""

    def has_room_for(self, sizes: Sequence[int]) -> bool:
        length, patched = len(self.whole.x), sum(sizes) + sum(len(values) for _, values in self.patches)
        is_little = patched <= min(MAX_PATCHED, PATCHED_SHARE * length)
        return length > SMALL_RUN and is_little and len(sizes) + len(self.patches) <= MAX_PATCHES

    def patched(self, start: int, values: Reals) -> "DerivedColumn":
        apart = []
        for first, old in self.patches:
            stop = start + len(values)
            if first + len(old) < start or first > stop:
                apart.append((first, old))
            else:
                values = np.concatenate([old[: max(start - first, 0)], values, old[stop - first :]])
                start = min(start, first)
        return replace(self, patches=tuple(sorted([*apart, (start, values)], key=lambda patch: patch[0])))

    def patch_at(self, position: int) -> tuple[int, Reals] | None:
        return next((patch for patch in self.patches if 0 <= position - patch[0] < len(patch[1])), None)


@dataclass(frozen=True, eq=False)
class JoinedRun(Run):
    """The columns of several runs with the same rows, perhaps without the last of those rows."""

    origin: Run = field(kw_only=True)
    """The source's run, whose rows these are."""
    parts: list[tuple[Run, int]] = field(kw_only=True)
    """For each column, the run that has it, and its place there."""
    with_x_of: Run = field(kw_only=True)

    @classmethod
    def side_by_side(cls, origin: Run, runs: Sequence[Run], start: int, stop: int) -> "JoinedRun":
        first, parts = runs[0], [(run, column) for run in runs for column in range(len(run.trees))]
        x, rows = (first.x, first.rows) if stop == len(first.x) else (first.x[:stop], first.rows[:stop])
        trees = [_up_to(run.trees[column], stop) for run, column in parts]
        return cls(x, rows, trees, start, origin=origin, parts=parts, with_x_of=first)

    def search(self, keys: NDArray[Any]) -> NDArray[np.int64]:
        return np.minimum(self.with_x_of.search(keys), len(self.x))

    def tree(self, series: int, log: bool = False) -> Hierarchy:
        run, column = self.parts[series]
        return _up_to(run.tree(column, log), len(self.x))

    def prefetch(self, column: NDArray[Any], stretches: NDArray[np.int64]) -> None:
        self._holder(column).prefetch(column, stretches)

    def release(self, column: NDArray[Any], start: int, stop: int) -> None:
        self._holder(column).release(column, start, stop)

    def without_first(self, count: int) -> Run:
        """The memory is given back by the runs that it is made of."""
        return replace(self, start=min(self.start + count, len(self.x)))

    def only(self, series: list[int]) -> Run:
        return replace(self, trees=[self.trees[at] for at in series], parts=[self.parts[at] for at in series])

    def _holder(self, column: NDArray[Any]) -> Run:
        holders = (run for (run, _), values in zip(self.parts, self.columns, strict=True) if values is column)
        return next(holders, self.with_x_of)


def _up_to(tree: Hierarchy, stop: int) -> Hierarchy:
    """The nodes past the last sample stay. No query reaches them, since it uses only whole nodes."""
    return tree if stop == len(tree.values) else tree._replace(values=tree.values[:stop])


class RunJoiner:
    """Joins runs to their derived columns. Those of the `earlier` one are used again, with their caches."""

    def __init__(self, earlier: "RunJoiner | None" = None) -> None:
        self._earlier = earlier._made if earlier else {}
        self._made: dict[Hashable, JoinedRun] = {}

    def join(self, run: Run, columns: Sequence[DerivedColumn]) -> Iterator[JoinedRun]:
        ends = {
            end for one in columns for first, values in one.patches for end in (first, first + len(values))
        }
        cuts = sorted({run.start, len(run.x), *(end for end in ends if end > run.start)})
        for start, stop in pairwise(cuts):
            key = key_of(run), start, stop, *map(id, run.trees), *columns
            if key not in self._made:
                self._made[key] = self._earlier.get(key) or _joined(run, columns, start, stop)
            yield self._made[key]


def _joined(run: Run, columns: Sequence[DerivedColumn], start: int, stop: int) -> JoinedRun:
    patches = [column.patch_at(start) for column in columns]
    if not any(patches):
        return JoinedRun.side_by_side(run, [run, *(column.whole for column in columns)], start, stop)
    values = [column[start:stop] for column in run.columns]
    for column, patch in zip(columns, patches, strict=True):
        first, held = patch or (0, column.whole.columns[0])
        values.append(held[start - first : stop - first])
    trees = [hierarchy.build(column, buckets=False) for column in values]
    return JoinedRun.side_by_side(run, [Run(run.x[start:stop], run.rows[start:stop], trees)], 0, stop - start)
