"""A density: how many samples lie in each small cell, by colour."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...series.catalogue import Series
from ...series.hierarchy import pixel_rows
from ..queries import EXACT_COUNTS
from .kind import FigurePanel, Layer, Mark
from .numbers import NumbersKind

MAX_CELLS = 90_000
"""The cells are as small as this allows, at a byte each."""


class DensityKind(NumbersKind):
    saved_rows = saved_bytes = 256

    def picture(self, marks: Sequence[Mark[Series]], width: int, height: int) -> list[Layer]:
        """A layer per scale, of its series' counts together. It goes by the name of the first."""
        columns, rows = cells_for(width, height)
        in_view = sum(self.excerpt.viewport(mark.subject, columns).size for mark in marks)
        share = min(EXACT_COUNTS / max(in_view, 1), 1.0)
        firsts = {mark.scale: mark for mark in reversed(marks)}
        counts = {scale: np.zeros((columns, rows)) for scale in firsts}
        for mark in marks:
            counts[mark.scale] += self._counts(mark.subject, columns, rows, mark.y_range, share)
        most = max([2.0, *(float(cells.max()) for cells in counts.values())])
        about = {"kind": "density", "columns": columns, "rows": rows, "most": most, "share": share}
        return [
            self.placed(firsts[key], {**about, "levels": count_levels(counts[key], most)}) for key in counts
        ]

    def grid(self, series: Series, columns: int, rows: int, y_range: tuple[float, float]) -> Layer:
        share = min(10 * EXACT_COUNTS / max(self.excerpt.viewport(series, columns).size, 1), 1.0)
        counts = self._counts(series, columns, rows, y_range, share)
        most = max(math.ceil(counts.max()), 2)
        return {"levels": count_levels(counts, most), "most": most, "share": share}

    def _counts(
        self, series: Series, columns: int, rows: int, y_range: tuple[float, float], share: float
    ) -> NDArray[np.float64]:
        viewport = self.excerpt.viewport(series, columns)
        return viewport.counts(series.column, pixel_rows(*y_range, rows), self.settings.is_log(series), share)

    @staticmethod
    def draw(panel: FigurePanel[Series], layer: Layer) -> None:
        axes, most = panel.axes, layer["most"]
        counts = np.ma.masked_where(layer["levels"] == 0, most ** ((layer["levels"] - 1.0) / 254))
        x, y = np.linspace(0, 1, layer["columns"] + 1), panel.values(np.linspace(0, 1, layer["rows"] + 1))
        mesh = axes.pcolormesh(
            x, y, counts.T, cmap="viridis_r", norm="log", vmin=1, vmax=most, rasterized=True
        )
        axes.figure.colorbar(mesh, ax=axes, label="samples", pad=0.01).ax.tick_params(labelsize=8)


def cells_for(width: int, height: int) -> tuple[int, int]:
    """The columns and the rows of a density, for a plot of so many pixels."""
    cell = max(2, math.ceil(math.sqrt(width * height / MAX_CELLS)))
    return max(width // cell, 1), max(height // cell, 1)


def count_levels(counts: NDArray[Any], most: float) -> NDArray[np.uint8]:
    """0 for no sample, then 1 to 255 for 1 to `most`, by logarithm."""
    steps = np.log(np.maximum(counts, 1)) * (254 / math.log(most)) + 1.5
    return np.asarray(steps * (counts > 0), np.uint8)
