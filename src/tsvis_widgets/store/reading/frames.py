"""Rows of a store as DataFrames."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...series.catalogue import Series, by_track, select_series
from ...series.coordinates import thresholds
from ...series.viewport import Samples
from ..files.layout import Layout
from .long_frames import long_frame
from .state import StoreState, Stretch

MAX_READ_VALUES = 10**9


def read_frame(state: StoreState, start: Any, end: Any, names: Any) -> pd.DataFrame:
    layout = state.layout
    series = (
        [own for own in layout.series if not own.implied]
        if names is None
        else select_series(layout.series, names)
    )
    tracks = by_track(series)
    stretches = _located(state, start, end, tracks)
    lengths = {track: sum(own.length for own in stretches[track]) for track in tracks}
    _check_size(sum(lengths.values()), sum(lengths[track] * (len(own) + 1) for track, own in tracks.items()))
    samples = {
        track: state.gather(stretches[track], [s.column for s in own]) for track, own in tracks.items()
    }
    parts = [
        (tracks[track], own._replace(values=list(map(_floats, own.values)))) for track, own in samples.items()
    ]
    if len(parts) == 1 and (names is not None or layout.is_wide):
        return wide_frame(layout, *parts[0])
    return long_frame(layout, parts) if layout.catalogue.split else _joined_frame(layout, series, parts)


def _located(
    state: StoreState, start: Any, end: Any, tracks: dict[int, list[Series]]
) -> dict[int, list[Stretch]]:
    axis, extent = state.layout.axis, state.manifest.span
    if extent is None:
        return {track: [] for track in tracks}
    # An open end never conflicts with the given one, even where that lies beyond the data.
    ends = [*extent, *(axis.parse(value) for value in (start, end) if value is not None)]
    span = axis.parse_span("The range", (start, end), (min(ends), max(ends)))
    low, past = thresholds(axis, span, 1).tolist()
    return state.locate(low, past, tracks)


def _check_size(rows: int, values: int) -> None:
    if values > MAX_READ_VALUES:
        raise ValueError(
            f"That range has {rows:,} rows, and at most {MAX_READ_VALUES:,} values are read at once. "
            "Read a shorter range, or fewer columns."
        )


def _floats(values: NDArray[Any]) -> NDArray[Any]:
    """16-bit integers would overflow in the user's first sum or square."""
    return values if values.dtype.kind == "f" else values.astype(np.float32)


def wide_frame(layout: Layout, series: Sequence[Series], samples: Samples) -> pd.DataFrame:
    values: list[Any] = [own.shown(values) for own, values in zip(series, samples.values, strict=True)]
    track = layout.catalogue.tracks[series[0].track]
    return track.frame(samples.x, samples.rows, values, [own.name for own in series])


def _joined_frame(
    layout: Layout, series: Sequence[Series], parts: Sequence[tuple[list[Series], Samples]]
) -> pd.DataFrame:
    """Series that came side by side though their x differ: a row for each x, with NaN for no sample."""
    x = np.concatenate([samples.x for _, samples in parts])
    # The second sample of a series at one x shares a row with the second of any other.
    repeat = np.concatenate([np.arange(len(own.x)) - own.x.searchsorted(own.x) for _, own in parts])
    order = np.lexsort((repeat, x))
    x, repeat = x[order], repeat[order]
    is_new = np.ones(len(x), np.bool_)
    is_new[1:] = (x[1:] != x[:-1]) | (repeat[1:] != repeat[:-1])
    rows, length = np.empty_like(order), int(is_new.sum())
    rows[order] = np.cumsum(is_new) - 1
    _check_size(length, length * (len(series) + 1))
    columns = {}
    for members, samples in parts:
        own_rows, rows = np.split(rows, [len(samples.x)])
        for own, values in zip(members, samples.values, strict=True):
            columns[own] = np.full(length, np.nan, values.dtype)
            columns[own][own_rows] = values
    return wide_frame(layout, series, Samples(x[is_new], np.arange(length), [columns[own] for own in series]))
