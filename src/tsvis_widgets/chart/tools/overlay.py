"""Overlays: as a chart of their own, or in a panel under the chart that they come from."""

import weakref
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...data import Axis, Span, one_of
from ...data.aliases import Name
from ...intake import IntakeOptions
from ...series.analysis.cycles import (
    VALUES,
    Cycles,
    Profile,
    check_cycle_count,
    margins_in,
    periods,
)
from ...series.analysis.intervals import Intervals, as_frame, parse_intervals
from ...series.analysis.periods import CALENDAR
from ...series.analysis.signal import Signal
from ...series.comparison.alignment import ALIGNMENTS
from ...series.comparison.band import HIGH, LOW, MEDIAN
from ...series.dataset import Dataset
from ...series.ranges import open_range, open_span
from ...wire import answers
from ...wire.colors import MUTED, PALETTE
from ..kinds.numbers import as_fractions
from ..scene.settings import Settings
from ..view import ChartView
from .tool import ChartTool, Listing, samples_of, share_samples

SERIES = {"median": MEDIAN, "10%": LOW, "90%": HIGH}
MAX_DRAWN = 1000
ALWAYS_DRAWN = 50
"""Where there are too many cycles to draw all, this many of the furthest from the median still are."""
MISSING = 65_535

_versions = count()


