"""A store as a table in x order, for whatever reads rows by position."""

import tempfile
from collections.abc import Sequence
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data import Column, Coordinates, Regular, Table, Timeline, read_only
from ...data.column import Kind
from ...data.notes import announce
from ...series.catalogue import Series
from ...series.coordinates import search
from ...series.grid import on_grid
from ..files.spacing import continued
from .state import StoreState, Stretch

COPIED_ROWS = 1 << 20


def table_of_state(state: StoreState) -> Table:
    if state.layout.is_wide:
        return StoreTable(state)
    grid = on_grid(state.dataset)
    announce([grid.note])
    return grid


class StoreTable(Table):
    """Series that share their rows. `matrix` reads only the rows asked for; a column's `values` are all."""

    def __init__(self, state: StoreState) -> None:
        self._state, layout = state, state.layout
        self._runs = [run for segment in state.segments for run in state.samples_file(segment).runs]
        series = [own for own in layout.series if not own.implied]
        columns = list(map(self._column, series))
        self._positions = {id(column): own.column for column, own in zip(columns, series, strict=True)}
        self._regular = continued([run.x for run in self._runs]) if self._runs else None
        if isinstance(self._regular, Regular):
            self.timeline = Timeline(layout.axis, self._regular)
        super().__init__(columns, state.manifest.length, None if self.timeline else self._index())

    def matrix(self, columns: Sequence[Column], rows: slice = slice(None)) -> NDArray[np.float64]:
        out = np.empty((len(range(self.length)[rows]), len(columns)), order="F")
        for position, values in enumerate(self._read([self._positions[id(c)] for c in columns], rows)):
            out[:, position] = values
        return out

    def _column(self, series: Series) -> Column:
        load = partial(self._series, series.column)
        return Column(series.name, "number", load, unit=series.unit, states=series.states)

    def _index(self) -> Column:
        layout = self._state.layout
        axis, name = layout.axis, layout.catalogue.tracks[0].x_name
        kind: Kind = "time" if axis.kind == "time" else "duration" if axis.temporal else "number"
        shown = f"{'M' if kind == 'time' else 'm'}8[{axis.unit}]" if axis.temporal else layout.x_type
        return Column(
            name, kind, lambda: self._x.view(shown), axis.zone, "" if name is None else layout.fields[0]
        )

    def _series(self, column: int) -> NDArray[Any]:
        return self._read([column], np.s_[:])[0]

    def _read(self, columns: Sequence[int], rows: slice) -> list[NDArray[Any]]:
        wanted = range(self.length)[rows]
        if not wanted:
            return self._state.gather([], columns).values
        first, last = sorted((wanted[0], wanted[-1]))
        x: Coordinates = self._regular or self._x
        low, high = x[first], x[last]
        ties = first - int(search(x, np.array([low]))[0])
        past = np.nextafter(high, np.inf) if isinstance(high, float) else high + 1
        series = self._state.gather(self._state.locate(low, past, [0])[0], columns).values
        return [values[ties : ties + last - first + 1][:: wanted.step] for values in series]

    @cached_property
    def _x(self) -> NDArray[Any]:
        """In one array. Unless one file has it so, it is a temporary file, which the system can page out."""
        x_type = self._state.layout.x_type
        if not self._runs:
            return np.empty(0, x_type)
        if len(self._runs) == 1 and isinstance(self._runs[0].x, np.ndarray):
            return Stretch(self._runs[0], slice(0, self.length)).of(self._runs[0].x)
        with tempfile.TemporaryFile() as joined:
            for run in self._runs:
                for start in range(0, len(run.x), COPIED_ROWS):
                    joined.write(Stretch(run, slice(start, start + COPIED_ROWS)).of(run.x).data)
            joined.flush()
            x = np.memmap(joined, x_type, "r+")
        if any(a.last_x > b.first_x for a, b in pairwise(self._state.segments)):
            x.sort()
        return read_only(x)
