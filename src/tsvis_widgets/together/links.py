"""Joins widgets on time and on selection."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar
from uuid import uuid4

import pandas as pd

from ..chart import TimeSeriesChart
from ..chart.scene.settings import parse_names
from ..data import Span
from ..data.conversion import common_axis
from ..pca import StreamingPCA
from ..series.coordinates import thresholds
from ..video import PixelVideo
from ..wire import CanvasWidget
from .records import record_times, timeline_of

W = TypeVar("W", bound=CanvasWidget)

_wave = threading.local()
"""The links and widgets that the change under way in this thread has reached."""


def link(*widgets: CanvasWidget, times: Any = None) -> "Link":
    """Join any charts, maps and videos, until `unlink` is called on the result or one of them is closed.

    Charts share their range, selection and crosshair. A video's window follows the range and drives it.
    Records selected in a map are marked on the charts, and a range selected in a chart selects its records.
    Channels picked in a video are shown in the charts. The first widget's range is adopted at once.

    Args:
        times: The x of each of the maps' records, as a Series or a dict by id. It is not needed if the ids
            are the x values themselves, or if the records have no ids and are the chart's rows.
    """
    return Link(list({id(widget): widget for widget in widgets}.values()), times)


class Link:
    """Widgets that `link` has joined."""

    def __init__(self, widgets: list[CanvasWidget], times: Any) -> None:
        self._charts = [widget for widget in widgets if isinstance(widget, TimeSeriesChart)]
        self._maps = [widget for widget in widgets if isinstance(widget, StreamingPCA)]
        self._videos = [widget for widget in widgets if isinstance(widget, PixelVideo)]
        self._times = times
        self._check(widgets)
        self._name = uuid4().hex
        self._windows = {video: video.window for video in self._videos}
        self._shown_before: dict[TimeSeriesChart, list[str]] = {}
        self._observers: list[tuple[CanvasWidget, Callable[[Any], None], str]] = []

        for chart in self._charts:
            self._observe(chart, self._on_range, "x_range")
            self._observe(chart, self._on_brush, "selection")
            chart._links = (*chart._links, self._name)
        for video in self._videos:
            self._observe(video, self._on_window, "position", "window")
            self._observe(video, self._on_channels, "selection")
        for pca in self._maps:
            self._observe(pca, self._on_records, "selection")
        for widget in widgets:
            self._observe(widget, lambda _: self.unlink(), "comm")  # it becomes None on closing

        leader = next(iter(w for w in widgets if not isinstance(w, StreamingPCA)), None)
        if isinstance(leader, PixelVideo):
            self._relay(self._on_window, leader)
        elif leader is not None and (leader.x_range is not None or len(self._charts) > 1):
            self._relay(self._on_range, leader)
        for pca in self._maps[:1]:
            self._relay(self._on_records, pca)

    def unlink(self) -> None:
        """Let the widgets go their own ways again. Their ranges and selections stay as they are."""
        for widget, observer, trait in self._observers:
            widget.unobserve(observer, trait)
        for chart in self._charts:
            chart._links = tuple(name for name in chart._links if name != self._name)
            if self._maps:
                chart._marks = None
        self._observers, self._charts, self._maps, self._videos = [], [], [], []
        self._windows, self._shown_before = {}, {}

    def _check(self, widgets: list[CanvasWidget]) -> None:
        for widget in widgets:
            if not isinstance(widget, TimeSeriesChart | StreamingPCA | PixelVideo):
                raise TypeError(f"link joins charts, maps and videos, not a {type(widget).__name__}.")
        if len(widgets) < 2:
            raise ValueError("link needs at least two different widgets.")
        axes = [c._data.axis for c in self._charts if len(c._data)] + [
            v._film.recording.times.axis for v in self._videos
        ]
        for axis in axes:
            try:
                common_axis(axes[0], axis)
            except TypeError:
                raise ValueError(
                    "These widgets cannot share a range: their x must all be numbers, all durations, "
                    "all times with a zone, or all times without one."
                ) from None
        for pca in self._maps:
            for chart in self._charts:
                record_times(pca, pca.groups.index[:1].tolist(), chart, self._times)

    def _observe(self, widget: Any, handler: Callable[[Any], None], *traits: str) -> None:
        def observer(change: Any) -> None:
            self._relay(handler, widget)

        for trait in traits:
            widget.observe(observer, trait)
            self._observers.append((widget, observer, trait))

    def _relay(self, handler: Callable[[Any], None], source: Any) -> None:
        """A change crosses each link and sets each widget once, so it cannot come back to its source."""
        outermost = not getattr(_wave, "reached", None)
        if outermost:
            _wave.reached = {source}
        if self not in _wave.reached:
            _wave.reached.add(self)
            try:
                handler(source)
            finally:
                if outermost:
                    _wave.reached = set()

    def _on_range(self, chart: TimeSeriesChart) -> None:
        self._show(_span_of(chart, chart.x_range))

    def _on_window(self, video: PixelVideo) -> None:
        self._show(video._film.recording.times.axis.parse_span("x_range", video.x_range))

    def _show(self, span: Span | None) -> None:
        for chart in _unreached(self._charts):
            if len(chart._data) and (span is None or span[0] < span[1]):
                chart.x_range = span and chart._as_values(span)
        for video in _unreached(self._videos):
            if span is None:  # a window of all the data could not play
                video.window = self._windows[video]
                continue
            times = video._film.recording.times
            first, stop = times.row_at(span[0]), times.row_at(span[1])
            stop += stop < len(times) and times.position(stop) == span[1]
            video.window, video.position = max(stop - first, 1), first

    def _on_brush(self, source: TimeSeriesChart) -> None:
        span = _span_of(source, source.selection)
        for chart in _unreached(self._charts):
            if len(chart._data):
                chart.selection = span and chart._as_values(span)
        for pca in _unreached(self._maps):
            pca.selection = [] if span is None else self._records_in(span, pca, source)
            self._mark(pca)

    def _records_in(self, span: Span, pca: StreamingPCA, chart: TimeSeriesChart) -> list[Any]:
        times = record_times(pca, pca.groups.index.tolist(), chart, self._times)
        if times.empty:
            return []
        timeline = timeline_of(times, chart._data.axis)
        least, beyond = thresholds(timeline.axis, span, 1)
        return list(times.index[(timeline.array() >= least) & (timeline.array() < beyond)])

    def _on_records(self, source: StreamingPCA) -> None:
        for pca in _unreached(self._maps):
            ids = pca.groups.index
            pca.selection = ids[ids.isin(source.selection)].tolist()
        self._mark(source)

    def _mark(self, pca: StreamingPCA) -> None:
        for chart in self._charts:
            times = record_times(pca, pca.selection, chart, self._times)
            chart._marks = None if times.empty else timeline_of(times, chart._data.axis)

    def _on_channels(self, source: PixelVideo) -> None:
        for video in _unreached(self._videos):
            channels = set(video.channels)
            video.selection = [name for name in source.selection if name in channels]
        for chart in self._charts:
            self._show_channels(chart, source)

    def _show_channels(self, chart: TimeSeriesChart, video: PixelVideo) -> None:
        """Show just the picked channels, adding any that the chart lacks; with none, what it showed."""
        recording = video._film.recording
        picked = {recording.labels[channel]: channel for channel in map(recording.find, video.selection)}
        hidden = parse_names(chart._data, chart.hidden)
        shown = [series.label for series in chart._data.series if series not in hidden]
        wanted = list(picked) or self._shown_before.pop(chart, shown)
        if picked:
            self._shown_before.setdefault(chart, shown)
        held = {series.label for series in chart._data.series}
        with video._lock:
            new = {
                label: recording.channel(channel) for label, channel in picked.items() if label not in held
            }
            index = recording.times.index(slice(None)) if new else None
        if new:
            chart.add_series(pd.DataFrame(new, index, copy=False))
        chart.hidden = [series.label for series in chart._data.series if series.label not in wanted]


def _unreached(widgets: list[W]) -> list[W]:
    """Those that the change under way has yet to set, which the caller now will."""
    fresh = [widget for widget in widgets if widget not in _wave.reached]
    _wave.reached.update(fresh)
    return fresh


def _span_of(chart: TimeSeriesChart, pair: Any) -> Span | None:
    return (
        None
        if pair is None or not len(chart._data)
        else chart._axis.parse_span("The range", pair, chart._data.extent)
    )