@dataclass(frozen=True, eq=False)
class Overlay:
    cycles: Cycles
    source: str
    """The label of the series."""
    shown: Axis
    """Of the source chart."""
    names: Sequence[str] | None = None
    period: str = ""
    version: int = field(default_factory=_versions.__next__)

    @cached_property
    def listing(self) -> Listing:
        return Listing(self.cycles.intervals, self.cycles.ranking, self.names, self.cycles.distances)

    @cached_property
    def y_range(self) -> tuple[float, float]:
        """Of all cycles, but at most three times the band's, which a broken sensor would else flatten."""
        whole = self.cycles.whole
        (least, most), (low, high) = _range_of(whole.values), _range_of(whole.quantiles)
        is_flat = not np.fmax.reduce(whole.quantiles, axis=None) > np.fmin.reduce(whole.quantiles, axis=None)
        return (least, most) if is_flat else (max(least, low - (high - low)), min(most, high + (high - low)))

    def leaving_out(self, excluded: Intervals | None) -> "Overlay":
        samples = self.cycles.samples
        cycles = replace(self.cycles, samples=Signal(samples.track, samples.rows.columns[0], excluded))
        return replace(self, cycles=cycles, version=next(_versions))

    def ranked(self) -> pd.DataFrame:
        names = {} if self.names is None else {"label": self.names}
        intervals = self.cycles.intervals.in_zone_of(self.shown)
        return intervals.frame({"distance": self.cycles.distances, **names}).iloc[self.cycles.ranking]

    def profile(self, view: Span | None) -> Profile:
        """For a part of the cycles, at more of their samples than the whole has room for."""
        whole = self.cycles.whole
        offsets = whole.offsets if view is None else self.cycles.offsets(view)
        return whole if np.isin(offsets, whole.offsets).all() else self.cycles.read(offsets)

    def quantiles(self, detail: Profile) -> pd.DataFrame:
        """The series of an overlay's chart: those of the whole, with the detail where there is one."""
        whole = self.cycles.whole
        outside = (whole.offsets < detail.offsets[0]) | (whole.offsets > detail.offsets[-1])
        offsets = np.append(whole.offsets[outside], detail.offsets)
        quantiles = np.hstack([whole.quantiles[:, outside], detail.quantiles])
        order = np.argsort(offsets, kind="stable")
        name = "time since start" if self.cycles.axis.temporal else "since start"
        columns = {label: quantiles[row, order] for label, row in SERIES.items()}
        return pd.DataFrame(columns, self.cycles.axis.values(offsets[order]).rename(name))

    def drawn(self, profile: Profile) -> NDArray[np.int64]:
        """The furthest cycles, and others from all along the ranking."""
        ranking = self.cycles.ranking
        most = min(max(VALUES // len(profile.offsets), 2 * ALWAYS_DRAWN), MAX_DRAWN)
        if len(ranking) <= most:
            return ranking
        others = np.linspace(ALWAYS_DRAWN, len(ranking) - 1, most - ALWAYS_DRAWN).astype(np.intp)
        return np.append(ranking[:ALWAYS_DRAWN], ranking[others])

    def describe(self, profile: Profile) -> dict[str, Any]:
        """The `Cycles` of js/chart/marks/cycles.js."""
        axis, rows = self.cycles.axis, self.drawn(profile)
        values = np.vstack([profile.quantiles, profile.values[rows]])
        low, high = _range_of(values)
        levels = np.round(as_fractions(values, low, high) * (MISSING - 1))
        ends = axis.position(profile.offsets[0]), axis.position(profile.offsets[-1])
        return {
            "axis": axis.describe(),
            "sourceAxis": self.shown.describe(),
            "span": axis.encode(open_span(axis, ends)),
            "offsets": axis.offsets(profile.offsets, axis.position(0)),
            "range": (low, high),
            "levels": np.where(np.isnan(values), MISSING, levels).astype(np.uint16),
            "rows": self.listing.describe(rows),
        }

    def draw(self, axes: Any, view: Span) -> None:
        """On the matplotlib axes of a snapshot."""
        from matplotlib.collections import LineCollection

        profile = self.profile(view)
        x = self.cycles.axis.offsets(profile.offsets, view[0]) / float(view[1] - view[0])
        lines = [np.column_stack([x, values]) for values in profile.values[self.drawn(profile)]]
        alpha = float(np.clip(3 / np.sqrt(len(lines)), 0.1, 0.6))
        axes.add_collection(
            LineCollection(lines, colors=MUTED, linewidths=0.5, alpha=alpha, zorder=1), autolim=False
        )
        axes.fill_between(
            x, *profile.quantiles[[LOW, HIGH]], color=PALETTE[5], alpha=0.3, linewidth=0, zorder=1.5
        )


def _range_of(values: NDArray[np.float64]) -> tuple[float, float]:
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    return open_range(float(low), float(high), margin=0.04)


@dataclass
class OverlaySource:
    """Says that a chart's series are the quantiles of an overlay."""

    view: "weakref.ref[ChartView]"
    """Of the chart that the cycles came from."""
    profile: Profile
    """Of the view."""
    data: Dataset
    """As the overlay made it. Once the user has changed the series, zooming no longer refines them."""


class OverlayTool(ChartTool):
    name = "overlay"
    _overlay: Overlay | None = None
    _source: OverlaySource | None = None

    def cycles(self) -> pd.DataFrame | None:
        return self._overlay.ranked() if self._overlay else None

    def chart_options(self, overlay: Overlay) -> dict[str, Any]:
        """The arguments of a chart that shows an overlay of this one."""
        data, series = self.model.data, self.model.data.find(overlay.source)
        given = (
            unit for name, unit in self.options.units.items() if data.has(name) and data.find(name) == series
        )
        unit = next(given, series.unit)
        return {
            "data": overlay.quantiles(overlay.cycles.whole),
            "by": False,
            "title": f"{overlay.source}: {len(overlay.cycles.ranking):,} cycles",
            "height": self.options.height,
            "mode": "line",
            "lanes": False,
            "overview": False,
            "spread": False,
            "max_gap": None,
            "step": overlay.cycles.hold,
            "y_range": overlay.y_range,
            "units": dict.fromkeys(SERIES, unit) if unit else {},
            "colors": {"median": PALETTE[1], "10%": PALETTE[5], "90%": PALETTE[5]},
        }

    def show_as_chart(self, overlay: Overlay, source: ChartView) -> None:
        """For a chart that was made with `chart_options`."""
        with self.changes.atomic():
            self._overlay = overlay
            self._source = OverlaySource(weakref.ref(source), overlay.cycles.whole, self.model.data)
            self.changes.redraw()

    def lay_over(
        self, table: Any, period: Any, name: Name, align: str = "start", before: Any = None, after: Any = None
    ) -> Overlay:
        one_of("align", align, ALIGNMENTS)
        with self.model.caught_up():
            self.model.span_of(None)  # raises if there are no rows
            data, series, settings = self.model.data, self.model.series_or_first(name), self.view.settings()
            if table is None and period is None:
                tables = self.options.hits, self.options.labels
                table = next((frame for frame in tables if frame is not None and len(frame)), None)
        if (table is None) == (period is None):
            raise ValueError("An overlay needs either intervals or a period, such as period='1D'.")
        if series.is_text:
            raise ValueError(
                f"{series.label!r} holds states, which have no median. Choose a series of numbers."
            )
        samples, names = samples_of(data, series, self.model.excluded), None
        if table is None:
            intervals = periods(samples, period, settings.axis)
        else:
            frame = as_frame("intervals", table)
            check_cycle_count(len(frame), "Pass some of the intervals, such as intervals.sample(1000).")
            intervals = parse_intervals("intervals", frame, settings.axis).on(samples.axis)
            names = [str(label) for label in frame["label"]] if "label" in frame else None
        hold = settings.step or series.states is not None
        margins = margins_in(samples.axis, before, after)
        cycles = Cycles(
            samples, intervals, settings.max_step(samples.track), hold, align, margins, table is None
        )
        if not len(intervals) or not len(samples) or np.isnan(cycles.whole.values).all():
            raise ValueError(
                f"There are no intervals with values of {series.label!r} to lay over each other."
            )
        return Overlay(cycles, series.label, settings.axis, names, "" if period is None else str(period))

    def trait_changed(self, name: str) -> None:
        if name == "x_range" and self._overlay and self._source:
            self._refine(self._overlay, self._source)
        elif name == "excluded" and self._overlay and not self._source:
            self._overlay = self._overlay.leaving_out(self.model.excluded)

    def data_changed(self, earlier: Dataset, grown: bool) -> None:
        """An overlay goes with the samples that it shows."""
        overlay, source, data = self._overlay, self._source, self.model.data
        if overlay is None or grown or (source and data is source.data):
            return
        if not share_samples(earlier, data, "median" if source else overlay.source):
            self._overlay = self._source = None

    def _refine(self, overlay: Overlay, source: OverlaySource) -> None:
        view = self.options.x_range and self.model.axis.parse_span("x_range", self.options.x_range)
        earlier, source.profile = source.profile, overlay.profile(view)
        if source.profile is not earlier and self.model.data is source.data:
            quantiles = overlay.quantiles(source.profile)
            source.data = Dataset(most=self.model.data.most).added(quantiles, IntakeOptions(by=False))
            self.model.dataset.replace(source.data)

    def listing(self) -> Listing | None:
        return self._overlay.listing if self._overlay else None

    def describe(self, settings: Settings, width: int) -> dict[str, Any] | None:
        overlay, source = self._overlay, self._source
        if overlay is None:
            return None
        return {
            "version": overlay.version,
            "count": len(overlay.cycles.ranking),
            "series": overlay.source,
            "period": overlay.period,
            "isChart": source is not None,
            "detail": "" if source is None else str(source.profile.offsets[[0, -1]]),
        }

    def saved(self, described: dict[str, Any] | None, extent: Span, budget: int) -> dict[str, Any] | None:
        if described is None or self._overlay is None:
            return None
        return described | {"answers": {"cycles": self._overlay.describe(self._overlay.cycles.whole)}}

    def draw(self, rows: list[Any], described: dict[str, Any], view: Span) -> None:
        if described["isChart"] and (overlay := self._overlay):
            overlay.draw(rows[0], view)

    @answers("cycles")
    def describe_cycles(self) -> dict[str, Any] | None:
        """Apart from the scene, since they are large and seldom change."""
        with self.changes.lock:
            overlay, source = self._overlay, self._source
        return overlay.describe(source.profile if source else overlay.cycles.whole) if overlay else None

    @answers("overlay")
    def show_in_panel(self, among: str | None, period: str = "", series: str | None = None) -> dict[str, Any]:
        """`among` is "hits", "labels", "periods", or None to close the panel."""
        if self._source is not None:
            return {"problem": "This chart is an overlay already. Use the chart that it came from."}
        table = {"hits": self.options.hits, "labels": self.options.labels}.get(among or "")
        try:
            overlay = self.lay_over(table, self._typed_period(among, period), series) if among else None
        except ValueError as error:
            return {"problem": str(error)}
        with self.changes.atomic():
            self._overlay = overlay
            self.changes.redraw()
        return {}

    def _typed_period(self, among: str, text: str) -> str | float | None:
        if among != "periods":
            return None
        if self.model.axis.kind == "time" and CALENDAR.fullmatch(named := text.strip().replace("w", "W")):
            return named
        return self.model.typed_length(text, "every", positive=True)

    @answers("visit")
    def visit(self, cycle: int) -> dict[str, Any]:
        """Show a cycle in the chart that the overlay came from."""
        view = self._source.view() if self._source else None
        if view is None or self._overlay is None:
            return {"problem": "The chart that these cycles came from is gone."}
        view.show_interval(self._overlay.cycles.intervals.span(cycle))
        return {}
