"""A monitor at work in an explorer: its lane in the chart, and its alarms."""

import json
from typing import Any

import numpy as np

from ..chart import TimeSeriesChart
from ..data import Span
from ..data.aliases import Range
from ..data.notes import gathered
from ..data.table import unique_labels
from ..intake import IntakeOptions
from ..monitor import Monitor
from ..series import watcher
from ..series.analysis.exclusion import without
from ..series.analysis.intervals import Intervals
from ..series.dataset import Dataset, SharedData, append_to
from ..wire import Code
from .table import ExploredTable
from .views import LEADING_LANES

UNIT = "log₁₀ of score / limit"
LEAST_SCORE = 1e-3
BLAMED = LEADING_LANES - 2
"""So many features come into the lanes, below that of the score."""
LEAST_BLAME = 0.05
"""A feature with less than this share of the first one's blame is not named."""
MOST_SAVED, MOST_EXPLAINED = 10_000, 25
"""Alarms in a saved page, and those of them whose shares of the blame are worked out."""


class Monitoring:
    def __init__(
        self,
        table: ExploredTable,
        monitor: Monitor | None = None,
        normal: Range | None = None,
        excluded: Intervals | None = None,
    ) -> None:
        """It fits a monitor to `normal` if it is given none, scores all rows, and shows nothing yet."""
        self._table, self.normal = table, normal
        self.label = unique_labels([*table.data.labels, "monitor"])[-1]
        self._current: dict[str, Any] | None = None
        self._scores = SharedData(Dataset().added(None, IntakeOptions()))
        with gathered() as self.notes:
            features = table.columns.monitored
            self.monitor = monitor or Monitor(
                SharedData(without(table.data, excluded)), features=features, x_range=normal
            )
            self._stream = self.monitor.stream()
            self.catch_up()

    def catch_up(self) -> None:
        for block in self._stream.catch_up(self._table.data):
            ratio = np.fmax(block["t2"] / block["t2_limit"], block["q"] / block["q_limit"])
            level = np.log10(ratio.clip(LEAST_SCORE, 1 / np.finfo(float).tiny)).astype(np.float32)
            append_to(self._scores, level.to_frame(self.label), IntakeOptions(block.index))
        self.alarms = self._stream.alarms
        watcher.announce(self._scores)

    def show(self, chart: TimeSeriesChart) -> None:
        earlier = [str(lane[0]) for lane in chart.lanes] if isinstance(chart.lanes, list | tuple) else []
        chart.add_series(self._scores)
        chart.units = {**chart.units, self.label: UNIT}
        chart.limit(0, "limit", series=self.label)
        chart.lanes = [[label] for label in [self.label, *earlier]]

    def known_lines(self) -> list[str]:
        """Of the chart's code, those that `show` brings back."""
        code = Code("view.chart")
        code.call("limit", 0.0, "limit", series=self.label)
        code.trait("units", {self.label: UNIT})
        return code.lines()

    def hide(self, chart: TimeSeriesChart) -> None:
        if self.label in chart.series:
            chart.remove_series(self.label)

    def number_after(self, step: int) -> int | None:
        """It goes round. Before any alarm was looked at, one step on is the first, and one back the last."""
        if self.alarms.empty:
            return None
        current = self._current["number"] if self._current else -1 if step > 0 else 0
        return (current + step) % len(self.alarms)

    def number_near(self, span: Span) -> int | None:
        """The highest of the alarms that touch a span."""
        first, last = map(self._table.data.axis.value, span)
        peaks = self.alarms["peak"][(self.alarms["end"] >= first) & (self.alarms["start"] <= last)]
        return int(peaks.idxmax()) if len(peaks) else None

    def go_to(self, number: int) -> list[str]:
        """Make an alarm the current one, and return the series that are most to blame. The page shows it."""
        self._current = self._describe_alarm(next(self.alarms[number:].itertuples()))
        return [label for label, _ in self._current["shares"]]

    def describe(self) -> dict[str, Any]:
        """The `Monitoring` of js/explorer/index.js."""
        normal = self.normal and self._encode(self.normal)
        return {"label": self.label, "normal": normal, "alarms": len(self.alarms), "current": self._current}

    def saved(self, budget: int) -> list[dict[str, Any]]:
        """For js/offline/links.js: the highest alarms that fit in `budget` bytes, the highest first."""
        saved: list[dict[str, Any]] = []
        for row in self.alarms.nlargest(MOST_SAVED, "peak").itertuples():
            alarm = self._describe_alarm(row, explained=len(saved) < MOST_EXPLAINED)
            if (budget := budget - len(json.dumps(alarm))) < 0:
                break
            saved.append(alarm)
        return saved

    def _describe_alarm(self, alarm: Any, *, explained: bool = True) -> dict[str, Any]:
        """The `Alarm` of js/explorer/index.js, from a named tuple of `alarms`."""
        data, stretch = self._table.data, (alarm.start, alarm.end)
        shares = dict.fromkeys(alarm.features[:BLAMED])
        if explained:
            blame = self.monitor.explain(SharedData(data), x_range=stretch)["blame"].clip(lower=0)
            largest = (blame / (blame.sum() or 1)).head(BLAMED)
            shares = largest[largest >= LEAST_BLAME * largest.max()].to_dict()
        labelled = [(data.find(name).label, share) for name, share in shares.items()]
        return {"number": alarm.Index, "span": self._encode(stretch), "shares": labelled}

    def _encode(self, stretch: Range) -> dict[str, Any]:
        data = self._table.data
        return data.axis.encode(data.axis.parse_span("The stretch", stretch, data.extent))
