"""Rows of a store as DataFrames, wide or long, and as a table."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..data import Column, Regular, Span, Table, Timeline, read_only, written_out
from ..data.column import Kind
from ..data.notes import announce
from ..data.table import label_of
from ..series.alignment import union
from ..series.catalogue import Series, by_track, select_series
from ..series.grid import on_grid
from ..series.ordered import OrderedRows, Samples
from ..series.track import Track
from .layout import StoreLayout
from .pieces import continued
from .state import StoreState

MAX_READ_VALUES = 10**9
TAG, VALUE = "series", "value"
"""The columns, if not all the series came as one long table."""


def read_frame(state: StoreState, start: Any, end: Any, names: Any) -> pd.DataFrame:
    layout = state.layout
    plain = [member for member in layout.series if not member.implied]
    series = plain if names is None else select_series(layout.series, names)
    tracks, found = by_track(series), state.rows(series, _span(state, start, end))
    count = sum(len(rows) * (len(rows.columns) + 1) for rows in found.values())
    _check_size(sum(map(len, found.values())), count)
    parts = []
    for track, rows in found.items():
        samples = rows.samples()
        # 16-bit integers would overflow in the user's first sum or square.
        floats = [array if array.dtype.kind == "f" else array.astype(np.float32) for array in samples.values]
        parts.append((tracks[track], samples._replace(values=floats)))
    if len(parts) == 1 and (names is not None or layout.is_wide):
        return wide_frame(layout, *parts[0])
    return long_frame(layout, parts) if layout.catalogue.split else _joined_frame(layout, series, parts)


def _span(state: StoreState, start: Any, end: Any) -> Span | None:
    axis, extent = state.layout.axis, state.manifest.span
    if extent is None:
        return None
    # An open end never conflicts with the given one, even where that lies beyond the data.
    ends = [*extent, *(axis.parse(value) for value in (start, end) if value is not None)]
    return axis.parse_span("The range", (start, end), (min(ends), max(ends)))


def _check_size(rows: int, values: int) -> None:
    if values > MAX_READ_VALUES:
        raise ValueError(
            f"That range has {rows:,} rows, and at most {MAX_READ_VALUES:,} values are read at once. "
            "Read a shorter range, or fewer columns."
        )


def wide_frame(layout: StoreLayout, series: Sequence[Series], samples: Samples) -> pd.DataFrame:
    values: list[Any] = [member.shown(values) for member, values in zip(series, samples.values, strict=True)]
    track = layout.catalogue.tracks[series[0].track]
    return track.frame(samples.x, samples.rows, values, [member.name for member in series])


def _joined_frame(
    layout: StoreLayout, series: Sequence[Series], parts: Sequence[tuple[list[Series], Samples]]
) -> pd.DataFrame:
    """Series that came side by side though their x differ: a row for each x, with NaN for no sample."""
    x, places = union([samples.x for _, samples in parts])
    _check_size(len(x), len(x) * (len(series) + 1))
    columns = {}
    for (members, samples), rows in zip(parts, places, strict=True):
        for member, values in zip(members, samples.values, strict=True):
            columns[member] = np.full(len(x), np.nan, values.dtype)
            columns[member][rows] = values
    return wide_frame(layout, series, Samples(x, np.arange(len(x)), [columns[member] for member in series]))


class TagRows(NamedTuple):
    """The rows of one tag."""

    tag: tuple[Hashable, ...]
    samples: Samples
    values: dict[str, Any]
    """As users see them, by the column that they go in."""


def long_columns(layout: StoreLayout) -> tuple[list[Hashable], list[str]]:
    """The columns of tags, and those of values."""
    split = layout.catalogue.split
    return (list(split.by), list(split.values)) if split and _came_long(layout) else ([TAG], [VALUE])


def long_frame(layout: StoreLayout, parts: Sequence[tuple[Sequence[Series], Samples]]) -> pd.DataFrame:
    """A row for each sample, and nothing pivoted. Each part has some series of one track."""
    split, tracks = layout.catalogue.split, layout.catalogue.tracks
    by, names = long_columns(layout)
    blocks: list[TagRows] = []
    for series, samples in parts:
        shown = {member: member.shown(values) for member, values in zip(series, samples.values, strict=True)}
        if _came_long(layout):
            by_column = {_column_of(member, names): shown[member] for member in series}
            blocks.append(TagRows(layout.tags[series[0].track], samples, by_column))
        else:
            blocks += [TagRows((member.name,), samples, {VALUE: shown[member]}) for member in series]
    names = [name for name in names if not blocks or any(name in block.values for block in blocks)]
    x = np.concatenate([np.empty(0, layout.axis.dtype), *(block.samples.x for block in blocks)])
    rows = np.concatenate([np.empty(0, np.int64), *(block.samples.rows for block in blocks)])
    order = np.lexsort((rows, x))
    of_row = np.repeat(np.arange(len(blocks)), [len(block.samples.x) for block in blocks])[order]
    tags = [pd.Series([block.tag[level] for block in blocks]).array.take(of_row) for level in range(len(by))]
    values = [_joined(blocks, name)[order] for name in names]
    track = tracks[0] if tracks else Track(layout.axis, split and split.x)
    return track.frame(x[order], rows[order], [*tags, *values], [*by, *names])


def _came_long(layout: StoreLayout) -> bool:
    return len(layout.tags) == len(layout.catalogue.tracks)


def _column_of(member: Series, names: Sequence[str]) -> str:
    """With several columns of values, a series is named after its tag and then its column."""
    return max(names, key=lambda name: len(name) * member.label.endswith(label_of(("", name))))


def _joined(blocks: list[TagRows], name: str) -> Any:
    """Floats, or objects if any tag holds states."""
    parts = [block.values.get(name, np.full(len(block.samples.x), np.nan, np.float32)) for block in blocks]
    return np.concatenate([np.empty(0, np.float32), *map(np.asarray, parts)])


def table_of_state(state: StoreState) -> Table:
    """In x order. Each column is read when it is used."""
    layout = state.layout
    if not layout.is_wide:
        grid = on_grid(state.dataset)
        announce([grid.note])
        return grid
    rows = state.rows(layout.series)[0]

    def load(column: int) -> NDArray[Any]:
        return rows.only([column]).prefetched().values()[0]

    plain = [series for series in layout.series if not series.implied]
    columns = [Column(s.name, "number", partial(load, s.column), unit=s.unit, states=s.states) for s in plain]
    x = continued([part.run.x for part in rows.slices]) if rows.slices else None
    if not isinstance(x, Regular):
        return Table(columns, len(rows), _index(layout, rows.only([])))
    table = Table(columns, len(rows))
    table.timeline = Timeline(layout.axis, x)
    return table


def _index(layout: StoreLayout, rows: OrderedRows) -> Column:
    axis, name = layout.axis, layout.catalogue.tracks[0].x_name
    kind: Kind = "time" if axis.kind == "time" else "duration" if axis.temporal else "number"
    shown = f"{'M' if kind == 'time' else 'm'}8[{axis.unit}]" if axis.temporal else axis.dtype

    def load() -> NDArray[Any]:
        return read_only(written_out(rows.prefetched().x())).view(shown)

    return Column(name, kind, load, axis.zone, "" if name is None else layout.fields[0])
