"""A line: an envelope's occupied columns, in fractions of the view."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...series.catalogue import Series
from ...series.hierarchy import Moments
from ...series.viewport import FIRST, LAST, MAX, MIN
from ..scene.settings import Excerpt
from .kind import FigurePanel, Layer, Mark, Reach
from .numbers import MAX_MARKERS, NumbersKind, as_fractions

JOINED, CROWDED = 1, 2
SPREAD_PER_COLUMN = 4
"""Where its columns hold more samples than this on average, a line shows their mean and spread."""
PIXELS_PER_MARKER = 4
"""A line carries its samples too once they have this much room each."""
ENVELOPE_ALPHA, BAND_ALPHA = 0.28, 0.4
SPIKE_REACH, SPIKE_RIVALS, SPIKE_MARGIN = 6, 2, 0.35
"""A column is a spike if few of its neighbours reach nearly as far from its mean."""


class LineKind(NumbersKind):
    def __init__(self, excerpt: Excerpt) -> None:
        super().__init__(excerpt)
        self._lines: dict[tuple[Series, int], Line] = {}

    def reach(self, subject: Series, width: int) -> Reach:
        line = self._lines[subject, width] = Line.of(self.excerpt, subject, width)
        low, high = line.values[:, MIN].min(initial=np.inf), line.values[:, MAX].max(initial=-np.inf)
        return self.counted(subject, (float(low), float(high)), line.count)

    def layers(self, mark: Mark[Series], width: int, height: int) -> list[Layer]:
        series = mark.subject
        line = self._lines.get((series, width)) or Line.of(self.excerpt, series, width)
        layer = {
            "kind": "line",
            "count": line.count,
            "x": line.x.astype(np.float32),
            "y": as_fractions(line.values, *mark.y_range),
            "flags": line.flags,
            "band": None if line.band is None else as_fractions(line.band, *mark.y_range),
        }
        has_room = self.excerpt.viewport(series, width).size <= min(width, MAX_MARKERS) // PIXELS_PER_MARKER
        return [layer, self.markers(series, width, on_line=True)] if has_room else [layer]

    def moments(self, series: Series, columns: int, y_range: tuple[float, float]) -> NDArray[np.float32]:
        """[columns, 2]: the mean and the standard deviation, as fractions of the range.

        On a log axis they are fractions of the value at its top.
        """
        viewport = self.excerpt.viewport(series, columns)
        moments = viewport.moments(series.column, self.settings.is_log(series), exact=False)
        low, high = (0.0, 10 ** min(y_range[1], 308)) if self.settings.is_log(series) else y_range
        spread = as_fractions(moments.spread / 2, 0.0, high / 2 - low / 2)
        return np.stack([as_fractions(moments.mean, low, high), spread], axis=1)

    @staticmethod
    def draw(panel: FigurePanel[Series], layer: Layer) -> None:
        axes, values, color = panel.axes, panel.values, panel.color
        joined = (layer["flags"] & JOINED).astype(bool)
        strength = 0.0
        if layer["band"] is not None:
            strength = min(math.log2(layer["count"] / len(joined) / SPREAD_PER_COLUMN) / 2, 1)
        style = "steps-post" if panel.scene["step"] else "default"

        def plot(x: NDArray[Any], fractions: NDArray[Any], width: float, alpha: float | None) -> None:
            """Points by column as one path. Each column's first point is spare, to break the path."""
            y = values(fractions)
            y[~joined, 0] = np.nan
            path = x.astype(np.float64).ravel(), y.ravel()
            axes.plot(*path, color=color, drawstyle=style, linewidth=width, alpha=alpha)

        x, y = layer["x"][:, [0, 0, 0, 1, 1]], layer["y"][:, [0, 0, 1, 2, 3]]
        plot(x, y, 0.8, 1 - strength * (1 - ENVELOPE_ALPHA))
        if layer["band"] is not None:
            band, x = layer["band"], layer["x"][:, [0, 0, 1]]
            plot(x, band[:, [0, 0, 2]], 0.8, BAND_ALPHA)
            plot(x, band[:, [1, 1, 1]], 0.9, None)
            for side, extreme in ((-1, layer["y"][:, 1]), (1, layer["y"][:, 2])):
                at = _spikes(side * extreme, side * band[:, 1])
                axes.vlines(x[at, 0], values(band[at, 1]), values(extreme[at]), color=color, linewidth=0.8)
        alone = ~joined
        alone[:-1] &= alone[1:]
        axes.plot(layer["x"][alone, 0], values(layer["y"][alone, 0]), ".", color=color, markersize=2)


