"""Shaded intervals, event markers and limit lines."""

from dataclasses import dataclass, replace
from typing import Any

from ..data import Axis, Span
from ..series.dataset import Dataset
from ..wire import Changes, Code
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

    def add(self, annotation: Interval | Limit) -> None:
        if annotation.color is not None:
            annotation = replace(annotation, color=css_color(annotation.color))
        with self._changes.atomic():
            if len(self.intervals) + len(self.limits) >= MAX_ANNOTATIONS:
                raise ValueError(
                    f"A chart takes at most {MAX_ANNOTATIONS:,} annotations. Plot these as a series."
                )
            if isinstance(annotation, Limit):
                self.limits += (annotation,)
            else:
                self.intervals += (annotation,)
            self._changes.redraw()

    def clear(self) -> None:
        with self._changes.atomic():
            self.intervals, self.limits = (), ()
            self._changes.redraw()

    def write_python(self, code: Code, axis: Axis) -> None:
        for interval in self.intervals:
            start, end = map(axis.value, interval.span)
            method, place = ("mark", [start]) if start == end else ("shade", [start, end])
            code.call(method, *place, interval.label, color=interval.color)
        for limit in self.limits:
            code.call("limit", limit.value, limit.label, series=limit.series, color=limit.color)

    def forget_series_not_in(self, data: Dataset) -> None:
        self.limits = tuple(limit for limit in self.limits if limit.series is None or data.has(limit.series))
