"""Samples files: read and written a stretch at a time. They list no x that is evenly spaced."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, zip_longest
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..data import Coordinates, Regular, written_out
from .arrow import Mapped, Region, reserve
from .folder import Folder
from .layout import FileShape, StoreLayout
from .manifest import SAMPLES, RunEntry, SamplesContents, Segment

Columns: TypeAlias = list[NDArray[Any]]
"""Some rows of each column that a `FileShape` has."""
VALUE_TYPES = [np.dtype(kind) for kind in (np.int16, np.uint16, np.float32, np.float64)]
LIMIT = 2**62
"""Arithmetic on a range within this cannot overflow."""
PROBED = 64


@dataclass(frozen=True, kw_only=True)
class SamplesPiece(SamplesContents):
    """A samples file, which no manifest need name."""

    path: Path
    shape: FileShape
    regions: list[Region]
    row_shift: int = 0
    """What the file's row numbers lack, if it was written before the earlier rows had been counted."""

    @classmethod
    def of(cls, layout: StoreLayout, segment: Segment, file: Mapped) -> "SamplesPiece":
        width = max(layout.width(run.track) for run in segment.runs)
        types = [region.dtype for region in file.regions]
        values = types[segment.has_x :][:width]
        shape = FileShape(segment.has_x, values, has_rows=len(types) > segment.has_x + width)
        expected = [layout.axis.dtype] * segment.has_x + values + [np.dtype(np.int64)] * shape.has_rows
        fits = types == expected and len(values) == width and file.regions[0].length == segment.length
        if not fits or not set(values) <= set(VALUE_TYPES):
            raise OSError(f"{file.path} is not what the manifest describes.")
        return cls(runs=segment.runs, ends=segment.ends, path=file.path, shape=shape, regions=file.regions)

    @property
    def bytes(self) -> int:
        return self.length * sum(region.dtype.itemsize for region in self.regions)

    def series_regions(self, layout: StoreLayout) -> list[Region]:
        """Where each series of each run is."""
        return [
            column.part(start, run.length)
            for start, run in zip(self.starts, self.runs, strict=False)
            for column in self.regions[self.has_x :][: layout.width(run.track)]
        ]

    @cached_property
    def starts(self) -> list[int]:
        """Where each run starts, and where the last one ends."""
        return [0, *accumulate(run.length for run in self.runs)]

    def shifted(self, rows: int) -> "SamplesPiece":
        runs = tuple(run._replace(first_row=run.first_row + rows) for run in self.runs)
        return replace(self, runs=runs, row_shift=rows if self.shape.has_rows else 0)

    def read(self, start: int, stop: int, shape: FileShape) -> Columns:
        """These rows as the columns of another file, which has at least those of this one."""
        with self.path.open("rb") as file:
            columns = [region.read(file, start, stop) for region in self.regions]
        rows = [columns.pop() + self.row_shift] if self.shape.has_rows else []
        if shape.has_rows and not rows:
            rows = [self._implied(lambda run: run.counted_rows, start, stop)]
        x = [self.read_x(start, stop)] if shape.has_x and not self.has_x else []
        padding = [np.zeros(stop - start, kind) for kind in shape.types[len(self.shape.types) :]]
        return [*x, *columns, *padding, *rows]

    def read_x(self, start: int, stop: int) -> NDArray[Any]:
        if not self.has_x:
            return self._implied(lambda run: run.x, start, stop)
        with self.path.open("rb") as file:
            return self.regions[0].read(file, start, stop)

    def _implied(self, of: Callable[[RunEntry], Any], start: int, stop: int) -> NDArray[Any]:
        """These rows of a column that the file does not list."""
        numbers = range(bisect_right(self.starts, start) - 1, bisect_right(self.starts, stop - 1))
        parts = (of(self.runs[n])[max(start - self.starts[n], 0) : stop - self.starts[n]] for n in numbers)
        return np.concatenate([written_out(part) for part in parts])


def write(
    folder: Folder,
    layout: StoreLayout,
    contents: SamplesContents,
    shape: FileShape,
    chunks: Iterable[Columns],
) -> SamplesPiece:
    path, schema, length = folder.root / folder.new_name(SAMPLES), layout.schema(shape), contents.length
    regions = reserve(
        path,
        length,
        lambda blank: pa.record_batch([blank(kind, length) for kind in schema.types], schema=schema),
    )
    done = 0
    with path.open("r+b") as file:
        for chunk in chunks:
            for region, values in zip(regions, chunk, strict=True):
                region.write(file, done, values)
            done += len(chunk[0])
    return SamplesPiece(runs=contents.runs, ends=contents.ends, path=path, shape=shape, regions=regions)


def widest(parts: Iterable[Sequence[np.dtype[Any]]]) -> list[np.dtype[Any]]:
    """For each column of these parts, the narrowest of the `VALUE_TYPES` that holds all its values."""
    columns = map(set, zip_longest(*parts, fillvalue=np.dtype(bool)))
    return [next(t for t in VALUE_TYPES if all(np.can_cast(kind, t) for kind in kinds)) for kinds in columns]


def without_array(x: Coordinates) -> range | Regular | None:
    """Ascending coordinates in a form that takes no memory, if they have one."""
    if not isinstance(x, np.ndarray):
        return x
    even = _spanning(int(x[0]), int(x[-1]), len(x)) if x.dtype.kind == "i" else None
    if even is None or any((np.diff(part) != even.step).any() for part in (x[:PROBED], x)):
        return None
    return even


def continued(parts: Sequence[Any]) -> range | Regular | None:
    """The parts end to end, if they are all ranges or all `Regular`, and each goes on from the last."""
    first, last = parts[0], parts[-1]
    if all(
        isinstance(part, Regular) and (part.origin, part.step) == (first.origin, first.step) for part in parts
    ):
        samples = continued([part.samples for part in parts])
        return Regular(first.origin, first.step, samples) if isinstance(samples, range) else None
    if not all(isinstance(part, range) for part in parts):
        return None
    whole, start = _spanning(first[0], last[-1], sum(map(len, parts))), 0
    for part in parts:
        if whole is None or part != whole[start : start + len(part)]:
            return None
        start += len(part)
    return whole


def _spanning(first: int, last: int, length: int) -> range | None:
    step, rest = divmod(last - first, length - 1) if length > 1 else (1, 0)
    fits = step > 0 and not rest and first > -LIMIT and last + step < LIMIT
    return range(first, last + step, step) if fits else None
