"""What lines, points and densities share: a series of numbers, and its summary in a sheet."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ...series.catalogue import Series
from ...series.ranges import MAX_SIDE, open_range
from ...series.viewport import Envelope
from .kind import LEAST_COLUMNS, Fineness, Kind, Layer, Reach

BYTES_PER_COLUMN = 2 * 4 + 4 * 4 + 2 * 4 + 4 + 1
"""Of a summary without a grid."""
MAX_COLUMNS = 1_000_000
MAX_MARKERS = 3000
"""Up to this many samples can travel as themselves."""
FAR = 1e9
"""Further from the view than this many of its heights, a value is moved in, so that it fits a float32."""


class NumbersKind(Kind[Series]):
    saved_rows: ClassVar[int] = 0
    saved_bytes: ClassVar[int] = 0
    """The rows that a saved summary has in each column, and the bytes that they take."""

    def reach(self, subject: Series, width: int) -> Reach:
        envelope = self.envelope(subject, 1)
        return self.counted(subject, envelope.bounds(self.settings.is_log(subject)), int(envelope.count[1]))

    def counted(self, series: Series, bounds: tuple[float, float], drawn: int) -> Reach:
        valid = (
            self.excerpt.viewport(series).envelope(series.column).count[1]
            if self.settings.is_log(series)
            else drawn
        )
        return Reach(bounds, drawn, int(valid) - drawn)

    def saved(self, subject: Series, budget: int) -> list[Layer]:
        affordable = budget // (BYTES_PER_COLUMN + self.saved_bytes)
        rows = self.saved_rows if affordable >= LEAST_COLUMNS else 0
        columns = min(affordable, MAX_SIDE) if rows else min(budget // BYTES_PER_COLUMN, MAX_COLUMNS)
        return [self.summary(subject, self.envelope(subject, max(columns, LEAST_COLUMNS)), rows)]

    def ahead(self, subject: Series, fineness: Fineness) -> list[Layer]:
        return [self.summary(subject, self.envelope(subject, fineness.columns))]

    def envelope(self, series: Series, columns: int) -> Envelope:
        return self.excerpt.viewport(series, columns).envelope(series.column, self.settings.is_log(series))

    def markers(self, series: Series, width: int, *, on_line: bool) -> Layer:
        viewport = self.excerpt.viewport(series, width)
        x, rows, (values,) = viewport.samples([series.column])
        exact = {**viewport.track.axis.encode_all(x), "values": values, "rows": rows.astype(np.float64)}
        return {"kind": "samples", **exact, "onLine": on_line}

    def summary(
        self, series: Series, envelope: Envelope, rows: int = 0, pin: tuple[float, float] | None = None
    ) -> Layer:
        """An envelope's columns, and the nearest sample on either side. Only values within `pin` matter."""
        log, columns = self.settings.is_log(series), len(envelope.count) - 2
        y_range = pin or open_range(*envelope.bounds(log))
        # From each column's start, which keeps float32 exact enough at any zoom.
        fractions = self.excerpt.viewport(series, columns).fractions(envelope.valid_x)
        x = fractions * columns - np.arange(-1, columns + 1)[:, None]
        grid = self.grid(series, columns, rows, y_range) if rows else None
        return {
            "kind": "numbers",
            "series": self.settings.roster.indexes[series],
            "columns": columns,
            "range": y_range,
            "x": x.clip(-FAR * FAR, FAR * FAR).astype(np.float32),
            "y": as_fractions(np.log10(envelope.values) if log else envelope.values, *y_range),
            "count": as_counts(envelope.count),
            "joined": envelope.joined(self.excerpt.max_step(series)),
            "moments": self.moments(series, columns, y_range),
            "grid": grid and {**grid, "rows": rows, "cropped": pin is not None},
        }

    def moments(self, series: Series, columns: int, y_range: tuple[float, float]) -> NDArray[Any] | None:
        return None

    def grid(self, series: Series, columns: int, rows: int, y_range: tuple[float, float]) -> Layer:
        """What lies in a summary's cells."""
        raise NotImplementedError


def as_fractions(values: NDArray[np.float64], low: float, high: float) -> NDArray[np.float32]:
    """Values as fractions of a range: unlike the values themselves, exact enough in float32."""
    with np.errstate(over="ignore"):
        fractions = (values / 2 - low / 2) / max(high / 2 - low / 2, 5e-324)
    return fractions.clip(-FAR, FAR).astype(np.float32)


def as_counts(counts: NDArray[np.int64]) -> NDArray[np.uint32]:
    return counts.clip(max=2**32 - 1).astype(np.uint32)
