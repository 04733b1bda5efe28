"""A store as a table in x order, for the widgets that read rows by position."""

import tempfile
from collections.abc import Sequence
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data import Column, Floats, Table, read_only
from ...data.column import Kind
from .state import StoreState

COPIED_ROWS = 1 << 20


class StoreTable(Table):
    """`matrix` and `slice` read only the rows asked for. A column's `values` are all of it."""

    def __init__(self, state: StoreState) -> None:
        self._state, layout = state, state.layout
        self._files = [state.samples_file(segment) for segment in state.segments]
        columns = [
            Column(own.name, "number", partial(self._series, own.column), unit=own.unit)
            for own in layout.series
        ]
        axis = layout.axis
        kind: Kind = "time" if axis.kind == "time" else "duration" if axis.temporal else "number"
        shown = f"{'M' if kind == 'time' else 'm'}8[{axis.unit}]" if axis.temporal else layout.x_type
        label = "" if layout.x_name is None else layout.fields[0]
        index = Column(layout.x_name, kind, lambda: self._x.view(shown), axis.zone, label)
        super().__init__(columns, state.manifest.length, index)
        self._positions = {id(column): position for position, column in enumerate(columns)}

    def matrix(self, columns: Sequence[Column], rows: slice = slice(None)) -> NDArray[np.float64]:
        out = np.empty((len(range(self.length)[rows]), len(columns)), order="F")
        for position, values in enumerate(self._read([self._positions[id(c)] for c in columns], rows)):
            out[:, position] = values
        return out

    def slice(self, rows: slice) -> Table:
        """Some rows of all the series, in memory and in their own types."""
        series = self._read(range(len(self.columns)), rows)
        pairs = zip(self.columns, series, strict=True)
        return Table([Column(c.label, "number", partial(read_only, v)) for c, v in pairs], len(series[0]))

    def _series(self, column: int) -> Floats:
        return self._read([column], np.s_[:])[0]

    def _read(self, columns: Sequence[int], rows: Any) -> list[Floats]:
        wanted = range(self.length)[rows]
        if not wanted:
            return self._state.gather({}, columns).values
        first, last = sorted((wanted[0], wanted[-1]))
        low, high = self._x[[first, last]].tolist()
        ties = first - int(self._x.searchsorted(low))
        series = self._state.gather(self._state.locate(low, high), columns).values
        return [values[ties : ties + last - first + 1][:: wanted.step] for values in series]

    @cached_property
    def _x(self) -> NDArray[Any]:
        """In one array. That of several segments is a temporary file, which the system can page out."""
        x_type = self._state.layout.x_type
        if not self._files:
            return np.empty(0, x_type)
        if len(self._files) == 1:
            region = self._files[0].regions[0]
            return self._files[0].stretch(0, np.s_[0 : region.length])
        with tempfile.TemporaryFile() as joined:
            for file in self._files:
                for start in range(0, file.regions[0].length, COPIED_ROWS):
                    joined.write(file.stretch(0, np.s_[start : start + COPIED_ROWS]).data)
            joined.flush()
            x = np.memmap(joined, x_type, "r+")
        if any(a.last_x > b.first_x for a, b in pairwise(self._state.segments)):
            x.sort()
        return read_only(x)
