"""A monitor at work in an explorer: its lane in the chart, its episodes, and what it has to say of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from ..chart import TimeSeriesChart
from ..chart.tools.monitor import MonitorMarks
from ..data import Span
from ..data.aliases import Range
from ..data.notes import gathered, listed
from ..data.table import unique_labels
from ..monitor import Monitor
from ..monitor.episodes import Episode
from ..monitor.monitor import scorer_of
from ..monitor.stream import episodes_of
from ..series.analysis.exclusion import without
from ..series.analysis.intervals import Intervals, as_frame, parse_intervals
from ..series.dataset import SharedData
from ..wire import Code
from .scores import Scores
from .table import ExploredTable, ListedRemark
from .views import LEADING_LANES

UNIT = "log₁₀ of score / limit"
BROUGHT = LEADING_LANES - 2
"""So many features come into the lanes, below that of the score."""
MOST_LISTED, MOST_ONSETS, HIGHEST_PEAK = 200, 20, 1e9
OPENING_ROWS = 40
"""An episode opens on at least so many rows after its start, and half as many before it."""
MUCH_IN_ALARM, MOST_NAMED, LEAST_NAMED = 0.25, 3, 0.25
"""With so much of the record in alarm, so many series are named, if they have this share of it."""


@dataclass(frozen=True)
class Training:
    """What an explorer fits its monitor to."""

    normal: Sequence[Range]
    excluded: Intervals | None = None
    left_out: Sequence[str] = ()

    def fit(self, table: ExploredTable) -> Monitor:
        features = [label for label in table.columns.monitored if label not in self.left_out]
        if not features:
            raise ValueError("A monitor needs at least one series, so they cannot all be left out.")
        return Monitor(SharedData(without(table.data, self.excluded)), features=features, x_range=self.normal)


class Monitoring:
    def __init__(self, table: ExploredTable, monitor: Monitor | Training) -> None:
        """It fits a monitor if it is given none, scores all rows, and shows nothing yet."""
        self._table = table
        self.normal = monitor.normal if isinstance(monitor, Training) else ()
        self.label = unique_labels([*table.data.labels, "monitor"])[-1]
        with gathered() as self.notes:
            self.monitor = monitor.fit(table) if isinstance(monitor, Training) else monitor
            self.scorer = scorer_of(self.monitor)
            self._scores = Scores(self.monitor, self.scorer.labels, self.label)
            self.catch_up()

    def catch_up(self) -> bool:
        """Returns whether late rows made it score earlier ones again."""
        went_back = self._scores.catch_up(self._table.data)
        self.alarms = self._scores.stream.alarms
        scores = self._scores.source.data
        first, last = scores.extent or (0, 0)
        self._length = float(last - first)
        is_alike = self.scorer.x.step and (self.scorer.x.kind in ("time", "duration")) == scores.axis.temporal
        self._step = self.scorer.x.step if is_alike else self._length / max(len(scores), 1)
        self._axis, self._episodes = episodes_of(self._scores.stream, self._step, self._length)
        ends = np.array([(episode.start, episode.end) for episode in self._episodes], self._axis.dtype)
        self._intervals = Intervals(self._axis, *ends.reshape(-1, 2).T.copy())
        return went_back

    def show(self, chart: TimeSeriesChart) -> None:
        earlier = [str(lane[0]) for lane in chart.lanes] if isinstance(chart.lanes, list | tuple) else []
        chart.add_series(self._scores.source)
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

    def marks(self, shows_bands: bool, move_normal: Callable[[int, Span], None]) -> MonitorMarks:
        data = self._table.data
        normal = parse_intervals("normal", as_frame("normal", list(self.normal)), data.axis)
        return MonitorMarks(self.label, normal, self._intervals, self.scorer, data, shows_bands, move_normal)

    def episodes(self) -> pd.DataFrame:
        peaks = np.array([episode.peak for episode in self._episodes], np.float64)
        names = [self._first_names(episode) for episode in self._episodes]
        return self._intervals.frame({"peak": peaks, "features": pd.Series(names, dtype=object)})

    def remarks(self) -> list[ListedRemark]:
        """If much of the record is in alarm: how much, and because of which series."""
        united = self._intervals.united()
        share = float((united.ends - united.starts).sum()) * self._axis.scale / (self._length or np.inf)
        if share < MUCH_IN_ALARM:
            return []
        rows = np.zeros(len(self.scorer.labels))
        for episode in self._episodes:
            rows[episode.onsets.feature] += episode.onsets.rows
        shares = rows / len(self._scores.source.data)
        often = [
            place for place in np.argsort(-shares, kind="stable") if shares[place] >= LEAST_NAMED * share
        ]
        named = [self.scorer.labels[place] for place in often]
        cause = f"mostly through {listed(named, MOST_NAMED)}" if named else "through no one series"
        advice = "If that is normal, add it to the normal stretches."
        text = f"{share:.0%} of the record is in alarm, {cause}. {advice}"
        return [ListedRemark(text, grave=True, causes=tuple(named[:MOST_NAMED] if self.normal else ()))]

    def describe(self) -> dict[str, Any]:
        """Most of the `Monitoring` of js/explorer/alarms.js."""
        axis = self._table.data.axis
        return {
            "label": self.label,
            "normal": [axis.encode(axis.parse_span("normal", pair)) for pair in self.normal],
            "episodes": [
                self._describe_episode(rank) for rank in range(min(len(self._episodes), MOST_LISTED))
            ],
            "total": len(self._episodes),
            "lanes": BROUGHT,
            "byFeature": self.scorer.features is not None,
        }

    def _describe_episode(self, rank: int) -> dict[str, Any]:
        episode, axis = self._episodes[rank], self._axis
        start, end = self._intervals.span(rank)
        first = episode.onsets[:MOST_ONSETS]
        delays = axis.offsets(first.start, start).tolist()
        reach = Fraction(max([OPENING_ROWS * self._step, *(2 * delay for delay in delays[:BROUGHT])]))
        columns = first.feature.tolist(), delays, first.direction.tolist(), first.peak.tolist()
        return {
            "rank": rank + 1,
            "span": axis.encode((start, end)),
            "opening": axis.encode((start - reach / 2, start + reach)),
            "peak": min(float(episode.peak), HIGHEST_PEAK),
            "count": len(episode.onsets),
            "onsets": [
                {
                    "label": self.scorer.labels[place],
                    "delay": delay,
                    "direction": side,
                    "peak": min(peak, HIGHEST_PEAK),
                }
                for place, delay, side, peak in zip(*columns, strict=True)
            ],
            "blamed": []
            if delays
            else [self._table.data.find(name).label for name in self._first_names(episode)],
        }

    def _first_names(self, episode: Episode) -> list[Any]:
        """The features in the order of their onsets, or if none had one, those blamed for the first alarm."""
        if len(episode.onsets):
            return [self.scorer.names[place] for place in episode.onsets.feature]
        start = self._axis.value(self._axis.position(episode.start))
        return list(self.alarms["features"].iloc[self.alarms["end"].searchsorted(start)])
