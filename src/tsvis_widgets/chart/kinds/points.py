"""Points: the samples themselves while they are few, and otherwise a bit for each pixel."""

import math

import numpy as np
from numpy.typing import NDArray

from ...series.catalogue import Series
from ...series.hierarchy import pixel_rows
from ...series.viewport import MAX, MIN, Envelope
from .kind import FigurePanel, Fineness, Layer, Mark
from .numbers import BYTES_PER_COLUMN, MAX_MARKERS, NumbersKind

ROWS_PER_PIXEL = 2
"""With rows of buckets this low, the page's picture of points is still within sqrt(2) pixels."""
MAX_ROWS = 4096


class PointsKind(NumbersKind):
    saved_rows, saved_bytes = 1024, 1024 // 8

    def layers(self, mark: Mark[Series], width: int, height: int) -> list[Layer]:
        if self.excerpt.viewport(mark.subject, width).size <= MAX_MARKERS:
            return [self.markers(mark.subject, width, on_line=False)]
        bits = self._bits(mark.subject, width, height, mark.y_range)
        return [{"kind": "points", "columns": width, "rows": height, "bits": bits}]

    def grid(self, series: Series, columns: int, rows: int, y_range: tuple[float, float]) -> Layer:
        return {"words": self._bits(series, columns, rows, y_range).view("<u4")}

    def _bits(
        self, series: Series, columns: int, rows: int, y_range: tuple[float, float]
    ) -> NDArray[np.uint8]:
        viewport = self.excerpt.viewport(series, columns)
        lit = viewport.buckets(series.column, pixel_rows(*y_range, rows), self.settings.is_log(series))
        return np.packbits(lit, bitorder="little")

    def ahead(self, subject: Series, fineness: Fineness) -> list[Layer]:
        envelope, settings = self.envelope(subject, fineness.columns), self.settings
        scales = (scale for lane in settings.lanes for scale in lane.scales if subject in scale.members)
        pin = next(map(settings.pin_of, scales), None)
        magnification = 1 if pin else _magnification(envelope, fineness.breadth, settings.is_log(subject))
        wanted = min(ROWS_PER_PIXEL * fineness.height * magnification, MAX_ROWS)
        words = min(math.ceil(wanted / 32), (fineness.bytes_per_column - BYTES_PER_COLUMN) // 4)
        return [self.summary(subject, envelope, 32 * max(words, 1), pin)]

    @staticmethod
    def draw(panel: FigurePanel[Series], layer: Layer) -> None:
        lit = np.flatnonzero(np.unpackbits(layer["bits"], bitorder="little"))
        column, row = np.divmod(lit, layer["rows"])
        x, y = (column + 0.5) / layer["columns"], panel.values((row + 0.5) / layer["rows"])
        panel.axes.plot(x, y, "s", color=panel.color, markersize=0.8, markeredgewidth=0, rasterized=True)


class SamplesKind(NumbersKind):
    """The markers that points and lines have while their samples are few."""

    @staticmethod
    def draw(panel: FigurePanel[Series], layer: Layer) -> None:
        view = panel.scene["span"]
        offsets = int(layer["origin"]) - int(view["origin"]) + layer["x"] - view["from"]
        x = offsets / (view["to"] - view["from"])
        if not layer["onLine"]:
            panel.axes.plot(x, layer["values"], ".", color=panel.color, markersize=3)


def _magnification(envelope: Envelope, breadth: float, log: bool) -> float:
    """How many times the sheet's range of values exceeds that of its quietest view, to which y is fitted."""
    values = (np.log10(envelope.values[1:-1]) if log else envelope.values[1:-1]) / 2
    starts = np.unique(np.linspace(0, len(values), math.ceil(2 * breadth), False).astype(np.int64))
    low, high = np.fmin.reduceat(values[:, MIN], starts), np.fmax.reduceat(values[:, MAX], starts)
    sizes = (high - low)[high > low]
    return float((np.nanmax(high) - np.nanmin(low)) / sizes.min()) if len(sizes) else 1.0
