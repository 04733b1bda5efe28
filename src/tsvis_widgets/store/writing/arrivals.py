"""Takes rows in: matches them to the store's columns, and writes them as sorted pieces of bounded size."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data import Axis, Column, Floats, Table, Timeline
from ...data.conversion import common_axis, convert
from ...data.matching import Owner, refuse_strangers
from ...data.timeline import NAT
from ...series.catalogue import match_series
from ...series.coordinates import take
from ...series.run import in_order
from ..files.folder import Folder
from ..files.layout import Layout
from ..files.manifest import Extent
from ..reading.table import StoreTable
from . import pieces
from .pieces import Columns, Piece

PIECE_BYTES = 1 << 26
SLICE_BYTES = 1 << 24
ARRAY_BYTES = 128
"""What an array takes besides its values, which counts when rows come one by one."""
EXACT_INTEGERS = 2**53
STORE = Owner("store", "series", "keep it in another store")


class Arrivals:
    def __init__(self, folder: Folder, layout: Layout, x: Any, *, first_row: int, last_number: int) -> None:
        """`last_number` is the greatest x so far, if the store merely numbers its rows."""
        self._folder, self._layout, self._x = folder, layout, x
        self._first_row, self._last_number = first_row, last_number
        self.taken = 0
        """Rows so far, those without an x included."""

    def pieces(self, tables: Iterable[Table], advance: Callable[[float], None]) -> Iterator[Piece]:
        waiting: list[Columns] = []
        size = 0
        for table in tables:
            for columns in self._slices(table):
                waiting.append(columns)
                size += sum(column.nbytes + ARRAY_BYTES for column in columns)
                self.taken += len(columns[0])
                advance(len(columns[0]))
                if size >= PIECE_BYTES:
                    yield from self._write(waiting)
                    size = 0
        if waiting:
            yield from self._write(waiting)

    def _slices(self, table: Table) -> Iterator[Columns]:
        """A table's x and series, as copies, since a stream often fills the same buffer again."""
        if not table.length:
            return
        layout = self._layout
        found = match_series(layout.series, table, STORE)
        timeline = layout.track.timeline_of(table, self._x, self._last_number)
        common_axis(layout.axis, timeline.axis)  # raises if there is none
        used = [*found.values(), timeline.column]
        refuse_strangers(table, used, layout.unused, layout.fields[1:-1], STORE)
        step = max(SLICE_BYTES // (8 * len(layout.fields)), 1)
        for start in range(0, table.length, step):
            rows = slice(start, start + step)
            x = self._coordinates(timeline.coordinates[rows], timeline.axis)
            if layout.track.is_numbered:
                self._last_number = max(self._last_number, int(x.max()))
            source = table.slice(rows) if isinstance(table, StoreTable) else None
            values = [self._values(found.get(own), rows, len(x), source) for own in layout.series]
            yield [x, *values]

    def _coordinates(self, given: NDArray[Any] | range, axis: Axis) -> NDArray[Any]:
        """As the store's x, or an error if they would have to be rounded."""
        held = self._layout.axis
        x = take(given, np.arange(len(given))) if isinstance(given, range) else given
        if (axis.kind, axis.unit) == (held.kind, held.unit):
            return x.copy()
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
                f"Row {self.taken + row:,} is at {axis.values(x)[row]}, but the store's x holds {fine}, so "
                "nothing was stored. Round x, or create the store from rows with a finer type of x."
            )
        return np.where(absent, NAT, whole)

    def _values(self, column: Column | None, rows: slice, length: int, source: Table | None) -> Floats:
        if column is None:
            return np.full(length, np.nan, np.float32)
        values = column.numeric()[rows] if source is None else source.column(column.label).values
        floats = Column(column.name, "number", lambda: values).numbers()
        if values.dtype.kind in "iu" and max(int(values.max()), -int(values.min())) > EXACT_INTEGERS:
            for row in np.flatnonzero(np.abs(floats) >= EXACT_INTEGERS):
                if int(floats[row]) != int(values[row]):
                    raise ValueError(
                        f"Column {column.label!r} holds {values[row]} in row {self.taken + row:,}, which a "
                        "float cannot keep exactly. Convert the column to float, or leave it out."
                    )
        return floats.copy() if np.may_share_memory(floats, values) else floats

    def _write(self, waiting: list[Columns]) -> Iterator[Piece]:
        """Empties `waiting`. There is no piece if no row has an x."""
        given, *columns = (np.concatenate(column) for column in zip(*waiting, strict=True))
        waiting.clear()
        first_row = self._first_row + self.taken - len(given)
        x, rows, columns = in_order(Timeline(self._layout.axis, given), columns, first_row)
        if len(x):
            chunk = [np.asarray(x), *columns, *([] if isinstance(rows, range) else [rows])]
            first_x, last_x = chunk[0][[0, -1]].tolist()
            extent = Extent(length=len(x), first_row=first_row, first_x=first_x, last_x=last_x)
            yield pieces.write(self._folder, self._layout, extent, [c.dtype for c in chunk[1:]], [chunk])
