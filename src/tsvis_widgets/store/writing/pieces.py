"""Samples files as the writer sees them, and how any number of them become one in bounded memory."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..files.arrow import Mapped, Region, reserve
from ..files.folder import Folder
from ..files.layout import Layout
from ..files.manifest import SAMPLES, Extent, Segment

MERGE_BYTES = 1 << 24
LEAST_MERGED_ROWS = 2048
"""Rows are read a column at a time, so very wide tables get more than `MERGE_BYTES`."""

Columns = list[NDArray[Any]]
"""x, each series, and the row numbers if they do not simply count on from the first."""


@dataclass(frozen=True, kw_only=True)
class Piece(Extent):
    """A file of sorted samples, which no manifest need name."""

    path: Path
    regions: list[Region]
    has_rows: bool
    row_shift: int = 0
    """What the file's row numbers lack, if it was written before the earlier rows had been counted."""

    @classmethod
    def of(cls, folder: Folder, layout: Layout, segment: Segment) -> "Piece":
        path = folder.root / segment.samples.path
        regions = Mapped(path).regions
        return cls(
            path=path, regions=regions, has_rows=len(regions) == len(layout.fields), **segment.extent()
        )

    @property
    def bytes(self) -> int:
        return self.length * sum(region.dtype.itemsize for region in self.regions)

    def shifted(self, rows: int) -> "Piece":
        return replace(self, first_row=self.first_row + rows, row_shift=rows if self.has_rows else 0)

    def read(self, start: int, stop: int, *, rows: bool) -> Columns:
        with self.path.open("rb") as file:
            columns = [region.read(file, start, stop) for region in self.regions]
        if self.has_rows:
            columns[-1] += self.row_shift
        elif rows:
            columns.append(np.arange(self.first_row + start, self.first_row + stop))
        return columns

    def read_x(self, start: int, stop: int) -> NDArray[Any]:
        with self.path.open("rb") as file:
            return self.regions[0].read(file, start, stop)


def write(
    folder: Folder, layout: Layout, extent: Extent, types: list[np.dtype[Any]], chunks: Iterable[Columns]
) -> Piece:
    """`types` are those of the columns after x."""
    path, schema, length = folder.root / folder.new_name(SAMPLES), layout.schema(types), extent.length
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
    return Piece(path=path, regions=regions, has_rows=len(regions) == len(layout.fields), **extent.extent())


def merge(folder: Folder, layout: Layout, pieces: list[Piece], advance: Callable[[float], None]) -> Piece:
    """One piece with the rows of all, which stay as they are. At equal x, earlier pieces come first."""
    if len(pieces) == 1 and not pieces[0].row_shift:
        advance(pieces[0].length)
        return pieces[0]
    rows = any(piece.has_rows for piece in pieces) or any(
        a.first_row + a.length != b.first_row or a.last_x > b.first_x for a, b in pairwise(pieces)
    )
    columns = range(1, len(layout.series) + 1)
    types = [np.result_type(*{piece.regions[column].dtype for piece in pieces}) for column in columns]
    extent = Extent(
        length=sum(piece.length for piece in pieces),
        first_row=pieces[0].first_row,
        first_x=min(piece.first_x for piece in pieces),
        last_x=max(piece.last_x for piece in pieces),
    )

    def chunks() -> Iterator[Columns]:
        most = max(MERGE_BYTES // (8 * len(layout.fields)), LEAST_MERGED_ROWS)
        for step in _steps(pieces, most):
            parts = [piece.read(start, stop, rows=rows) for piece, start, stop in step]
            yield parts[0] if len(parts) == 1 else _interleaved(parts)
            advance(sum(stop - start for _, start, stop in step))

    return write(folder, layout, extent, types + [np.dtype(np.int64)] * rows, chunks())


def _interleaved(parts: list[Columns]) -> Columns:
    order = np.argsort(np.concatenate([part[0] for part in parts]), kind="stable")
    return [np.concatenate(column)[order] for column in zip(*parts, strict=True)]


def _steps(pieces: list[Piece], most: int) -> Iterator[list[tuple[Piece, int, int]]]:
    """Stretches (piece, start, stop) of about `most` rows in all, that sort before all later steps' rows.

    A row's key is (x, the number of its piece).
    """
    starts = [0] * len(pieces)
    heads = {number: piece.first_x for number, piece in enumerate(pieces)}

    def key(number: int, row: int) -> tuple[int | float, int]:
        row = min(row, pieces[number].length - 1)
        return pieces[number].read_x(row, row + 1).item(), number

    while heads:
        leader = min(heads, key=heads.__getitem__)
        limit = key(leader, starts[leader] + most - 1)
        rivals = [number for number, x in heads.items() if (x, number) <= limit]
        share = max(most // len(rivals), 1)
        longer = [number for number in rivals if starts[number] + share < pieces[number].length]
        limit = min([limit, *(key(number, starts[number] + share - 1) for number in longer)])
        step = []
        for number in rivals:
            piece, start = pieces[number], starts[number]
            if len(rivals) == 1:
                stop = min(start + share, piece.length)
            else:
                x = piece.read_x(start, start + share)
                stop = start + int(np.searchsorted(x, limit[0], "right" if number <= limit[1] else "left"))
            if stop > start:
                step.append((piece, start, stop))
                starts[number], heads[number] = stop, key(number, stop)[0]
            if stop == piece.length:
                del heads[number]
        yield step
