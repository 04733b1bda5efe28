"""How the searches read a series: in x order, with the hierarchy of each section, and in short batches.

Between batches, the work reports, can be stopped, and leaves the cores to others.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...compute import CORES, spread_over
from ...data import Timeline, written_out
from ..hierarchy.nodes import Hierarchy
from ..ordered import OrderedRows
from ..track import Run, Track
from .intervals import Intervals

Item = TypeVar("Item")
T = TypeVar("T")

Advance: TypeAlias = Callable[[float], None]
"""Hears of each further share of the work that is done. It stops the work by raising."""
Checkpoint: TypeAlias = Callable[[], None]
"""Called between pieces of the work, on any thread. It stops the work by raising."""


class Signal:
    """`values` and `take` give NaN for the samples that are excluded. `rows` has them as they are."""

    def __init__(self, track: Track, series: int, excluded: Intervals | None = None) -> None:
        self.track, self.axis, self.rows = track, track.axis, OrderedRows.of(track, [series])
        self.excluded = excluded.on(track.axis).united() if excluded else None

    def __len__(self) -> int:
        return len(self.rows)

    def values(self, start: int, stop: int) -> NDArray[Any]:
        rows = self.rows[start:stop].prefetched()
        values = rows.values()[0]
        if self.excluded and len(values):
            x = rows.x()
            if len(self.excluded.touching((self.axis.position(x[0]), self.axis.position(x[-1])))):
                return np.where(self.excluded.hold(written_out(x)), np.nan, values)
        return values

    def take(self, numbers: NDArray[np.int64]) -> tuple[NDArray[Any], NDArray[np.float64]]:
        """The coordinates and the values of the samples with these ascending numbers."""
        x, (values,) = self.rows.take(numbers)
        if self.excluded:
            values[self.excluded.hold(x)] = np.nan
        return x, values


class TreeSlice(NamedTuple):
    """The samples of one series of a run, from `start` up to `stop`."""

    run: Run
    tree: Hierarchy
    start: int
    stop: int


def summarised(section: OrderedRows) -> TreeSlice:
    """Runs that interleave are merged anew each time, so that they take no memory meanwhile."""
    (run, start, stop), *others = section.slices
    if isinstance(run, Run) and not others:
        return TreeSlice(run, run.trees[section.columns[0]], start, stop)
    merged = Run.of(Timeline(section.axis, section.x()), section.values())
    return TreeSlice(merged, merged.trees[0], 0, len(section))


def unheard(share: float) -> None:
    """The `Advance` of a caller who does not listen."""


def go_on() -> None:
    """The `Checkpoint` of work that is never stopped."""


def in_batches(job: Callable[[Item], T], items: Iterable[Item], per_core: int) -> Iterator[list[T]]:
    """The results in order. A batch starts only when it is asked for, so it may depend on the last."""
    remaining = iter(items)
    while batch := list(islice(remaining, per_core * CORES)):
        yield spread_over(job, batch)
