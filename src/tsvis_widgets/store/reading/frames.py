"""A range of a store as a DataFrame."""

import math
from typing import Any

import pandas as pd

from ...series.catalogue import select_series
from ...series.coordinates import thresholds
from .state import StoreState

MAX_READ_VALUES = 10**9


def read_frame(state: StoreState, start: Any, end: Any, names: Any) -> pd.DataFrame:
    layout, axis = state.layout, state.layout.axis
    series = select_series(layout.series, names)
    stretches = {}
    if extent := state.manifest.span:
        # An open end never conflicts with the given one, even where that lies beyond the data.
        ends = [*extent, *(axis.parse(value) for value in (start, end) if value is not None)]
        span = axis.parse_span("The range", (start, end), (min(ends), max(ends)))
        low, past = thresholds(axis, span, 1).tolist()
        stretches = state.locate(low, math.nextafter(past, -math.inf) if axis.kind == "number" else past - 1)
    rows = sum(stretch.stop - stretch.start for stretch in stretches.values())
    if rows * (len(series) + 1) > MAX_READ_VALUES:
        raise ValueError(
            f"That range has {rows:,} rows, and at most {MAX_READ_VALUES:,} values are read at once. "
            "Read a shorter range, or fewer columns."
        )
    samples = state.gather(stretches, [own.column for own in series])
    return layout.track.frame(*samples, [own.name for own in series])
