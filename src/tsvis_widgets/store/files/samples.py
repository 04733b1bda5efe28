"""A segment's samples file, divided into its runs."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...data import Coordinates
from ...series.coordinates import search
from .arrow import Mapped, Region
from .folder import Folder
from .layout import FileShape, StoreLayout
from .manifest import RunEntry, Segment

VALUE_TYPES = [np.dtype(kind) for kind in (np.int16, np.uint16, np.float32, np.float64)]


class RunSamples(NamedTuple):
    track: int
    x: Coordinates
    rows: Coordinates
    columns: list[NDArray[Any]]
    """One for each series of the track."""
    file: Mapped

    def search(self, keys: NDArray[Any]) -> NDArray[np.int64]:
        return self.x.searchsorted(keys) if isinstance(self.x, np.ndarray) else search(self.x, keys)

    def prefetch(self, column: NDArray[Any], stretches: NDArray[np.int64]) -> None:
        self.file.prefetch(column, stretches.tolist())


class SamplesFile:
    def __init__(self, folder: Folder, layout: StoreLayout, segment: Segment) -> None:
        self.path = folder.root / segment.samples.path
        self._layout, self._segment, self._file = layout, segment, Mapped(self.path)
        self.regions = self._file.regions
        width = max(layout.width(run.track) for run in segment.runs)
        types = [region.dtype for region in self.regions]
        values = types[segment.has_x :][:width]
        self.shape = FileShape(segment.has_x, values, has_rows=len(types) > segment.has_x + width)
        expected = [layout.axis.dtype] * segment.has_x + values + [np.dtype(np.int64)] * self.shape.has_rows
        fits = types == expected and len(values) == width and self.regions[0].length == segment.length
        if not fits or not set(values) <= set(VALUE_TYPES):
            raise OSError(f"{self.path} is not what the manifest describes.")

    @cached_property
    def runs(self) -> list[RunSamples]:
        runs, arrays, start = [], self._file.arrays, 0
        values = arrays[self.shape.has_x :]
        for run in self._segment.runs:
            stretch, start = slice(start, start + run.length), start + run.length
            x = arrays[0][stretch] if run.x is None else run.x
            rows = arrays[-1][stretch] if self.shape.has_rows else counted_rows(run)
            columns = [column[stretch] for column in values[: self._layout.width(run.track)]]
            runs.append(RunSamples(run.track, x, rows, columns, self._file))
        return runs


def counted_rows(run: RunEntry) -> range:
    return range(run.first_row, run.first_row + run.length)


def series_regions(layout: StoreLayout, runs: Sequence[RunEntry], values: Sequence[Region]) -> list[Region]:
    """Where each series of each run is, in a file that has these columns of values."""
    regions, start = [], 0
    for run in runs:
        regions += [column.part(start, run.length) for column in values[: layout.width(run.track)]]
        start += run.length
    return regions


def widest(types: set[np.dtype[Any]]) -> np.dtype[Any]:
    """The narrowest of the `VALUE_TYPES` that holds the values of all these."""
    return next(kind for kind in VALUE_TYPES if all(np.can_cast(other, kind) for other in types))