@dataclass
class Line:
    x: NDArray[np.float64]
    """[columns, 2]: where the first and the last sample lie, from 0 to 1."""
    values: NDArray[np.float64]
    """[columns, 4], as in `Envelope`, on the axis's scale."""
    flags: NDArray[np.uint8]
    """JOINED to the column before; CROWDED with more than a first and a last sample."""
    count: int
    band: NDArray[np.float64] | None = None
    """[columns, 3]: the mean less one standard deviation, the mean, and the mean plus one."""

    @classmethod
    def of(cls, excerpt: Excerpt, series: Series, width: int) -> "Line":
        viewport, settings, log = (
            excerpt.viewport(series, width),
            excerpt.settings,
            excerpt.settings.is_log(series),
        )
        envelope = viewport.envelope(series.column, log)
        joined = envelope.joined(excerpt.max_step(series))
        occupied = envelope.count > 0
        # The samples outside the view matter only if a line runs to them.
        occupied[-1] = joined[-1]
        occupied[0] &= joined[1 + occupied[1:].argmax()]
        slots: Any = slice(1, -1) if occupied[1:-1].all() and not (occupied[0] or occupied[-1]) else occupied
        values = np.log10(envelope.values[slots]) if log else envelope.values[slots]
        flags = (JOINED * joined + CROWDED * (envelope.count > 2))[slots].astype(np.uint8)
        x = viewport.fractions(envelope.valid_x)[slots].copy()
        line = cls(x, values, flags, int(envelope.count[1:-1].sum()))
        line._end_at_edges(occupied[0], occupied[-1], settings.step)
        if settings.spread and line.count > SPREAD_PER_COLUMN * len(flags):
            line._add_band(viewport.moments(series.column, log, exact=False), slots, log)
        return line

    def _add_band(self, moments: Moments, slots: Any, log: bool) -> None:
        mean, deviation = moments.mean, moments.spread
        band = np.full((len(mean) + 2, 3), np.nan)
        with np.errstate(all="ignore"):
            band[1:-1] = np.stack([mean - deviation, mean, mean + deviation], axis=1)
            band = np.log10(band[slots]) if log else band[slots]
        # These also replace NaN: at the view's edges, and where a log axis cannot show the band's foot.
        self.band = np.fmin(np.fmax(band, self.values[:, MIN, None]), self.values[:, MAX, None])

    def _end_at_edges(self, left: bool, right: bool, step: bool) -> None:
        """Move the samples outside to where the line crosses the view's edges."""
        ends = [(0, 0, 0.0)] * bool(left) + [(-1, -2, 1.0)] * bool(right)
        crossings = [self._crossing(before, edge, step) for _, before, edge in ends]
        for (column, _, edge), value in zip(ends, crossings, strict=True):
            self.x[column], self.values[column] = edge, value

    def _crossing(self, before: int, edge: float, step: bool) -> float:
        start, end = float(self.x[before, 1]), float(self.x[before + 1, 0])
        along = 0.0 if step or end <= start else (edge - start) / (end - start)
        first, second = float(self.values[before, LAST]), float(self.values[before + 1, FIRST])
        return first if first == second else (1 - along) * first + along * second


def _spikes(tops: NDArray[Any], means: NDArray[Any]) -> NDArray[np.bool_]:
    around = sliding_window_view(np.pad(tops, SPIKE_REACH, constant_values=-np.inf), 2 * SPIKE_REACH + 1)
    rivals = (around >= (tops - SPIKE_MARGIN * (tops - means))[:, None]).sum(axis=1) - 1
    return np.asarray(rivals <= SPIKE_RIVALS)
