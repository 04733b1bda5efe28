"""Statistics for each hit, label or period: as a frame, and as the table in the page."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ... import ports
from ...data import Span
from ...data.aliases import Names, Range
from ...series.analysis.intervals import Intervals, as_frame, parse_intervals
from ...series.analysis.periods import CALENDAR, periods_of
from ...series.analysis.statistics import RangeStatistics, statistics_per
from ...series.dataset import Dataset
from ...wire import answers
from ..model import as_names, name_of
from ..scene.settings import Settings
from .measure import times_as_lengths
from .tool import ChartTool, Listing

MAX_ROWS = 20_000_000
"""Of a frame: intervals times series."""
MAX_LISTED = 20_000
"""Intervals in the page."""
BYTES_PER_ROW = 160


@dataclass(frozen=True)
class TableChoice:
    among: str
    """"hits", "labels", "alarms" or "periods"."""
    period: str
    """As it was typed."""
    series: str


class PerIntervalTool(ChartTool):
    name = "per"
    _choice: TableChoice | None = None
    _alarms: pd.DataFrame | None = None
    _version = 0

    def stats(self, x_range: Range | None, series: Names, per: Any) -> pd.DataFrame:
        with self.model.caught_up():
            data, excluded, settings = self.model.data, self.model.excluded, self.view.settings()
            members = self.model.not_hidden() if series is None else [*map(data.find, as_names(data, series))]
            span: Span | None = self.model.span_of(x_range)
        if isinstance(per, str) or not hasattr(per, "__len__"):
            intervals = periods_of(data, per, settings.axis, span)
        else:
            intervals = parse_intervals("per", as_frame("per", per), settings.axis)
            span = span if x_range is not None else None
        if len(intervals) * len(members) > MAX_ROWS:
            raise ValueError(f"That makes over {MAX_ROWS:,} rows. Choose fewer series, or fewer intervals.")
        starts = intervals.axis.values(intervals.starts)
        if span is not None:
            intervals, numbers = intervals.pieces_in(Intervals.inside(intervals.axis, span))
            starts = starts[numbers]
        table = statistics_per(data, members, intervals, excluded).reshape(-1, len(RangeStatistics._fields))
        names = pd.Index([name_of(data, member) for member in members], tupleize_cols=False)
        index = pd.MultiIndex.from_product([starts, names], names=["start", "series"])
        frame = pd.DataFrame(table, index, list(RangeStatistics._fields)).astype({"count": np.int64})
        if any(member.states for member in members):
            spent = [
                times_as_lengths(data, member, intervals.span(number), settings, excluded)
                for number in range(len(intervals))
                for member in members
            ]
            frame["time_in_state"] = np.array(spent, object)
        return frame

    def trait_changed(self, name: str) -> None:
        if name in ("hits", "labels", "excluded", "timezone"):
            self._version += 1

    def data_changed(self, earlier: Dataset, grown: bool) -> None:
        self._version += 1
        if self._choice and not self.model.data.has(self._choice.series):
            self._choice = None

    def takes(self) -> list[ports.Take[Any]]:
        return [ports.Take(ports.ALARMS, self._take_alarms)]

    def describe(self, settings: Settings, width: int) -> dict[str, Any] | None:
        """The rows go apart from the scene, since they are many."""
        if self._choice is None:
            return None
        return vars(self._choice) | {"version": self._version, "hasAlarms": self._alarms is not None}

    def saved(self, described: dict[str, Any] | None, extent: Span, budget: int) -> dict[str, Any] | None:
        if described is None:
            return None
        return described | {
            "answers": {"per-rows": self.rows(min(max(budget // BYTES_PER_ROW, 50), MAX_LISTED))}
        }

    @answers("per")
    def choose(self, choice: dict[str, str] | None) -> None:
        """None closes the table."""
        with self.changes.atomic():
            self._choice = TableChoice(**choice) if choice else None
            self._version += 1
            self.changes.redraw()

    @answers("per-rows")
    def rows(self, most: int = MAX_LISTED) -> dict[str, Any] | None:
        """The `Table` of js/chart/tools/per/tool.js. It covers all the data, since its rows move the view."""
        with self.changes.lock:
            if (choice := self._choice) is None:
                return None
            data, excluded = self.model.data, self.model.excluded
            try:
                series, listing = data.find(choice.series), self._listing_for(choice)
            except ValueError as error:
                return {"problem": str(error)}
        rows = listing.intervals.by_start[:most]
        table = statistics_per(data, [series], listing.intervals.pick(rows), excluded)[:, 0]
        figures = dict(zip(RangeStatistics._fields, table.T, strict=True))
        return {"rows": listing.describe(rows), "figures": figures, "total": len(listing.intervals)}

    def _listing_for(self, choice: TableChoice) -> Listing:
        model = self.model
        if choice.among == "periods":
            model.span_of(None)  # raises if there are no rows
            period: Any = choice.period.strip()
            if not (model.axis.kind == "time" and CALENDAR.fullmatch(period)):
                period = model.typed_length(period, "Period", positive=True)
            return Listing(periods_of(model.data, period, model.axis))
        frame = {"hits": self.options.hits, "labels": self.options.labels, "alarms": self._alarms}[
            choice.among
        ]
        if frame is None:
            return Listing(Intervals.none(model.axis))
        names = [str(label) for label in frame["label"]] if "label" in frame else None
        return Listing(parse_intervals(choice.among, frame, model.axis), names=names)

    def _take_alarms(self, alarms: pd.DataFrame | None) -> None:
        earlier, self._alarms = self._alarms, alarms
        if alarms is not earlier and self._choice:
            self._version += 1
            self.changes.redraw()
