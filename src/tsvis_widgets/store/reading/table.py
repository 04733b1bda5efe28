"""A store as a table in x order. Each column is read when it is used."""

from functools import partial
from typing import Any

from numpy.typing import NDArray

from ...data import Column, Regular, Table, Timeline, read_only, written_out
from ...data.column import Kind
from ...data.notes import announce
from ...series.grid import on_grid
from ...series.ordered import OrderedRows
from ..files.layout import StoreLayout
from ..files.spacing import continued
from .state import StoreState


def table_of_state(state: StoreState) -> Table:
    layout = state.layout
    if not layout.is_wide:
        grid = on_grid(state.dataset)
        announce([grid.note])
        return grid
    rows = state.rows(layout.series)[0]
    columns = [
        Column(s.name, "number", partial(_values, rows, s.column), unit=s.unit, states=s.states)
        for s in layout.series
        if not s.implied
    ]
    x = continued([part.run.x for part in rows.slices]) if rows.slices else None
    if not isinstance(x, Regular):
        return Table(columns, len(rows), _index(layout, rows.only([])))
    table = Table(columns, len(rows))
    table.timeline = Timeline(layout.axis, x)
    return table


def _values(rows: OrderedRows, column: int) -> NDArray[Any]:
    return rows.only([column]).prefetched().values()[0]


def _index(layout: StoreLayout, rows: OrderedRows) -> Column:
    axis, name = layout.axis, layout.catalogue.tracks[0].x_name
    kind: Kind = "time" if axis.kind == "time" else "duration" if axis.temporal else "number"
    shown = f"{'M' if kind == 'time' else 'm'}8[{axis.unit}]" if axis.temporal else axis.dtype

    def load() -> NDArray[Any]:
        return read_only(written_out(rows.prefetched().x())).view(shown)

    return Column(name, kind, load, axis.zone, "" if name is None else layout.fields[0])
