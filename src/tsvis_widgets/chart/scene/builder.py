"""From data and settings to the pictures that the page draws. js/chart/scene.js describes the result."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...compute import spread_over
from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...series.hierarchy import SERIES_PER_JOB, pixel_rows
from ...series.ranges import open_range, open_span
from ...series.viewport import Viewport
from ..lanes.arrangement import Scale
from ..queries import EXACT_COUNTS
from .line import Line
from .settings import Settings
from .states import Bands

MARGIN = 0.04
MAX_MARKERS = 3000
"""In points mode, up to this many samples travel as themselves rather than as buckets."""
PIXELS_PER_MARKER = 4
"""A line carries its samples too once they have this much room each."""
MAX_CELLS = 90_000
"""A density's cells are as small as this allows, at a byte each."""
CLOUD_PER_COLUMN = 4


class SceneBuilder:
    """Paints the lanes that are on screen, at each size that the page shows the chart."""

    def __init__(self, data: Dataset, settings: Settings, sizes: list[tuple[int, int]]) -> None:
        self.data, self.settings, self.sizes = data, settings, sizes
        self.width = sizes[0][0]
        self._indexes = settings.roster.indexes
        self._viewports: dict[tuple[int, int], Viewport] = {}
        self._max_steps = {
            track: settings.max_step(data.tracks[track]) for track in {own.track for own in settings.shown}
        }
        self.scales = [scale for lane in settings.lanes for scale in lane.scales]
        self._numbers = [series for scale in self.scales for series in scale.members]
        self._states = [lane.members[0] for lane in settings.lanes if not lane.scales]
        self._lines = {width: self._trace_lines(width) for width, _ in sizes}
        self._ranges: dict[Series, tuple[float, float]] = {}
        for scale in self.scales:
            self._ranges.update(dict.fromkeys(scale.members, self._range(scale)))

    def describe(self) -> dict[str, Any]:
        log = self.settings.log
        drawn = sum(self._count(series, log) for series in self._numbers)
        return {
            "scales": [self._describe_scale(scale) for scale in self.scales],
            "pictures": [self._picture(width, height) for width, height in self.sizes],
            "samples": drawn + sum(self._count(series, False) for series in self._states),
            "masked": sum(self._count(series, False) for series in self._numbers) - drawn if log else 0,
        }

    def _viewport(self, series: Series, width: int) -> Viewport:
        key = series.track, width
        if key not in self._viewports:
            self._viewports[key] = Viewport(self.data.tracks[series.track], self.settings.span, width)
        return self._viewports[key]

    def _is_line(self, series: Series) -> bool:
        if self.settings.mode != "auto":
            return self.settings.mode == "line"
        viewport = self._viewport(series, self.width)
        is_crowded = viewport.size > CLOUD_PER_COLUMN * self.width
        return not (is_crowded and self.settings.may_be_cloud(viewport.track, series))

    def _trace_lines(self, width: int) -> dict[Series, Line]:
        settings = self.settings
        lined = [series for series in self._numbers if self._is_line(series)]

        def trace(series: Series) -> Line:
            return Line.of(
                self._viewport(series, width),
                series.column,
                log=settings.log,
                step=settings.step,
                spread=settings.spread,
                max_step=self._max_steps[series.track],
            )

        return dict(zip(lined, spread_over(trace, lined, grain=SERIES_PER_JOB), strict=True))

    def _count(self, series: Series, log: bool) -> int:
        if log == self.settings.log and (line := self._lines[self.width].get(series)):
            return line.count
        return int(self._viewport(series, 1).envelope(series.column, log).count[1])

    def _range(self, scale: Scale) -> tuple[float, float]:
        if pin := self.settings.pin_of(scale):
            return pin
        bounds = [self._bounds(series) for series in scale.members]
        extent, span = self.data.extent, self.settings.span
        if extent and span[0] <= extent[0] and extent[1] <= span[1]:  # zoomed in, detail matters more
            bounds += [(limit["value"], limit["value"]) for limit in self._limits(scale)]
        bounds = [(low, high) for low, high in bounds if low <= high] or [(math.nan, math.nan)]
        return open_range(min(low for low, _ in bounds), max(high for _, high in bounds), MARGIN)

    def _bounds(self, series: Series) -> tuple[float, float]:
        if line := self._lines[self.width].get(series):
            return line.bounds()
        return self._viewport(series, 1).envelope(series.column, self.settings.log).bounds(self.settings.log)

    def _limits(self, scale: Scale) -> list[dict[str, Any]]:
        log, labels = self.settings.log, {series.label for series in scale.members}
        is_first = scale is next(own for lane in self.settings.roster.lanes for own in lane.scales)
        return [
            {
                "value": math.log10(limit.value) if log else limit.value,
                "label": limit.label,
                "color": limit.color,
            }
            for limit in self.settings.limits
            if (limit.series in labels or (limit.series is None and is_first))
            and (limit.value > 0 or not log)
        ]

    def _describe_scale(self, scale: Scale) -> dict[str, Any]:
        return {
            "key": scale.key,
            "range": self._ranges[scale.members[0]] if scale.members else self._range(scale),
            "series": [self._indexes[series] for series in scale.members],
            "limits": self._limits(scale),
        }

    def _picture(self, width: int, height: int) -> dict[str, Any]:
        if self.settings.mode == "density":
            layers = self._densities(width, height)
        else:
            each = spread_over(lambda s: self._layers(s, width, height), self._numbers, grain=SERIES_PER_JOB)
            layers = [layer for own in each for layer in own]
        layers += [self._bands(series, width) for series in self._states]
        return {"width": width, "height": height, "layers": layers}

    def _layers(self, series: Series, width: int, height: int) -> list[dict[str, Any]]:
        viewport, y_range = self._viewport(series, width), self._ranges[series]
        line = self._lines[width].get(series)
        layers = [line.describe(*y_range)] if line else []
        if viewport.size <= (min(width, MAX_MARKERS) // PIXELS_PER_MARKER if line else MAX_MARKERS):
            x, rows, (values,) = viewport.samples([series.column])
            exact = {**viewport.track.axis.encode_all(x), "values": values, "rows": rows.astype(np.float64)}
            layers.append({"kind": "samples", **exact, "onLine": line is not None})
        elif not line:
            lit = viewport.buckets(series.column, pixel_rows(*y_range, height), self.settings.log)
            layers.append({"kind": "buckets", "range": y_range, "bits": np.packbits(lit, bitorder="little")})
        return [{**layer, "series": self._indexes[series]} for layer in layers]

    def _bands(self, series: Series, width: int) -> dict[str, Any]:
        end = open_span(self.data.axis, self.data.extent)[1]
        bands = Bands.of(self._viewport(series, width), series, self._max_steps[series.track], end)
        return {**bands.describe(), "series": self._indexes[series]}

    def _densities(self, width: int, height: int) -> list[dict[str, Any]]:
        """A layer per scale, of its series' counts together. It goes by the name of the first."""
        cell = max(2, math.ceil(math.sqrt(width * height / MAX_CELLS)))
        columns, rows = max(width // cell, 1), max(height // cell, 1)
        in_view = sum(self._viewport(series, columns).size for series in self._numbers)
        share = min(EXACT_COUNTS / max(in_view, 1), 1.0)
        counts = {scale.members[0]: np.zeros((columns, rows)) for scale in self.scales if scale.members}
        for scale in self.scales:
            for series in scale.members:
                grid, viewport = pixel_rows(*self._ranges[series], rows), self._viewport(series, columns)
                counts[scale.members[0]] += viewport.counts(series.column, grid, self.settings.log, share)
        most = max([2.0, *(float(own.max()) for own in counts.values())])
        about = {"kind": "density", "columns": columns, "rows": rows, "most": most, "share": share}
        return [
            {
                **about,
                "series": self._indexes[first],
                "range": self._ranges[first],
                "levels": density_levels(own, most),
            }
            for first, own in counts.items()
        ]


def density_levels(counts: NDArray[np.float64], most: float) -> NDArray[np.uint8]:
    """0 for no sample, then 1 to 255 for 1 to `most`, by logarithm."""
    steps = np.log(np.maximum(counts, 1)) * (254 / math.log(most)) + 1.5
    return np.asarray(steps * (counts > 0), np.uint8)
