"""A segment as runs: of samples alone for reading back, and with hierarchies for the widgets to draw."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compute import kernel, until_compiled
from ..data import Coordinates
from ..progress import progress
from ..series.coordinates import search
from ..series.hierarchy.nodes import Hierarchy
from ..series.run import Run
from . import derived, summaries
from .arrow import Mapped
from .layout import StoreLayout
from .manifest import Segment
from .pieces import SamplesPiece

KEPT_BYTES = 1 << 25
"""The moments of a segment of version 1 are kept if it is this large. Smaller ones take no time to make."""
GUESSES = 6
NEAR = 64
"""A guess that moves less than this is finished by stepping."""


class RunSamples(NamedTuple):
    track: int
    x: Coordinates
    rows: Coordinates
    columns: list[NDArray[Any]]
    file: Mapped

    def search(self, keys: NDArray[Any]) -> NDArray[np.int64]:
        return self.x.searchsorted(keys) if isinstance(self.x, np.ndarray) else search(self.x, keys)

    def prefetch(self, column: NDArray[Any], stretches: NDArray[np.int64]) -> None:
        self.file.prefetch(column, stretches.tolist())


@dataclass(frozen=True, eq=False)
class StoredRun(Run):
    file: Mapped = field(kw_only=True)

    stretch = 256
    """The disk is read by the page, whatever is asked for."""

    def search(self, keys: NDArray[Any]) -> NDArray[np.int64]:
        return search_pages(self.x, keys) if isinstance(self.x, np.ndarray) else super().search(keys)

    def tree(self, series: int, log: bool = False) -> Hierarchy:
        if not log or series in self._log_trees:
            return super().tree(series, log)
        with self.file.scanning():
            return super().tree(series, log)

    def prefetch(self, column: NDArray[Any], stretches: NDArray[np.int64]) -> None:
        self.file.prefetch(column, stretches.tolist())

    def without_first(self, count: int) -> Run:
        """There is no memory to give back."""
        return replace(self, start=min(self.start + count, len(self.x)))


def samples_of(layout: StoreLayout, segment: Segment, file: Mapped) -> list[RunSamples]:
    piece, runs = SamplesPiece.of(layout, segment, file), []
    for start, run in zip(piece.starts, piece.runs, strict=False):
        arrays = [array[start : start + run.length] for array in file.arrays]
        x = arrays.pop(0) if run.x is None else run.x
        rows = arrays.pop() if piece.shape.has_rows else run.counted_rows
        runs.append(RunSamples(run.track, x, rows, arrays[: layout.width(run.track)], file))
    return runs


def runs_of(root: Path, layout: StoreLayout, segment: Segment, runs: list[RunSamples]) -> dict[int, Run]:
    """By track."""
    columns = [values for run in runs for values in run.columns]
    lacking = partial(_moments, root, layout, segment, runs[0].file)
    trees = iter(summaries.trees(root / segment.hierarchy.path, columns, lacking))
    return {
        run.track: StoredRun(run.x, run.rows, list(islice(trees, len(run.columns))), file=run.file)
        for run in runs
    }


def _moments(root: Path, layout: StoreLayout, segment: Segment, file: Mapped) -> NDArray[Any]:
    """For a hierarchy of version 1, which has none."""
    name = derived.name_for(segment.hierarchy.path)
    with suppress(KeyError):
        return (derived.load(root, name) or {})["moments"]
    columns = SamplesPiece.of(layout, segment, file).series_regions(layout)
    with progress("Computing means and spreads", len(columns) * segment.length) as advance:
        moments = summaries.compute_moments(file.path, columns, advance)
    if segment.bytes >= KEPT_BYTES:
        derived.save(root, name, {"moments": moments})
    return moments


@until_compiled(np.searchsorted)
@kernel
def search_pages(x: NDArray[Any], keys: NDArray[Any]) -> NDArray[np.int64]:
    """For each of the ascending keys, the number of coordinates less than it. `x` is not empty.

    On disk the cost is the number of pages touched: for bisection, about ten per pixel column of a billion
    samples. Times are mostly close to evenly spaced, so a guess along the line through two known samples
    usually lands on the right page at once.
    """
    found = np.empty(len(keys), np.int64)
    last = len(x) - 1
    for k in range(len(keys)):
        key = keys[k]
        low, high = found[k - 1] if k else 0, len(x)
        other, place = min(found[k - 2], last) if k > 1 else last, min(low, last)
        for _ in range(GUESSES):
            rise = np.float64(x[place]) - np.float64(x[other])
            move = (np.float64(key) - np.float64(x[place])) / rise * (place - other)
            if not abs(move) >= NEAR:  # or NaN
                break
            other, place = place, int(min(max(place + move, min(low, last)), last))
        # Steps that double, and then halve, bound the cost on any data.
        step = 1
        while low < high:
            if not low <= place < high:
                place, step = (low + high) // 2, 0
            if x[place] < key:
                low, place = place + 1, place + step
            else:
                high, place = place, place - step
            step *= 2
        found[k] = low
    return found
