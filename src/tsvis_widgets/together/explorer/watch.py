"""A monitor at work in an explorer: its lane in the chart, and its alarms."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...data import Span
from ...data.aliases import Range
from ...data.notes import Note, gathered
from ...data.table import unique_labels
from ...intake import IntakeOptions
from ...monitor import Monitor
from ...series import watcher
from ...series.dataset import Dataset
from ...series.shared import SharedData, append_to
from .views import LEADING_LANES, Views

UNIT = "log₁₀ of score / limit"
LEAST_SCORE = 1e-3
BLAMED = LEADING_LANES - 2
"""So many features come into the lanes, below that of the score."""
LEAST_BLAME = 0.05
"""A feature with less than this share of the first one's blame is not named."""
MOST_SAVED = 10_000
"""Alarms in a saved page."""


@dataclass(frozen=True)
class Alarm:
    """The one that the user is looking at."""

    number: int
    span: Span
    shares: dict[str, float]
    """Of the blame, for the features with the most."""


class Watch:
    def __init__(self, monitor: Monitor, data: Dataset) -> None:
        """It scores all the rows, and changes nothing until `show`."""
        self.monitor = monitor
        self.label = unique_labels([*data.labels, "monitor"])[-1]
        self.normal: Range | None = None
        """The stretch that it was fitted to, if that was done here."""
        self.notes: list[Note] = []
        self._current: Alarm | None = None
        self._stream = monitor.stream()
        self._scores = SharedData(Dataset().added(None, IntakeOptions()))
        self.alarms = self._stream.alarms
        self.catch_up(data)

    @classmethod
    def fitted(cls, data: Dataset, features: list[str], normal: Range) -> "Watch":
        with gathered() as notes:
            watch = cls(Monitor(SharedData(data), features=features, x_range=normal), data)
        watch.normal, watch.notes = normal, notes
        return watch

    def describe(self, data: Dataset) -> dict[str, Any]:
        """The `Watch` of js/explorer/types.js."""
        axis, alarm = data.axis, self._current
        return {
            "label": self.label,
            "normal": self.normal and axis.encode(axis.parse_span("normal", self.normal)),
            "alarms": len(self.alarms),
            "current": alarm
            and {
                "number": alarm.number,
                "span": axis.encode(alarm.span),
                "shares": list(alarm.shares.items()),
            },
        }

    def saved(self, data: Dataset, budget: int) -> list[dict[str, Any]]:
        """For js/offline/alarms.js: the highest alarms that fit in `budget` bytes, in their order."""
        axis, kept = data.axis, {}
        for number, start, end, peak, features in self.alarms.nlargest(MOST_SAVED, "peak").itertuples():
            alarm = {
                "number": number,
                "span": axis.encode(axis.parse_span("The alarm", (start, end))),
                "shares": [(data.find(name).label, None) for name in features[:BLAMED]],
                "peak": min(peak, np.finfo(float).max),
            }
            if (budget := budget - len(json.dumps(alarm))) < 0:
                break
            kept[number] = alarm
        return [kept[number] for number in sorted(kept)]

    def catch_up(self, data: Dataset) -> None:
        for block in self._stream.catch_up(data):
            ratio = np.fmax(block["t2"] / block["t2_limit"], block["q"] / block["q_limit"])
            level = np.log10(ratio.clip(LEAST_SCORE, 1 / np.finfo(float).tiny)).astype(np.float32)
            append_to(self._scores, level.to_frame(self.label), IntakeOptions(block.index))
        self.alarms = self._stream.alarms
        watcher.announce(self._scores)

    def show(self, views: Views) -> None:
        chart = views.chart
        earlier = [str(lane[0]) for lane in chart.lanes] if isinstance(chart.lanes, list | tuple) else []
        chart.add_series(self._scores)
        chart.units = {**chart.units, self.label: UNIT}
        chart.limit(0, "limit", series=self.label)
        chart.lanes = [[label] for label in [self.label, *earlier]]
        views.keep_with_picks(self.label)

    def hide(self, views: Views) -> None:
        views.keep_with_picks()
        if self.label in views.chart.series:
            views.chart.remove_series(self.label)

    def go_to(self, number: int, views: Views) -> None:
        """Select an alarm, bring it into view, and bring what is most to blame into the lanes."""
        chart, data = views.chart, views.data
        start, end = self.alarms.iloc[number][["start", "end"]]
        span = data.axis.parse_span("The alarm", (start, end))
        blame = self.monitor.explain(SharedData(data), x_range=(start, end))["blame"].clip(lower=0)
        shares = (blame / (blame.sum() or 1)).head(BLAMED)
        shares = shares[shares >= LEAST_BLAME * shares.max()]
        self._current = Alarm(number, span, {data.find(name).label: share for name, share in shares.items()})
        views.lead_with([self.label, *self._current.shares])
        chart.selection = (start, end)
        if chart.x_range is not None:
            first, last = data.axis.parse_span("x_range", chart.x_range)
            if not first <= span[0] <= last:
                lead = (last - first) / 4
                chart.x_range = data.axis.value(span[0] - lead), data.axis.value(span[0] + 3 * lead)

    def number_after(self, step: int) -> int | None:
        """It goes round. Before any alarm was looked at, one step on is the first, and one back the last."""
        if self.alarms.empty:
            return None
        current = self._current.number if self._current else -1 if step > 0 else 0
        return (current + step) % len(self.alarms)

    def number_near(self, span: Span, data: Dataset) -> int | None:
        """The highest of the alarms that touch a span."""
        alarms = self.alarms
        first, last = map(data.axis.value, span)
        touching = np.flatnonzero((alarms["end"] >= first) & (alarms["start"] <= last))
        return int(touching[alarms["peak"].to_numpy()[touching].argmax()]) if len(touching) else None
