"""An envelope as a line to draw: its occupied columns, in fractions of the view."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...series.envelope import FIRST, LAST, MAX, MIN
from ...series.hierarchy import Moments
from ...series.viewport import Viewport

JOINED, CROWDED = 1, 2
SPREAD_PER_COLUMN = 4
"""Where its columns hold more samples than this on average, a line shows their mean and spread."""
FAR = 1e9
"""Further from the view than this many of its heights, a value is moved in, so that it fits a float32."""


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
    def of(
        cls, viewport: Viewport, series: int, *, log: bool, step: bool, spread: bool, max_step: float | None
    ) -> "Line":
        envelope = viewport.envelope(series, log)
        joined = envelope.joined(max_step)
        occupied = envelope.count > 0
        # The samples outside the view matter only if a line runs to them.
        occupied[-1] = joined[-1]
        occupied[0] &= joined[1 + occupied[1:].argmax()]
        slots: Any = slice(1, -1) if occupied[1:-1].all() and not (occupied[0] or occupied[-1]) else occupied
        values = np.log10(envelope.values[slots]) if log else envelope.values[slots]
        flags = (JOINED * joined + CROWDED * (envelope.count > 2))[slots].astype(np.uint8)
        line = cls(
            viewport.fractions(envelope.valid_x)[slots].copy(), values, flags, int(envelope.count[1:-1].sum())
        )
        line._end_at_edges(occupied[0], occupied[-1], step)
        if spread and line.count > SPREAD_PER_COLUMN * len(flags):
            line._add_band(viewport.moments(series, log, exact=False), slots, log)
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

    def bounds(self) -> tuple[float, float]:
        return float(self.values[:, MIN].min(initial=np.inf)), float(self.values[:, MAX].max(initial=-np.inf))

    def describe(self, low: float, high: float) -> dict[str, Any]:
        return {
            "kind": "line",
            "range": (low, high),
            "count": self.count,
            "x": self.x.astype(np.float32),
            "y": as_fractions(self.values, low, high),
            "flags": self.flags,
            "band": None if self.band is None else as_fractions(self.band, low, high),
        }


def as_fractions(values: NDArray[np.float64], low: float, high: float) -> NDArray[np.float32]:
    """Values as fractions of a range: unlike the values themselves, exact enough in float32."""
    with np.errstate(over="ignore"):
        fractions = (values / 2 - low / 2) / max(high / 2 - low / 2, 5e-324)
    return fractions.clip(-FAR, FAR).astype(np.float32)
