"""Overlays: as a chart of their own, or in a panel under the chart that they come from."""

import weakref
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...data import Span
from ...data.aliases import Length, Name
from ...intake import IntakeOptions
from ...series.analysis.cycles import Cycles, Profile
from ...series.analysis.periods import check_cycle_count, periods
from ...series.analysis.tables import as_frame, parse_intervals
from ...series.dataset import Dataset
from ...series.ranges import open_span
from ...wire import answers
from ...wire.colors import PALETTE
from ..scene.settings import Settings
from .base import samples_of, share_samples
from .labels.labelling import Labelling
from .listing import Listing
from .overlay import SERIES, Overlay

if TYPE_CHECKING:
    from typing import Self


@dataclass
class Origin:
    """Says that a chart's series are the quantiles of an overlay."""

    chart: "weakref.ref[Comparing]"
    profile: Profile
    """Of the view."""
    data: Dataset
    """As the overlay made it. Once the user has changed the series, zooming no longer refines them."""


class Comparing(Labelling):
    _overlay: Overlay | None = None
    _origin: Origin | None = None

    def overlay(
        self, intervals: pd.DataFrame | None = None, *, period: Length | None = None, series: Name = None
    ) -> "Self":
        """Lay intervals, or every period, over each other on the time since their start.

        Parameters
        ----------
        intervals : DataFrame, optional
            With the columns start and end, such as the result of `find`. Without these and a period, they
            are the `hits`, or else the `labels`.
        period : length or str, optional
            Such as "1D", "7D", "8h", a number, or "W", "M" and "Y" for calendar weeks, months and years.
            Days begin at midnight in the chart's time zone. Numbers count from the first x.
        series : name, optional
            By default it is the first that is not hidden.

        Returns
        -------
        TimeSeriesChart
            A new chart that draws each cycle, and has the series "median", "10%" and "90%". Its `cycles`
            ranks them. A click on a cycle shows it in this chart.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart(np.tile([0.0, 5.0, 1.0], 20))
        >>> chart.overlay(period=3).envelope(3, series="median")["max"].tolist()
        [0.0, 5.0, 1.0]
        """
        overlay = self._lay_over(intervals, period, series)
        whole, unit = overlay.cycles.whole, self._unit_of(overlay.source)
        chart = self._new_chart(
            overlay.quantiles(whole),
            title=f"{overlay.source}: {len(overlay.cycles.intervals):,} cycles",
            height=self.height,
            mode="line",
            lanes=False,
            overview=False,
            spread=False,
            max_gap=None,
            step=overlay.cycles.hold,
            y_range=overlay.y_range,
            units=dict.fromkeys(SERIES, unit) if unit else {},
            colors={"median": PALETTE[1], "10%": PALETTE[5], "90%": PALETTE[5]},
        )
        with chart._changes.atomic():
            chart._overlay, chart._origin = overlay, Origin(weakref.ref(self), whole, chart._data)
            chart._changes.redraw()
        return chart

    @property
    def cycles(self) -> pd.DataFrame | None:
        """The cycles of the overlay that this chart shows, with the furthest from the median first.

        The columns are start, end and distance, which is the root mean square of a cycle's differences from
        the median. The index numbers the cycles in the order that they were given. Without an overlay, this
        is None.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart([0.0, 5.0, 0.0, 5.0, 3.0, 8.0, 0.0, 5.0])
        >>> chart.overlay(period=2).cycles.head(1)
           start  end  distance
        2      4    5       3.0
        """
        return self._overlay.ranked() if self._overlay else None

    def _new_chart(self, data: pd.DataFrame, **traits: Any) -> "Self":
        raise NotImplementedError

    def _unit_of(self, label: str) -> str:
        data, series = self._data, self._data.find(label)
        given = (unit for name, unit in self.units.items() if data.has(name) and data.find(name) == series)
        return next(given, series.unit)

    def _lay_over(self, table: Any, period: Any, name: Name) -> Overlay:
        self._dataset.catch_up()
        with self._lock:
            self._span_of(None)  # raises if there are no rows
            data, series, settings = self._data, self._series_or_first(name), self._settings()
            if table is None and period is None:
                table = next((own for own in (self.hits, self.labels) if own is not None and len(own)), None)
        if (table is None) == (period is None):
            raise ValueError("An overlay needs either intervals or a period, such as period='1D'.")
        if series.is_text:
            raise ValueError(
                f"{series.label!r} holds states, which have no median. Choose a series of numbers."
            )
        samples, names = samples_of(data, series), None
        if table is None:
            intervals = periods(samples, period, settings.axis)
        else:
            frame = as_frame("intervals", table)
            check_cycle_count(len(frame), "Pass some of the intervals, such as intervals.sample(1000).")
            intervals = parse_intervals("intervals", frame, settings.axis).on(samples.axis)
            names = [str(own) for own in frame["label"]] if "label" in frame else None
        hold = settings.step or series.states is not None
        cycles = Cycles(samples, intervals, settings.max_step(samples.track), hold)
        if not len(intervals) or not len(samples) or np.isnan(cycles.whole.values).all():
            raise ValueError(
                f"There are no intervals with values of {series.label!r} to lay over each other."
            )
        return Overlay(cycles, series.label, settings.axis, names, "" if period is None else str(period))

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        if name == "x_range" and self._overlay and self._origin:
            self._refine(self._overlay, self._origin)

    def _move_view(self, earlier: Dataset, *, grown: bool) -> None:
        """An overlay goes with the samples that it shows."""
        super()._move_view(earlier, grown=grown)
        overlay, origin, data = self._overlay, self._origin, self._data
        if overlay is None or grown or data is earlier or (origin and data is origin.data):
            return
        if not share_samples(earlier, data, "median" if origin else overlay.source):
            self._overlay = self._origin = None

    def _refine(self, overlay: Overlay, origin: Origin) -> None:
        view = self.x_range and self._axis.parse_span("x_range", self.x_range)
        earlier, origin.profile = origin.profile, overlay.profile(view)
        if origin.profile is not earlier and self._data is origin.data:
            quantiles = overlay.quantiles(origin.profile)
            origin.data = Dataset(most=self._data.most).added(quantiles, IntakeOptions(by=False))
            self._dataset.update(lambda _: origin.data)

    def _listings(self) -> dict[str, Listing]:
        return super()._listings() | ({"cycles": self._overlay.listing} if self._overlay else {})

    def _describe_tools(self, settings: Settings, width: int) -> dict[str, Any]:
        overlay, origin = self._overlay, self._origin
        described = overlay and {
            "version": overlay.version,
            "count": len(overlay.cycles.intervals),
            "series": overlay.source,
            "period": overlay.period,
            "isChart": origin is not None,
            "detail": "" if origin is None else str(origin.profile.offsets[[0, -1]]),
        }
        return super()._describe_tools(settings, width) | {"overlay": described}

    @answers("cycles")
    def _describe_cycles(self) -> dict[str, Any] | None:
        """Apart from the scene, since they are large and seldom change."""
        with self._lock:
            overlay, origin = self._overlay, self._origin
        return overlay.describe(origin.profile if origin else overlay.cycles.whole) if overlay else None

    @answers("overlay")
    def _overlay_in_panel(
        self, among: str | None, period: str = "", series: str | None = None
    ) -> dict[str, Any]:
        """`among` is "hits", "labels", "periods", or None to close the panel."""
        if self._origin is not None:
            return {"problem": "This chart is an overlay already. Use the chart that it came from."}
        table = {"hits": self.hits, "labels": self.labels}.get(among or "")
        try:
            overlay = self._lay_over(table, self._typed_length(period), series) if among else None
        except ValueError as error:
            return {"problem": str(error)}
        with self._changes.atomic():
            self._overlay = overlay
            self._changes.redraw()
        return {}

    @answers("visit")
    def _visit(self, cycle: int) -> dict[str, Any]:
        """Show a cycle in the chart that the overlay came from."""
        source = self._origin.chart() if self._origin else None
        if source is None or self._overlay is None:
            return {"problem": "The chart that these cycles came from is gone."}
        source._show_interval(self._overlay.cycles.intervals.span(cycle))
        return {}

    def _show_interval(self, span: Span) -> None:
        start, end = open_span(self._axis, span)
        margin = (end - start) / 4
        with self._changes.atomic():
            self.selection = self._as_values(span)
            self.follow, self.x_range = False, self._as_values((start - margin, end + margin))
