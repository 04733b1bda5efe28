"""Samples files as the writer sees them: read and written a stretch at a time."""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...data import written_out
from ..files.arrow import Region, reserve
from ..files.folder import Folder
from ..files.layout import FileShape, StoreLayout
from ..files.manifest import SAMPLES, RunEntry, SamplesContents, Segment
from ..files.samples import SamplesFile, counted_rows

Columns: TypeAlias = list[NDArray[Any]]
"""Some rows of each column that a `FileShape` has."""


@dataclass(frozen=True, kw_only=True)
class SamplesPiece(SamplesContents):
    """A samples file, which no manifest need name."""

    path: Path
    shape: FileShape
    regions: list[Region]
    row_shift: int = 0
    """What the file's row numbers lack, if it was written before the earlier rows had been counted."""

    @classmethod
    def of(cls, folder: Folder, layout: StoreLayout, segment: Segment) -> "SamplesPiece":
        file = SamplesFile(folder, layout, segment)
        return cls.holding(segment, file.path, file.shape, file.regions)

    @classmethod
    def holding(
        cls, contents: SamplesContents, path: Path, shape: FileShape, regions: list[Region]
    ) -> "SamplesPiece":
        first_x, last_x = contents.first_x, contents.last_x
        return cls(
            runs=contents.runs, first_x=first_x, last_x=last_x, path=path, shape=shape, regions=regions
        )

    @property
    def bytes(self) -> int:
        return self.length * sum(region.dtype.itemsize for region in self.regions)

    @property
    def values(self) -> list[Region]:
        return self.regions[self.has_x :][: len(self.shape.types)]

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
            rows = [self._implied(counted_rows, start, stop)]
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
    return SamplesPiece.holding(contents, path, shape, regions)
