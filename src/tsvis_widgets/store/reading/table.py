"""A store as a table in x order, for whatever reads rows by position."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data import Column, Regular, Table, Timeline, read_only, written_out
from ...data.column import Kind
from ...data.notes import announce
from ...series.catalogue import Series
from ...series.grid import on_grid
from ..files.spacing import continued
from .state import StoreState


def table_of_state(state: StoreState) -> Table:
    if state.layout.is_wide:
        return StoreTable(state)
    grid = on_grid(state.dataset)
    announce([grid.note])
    return grid


class StoreTable(Table):
    """Series that share their rows. `matrix` reads only the rows asked for; a column's `values` are all."""

    def __init__(self, state: StoreState) -> None:
        self._layout = layout = state.layout
        series = [member for member in layout.series if not member.implied]
        self._rows = state.rows(layout.series)[0]
        columns = list(map(self._column, series))
        self._positions = {id(column): member.column for column, member in zip(columns, series, strict=True)}
        parts = [part.run.x for part in self._rows.slices]
        if parts and isinstance(regular := continued(parts), Regular):
            self.timeline = Timeline(layout.axis, regular)
        super().__init__(columns, len(self._rows), None if self.timeline else self._index())

    def matrix(self, columns: Sequence[Column], rows: slice = slice(None)) -> NDArray[np.float64]:
        wanted = range(self.length)[rows]
        first, last = sorted((wanted[0], wanted[-1])) if wanted else (0, -1)
        block = self._rows[first : last + 1].only([self._positions[id(column)] for column in columns])
        return np.asfortranarray(block.prefetched().matrix(np.float64)[:: wanted.step])

    def _column(self, series: Series) -> Column:
        load = partial(self._series, series.column)
        return Column(series.name, "number", load, unit=series.unit, states=series.states)

    def _index(self) -> Column:
        layout = self._layout
        axis, name = layout.axis, layout.catalogue.tracks[0].x_name
        kind: Kind = "time" if axis.kind == "time" else "duration" if axis.temporal else "number"
        shown = f"{'M' if kind == 'time' else 'm'}8[{axis.unit}]" if axis.temporal else layout.axis.dtype
        return Column(
            name, kind, lambda: self._x().view(shown), axis.zone, "" if name is None else layout.fields[0]
        )

    def _series(self, column: int) -> NDArray[Any]:
        return self._rows.only([column]).prefetched().values()[0]

    def _x(self) -> NDArray[Any]:
        return read_only(written_out(self._rows.only([]).prefetched().x()))
