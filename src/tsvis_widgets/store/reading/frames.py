"""Rows of a store as DataFrames."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...data import Span
from ...series.alignment import union
from ...series.catalogue import Series, by_track, select_series
from ...series.ordered import Samples
from ..files.layout import StoreLayout
from .long_frames import long_frame
from .state import StoreState

MAX_READ_VALUES = 10**9


def read_frame(state: StoreState, start: Any, end: Any, names: Any) -> pd.DataFrame:
    layout = state.layout
    series = (
        [member for member in layout.series if not member.implied]
        if names is None
        else select_series(layout.series, names)
    )
    tracks, found = by_track(series), state.rows(series, _span(state, start, end))
    count = sum(len(rows) * (len(rows.columns) + 1) for rows in found.values())
    _check_size(sum(map(len, found.values())), count)
    parts = [(tracks[track], _as_floats(rows.samples())) for track, rows in found.items()]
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


def _as_floats(samples: Samples) -> Samples:
    """16-bit integers would overflow in the user's first sum or square."""
    floats = [values if values.dtype.kind == "f" else values.astype(np.float32) for values in samples.values]
    return samples._replace(values=floats)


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
