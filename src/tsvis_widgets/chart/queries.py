"""One series in one view, as arrays and frames: what the chart's public methods return."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..data import Axis
from ..series.dataset import Dataset
from ..series.hierarchy import pixel_rows
from ..series.hierarchy.nodes import PixelRows
from ..series.ordered import Samples
from ..series.ranges import check_size, check_y_range, open_range, open_span, to_scale
from ..series.viewport import Viewport

EXACT_COUNTS = 10_000_000
"""A density reads at most about this many samples, unless it is told to be exact."""


class Query:
    def __init__(self, data: Dataset, axis: Axis, log: bool, width: int, x_range: Any, series: Any) -> None:
        self.data, self.log, self.series = data, log, data.find(series)
        self.track = data.tracks[self.series.track]
        self.extent = open_span(self.track.axis, self.track.extent)
        span = self.extent if x_range is None else axis.parse_span("x_range", x_range, self.extent)
        self.span = span
        self.viewport = Viewport(self.track, open_span(self.track.axis, span), check_size(width)[0])

    def buckets(self, height: int, y_range: Any) -> NDArray[np.bool_]:
        return self.viewport.buckets(self.series.column, self._rows(height, y_range), self.log)

    def density(self, height: int, y_range: Any, exact: bool) -> NDArray[np.float64]:
        share = 1.0 if exact else min(EXACT_COUNTS / max(self.viewport.size, 1), 1.0)
        return self.viewport.counts(self.series.column, self._rows(height, y_range), self.log, share)

    def envelope(self) -> pd.DataFrame:
        envelope = self.viewport.envelope(self.series.column, self.log)
        columns = dict(zip(("first", "min", "max", "last"), envelope.values[1:-1].T, strict=True))
        return pd.DataFrame({**columns, "count": envelope.count[1:-1]}, copy=False)

    def filtered(self, height: int, y_range: Any) -> pd.DataFrame:
        wanted = [series.column for series in self.data.beside(self.series)]
        return self._frame(
            self.viewport.filtered(self.series.column, self._rows(height, y_range), wanted, self.log)
        )

    def frame(self, *, empty: bool = False) -> pd.DataFrame:
        """Every row in the span; or, if `empty`, just the columns."""
        wanted = [series.column for series in self.data.beside(self.series)]
        if not empty:
            return self._frame(self._samples(wanted))
        first_instant = self.extent[0], self.extent[0]
        return self._frame(Viewport(self.track, first_instant, 1).samples(wanted)).iloc[:0]

    def row_numbers(self) -> NDArray[np.int64]:
        return np.sort(self._samples([]).rows)

    def _samples(self, wanted: list[int]) -> Samples:
        return Viewport(self.track, self.span, 1).samples(wanted)  # not `view`, which widens a single instant

    def _rows(self, height: int, y_range: Any) -> PixelRows:
        height = check_size(self.viewport.width, height)[1]
        if y_range is not None:
            return pixel_rows(*open_range(*to_scale(check_y_range(y_range, self.log), self.log)), height)
        ends = [end for run in self.track.runs for end in run.bounds(self.series.column, self.log).tolist()]
        valid = [end for end in ends if not math.isnan(end)] or [math.nan]
        return pixel_rows(*open_range(*to_scale((min(valid), max(valid)), self.log)), height)

    def _frame(self, samples: Samples) -> pd.DataFrame:
        members = self.data.beside(self.series)
        values: list[Any] = [series.shown(raw) for series, raw in zip(members, samples.values, strict=True)]
        return self.track.frame(samples.x, samples.rows, values, [series.name for series in members])
