"""Takes rows in, and writes them as sorted pieces of bounded size."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..data import Axis, Column, Coordinates, Table, Timeline, written_out
from ..data.timeline import NAT, common_axis, convert
from ..intake import IntakeOptions
from ..series.coordinates import join
from ..series.routing import TrackBatch
from ..series.track import in_order
from . import pieces
from .folder import Folder
from .layout import FileShape, StoreLayout
from .manifest import RunEntry, SamplesContents
from .matching import match_rows
from .pieces import Columns, SamplesPiece, widest, without_array

PIECE_BYTES = 1 << 26
SLICE_BYTES = 1 << 24
ARRAY_BYTES = 128
"""What an array takes besides its values, which counts when rows come one by one."""
EXACT_INTEGERS = 2**53

Numbering = Callable[[int], int]
"""From a position in the values at hand to the number that the user knows its row by."""


class Slice(NamedTuple):
    """Some rows of one track."""

    x: Coordinates
    rows: Coordinates
    values: list[NDArray[Any]]

    @property
    def bytes(self) -> int:
        """x counts even if it is no array, since sorting may make it one."""
        arrays = [*self.values, *([self.rows] if isinstance(self.rows, np.ndarray) else [])]
        return 8 * len(self.x) + ARRAY_BYTES + sum(array.nbytes + ARRAY_BYTES for array in arrays)


class PieceWriter:
    def __init__(self, folder: Folder, layout: StoreLayout, options: IntakeOptions) -> None:
        self._folder, self._options = folder, options
        self._waiting: dict[int, list[Slice]] = {}
        self.layout = layout
        """With all that the rows so far have added to it."""
        self.taken = 0
        """Rows so far, those without an x included."""

    def pieces(
        self, blocks: Iterable[list[Table]], advance: Callable[[float], None]
    ) -> Iterator[SamplesPiece]:
        size = 0
        for tables in blocks:
            self.layout, batches = match_rows(self.layout, tables, self._options)
            if not batches:
                continue
            self._options = replace(self._options, start=None)  # later blocks go on from this one
            row_shift = self.taken - min(int(batch.rows[0]) for batch in batches)
            for batch in batches:
                for part in self._slices(batch, row_shift):
                    self._waiting.setdefault(batch.track, []).append(part)
                    size += part.bytes
                    advance(len(part.x))
                    if size >= PIECE_BYTES:
                        yield from self._write()
                        size = 0
            self.taken += sum(table.length for table in tables)
        yield from self._write()

    def _slices(self, batch: TrackBatch, row_shift: int) -> Iterator[Slice]:
        """Copies, since a stream often fills the same buffer again."""
        timeline, held = batch.timeline, self.layout.axis
        common_axis(held, timeline.axis)  # raises if there is none
        step = max(SLICE_BYTES // (8 * (len(batch.columns) + 2)), 1)
        for start in range(0, len(batch.rows), step):
            stretch = slice(start, start + step)
            number = partial(_number, batch.rows[stretch], row_shift)
            x = stored_x(timeline.coordinates[stretch], timeline.axis, held, number)
            values = [stored_values(column, stretch, number) for column in batch.columns]
            yield Slice(x, batch.rows[stretch], values)

    def _write(self) -> Iterator[SamplesPiece]:
        """A piece of the rows that are waiting, unless none of them has an x."""
        tracks = {track: self._sorted(self._waiting.pop(track)) for track in sorted(self._waiting)}
        tracks = {track: part for track, part in tracks.items() if len(part.x)}
        if not tracks:
            return
        parts = tracks.values()
        counted = all(isinstance(part.rows, range) and part.rows.step == 1 for part in parts)
        runs = [
            RunEntry(track, len(part.x), int(part.rows[0]) if counted else 0, without_array(part.x))
            for track, part in tracks.items()
        ]
        ends = np.array([(part.x[0], part.x[-1]) for part in parts])
        contents = SamplesContents.of_runs(runs, (ends.min().item(), ends.max().item()))
        shape = FileShape(contents.has_x, _types(parts), has_rows=not counted)
        chunks = (_columns(part, shape) for part in parts)
        yield pieces.write(self._folder, self.layout, contents, shape, chunks)

    def _sorted(self, slices: list[Slice]) -> Slice:
        x, rows, values = slices[0]
        if len(slices) > 1:
            x, rows = join([part.x for part in slices]), join([part.rows for part in slices])
            columns = zip(_types(slices), *(part.values for part in slices), strict=True)
            values = [np.concatenate(parts, dtype=kind) for kind, *parts in columns]
        return Slice(*in_order(Timeline(self.layout.axis, x), values, rows))


def _number(rows: Coordinates, shift: int, position: int) -> int:
    return int(rows[position]) + shift


def _types(slices: Iterable[Slice]) -> list[np.dtype[Any]]:
    return widest([values.dtype for values in part.values] for part in slices)


def _columns(part: Slice, shape: FileShape) -> Columns:
    x = [written_out(part.x)] if shape.has_x else []
    padding = [np.zeros(len(part.x), kind) for kind in shape.types[len(part.values) :]]
    return [*x, *part.values, *padding, *([written_out(part.rows)] if shape.has_rows else [])]


def stored_x(given: Coordinates, axis: Axis, held: Axis, number: Numbering) -> Coordinates:
    """A copy of coordinates on `axis`, as those of `held`."""
    if (axis.kind, axis.unit) == (held.kind, held.unit):
        return given.copy() if isinstance(given, np.ndarray) else given
    x = written_out(given)
    if held.kind == "number" or axis.scale > held.scale:
        return convert(x, axis, held)
    if axis.kind == "number":
        absent, fine = ~np.isfinite(x), "integers"
        whole = np.where(np.abs(x) < 2.0**63, x, 0).astype(np.int64)
        exact = whole == x
    else:
        absent, fine = x == NAT, f"whole {held.unit!r}"
        whole, rest = np.divmod(x, held.scale // axis.scale)
        exact = rest == 0
    if (rounded := ~exact & ~absent).any():
        row = int(rounded.argmax())
        raise ValueError(
            f"Row {number(row):,} is at {axis.values(x)[row]}, but the store's x holds {fine}, so "
            "nothing was stored. Round x, or create the store from rows with a finer type of x."
        )
    return np.where(absent, NAT, whole)


def stored_values(column: Column, rows: slice, number: Numbering) -> NDArray[Any]:
    """A copy of some rows of a column, in the narrowest type of a store's that holds them."""
    is_lazy = column.kind == "number" and column.cut is not None
    values = column.take(rows).numeric() if is_lazy else column.numeric()[rows]
    is_integer = values.dtype.kind in "iu"
    if is_integer and values.itemsize <= 2:
        return values.astype(np.int16 if np.can_cast(values.dtype, np.int16) else np.uint16)
    floats = Column(column.name, "number", lambda: values).numbers()
    if is_integer and max(int(values.max()), -int(values.min())) > EXACT_INTEGERS:
        for row in np.flatnonzero(np.abs(floats) >= EXACT_INTEGERS):
            if int(floats[row]) != int(values[row]):
                raise ValueError(
                    f"Column {column.label!r} holds {values[row]} in row {number(int(row)):,}, which a "
                    "float cannot keep exactly. Convert the column to float, or leave it out."
                )
    return floats.copy() if np.may_share_memory(floats, values) else floats
