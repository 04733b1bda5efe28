"""The numbers of a range."""

from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from ...data import Span
from ...data.aliases import Names, Range
from ...series.analysis.intervals import elapsed_axis
from ...series.analysis.states import time_in_states
from ...series.analysis.statistics import Statistics, statistics
from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...series.ranges import open_span
from ...series.viewport import Viewport
from ..scene.settings import Settings
from ..traits import as_names
from .base import Tool, samples_of

PIXELS_PER_SNAP = 4
"""Edges snap to samples once those have this much room each."""
MAX_MEASURED = 100
"""The page lists this many of the series on screen."""


class Measuring(Tool):
    _measured: tuple[object, dict[str, Any] | None] = (None, None)

    def stats(self, x_range: Range | None = None, series: Names = None) -> pd.DataFrame:
        """Measure a range exactly. The time that it takes hardly grows with the range.

        Parameters
        ----------
        x_range : (start, end), optional
            Both ends are included. By default it is the selection, or else the view.
        series : name or list of names, optional
            By default these are all series that are not hidden.

        Returns
        -------
        pandas.DataFrame
            A row for each series, about its finite samples: count, min, max, mean, std (with ddof=1), first,
            last, rms, change (from first to last) and slope (the change per second, or per unit if x holds
            numbers). If any series holds states, a last column time_in_state has a dict for each such series.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart({"level": [1.0, 2.0, 6.0, 9.0]})
        >>> chart.stats((0, 2))[["count", "mean", "max", "slope"]]
                count  mean  max  slope
        series
        level       3   3.0  6.0    2.5
        """
        self._dataset.catch_up()
        with self._lock:
            data = self._data
            members = self._not_hidden() if series is None else [*map(data.find, as_names(data, series))]
            span = self._span_of(x_range) if len(data) else open_span(data.axis, None)
            settings = self._settings() if any(own.states for own in members) else None
        names = [own.name if data.find(own.name) == own else own.label for own in members]
        numbers = np.array(statistics(data, members, span), np.float64).reshape(-1, len(Statistics._fields)).T
        columns = dict(zip(Statistics._fields, numbers, strict=True)) | {"count": numbers[0].astype(np.int64)}
        if settings is not None:
            columns["time_in_state"] = np.array([_as_lengths(data, own, span, settings) for own in members])
        return pd.DataFrame(columns, pd.Index(names, name="series", tupleize_cols=False), copy=False)

    def _describe_tools(self, settings: Settings, width: int) -> dict[str, Any]:
        own = {"measures": self._measure_selection(settings), "snaps": _snaps(self._data, settings, width)}
        return super()._describe_tools(settings, width) | own

    def _measure_selection(self, settings: Settings) -> dict[str, Any] | None:
        data, members = self._data, settings.shown[:MAX_MEASURED]
        span = self._span_of(None) if self.selection is not None and len(data) else None
        key = span and (data, span, members, settings.max_gap)
        if self._measured[0] != key:
            self._measured = key, span and _describe(data, members, span, settings)
        return self._measured[1]


def _describe(data: Dataset, members: list[Series], span: Span, settings: Settings) -> dict[str, Any]:
    rows = [
        {"label": series.label, **numbers._asdict(), "states": _times(data, series, span, settings)}
        for series, numbers in zip(members, statistics(data, members, span), strict=True)
    ]
    return {"span": data.axis.encode(span), "rows": rows, "exact": True}


def _times(data: Dataset, series: Series, span: Span, settings: Settings) -> list[float] | None:
    if not series.states:
        return None
    max_step = settings.max_step(data.tracks[series.track])
    return list(time_in_states(samples_of(data, series), len(series.states), span, max_step))


def _as_lengths(data: Dataset, series: Series, span: Span, settings: Settings) -> dict[str, Any] | None:
    times = _times(data, series, span, settings)
    if times is None:
        return None
    lengths = [elapsed_axis(data.axis).value(Fraction(time)) for time in times]
    return dict(zip(series.states or (), lengths, strict=True))


def _snaps(data: Dataset, settings: Settings, width: int) -> dict[str, Any] | None:
    """The x of the samples in view, of those tracks on screen that have few."""
    tracks = [data.tracks[index] for index in dict.fromkeys(series.track for series in settings.shown)]
    views = [Viewport(track, settings.span, 1) for track in tracks[:4]]
    few = [view for view in views if 0 < view.size <= width / PIXELS_PER_SNAP]
    if not few:
        return None
    origin = int(data.axis.encode(settings.span)["origin"])
    offsets = [view.track.axis.offsets(view.samples([]).x, Fraction(origin)) for view in few]
    return {"origin": str(origin), "x": np.unique(np.concatenate(offsets))}
