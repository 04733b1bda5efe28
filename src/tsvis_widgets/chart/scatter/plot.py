"""What a scatter shows of its chart, and the picture that follows from it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...data import Axis, Span, one_of
from ...data.aliases import Name
from ...series.analysis.intervals import Intervals, parse_intervals
from ...series.analysis.signal import Checkpoint, go_on
from ...series.catalogue import Series
from ...series.coordinates import thresholds
from ...series.dataset import Dataset
from ...series.ranges import check_size, check_y_range, open_range, open_span
from ...wire import Changes
from ..kinds.density import cells_for, count_levels
from ..latest import LatestResult
from ..model import ChartModel
from .pairs import Levels, Limits, Pairs

MODES, COLORS = ("auto", "points", "density"), ("time", "label", None)
TIME_STEPS = 32
MAX_CLASSES = 254
MAX_CORNERS = 10_000
CROWDED = 200_000
"""With more pairs and no colour, the mode "auto" draws their density."""
QUICK = 2_000_000
"""A scene waits for the picture of this many pairs. More are drawn on a thread."""
MARGIN = 0.03


@dataclass(frozen=True)
class ScatterOptions:
    x: str
    y: str
    """The labels of the series."""
    mode: str = "auto"
    color: str | None = None
    x_limits: Limits | None = None
    y_limits: Limits | None = None
    size: tuple[int, int] = (800, 340)
    """Of the plot, in device pixels."""


def check_option(data: Dataset, name: str, value: Any) -> Any:
    """What a field of `ScatterOptions` holds once a user, or the page, has given this for it."""
    match name:
        case "x" | "y":
            return _series_of_numbers(data, value).label
        case "mode":
            return one_of(name, value, MODES)
        case "color":
            return None if value is None else one_of(name, value, COLORS[:2])
        case "x_limits" | "y_limits":
            return None if value is None else check_y_range(value, False, name)
        case "size":
            return check_size(*value)
    raise ValueError(f"A scatter has no option {name!r}.")


def _series_of_numbers(data: Dataset, name: Name) -> Series:
    if (series := data.find(name)).is_text:
        raise ValueError(f"{series.label!r} holds states, which have no order. Choose a series of numbers.")
    return series


@dataclass(frozen=True, eq=False)
class ChartState:
    """All that a scatter reads of its chart. It never changes, so it needs no lock."""

    data: Dataset
    axis: Axis
    span: Span
    excluded: Intervals | None
    labels: pd.DataFrame
    classes: tuple[str, ...]
    units: dict[Any, str] = field(default_factory=dict)

    @classmethod
    def of(cls, model: ChartModel) -> "ChartState":
        """Under the chart's lock."""
        data, axis, options = model.data, model.axis, model.options
        span = data.extent
        if span and options.x_range is not None:
            span = axis.parse_span("x_range", options.x_range, span)
        units = {data.find(name).label: unit for name, unit in options.units.items() if data.has(name)}
        classes = tuple(options.label_classes)
        return cls(data, axis, open_span(axis, span), model.excluded, options.labels, classes, units)


