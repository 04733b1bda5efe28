"""What an explorer's monitor draws in the lanes: its normal stretches, its alarms, and the series' bands."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...data import Span
from ...monitor.scoring import Scorer
from ...series.alignment import LastKnown
from ...series.analysis.intervals import Intervals
from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...series.ordered import OrderedRows
from ...series.ranges import open_span
from ...wire import answers
from ..model import ChartModel
from ..scene.settings import Settings
from ..view import ChartView
from .tool import ChartTool, bands, draw_bands, saved_bands, surroundings

NORMAL_COLOR, ALARM_COLOR = "#009e73", "#d55e00"
MOST_MOVABLE = 50
PROBES_PER_POINT, PROBED_VALUES, LEAST_POINTS = 4, 300_000, 50
"""Where a view holds many rows, each point of a band stands for a few of them."""
BYTES_PER_POINT = 24


@dataclass(frozen=True, eq=False)
class MonitorMarks:
    label: str
    """Of the series that holds the score."""
    normal: Intervals
    alarms: Intervals
    scorer: Scorer
    data: Dataset
    """It has all the monitor's features, which the chart may not."""
    shows_bands: bool
    move_normal: Callable[[int, Span], None]


class MonitorTool(ChartTool):
    name = "monitor"

    def __init__(self, model: ChartModel, view: ChartView) -> None:
        super().__init__(model, view)
        self._marks: MonitorMarks | None = None

    def show(self, marks: MonitorMarks | None) -> None:
        with self.changes.atomic():
            self._marks = marks
            self.changes.redraw()

    def describe(self, settings: Settings, width: int) -> dict[str, Any] | None:
        """The `MonitorMarks` of js/chart/tools/monitor.js."""
        marks, axis, around = self._marks, settings.axis, surroundings(settings.span)
        if marks is None or not self.model.data.has(marks.label):
            return None
        movable = range(len(marks.normal) if len(marks.normal) <= MOST_MOVABLE else 0)
        shown = [series.label for series in settings.shown]
        return {
            "label": marks.label,
            "stretches": [axis.encode(marks.normal.span(number)) for number in movable],
            "around": axis.encode(around),
            "normal": bands(marks.normal, around, 3 * width),
            "alarms": bands(marks.alarms, around, 3 * width),
            "extent": bands(marks.alarms, open_span(axis, self.model.data.extent), width),
            "bands": _series_bands(marks, shown, settings.span, width // 2),
        }

    def saved(self, described: dict[str, Any] | None, extent: Span, budget: int) -> dict[str, Any] | None:
        if described is None or (marks := self._marks) is None:
            return None
        points = budget // (BYTES_PER_POINT * len(marks.scorer.labels))
        return described | {
            "around": self.model.axis.encode(extent),
            "normal": saved_bands(marks.normal, extent, budget // 8),
            "alarms": saved_bands(marks.alarms, extent, budget // 8),
            "bands": _series_bands(marks, marks.scorer.labels, extent, points, most_values=budget),
        }

    def draw(self, rows: list[Any], described: dict[str, Any], view: Span) -> None:
        draw_bands(rows, 3 * described["normal"] - 1, NORMAL_COLOR, at_top=True)
        draw_bands(rows[:1], 3 * described["alarms"] - 1, ALARM_COLOR, at_top=False)

    @answers("move-normal", once=True)
    def move_normal(self, number: int, span: dict[str, Any]) -> dict[str, Any]:
        try:
            if marks := self._marks:
                marks.move_normal(number, self.model.axis.decode(span))
        except ValueError as error:
            return {"problem": str(error)}
        return {}


def _series_bands(
    marks: MonitorMarks, labels: list[str], span: Span, points: int, most_values: int = PROBED_VALUES
) -> dict[str, Any] | None:
    """For each of these series that is monitored: its expected value and its limits, at some of the rows."""
    data, scorer = marks.data, marks.scorer
    places = {label: scorer.labels.index(label) for label in labels if label in scorer.labels}
    if not (marks.shows_bands and scorer.features and places):
        return None
    series: list[Series] = [data.find(label) for label in scorer.labels]
    track = max((data.tracks[series[place].track] for place in places.values()), key=len)
    rows = OrderedRows.of(track, [0])
    inside = rows.numbers_within(span)
    first, stop = max(inside.start - 1, 0), min(inside.stop + 1, len(rows))
    points = max(min(points, most_values // (PROBES_PER_POINT * len(series))), LEAST_POINTS)
    each = int(np.clip((stop - first) // points, 1, PROBES_PER_POINT))
    count = stop - first if each == 1 else points * each
    x, _ = rows.take(np.linspace(first, stop - 1, count).round().astype(np.int64))
    band = scorer.features.band(LastKnown(data).at(series, x, track.axis))

    def lines(place: int) -> Any:
        expected, low, high = (
            part[:, place].reshape(-1, each) for part in (band.expected, band.low, band.high)
        )
        return np.column_stack([low.min(axis=1), expected.mean(axis=1), high.max(axis=1)])

    values = [{"label": label, "values": lines(place)} for label, place in places.items()]
    return {**track.axis.encode_all(x[each // 2 :: each]), "series": values}
