"""Shaded intervals, event markers and limit lines."""

from dataclasses import dataclass
from typing import Any

from ..data import Axis, Span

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
