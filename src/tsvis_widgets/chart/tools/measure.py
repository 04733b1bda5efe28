"""The numbers of a range, and the samples that its edges snap to."""

from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from ...data import Span
from ...data.aliases import Names, Range
from ...series.analysis.intervals import Intervals, elapsed_axis
from ...series.analysis.statistics import RangeStatistics, statistics, time_in_states
from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...series.ranges import open_span
from ...series.viewport import Viewport
from ..model import as_names, name_of
from ..scene.settings import Settings
from .tool import ChartTool, samples_of

PIXELS_PER_SNAP = 4
"""Edges snap to samples once those have this much room each."""
MAX_MEASURED = 100
"""The page lists this many of the series on screen."""


class MeasureTool(ChartTool):
    name = "measures"
    _measured: tuple[object, dict[str, Any] | None] = (None, None)

    def stats(self, x_range: Range | None, series: Names) -> pd.DataFrame:
        with self.model.caught_up():
            data, excluded = self.model.data, self.model.excluded
            members = self.model.not_hidden() if series is None else [*map(data.find, as_names(data, series))]
            span = self.model.span_of(x_range) if len(data) else open_span(data.axis, None)
            settings = self.view.settings() if any(member.states for member in members) else None
        names = [name_of(data, member) for member in members]
        numbers = (
            np.array(statistics(data, members, span, excluded), np.float64)
            .reshape(-1, len(RangeStatistics._fields))
            .T
        )
        columns = dict(zip(RangeStatistics._fields, numbers, strict=True)) | {
            "count": numbers[0].astype(np.int64)
        }
        if settings is not None:
            spent = [times_as_lengths(data, member, span, settings, excluded) for member in members]
            columns["time_in_state"] = np.array(spent)
        return pd.DataFrame(columns, pd.Index(names, name="series", tupleize_cols=False), copy=False)

    def describe(self, settings: Settings, width: int) -> dict[str, Any] | None:
        data, members = self.model.data, settings.shown[:MAX_MEASURED]
        span = self.model.span_of(None) if self.model.selection else None
        key = span and (data, span, members, settings.max_gap, self.model.excluded)
        if self._measured[0] != key:
            self._measured = key, span and _describe(data, members, span, settings, self.model.excluded)
        return self._measured[1]

    def saved(self, described: dict[str, Any] | None, extent: Span, budget: int) -> dict[str, Any] | None:
        return {}  # js/chart/tools/saved.js measures what the page holds


def _describe(
    data: Dataset, members: list[Series], span: Span, settings: Settings, excluded: Intervals | None
) -> dict[str, Any]:
    rows = [
        {"label": series.label, **numbers._asdict(), "states": _times(data, series, span, settings, excluded)}
        for series, numbers in zip(members, statistics(data, members, span, excluded), strict=True)
    ]
    return {"span": data.axis.encode(span), "rows": rows, "exact": True}


def _times(
    data: Dataset, series: Series, span: Span, settings: Settings, excluded: Intervals | None
) -> list[float] | None:
    if not series.states:
        return None
    max_step = settings.max_step(data.tracks[series.track])
    return list(time_in_states(samples_of(data, series, excluded), len(series.states), span, max_step))


def times_as_lengths(
    data: Dataset, series: Series, span: Span, settings: Settings, excluded: Intervals | None
) -> dict[str, Any] | None:
    times = _times(data, series, span, settings, excluded)
    if times is None:
        return None
    lengths = [elapsed_axis(data.axis).value(Fraction(time)) for time in times]
    return dict(zip(series.states or (), lengths, strict=True))


class SnapTool(ChartTool):
    name = "snaps"

    def describe(self, settings: Settings, width: int) -> dict[str, Any] | None:
        """The x of the samples in view, of those tracks on screen that have few."""
        data = self.model.data
        tracks = [data.tracks[index] for index in dict.fromkeys(series.track for series in settings.shown)]
        views = [Viewport(track, settings.span, 1) for track in tracks[:4]]
        few = [view for view in views if 0 < view.size <= width / PIXELS_PER_SNAP]
        if not few:
            return None
        origin = int(data.axis.encode(settings.span)["origin"])
        offsets = [view.track.axis.offsets(view.samples([]).x, Fraction(origin)) for view in few]
        return {"origin": str(origin), "x": np.unique(np.concatenate(offsets))}

    def saved(self, described: dict[str, Any] | None, extent: Span, budget: int) -> dict[str, Any] | None:
        return {"pixelsEach": PIXELS_PER_SNAP}
