"""All that `link` knows of a widget. Whatever has a `link_port` can be linked.

A widget offers some topics and takes some. When a trait behind an offer changes, the link reads the offer and
hands the value to the widgets that take that topic. docs/together.md has an example.
"""

from collections.abc import Callable, Hashable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, TypeVar, runtime_checkable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .data import Axis, Span, Timeline
from .series.analysis.intervals import Intervals
from .series.dataset import Source

T = TypeVar("T")


@dataclass(frozen=True)
class Stretch:
    """A part of an axis, with both ends included."""

    span: Span
    axis: Axis

    @property
    def values(self) -> tuple[Any, Any]:
        return self.axis.value(self.span[0]), self.axis.value(self.span[1])


@dataclass(frozen=True)
class Channels:
    """Picked series. A widget that lacks them borrows them from the source."""

    labels: tuple[str, ...]
    source: Source


@dataclass(frozen=True, eq=False)
class LinkedIntervals:
    """Stretches of x with both ends included, such as hits, labels or alarms."""

    starts: Timeline
    ends: Timeline
    names: Sequence[str] | None = None
    classes: Sequence[str] = ()
    """The distinct names, in the order that gives them their colours."""

    @property
    def intervals(self) -> Intervals:
        return Intervals(self.starts.axis, self.starts.array(), self.ends.array())


@dataclass(frozen=True, eq=False)
class TimedRecords:
    """Those of some records that have an x."""

    ids: "pd.Index[Any]"
    timeline: Timeline


@dataclass(frozen=True, eq=False)
class AskedRecords:
    """Records whose x a link is asked for."""

    ids: "pd.Index[Any]"
    named: bool
    """Whether the ids are more than row numbers."""
    times: Timeline | None = None
    """The times that came with their rows, if they all have one."""
    times_label: str = ""
    """Of the column or the index that held those."""


@dataclass(frozen=True)
class Topic(Generic[T]):
    name: str
    lent: bool = False
    """Whether a widget only shows it on another's behalf, and so only for as long as they are linked."""
    settles: tuple["Topic[Any]", ...] = ()
    """Topics that may change in a widget as it takes this one, and that are then not passed on."""


RANGE = Topic[Stretch | None]("range")
"""What is in view; None for everything."""
RECORDS = Topic[list[Hashable]]("records")
"""The ids of the selected records."""
SELECTION = Topic[Stretch | None]("selection", settles=(RECORDS,))
INSTANTS = Topic[TimedRecords | None]("instants", lent=True)
"""When the selected records were taken."""
CHANNELS = Topic[Channels]("channels")
KEPT_SERIES = Topic[tuple[str, ...]]("kept series")
"""The labels of the series that stay in sight whichever channels are picked."""
HITS = Topic[LinkedIntervals | None]("hits", lent=True)
LABELS = Topic[LinkedIntervals | None]("labels", lent=True)
ALARMS = Topic[pd.DataFrame | None]("alarms", lent=True)
"""As `Monitor.alarms` gives them."""
EXCLUDED = Topic[LinkedIntervals | None]("excluded", lent=True)
"""The stretches that statistics, scales and fits leave out."""


@dataclass(frozen=True)
class Offer(Generic[T]):
    topic: Topic[T]
    read: Callable[[], T]
    """Its results are compared, to tell a new value from an echo."""
    traits: tuple[str, ...]
    """The value may have changed when one of these has."""


@dataclass(frozen=True)
class Take(Generic[T]):
    topic: Topic[T]
    write: Callable[[T], None]


@dataclass(frozen=True)
class Membership:
    """What a widget knows of a link that it is part of."""

    name: str
    """Widgets that have this in common share a crosshair in the page."""
    time_records: Callable[[AskedRecords], TimedRecords | None]
    """None means that no widget has an x yet."""


@dataclass
class Port:
    offers: Sequence[Offer[Any]] = ()
    takes: Sequence[Take[Any]] = ()
    changing: Callable[[], AbstractContextManager[None]] = field(default=nullcontext)
    """Within it, no other thread changes the widget, and its observers wait."""

    def axis(self) -> Axis | None:
        """None if the widget has no x, or no rows yet."""
        return None

    def x_name(self) -> Hashable:
        """The name of the column or the index that x was read from, if it had one."""
        return None

    def x_of_rows(self, rows: NDArray[np.int64]) -> TimedRecords | None:
        """The x of the source rows with these numbers, if the widget knows them."""
        return None

    def check(self, membership: Membership) -> None:
        """Raise if the widget cannot be part of this link."""

    def join(self, membership: Membership) -> None:
        """The widget is now part of this link, besides any others."""

    def leave(self, membership: Membership) -> None:
        """The link has ended."""


@runtime_checkable
class Linkable(Protocol):
    def link_port(self) -> Port: ...

    def observe(self, handler: Callable[[Any], None], names: Any) -> None: ...

    def unobserve(self, handler: Callable[[Any], None], names: Any) -> None: ...