class ScatterPlot:
    def __init__(self, chart: ChartState, options: ScatterOptions) -> None:
        self.chart, self.options = chart, options
        self._series = [_series_of_numbers(chart.data, label) for label in (options.x, options.y)]
        self.pairs = Pairs(chart.data, self._series[0], self._series[1], chart.span, chart.excluded)

    @property
    def key(self) -> object:
        """Plots of the same dataset that have equal keys look the same."""
        chart = self.chart
        labels = (_Same(chart.labels), chart.classes) if self.options.color == "label" else None
        return self.options, chart.span, chart.axis, chart.excluded, chart.units, labels

    def limits(self, margin: float = MARGIN) -> list[Limits]:
        given = self.options.x_limits, self.options.y_limits
        return [pin or open_range(*fit, margin) for pin, fit in zip(given, self._extents, strict=True)]

    def picture(self, checkpoint: Checkpoint = go_on) -> dict[str, Any]:
        """The `Picture` of js/scatter/picture.js."""
        chart, options, limits = self.chart, self.options, self.limits()
        is_crowded = options.mode == "auto" and options.color is None and len(self.pairs) > CROWDED
        if options.mode == "density" or is_crowded:
            counts = self.pairs.counts(size := cells_for(*options.size), limits, checkpoint)
            most = max(float(counts.max()), 2.0)
            layer = {"kind": "density", "levels": count_levels(counts, most), "most": most, "share": 1}
        else:
            levels = self.pairs.highest(size := options.size, limits, self._levels(), checkpoint)
            bits = np.packbits(levels > 0, bitorder="little")
            layer = {"kind": "points", "bits": bits, "levels": levels[levels > 0] if options.color else None}
        units = [chart.units.get(series.label, series.unit) for series in self._series]
        return layer | {
            "columns": size[0],
            "rows": size[1],
            "limits": limits,
            "titles": [
                f"{s.label} ({unit})" if unit else s.label
                for s, unit in zip(self._series, units, strict=True)
            ],
            "color": options.color if layer["kind"] == "points" else None,
            "classes": chart.classes[:MAX_CLASSES],
            "timeSteps": TIME_STEPS,
            "axis": chart.axis.describe(),
            "span": chart.axis.encode(chart.span),
            "count": len(self.pairs),
        }

    def inside(self, polygon: Any) -> pd.DataFrame:
        """The times at which the pairs are in a polygon, as hits."""
        try:
            corners = np.array(polygon, np.float64)
        except (TypeError, ValueError):
            corners = np.empty(0)
        if (
            corners.shape[1:] != (2,)
            or not 3 <= len(corners) <= MAX_CORNERS
            or not np.isfinite(corners).all()
        ):
            raise ValueError(
                f"A polygon needs 3 to {MAX_CORNERS:,} corners, each a pair (x, y) of finite numbers."
            )
        return self.pairs.inside(corners).in_zone_of(self.chart.axis).frame()

    @cached_property
    def _extents(self) -> list[Limits]:
        return self.pairs.extents()

    def _levels(self) -> Levels | None:
        """Later times lie on top. So do labels, whose levels begin at 2."""
        chart, axis = self.chart, self.pairs.axis
        if self.options.color == "time":
            return Levels(
                thresholds(axis, chart.span, TIME_STEPS)[1:-1], np.arange(1, TIME_STEPS + 1, dtype=np.uint8)
            )
        if self.options.color is None:
            return None
        labels = parse_intervals("labels", chart.labels, chart.axis).on(axis)
        edges = np.unique(np.append(labels.starts, labels.beyond))
        levels, names = np.ones(len(edges) + 1, np.uint8), chart.labels["label"].to_numpy()
        for code, name in enumerate(chart.classes[:MAX_CLASSES]):
            levels[1:][labels.pick(names == name).united().hold(edges)] = code + 2
        return Levels(edges, levels)


@dataclass(frozen=True, eq=False)
class _Same:
    """Compares a frame by its identity."""

    frame: pd.DataFrame

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.frame is self.frame

    def __hash__(self) -> int:
        return id(self.frame)


class ScatterScenes:
    """Keeps the last picture, and shows that while a slow one is being drawn. Use it under the lock."""

    def __init__(self, changes: Changes) -> None:
        self._slow: LatestResult[dict[str, Any]] = LatestResult(changes)
        self._picture: dict[str, Any] | None = None
        self._last_slow: dict[str, Any] | None = None
        self._drawn: object = None

    def describe(self, chart: ChartState, options: ScatterOptions, *, wait: bool) -> dict[str, Any]:
        """The `Scatter` of js/scatter/view.js."""
        try:
            plot = ScatterPlot(chart, options)
        except ValueError as error:  # a series has gone from the chart
            return {"choices": vars(options), "picture": None, "problem": str(error), "isFresh": True}
        wanted = chart.data, plot.key
        if self._drawn != wanted and (wait or len(plot.pairs) <= QUICK):
            self.close()
            self._picture, self._drawn = plot.picture(), wanted
        elif self._drawn != wanted:
            is_fresh = self._slow.ask(*wanted, plot.picture)
            if is_fresh or self._slow.result is not self._last_slow:  # an old one must not return
                self._picture = self._last_slow = self._slow.result
            self._drawn = wanted if is_fresh else None
        return {"choices": vars(options), "picture": self._picture, "isFresh": self._drawn == wanted}

    def close(self) -> None:
        self._slow.cancel()
