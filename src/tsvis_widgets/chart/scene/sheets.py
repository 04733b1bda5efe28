"""Sheets: series over a span, in enough detail for the page to draw other views of them by itself.

A saved page consists of them, and a live one asks for them ahead of gestures. js/chart/held/ draws from them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data import Span
from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...series.envelope import Envelope
from ...series.hierarchy import pixel_rows
from ...series.ranges import open_range, open_span
from ...series.viewport import Viewport
from ..queries import EXACT_COUNTS
from . import builder, line, probe
from .builder import density_levels
from .line import FAR, as_fractions
from .settings import Settings
from .states import Bands

BYTES_PER_COLUMN = 2 * 4 + 4 * 4 + 2 * 4 + 4 + 1
"""Of a summary without a grid."""
RULES = {
    "margin": builder.MARGIN,
    "maxMarkers": builder.MAX_MARKERS,
    "pixelsPerMarker": builder.PIXELS_PER_MARKER,
    "maxCells": builder.MAX_CELLS,
    "cloudPerColumn": builder.CLOUD_PER_COLUMN,
    "spreadPerColumn": line.SPREAD_PER_COLUMN,
    "xWeight": probe.X_WEIGHT,
    "maxListed": probe.MAX_LISTED,
}
"""The numbers that the page draws and probes a sheet by, so that it does as Python would."""


@dataclass(frozen=True)
class Grid:
    """How finely a summary holds the values of points or of a density."""

    rows: int
    """A multiple of 32."""
    pin: tuple[float, float] | None = None
    """The only values that matter, if not all do."""


class SheetMaker:
    def __init__(self, data: Dataset, settings: Settings, span: Span) -> None:
        self.data, self.settings, self.span = data, settings, span
        self._viewports: dict[tuple[int, int], Viewport] = {}

    def sheet(self, tracks: list[dict[str, Any]], summaries: list[dict[str, Any]]) -> dict[str, Any]:
        span = self.data.axis.encode(self.span)
        return {"span": span, "rules": RULES, "tracks": tracks, "summaries": summaries}

    def viewport(self, track: int, columns: int = 1) -> Viewport:
        if (track, columns) not in self._viewports:
            self._viewports[track, columns] = Viewport(self.data.tracks[track], self.span, columns)
        return self._viewports[track, columns]

    def mode_of(self, series: Series) -> str:
        """How a crowded series of numbers is drawn."""
        if self.settings.mode != "auto":
            return self.settings.mode
        return "points" if self.settings.may_be_cloud(self.data.tracks[series.track], series) else "line"

    def samples(self, members: Sequence[Series]) -> dict[str, Any]:
        """The very samples of some series of one track."""
        viewport = self.viewport(members[0].track)
        track, max_step = viewport.track, self.settings.max_step(viewport.track)
        x, rows, values = viewport.samples([series.column for series in members], neighbours=True)
        return {
            **track.axis.encode_all(x),
            "rows": rows.astype(np.float64),
            "series": [self.settings.roster.indexes[series] for series in members],
            "values": values,
            "clouds": [self.settings.may_be_cloud(track, series) for series in members],
            "maxStep": None if max_step is None else max_step * track.axis.scale,
        }

    def bands(self, series: Series, columns: int) -> dict[str, Any]:
        viewport, end = self.viewport(series.track, columns), open_span(self.data.axis, self.data.extent)[1]
        bands = Bands.of(viewport, series, self.settings.max_step(viewport.track), end)
        about = {"series": self.settings.roster.indexes[series], "columns": columns}
        return {**about, **bands.describe(), "count": _counts(bands.counts)}

    def envelope(self, series: Series, columns: int) -> Envelope:
        return self.viewport(series.track, columns).envelope(series.column, self.settings.log)

    def summary(self, series: Series, envelope: Envelope, grid: Grid | None) -> dict[str, Any]:
        """An envelope's columns, and the nearest sample on either side; with a `grid`, what lies in them."""
        log, columns = self.settings.log, len(envelope.count) - 2
        viewport = self.viewport(series.track, columns)
        y_range = (grid and grid.pin) or open_range(*envelope.bounds(log))
        # From each column's own start, which keeps float32 exact enough at any zoom.
        x = viewport.fractions(envelope.valid_x) * columns - np.arange(-1, columns + 1)[:, None]
        return {
            "kind": "numbers",
            "series": self.settings.roster.indexes[series],
            "columns": columns,
            "range": y_range,
            "x": x.clip(-FAR * FAR, FAR * FAR).astype(np.float32),
            "y": as_fractions(np.log10(envelope.values) if log else envelope.values, *y_range),
            "count": _counts(envelope.count),
            "joined": envelope.joined(self.settings.max_step(viewport.track)),
            "moments": self._moments(viewport, series, y_range),
            "grid": grid and self._grid(viewport, series, y_range, grid),
        }

    def _moments(
        self, viewport: Viewport, series: Series, y_range: tuple[float, float]
    ) -> NDArray[np.float32] | None:
        """[columns, 2]: the mean and the standard deviation, as fractions of the range.

        On a log axis they are fractions of the value at its top.
        """
        if self.mode_of(series) != "line":
            return None
        moments = viewport.moments(series.column, self.settings.log, exact=False)
        low, high = (0.0, 10 ** min(y_range[1], 308)) if self.settings.log else y_range
        spread = as_fractions(moments.spread / 2, 0.0, high / 2 - low / 2)
        return np.stack([as_fractions(moments.mean, low, high), spread], axis=1)

    def _grid(
        self, viewport: Viewport, series: Series, y_range: tuple[float, float], grid: Grid
    ) -> dict[str, Any]:
        log, rows = self.settings.log, pixel_rows(*y_range, grid.rows)
        about = {"rows": grid.rows, "cropped": grid.pin is not None}
        if self.mode_of(series) == "points":
            lit = viewport.buckets(series.column, rows, log)
            return {**about, "words": np.packbits(lit, bitorder="little").view("<u4")}
        share = min(10 * EXACT_COUNTS / max(viewport.size, 1), 1.0)
        counts = viewport.counts(series.column, rows, log, share)
        most = max(math.ceil(counts.max()), 2)
        return {**about, "levels": density_levels(counts, most), "most": most, "share": share}


def _counts(counts: NDArray[np.int64]) -> NDArray[np.uint32]:
    return counts.clip(max=2**32 - 1).astype(np.uint32)
