"""One series in x order, as the searches take it: with the hierarchy of each section."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...data import Timeline
from ..hierarchy.nodes import Hierarchy
from ..ordered import OrderedRows
from ..run import Run
from ..track import Track


class Signal:
    def __init__(self, track: Track, series: int) -> None:
        self.track, self.axis, self.rows = track, track.axis, OrderedRows.of(track, [series])

    def __len__(self) -> int:
        return len(self.rows)

    def values(self, start: int, stop: int) -> NDArray[Any]:
        return self.rows[start:stop].prefetched().values()[0]

    def take(self, numbers: NDArray[np.int64]) -> tuple[NDArray[Any], NDArray[np.float64]]:
        """The coordinates and the values of the samples with these ascending numbers."""
        x, (values,) = self.rows.take(numbers)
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
