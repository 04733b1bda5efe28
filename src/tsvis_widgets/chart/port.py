"""What a link may read and set of a chart."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import ports
from ..data import Axis, Timeline, written_out
from ..ports import Channels, Offer, Stretch, Take, TimedRecords
from ..series.coordinates import take
from ..wire import CanvasWidget, Origin
from ..wire.widget import WidgetPort
from .model import ChartModel
from .tools import Toolbox
from .view import ChartView


class ChartPort(WidgetPort):
    def __init__(
        self, chart: CanvasWidget, model: ChartModel, view: ChartView, tools: Toolbox, origin: Origin
    ) -> None:
        self._model, self._view, self._origin = model, view, origin
        self._shown_before: list[str] | None = None
        """The series that showed before channels were picked."""
        self._kept: tuple[str, ...] = ()
        """The series that show whatever is picked."""
        super().__init__(
            chart,
            offers=[
                Offer(ports.RANGE, lambda: self._stretch("x_range"), ("x_range",)),
                Offer(ports.SELECTION, lambda: self._stretch("selection"), ("selection",)),
                *(offer for tool in tools for offer in tool.offers()),
            ],
            takes=[
                Take(ports.RANGE, self._show_range),
                Take(
                    ports.SELECTION, lambda stretch: setattr(chart, "selection", stretch and stretch.values)
                ),
                Take(ports.INSTANTS, self._highlight),
                Take(ports.CHANNELS, self._show_channels),
                Take(ports.KEPT_SERIES, self._keep),
                *(take for tool in tools for take in tool.takes()),
            ],
        )

    def axis(self) -> Axis | None:
        return self._model.data.axis if len(self._model.data) else None

    def x_name(self) -> Hashable:
        return next((track.x_name for track in self._model.data.tracks), None)

    def x_of_rows(self, rows: NDArray[np.int64]) -> TimedRecords | None:
        tracks = self._model.data.tracks
        if not tracks or not tracks[0].runs:
            return None
        found, x = [], []
        for run in tracks[0].runs:
            if isinstance(run.rows, range):
                positions = (
                    rows[(rows >= run.rows.start + run.start) & (rows < run.rows.stop)] - run.rows.start
                )
            else:
                positions = run.start + np.flatnonzero(np.isin(written_out(run.rows[run.start :]), rows))
            found.append(take(run.rows, positions))
            x.append(take(run.x, positions))
        return TimedRecords(pd.Index(np.concatenate(found)), Timeline(tracks[0].axis, np.concatenate(x)))

    def _stretch(self, trait: str) -> Stretch | None:
        pair, axis = getattr(self._model.options, trait), self._model.known_axis
        if pair is None or axis is None:
            return None
        return Stretch(axis.parse_span(trait, pair, self._model.data.extent), axis)

    def _show_range(self, stretch: Stretch | None) -> None:
        if stretch is None or stretch.span[0] < stretch.span[1]:
            self._model.options.x_range = stretch and stretch.values

    def _highlight(self, records: TimedRecords | None) -> None:
        self._view.highlights = records.timeline if records else None
        self._model.changes.redraw()

    def _keep(self, labels: tuple[str, ...]) -> None:
        self._kept = labels

    def _show_channels(self, picked: Channels) -> None:
        """Show just the picked series, borrowing any that the chart lacks. With none, go back."""
        model = self._model
        shown = [series.label for series in model.not_hidden()]
        before = shown if self._shown_before is None else self._shown_before
        if absent := [label for label in picked.labels if not model.data.has(label)]:
            self._origin.add(model.options.add_series, {"columns": absent})
        if picked.labels:
            model.dataset.update(lambda held: held.borrowing(picked.source, picked.labels))
        self._shown_before = before if picked.labels else None
        wanted = {*(picked.labels or before), *self._kept}
        model.options.hidden = [label for label in model.data.labels if label not in wanted]
