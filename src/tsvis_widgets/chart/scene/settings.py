"""A chart's traits, parsed against its data: all that decides a scene."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from ...data import Axis, Span
from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...series.ranges import check_y_range, open_range, open_span, to_scale
from ...series.sampling import automatic_gap, is_cloud
from ...series.track import Track
from ...series.viewport import Viewport
from ...wire.live_dataset import parse_length
from ..annotations import Interval, Limit
from ..lanes.arrangement import MAIN, AddedLane, Lane, Roster, Subject, YScale

MODES = ("auto", "line", "points", "density")


@dataclass(frozen=True)
class Settings:
    axis: Axis
    span: Span
    mode: str
    log: bool
    """Whether all lanes have a log scale. `is_log` knows of each."""
    step: bool
    spread: bool
    max_gap: Fraction | str | None
    roster: Roster
    on_screen: range
    """Of the roster's lanes."""
    pins: dict[str, tuple[float, float]]
    """The y ranges that do not fit themselves to the view, by scale."""
    added_pins: dict[str, tuple[float, float]]
    """Those of added lanes, as their axes divide them."""
    intervals: tuple[Interval, ...]
    limits: tuple[Limit, ...]
    reversed: bool = False

    @property
    def lanes(self) -> list[Lane]:
        """Those on screen. No others are computed."""
        return self.roster.lanes[self.on_screen.start : self.on_screen.stop]

    @property
    def shown(self) -> list[Series]:
        """The series on screen."""
        return [series for lane in self.lanes for series in lane.members]

    def is_log(self, *subjects: Subject) -> bool:
        """Whether the y axis of these subjects, which share it, is logarithmic."""
        if subjects and isinstance(subjects[0], AddedLane):
            return subjects[0].log
        return self.log or not self.roster.logs.isdisjoint(subjects)

    def pin_of(self, scale: YScale) -> tuple[float, float] | None:
        """A scale's range, unless it fits the view. `y_range` holds for left axes outside `log_lanes`."""
        if scale.members and isinstance(scale.members[0], AddedLane):
            return self.added_pins.get(scale.key)
        is_apart = scale.right or not self.roster.logs.isdisjoint(scale.members)
        pin = self.pins.get(scale.key) or (None if is_apart else self.pins.get(MAIN))
        return pin and open_range(*to_scale(pin, self.is_log(*scale.members)))

    def max_step(self, track: Track) -> float | None:
        """The longest step that a line crosses, in the track's coordinates."""
        if isinstance(self.max_gap, str):
            return automatic_gap(track)
        return None if self.max_gap is None else float(self.max_gap / track.axis.scale)


def display_axis(data: Dataset, timezone: Any) -> Axis:
    """The data's axis, in a chosen zone."""
    if timezone is None:
        return data.axis
    try:
        zone = pd.DatetimeTZDtype(tz=timezone).tz
    except (KeyError, TypeError, ValueError):
        raise ValueError(
            f"{timezone!r} is not a time zone. Try 'Europe/Zurich', 'UTC' or '-07:00'."
        ) from None
    if not len(data):
        return data.axis
    if data.axis.zone is None:
        raise ValueError(
            "timezone converts times that have a zone, and x has none. Give it one with tz_localize."
        )
    return replace(data.axis, zone=zone)


def parse_view(data: Dataset, axis: Axis, x_range: Any) -> Span:
    extent = open_span(axis, data.extent)
    if x_range is None or not len(data):
        return extent
    return open_span(axis, axis.parse_span("x_range", x_range, extent))


def parse_gap(data: Dataset, value: Any) -> Fraction | str | None:
    return "auto" if isinstance(value, str) and value == "auto" else parse_length(data, "max_gap", value)


def parse_names(data: Dataset, names: Any) -> frozenset[Series]:
    """Those of the named series that the data has."""
    return frozenset(data.find(name) for name in names if data.has(name))


def parse_y_range(pair: Any, log: bool) -> tuple[float, float] | None:
    return None if pair is None else check_y_range(pair, log)


class Excerpt:
    """The data over one span, by default the view. Nothing in it changes, so any thread may read it."""

    def __init__(self, data: Dataset, settings: Settings, span: Span | None = None) -> None:
        self.data, self.settings, self.span = data, settings, span or settings.span
        self._viewports: dict[tuple[int, int], Viewport] = {}
        self._max_steps: dict[int, float | None] = {}

    def viewport(self, series: Series, columns: int = 1) -> Viewport:
        key = series.track, columns
        if key not in self._viewports:
            self._viewports[key] = Viewport(self.data.tracks[series.track], self.span, columns)
        return self._viewports[key]

    def max_step(self, series: Series) -> float | None:
        """The longest step that a line crosses, in its track's coordinates."""
        if series.track not in self._max_steps:
            self._max_steps[series.track] = self.settings.max_step(self.data.tracks[series.track])
        return self._max_steps[series.track]

    def may_be_cloud(self, series: Series) -> bool:
        """Whether "auto" draws a series as points once it is crowded."""
        track = self.data.tracks[series.track]
        return not self.settings.step and bool(track.runs) and is_cloud(track, series.column)

    def samples(self, members: Sequence[Series]) -> dict[str, Any]:
        """The very samples of some series of one track, as a sheet holds them."""
        viewport, max_step = self.viewport(members[0]), self.max_step(members[0])
        x, rows, values = viewport.samples([series.column for series in members], neighbours=True)
        return {
            **viewport.track.axis.encode_all(x),
            "rows": rows.astype(np.float64),
            "series": [self.settings.roster.indexes[series] for series in members],
            "values": values,
            "clouds": [self.may_be_cloud(series) for series in members],
            "maxStep": None if max_step is None else max_step * viewport.track.axis.scale,
        }
