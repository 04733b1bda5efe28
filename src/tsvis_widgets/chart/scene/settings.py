"""A chart's traits, parsed against its data: all that decides a scene."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import pandas as pd

from ...data import Axis, Span
from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...series.ranges import check_y_range, open_span
from ...wire.series_widget import parse_length
from ..annotations import Interval, Limit

MODES = ("auto", "line", "points", "density")
MAIN = "main"
SECOND = "second"


@dataclass(frozen=True)
class Settings:
    axis: Axis
    span: Span
    mode: str
    log: bool
    step: bool
    stacked: bool
    max_gap: Fraction | str | None
    hidden: frozenset[Series]
    secondary: frozenset[Series]
    pins: dict[str, tuple[float, float]]
    """The y ranges that do not fit themselves to the view, by scale."""
    intervals: tuple[Interval, ...]
    limits: tuple[Limit, ...]

    def scale_of(self, series: Series) -> str:
        """The name of the y scale that a series is drawn on."""
        if self.stacked:
            return f"lane {series.label}"
        return SECOND if series in self.secondary else MAIN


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
    return (
        extent
        if x_range is None or not len(data)
        else open_span(axis, axis.parse_span("x_range", x_range, extent))
    )


def parse_gap(data: Dataset, value: Any) -> Fraction | str | None:
    return "auto" if isinstance(value, str) and value == "auto" else parse_length(data, "max_gap", value)


def parse_names(data: Dataset, names: Any) -> frozenset[Series]:
    """Those of the named series that the data has."""
    return frozenset(data.find(name) for name in names if data.has(name))


def parse_y_range(pair: Any, log: bool) -> tuple[float, float] | None:
    return None if pair is None else check_y_range(pair, log)
