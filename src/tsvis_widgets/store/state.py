"""One state of a store, as its manifest names it: mapped from disk, for the widgets and for reading back."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compute import kernel, until_compiled
from ..data import Coordinates, Span
from ..progress import progress
from ..series.catalogue import Series, by_track
from ..series.coordinates import search
from ..series.dataset import Dataset
from ..series.hierarchy.nodes import Hierarchy
from ..series.ordered import OrderedRows, RunSlice, bounds
from ..series.track import ColumnWriter, Run
from . import derived, scratch, summaries
from .arrow import Mapped
from .folder import Folder, check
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

    def release(self, column: NDArray[Any], start: int, stop: int) -> None:
        self.file.release(column, start, stop)

    def column_writer(self) -> ColumnWriter:
        if len(self.x) < scratch.LEAST_ROWS:
            return super().column_writer()
        return scratch.FileColumnWriter(
            len(self.x), lambda tree, file: StoredRun(self.x, self.rows, [tree], file=file)
        )

    def without_first(self, count: int) -> Run:
        """There is no memory to give back."""
        return replace(self, start=min(self.start + count, len(self.x)))


class StoreState:
    """Files are mapped when first needed. They then stay readable, even if a writer merges them away."""

    def __init__(self, folder: Folder, text: bytes, earlier: "StoreState | None" = None) -> None:
        self.folder, self.text, self.manifest = folder, text, folder.decode(text)
        self.layout, self.segments = self.manifest.layout, self.manifest.segments
        # Each goes by the path of a file, which never has two contents.
        self._checked: set[str] = set()
        self._files: dict[str, list[RunSamples]] = {}
        self._runs: dict[str, dict[int, Run]] = {}
        if earlier is not None:
            named = {file.path for file in self.manifest.files}
            self._checked = earlier._checked & named
            self._files = {path: earlier._files[path] for path in named if path in earlier._files}
            self._runs = {path: earlier._runs[path] for path in named if path in earlier._runs}

    def check(self) -> None:
        """Raise an error that names any files that are missing or plainly damaged."""
        new = [segment for segment in self.segments if segment.hierarchy.path not in self._checked]
        check(self.folder, self.layout, new)
        self._checked.update(file.path for segment in new for file in segment.files)

    @cached_property
    def dataset(self) -> Dataset:
        self.check()
        catalogue = self.layout.catalogue
        runs: list[list[Run]] = [[] for _ in catalogue.tracks]
        for segment in self.segments:
            if (path := segment.hierarchy.path) not in self._runs:
                self._runs[path] = self._with_trees(segment)
            for track, run in self._runs[path].items():
                runs[track].append(run)
        tracks = (replace(track, runs=tuple(runs[number])) for number, track in enumerate(catalogue.tracks))
        return replace(catalogue, tracks=tuple(tracks))

    def samples(self, segment: Segment) -> list[RunSamples]:
        if (path := segment.samples.path) not in self._files:
            if path not in self._checked:
                check(self.folder, self.layout, [segment], hierarchy=False)
            file, runs = Mapped(self.folder.root / path), []
            piece = SamplesPiece.of(self.layout, segment, file)
            for start, run in zip(piece.starts, piece.runs, strict=False):
                arrays = [array[start : start + run.length] for array in file.arrays]
                x = arrays.pop(0) if run.x is None else run.x
                rows = arrays.pop() if piece.shape.has_rows else run.counted_rows
                runs.append(RunSamples(run.track, x, rows, arrays[: self.layout.width(run.track)], file))
            self._files[path] = runs
        return self._files[path]

    def rows(self, series: Sequence[Series], span: Span | None = None) -> dict[int, OrderedRows]:
        """By track. Only the samples files that reach into the span are opened, and no hierarchy."""
        axis, tracks = self.layout.axis, by_track(series)
        slices: dict[int, list[RunSlice]] = {track: [] for track in tracks}
        keys = None if span is None else bounds(axis, span)
        for segment in self.segments:
            if keys is None or (segment.ends[0] < keys[1] and keys[0] <= segment.ends[1]):
                for run in (run for run in self.samples(segment) if run.track in tracks):
                    ends = (0, len(run.x)) if keys is None else run.search(keys).tolist()
                    slices[run.track].append(RunSlice(run, *ends))
        return {
            track: OrderedRows(axis, slices[track], [member.column for member in members])
            for track, members in tracks.items()
        }

    def _with_trees(self, segment: Segment) -> dict[int, Run]:
        """By track."""
        runs, path = self.samples(segment), self.folder.root / segment.hierarchy.path
        columns = [values for run in runs for values in run.columns]
        trees = iter(summaries.trees(path, columns, partial(self._moments, segment, runs[0].file)))
        return {
            run.track: StoredRun(run.x, run.rows, list(islice(trees, len(run.columns))), file=run.file)
            for run in runs
        }

    def _moments(self, segment: Segment, file: Mapped) -> NDArray[Any]:
        """For a hierarchy of version 1, which has none."""
        name = derived.name_for(segment.hierarchy.path)
        with suppress(KeyError):
            return (derived.load(self.folder.root, name) or {})["moments"]
        columns = SamplesPiece.of(self.layout, segment, file).series_regions(self.layout)
        with progress("Computing means and spreads", len(columns) * segment.length) as advance:
            moments = summaries.compute_moments(file.path, columns, advance)
        if segment.bytes >= KEPT_BYTES:
            derived.save(self.folder.root, name, {"moments": moments})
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
