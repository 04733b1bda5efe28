"""From data and settings to the pictures that the page draws. js/chart/scene.js describes the result."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...compute import spread_over
from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...series.hierarchy import SERIES_PER_JOB, pixel_rows
from ...series.ranges import open_range, to_scale
from ...series.sampling import automatic_gap, is_cloud
from ...series.viewport import Viewport
from ..queries import EXACT_COUNTS
from .line import Line
from .settings import MAIN, SECOND, Settings

MARGIN = 0.04
MAX_MARKERS = 3000
"""In points mode, up to this many samples travel as themselves rather than as buckets."""
PIXELS_PER_MARKER = 4
"""A line carries its samples too once they have this much room each."""
MAX_CELLS = 90_000
"""A density's cells are as small as this allows, at a byte each."""
CLOUD_PER_COLUMN = 4


class SceneBuilder:
    """Paints one scene, at each size that the page shows the chart."""

    def __init__(self, data: Dataset, settings: Settings, sizes: list[tuple[int, int]]) -> None:
        self.data, self.settings, self.sizes = data, settings, sizes
        self.shown = [series for series in data.series if series not in settings.hidden]
        self._indexes = {series: index for index, series in enumerate(data.series)}
        self._viewports: dict[tuple[int, int], Viewport] = {}
        self.max_steps = [self._max_step(index) for index in range(len(data.tracks))]
        self.width = sizes[0][0]
        self.modes = {
            series: self.mode_of(series, self._viewport(series, self.width)) for series in self.shown
        }
        self._lines = {width: self._trace_lines(width) for width, _ in sizes}
        self.members: dict[str, list[Series]] = {}
        for series in sorted(self.shown, key=lambda series: settings.scale_of(series) == SECOND):
            self.members.setdefault(settings.scale_of(series), []).append(series)
        self.members = self.members or {MAIN: []}
        self.ranges = {scale: self._range(scale) for scale in self.members}

    def describe(self) -> dict[str, Any]:
        counts = [self._count(series, self.settings.log) for series in self.shown]
        masked = (
            sum(self._count(series, False) for series in self.shown) - sum(counts) if self.settings.log else 0
        )
        return {
            "scales": [self._describe_scale(scale) for scale in self.members],
            "pictures": [self._picture(width, height) for width, height in self.sizes],
            "samples": sum(counts),
            "masked": masked,
        }

    def _viewport(self, series: Series, width: int) -> Viewport:
        key = series.track, width
        if key not in self._viewports:
            self._viewports[key] = Viewport(self.data.tracks[series.track], self.settings.span, width)
        return self._viewports[key]

    def _max_step(self, index: int) -> float | None:
        track, max_gap = self.data.tracks[index], self.settings.max_gap
        if isinstance(max_gap, str):
            return automatic_gap(track)
        return None if max_gap is None else float(max_gap / track.axis.scale)

    def mode_of(self, series: Series, viewport: Viewport) -> str:
        if self.settings.mode != "auto":
            return self.settings.mode
        crowded = viewport.size > CLOUD_PER_COLUMN * self.width and not self.settings.step
        return "points" if crowded and is_cloud(viewport.track, series.column) else "line"

    def _trace_lines(self, width: int) -> dict[Series, Line]:
        log, step = self.settings.log, self.settings.step
        lined = [series for series in self.shown if self.modes[series] == "line"]

        def trace(series: Series) -> Line:
            max_step = self.max_steps[series.track]
            return Line.of(
                self._viewport(series, width), series.column, log=log, step=step, max_step=max_step
            )

        return dict(zip(lined, spread_over(trace, lined, grain=SERIES_PER_JOB), strict=True))

    def _count(self, series: Series, log: bool) -> int:
        if log == self.settings.log and (line := self._lines[self.width].get(series)):
            return line.count
        return int(self._viewport(series, 1).envelope(series.column, log).count[1])

    def _range(self, scale: str) -> tuple[float, float]:
        log, pins = self.settings.log, self.settings.pins
        if pin := pins.get(scale) or (pins.get(MAIN) if self.settings.stacked else None):
            return open_range(*to_scale(pin, log))
        bounds = []
        for series in self.members[scale]:
            line = self._lines[self.width].get(series)
            bounds.append(
                line.bounds() if line else self._viewport(series, 1).envelope(series.column, log).bounds(log)
            )
        extent, span = self.data.extent, self.settings.span
        if extent and span[0] <= extent[0] and extent[1] <= span[1]:  # zoomed in, detail matters more
            bounds += [(limit["value"], limit["value"]) for limit in self._limits(scale)]
        bounds = [(low, high) for low, high in bounds if low <= high] or [(math.nan, math.nan)]
        return open_range(min(low for low, _ in bounds), max(high for _, high in bounds), MARGIN)

    def _limits(self, scale: str) -> list[dict[str, Any]]:
        log, labels = self.settings.log, {series.label for series in self.members[scale]}
        first = scale == next(iter(self.members))
        return [
            {
                "value": math.log10(limit.value) if log else limit.value,
                "label": limit.label,
                "color": limit.color,
            }
            for limit in self.settings.limits
            if (limit.series in labels or (limit.series is None and first)) and (limit.value > 0 or not log)
        ]

    def _describe_scale(self, scale: str) -> dict[str, Any]:
        return {
            "key": scale,
            "range": self.ranges[scale],
            "series": [self._indexes[series] for series in self.members[scale]],
            "limits": self._limits(scale),
        }

    def _picture(self, width: int, height: int) -> dict[str, Any]:
        if self.settings.mode == "density":
            layers = self._densities(width, height)
        else:
            each = spread_over(lambda s: self._layers(s, width, height), self.shown, grain=SERIES_PER_JOB)
            layers = [layer for own in each for layer in own]
        return {"width": width, "height": height, "layers": layers}

    def _layers(self, series: Series, width: int, height: int) -> list[dict[str, Any]]:
        viewport, scale = self._viewport(series, width), self.settings.scale_of(series)
        about = {"series": self._indexes[series], "scale": scale}
        line = self._lines[width].get(series)
        layers = [{"kind": "line", **about, **line.describe(*self.ranges[scale])}] if line else []
        if viewport.size <= (min(width // PIXELS_PER_MARKER, MAX_MARKERS // 4) if line else MAX_MARKERS):
            x, rows, (values,) = viewport.samples([series.column])
            exact = {**viewport.track.axis.encode_all(x), "values": values, "rows": rows.astype(np.float64)}
            layers.append({"kind": "samples", **about, **exact, "onLine": line is not None})
        elif not line:
            lit = viewport.buckets(series.column, pixel_rows(*self.ranges[scale], height), self.settings.log)
            layers.append({"kind": "buckets", **about, "bits": np.packbits(lit, bitorder="little")})
        return layers

    def _densities(self, width: int, height: int) -> list[dict[str, Any]]:
        """A layer per scale, of its series' counts together."""
        cell = max(2, math.ceil(math.sqrt(width * height / MAX_CELLS)))
        columns, rows = max(width // cell, 1), max(height // cell, 1)
        share = min(
            EXACT_COUNTS / max(sum(self._viewport(series, columns).size for series in self.shown), 1), 1.0
        )
        counts = {scale: np.zeros((columns, rows)) for scale in self.members}
        for scale, members in self.members.items():
            for series in members:
                grid = pixel_rows(*self.ranges[scale], rows)
                counts[scale] += self._viewport(series, columns).counts(
                    series.column, grid, self.settings.log, share
                )
        most = max(2.0, *(float(own.max()) for own in counts.values()))
        about = {"kind": "density", "columns": columns, "rows": rows, "most": most, "share": share}
        return [
            {**about, "scale": scale, "levels": density_levels(own, most)} for scale, own in counts.items()
        ]


def density_levels(counts: NDArray[np.float64], most: float) -> NDArray[np.uint8]:
    """0 for no sample, then 1 to 255 for 1 to `most`, by logarithm."""
    steps = np.log(np.maximum(counts, 1)) * (254 / math.log(most)) + 1.5
    return np.asarray(steps * (counts > 0), np.uint8)
