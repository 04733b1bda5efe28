"""Shaded intervals, event markers and limit lines."""

from dataclasses import dataclass
from typing import Any

from ..data import Axis, Span
from ..series.dataset import Dataset
from ..wire import Changes
from ..wire.colors import css_color

MAX_ANNOTATIONS = 10_000


@dataclass(frozen=True)
class Interval:
    """A shaded interval; or, with no length, an event."""

    span: Span
    label: str
    color: str | None

    def describe(self, axis: Axis) -> dict[str, Any]:
        return {"span": axis.encode(self.span), "label": self.label, "color": self.color}


@dataclass(frozen=True)
class Limit:
    value: float
    series: str | None
    """The label of the series on whose axis it lies; None for the first axis."""
    label: str
    color: str | None


class Annotations:
    def __init__(self, changes: Changes) -> None:
        self._changes = changes
        self.intervals: tuple[Interval, ...] = ()
        self.limits: tuple[Limit, ...] = ()

    def add_interval(self, span: Span, label: object, color: str | None) -> None:
        with self._changes.atomic():
            self._check_room()
            self.intervals += (Interval(span, str(label), _optional_color(color)),)
            self._changes.redraw()

    def add_limit(self, value: Any, series: str | None, label: object, color: str | None) -> None:
        level = float(Axis("number").parse(value))
        with self._changes.atomic():
            self._check_room()
            self.limits += (Limit(level, series, str(label), _optional_color(color)),)
            self._changes.redraw()

    def clear(self) -> None:
        with self._changes.atomic():
            self.intervals, self.limits = (), ()
            self._changes.redraw()

    def forget_series_not_in(self, data: Dataset) -> None:
        self.limits = tuple(limit for limit in self.limits if limit.series is None or data.has(limit.series))

    def _check_room(self) -> None:
        if len(self.intervals) + len(self.limits) >= MAX_ANNOTATIONS:
            raise ValueError(
                f"A chart takes at most {MAX_ANNOTATIONS:,} annotations. Plot these as a series."
            )


def _optional_color(color: str | None) -> str | None:
    return None if color is None else css_color(color)
