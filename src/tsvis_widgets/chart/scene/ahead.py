"""The sheets that a live page asks for ahead of gestures. js/chart/held/shelf.js keeps them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...compute import spread_over
from ...series.catalogue import Series, by_track
from ...series.envelope import MAX, MIN, Envelope
from ...series.hierarchy import SERIES_PER_JOB
from .sheets import BYTES_PER_COLUMN, Grid, SheetMaker

SHEET_BYTES = 8_000_000
SAMPLES_PER_COLUMN = 1.5
"""Up to this many, a sheet has the samples themselves, which then take no more room than their summary."""
ROWS_PER_PIXEL = 2
"""With rows of buckets this low, the page's picture of points is still within sqrt(2) pixels."""
MAX_ROWS = 4096


@dataclass(frozen=True)
class Order:
    numbers: Sequence[Series]
    states: Sequence[Series]
    columns: int
    height: int
    """Of a lane, in device pixels."""
    breadth: float
    """The sheet's length, in the shortest views that it is to serve."""

    @property
    def count(self) -> int:
        return len(self.numbers) + len(self.states)


def sheet_ahead(maker: SheetMaker, order: Order) -> dict[str, Any]:
    if order.count * order.columns * BYTES_PER_COLUMN > SHEET_BYTES:
        raise ValueError(f"A sheet takes at most {SHEET_BYTES:,} bytes. Ask for fewer columns or series.")
    tracks = by_track([*order.numbers, *order.states])
    sparse = {track for track in tracks if maker.viewport(track).size <= SAMPLES_PER_COLUMN * order.columns}
    numbers = [series for series in order.numbers if series.track not in sparse]
    summaries = spread_over(lambda series: _summary(maker, series, order), numbers, grain=SERIES_PER_JOB)
    summaries += [maker.bands(series, order.columns) for series in order.states if series.track not in sparse]
    return maker.sheet([maker.samples(tracks[track]) for track in sparse], summaries)


def _summary(maker: SheetMaker, series: Series, order: Order) -> dict[str, Any]:
    envelope, settings = maker.envelope(series, order.columns), maker.settings
    if maker.mode_of(series) != "points":
        return maker.summary(series, envelope, None)
    scales = (scale for lane in settings.lanes for scale in lane.scales if series in scale.members)
    pin = next(map(settings.pin_of, scales), None)
    wanted = ROWS_PER_PIXEL * order.height * (1 if pin else _magnification(envelope, order, settings.log))
    affordable = 8 * (SHEET_BYTES // (order.count * order.columns) - BYTES_PER_COLUMN)
    words = min(math.ceil(min(wanted, MAX_ROWS) / 32), affordable // 32)
    return maker.summary(series, envelope, Grid(32 * max(words, 1), pin))


def _magnification(envelope: Envelope, order: Order, log: bool) -> float:
    """How many times the sheet's range of values exceeds that of its quietest view, to which y is fitted."""
    values = (np.log10(envelope.values[1:-1]) if log else envelope.values[1:-1]) / 2
    starts = np.unique(np.linspace(0, len(values), math.ceil(2 * order.breadth), False).astype(np.int64))
    low, high = np.fmin.reduceat(values[:, MIN], starts), np.fmax.reduceat(values[:, MAX], starts)
    sizes = (high - low)[high > low]
    return float((np.nanmax(high) - np.nanmin(low)) / sizes.min()) if len(sizes) else 1.0
