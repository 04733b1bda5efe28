"""Lanes, their y scales, and which are on screen. js/chart/lanes.js has the same rules."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from ...series.catalogue import Series

Layout: TypeAlias = Literal["auto"] | bool | list[list[Hashable]]
"""What the `lanes` trait holds."""
Groups: TypeAlias = list[list[Series]]
"""Every series, hidden or not, by lane."""

MAIN = "main"
SECOND = "second"
LEAST_HEIGHT = 62
"""Of a lane of numbers with its name, in CSS pixels."""


@dataclass(frozen=True, eq=False)
class AddedLane:
    """A lane that shows something computed from series. It lies under the lane of the first of them."""

    label: str
    kind: str
    series: tuple[str, ...]
    """Their labels."""
    unit: str = ""
    """Of its y axis, which the chart's `log_y` and `y_range` leave alone."""
    log: bool = False
    """The chart sets it from `log_lanes`."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """JSON values for its kind, in Python and in the page."""


Subject: TypeAlias = Series | AddedLane
"""What a kind draws. The page knows both as series."""


@dataclass(frozen=True)
class YScale:
    """A y axis, and what is shown on it."""

    key: str
    """What a pinned range is remembered by."""
    members: Sequence[Subject]
    right: bool = False


@dataclass(frozen=True)
class Lane:
    subjects: Sequence[Subject]
    """Those that are shown."""
    scales: list[YScale]
    """Empty if its kind has no y axis."""
    kind: str | None = None
    """None for numbers, whose kind the chart's mode decides."""
    least_height: int = LEAST_HEIGHT

    @property
    def members(self) -> list[Series]:
        return [subject for subject in self.subjects if isinstance(subject, Series)]


@dataclass(frozen=True, eq=False)
class Roster:
    """All that a chart knows of its series and lanes apart from the view."""

    indexes: dict[Subject, int]
    lanes: list[Lane]
    encoded: str
    """The `Roster` of js/chart/scene.js, as JSON."""
    logs: frozenset[Series] = frozenset()
    """The series of the lanes that `log_lanes` names."""

    @property
    def added(self) -> list[AddedLane]:
        return [subject for subject in self.indexes if isinstance(subject, AddedLane)]


def scale_key(first: Subject) -> str:
    """Of the left axis of the lane that begins with this subject, unless that is the MAIN one."""
    return f"lane {first.label}"


def on_screen(lanes: Sequence[Lane], top: int, room: float) -> range:
    """The lanes that fit in `room` from the `top` one, or from an earlier one if there is room to spare."""
    start = min(top, len(lanes) - 1)
    stop, used = start + 1, lanes[start].least_height
    while stop < len(lanes) and used + lanes[stop].least_height <= room:
        used += lanes[stop].least_height
        stop += 1
    while stop == len(lanes) and start > 0 and used + lanes[start - 1].least_height <= room:
        start -= 1
        used += lanes[start].least_height
    return range(start, stop)
