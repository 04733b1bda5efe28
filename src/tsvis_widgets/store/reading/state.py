"""One state of a store, as its manifest names it: mapped from disk, for the chart and for reading back."""

from collections.abc import Sequence as Listing
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data import Floats
from ...series.coordinates import Sequence, take
from ...series.dataset import Dataset
from ...series.hierarchy.nodes import Hierarchy
from ...series.run import Run
from ...series.viewport import Samples
from ..files import summaries
from ..files.arrow import Mapped
from ..files.damage import check
from ..files.folder import Folder
from ..files.manifest import Segment
from .search import search_pages


@dataclass(frozen=True, eq=False)
class StoredRun(Run):
    file: Mapped = field(kw_only=True)

    stretch = 256
    """The disk is read by the page, whatever is asked for."""

    def search(self, keys: NDArray[Any]) -> NDArray[np.int64]:
        return search_pages(self.file.arrays[0], keys)

    def tree(self, series: int, log: bool = False) -> Hierarchy:
        if not log or series in self._log_trees:
            return super().tree(series, log)
        with self.file.scanning():
            return super().tree(series, log)

    def prefetch(self, series: int, stretches: NDArray[np.int64]) -> None:
        values = self.trees[series].values
        column = next(column for column, array in enumerate(self.file.arrays) if array is values)
        self.file.prefetch(column, stretches.tolist())

    def without_first(self, count: int) -> Run:
        """There is no memory to give back."""
        return replace(self, start=min(self.start + count, len(self.x)))


class StoreState:
    """Files are mapped when first needed. They then stay readable, even if a writer merges them away."""

    def __init__(self, folder: Folder, text: bytes, earlier: "StoreState | None" = None) -> None:
        self.folder, self.text, self.manifest = folder, text, folder.decode(text)
        self.layout, self.segments = self.manifest.layout, self.manifest.segments
        self._files: dict[Segment, Mapped] = _still_named(earlier._files, self.segments) if earlier else {}
        self._runs: dict[Segment, Run] = _still_named(earlier._runs, self.segments) if earlier else {}

    @cached_property
    def dataset(self) -> Dataset:
        new = [segment for segment in self.segments if segment not in self._runs]
        check(self.folder, self.layout, new)
        for segment in new:
            file = self._map(segment)
            columns = file.arrays[1 : 1 + len(self.layout.series)]
            trees = summaries.trees(self.folder.root / segment.hierarchy.path, columns)
            self._runs[segment] = StoredRun(file.arrays[0], self._rows(segment, file), trees, file=file)
        runs, received = tuple(self._runs[segment] for segment in self.segments), self.manifest.received
        track = replace(
            self.layout.track, runs=runs, received=received, skipped=received - self.manifest.length
        )
        return Dataset((track,), self.layout.series)

    def samples_file(self, segment: Segment) -> Mapped:
        if segment not in self._files:
            check(self.folder, self.layout, [segment], hierarchy=False)
        return self._map(segment)

    def locate(self, low: Any, high: Any) -> dict[Segment, slice]:
        """Where the samples are whose coordinates lie from `low` to `high`, both included."""
        found = {}
        for segment in self.segments:
            if segment.first_x <= high and low <= segment.last_x:
                x = self.samples_file(segment).arrays[0]
                found[segment] = slice(int(x.searchsorted(low)), int(x.searchsorted(high, "right")))
        return found

    def gather(self, stretches: dict[Segment, slice], columns: Listing[int]) -> Samples:
        """Copies of these stretches of these series, in x order."""
        none: NDArray[Any] = np.empty(0, self.layout.x_type)
        xs, rows = [none], [np.empty(0, np.int64)]
        series: list[list[Floats]] = [[np.empty(0, np.float32)] for _ in columns]
        for segment, stretch in stretches.items():
            file = self.samples_file(segment)
            for parts, column in zip([xs, *series], [0, *(1 + c for c in columns)], strict=True):
                parts.append(file.stretch(column, stretch))
            numbers = self._rows(segment, file)
            rows.append(
                take(numbers, np.arange(stretch.start, stretch.stop))
                if isinstance(numbers, range)
                else file.stretch(-1, stretch)
            )
        x = np.concatenate(xs)
        order: Any = slice(None) if (x[1:] >= x[:-1]).all() else np.argsort(x, kind="stable")
        return Samples(x[order], np.concatenate(rows)[order], [np.concatenate(own)[order] for own in series])

    def _map(self, segment: Segment) -> Mapped:
        if segment not in self._files:
            file = Mapped(self.folder.root / segment.samples.path)
            x, *others = file.arrays
            count = len(self.layout.series)
            fits = (len(x), x.dtype) == (segment.length, self.layout.x_type) and 0 <= len(others) - count <= 1
            if not fits or any(values.dtype not in (np.float32, np.float64) for values in others[:count]):
                raise OSError(
                    f"{self.folder.root / segment.samples.path} is not what the manifest describes."
                )
            self._files[segment] = file
        return self._files[segment]

    def _rows(self, segment: Segment, file: Mapped) -> Sequence:
        listed = len(file.arrays) == len(self.layout.fields)
        return file.arrays[-1] if listed else range(segment.first_row, segment.first_row + segment.length)


def _still_named(known: dict[Segment, Any], segments: tuple[Segment, ...]) -> dict[Segment, Any]:
    return {segment: known[segment] for segment in segments if segment in known}
