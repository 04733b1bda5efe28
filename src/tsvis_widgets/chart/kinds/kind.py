"""What a kind gives: its part of a scene, of a sheet and of a figure."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from ...compute import spread_over
from ...series.analysis.signal import Checkpoint, go_on
from ...series.hierarchy import SERIES_PER_JOB
from ...series.ranges import MAX_SIDE, open_range
from ..lanes.arrangement import LEAST_HEIGHT, AddedLane, Subject
from ..scene.settings import Excerpt

if TYPE_CHECKING:
    from matplotlib.axes import Axes

S = TypeVar("S", bound=Subject)
Layer: TypeAlias = dict[str, Any]
"""JSON values and arrays, which the page paints."""

LEAST_COLUMNS = 64
SAVED_ROWS = 256


class Reach(NamedTuple):
    """What a subject has in view. Its y axis is fitted to `bounds`, which are log10 on a log axis."""

    bounds: tuple[float, float] = (math.nan, math.nan)
    samples: int = 0
    masked: int = 0


@dataclass(frozen=True)
class Mark(Generic[S]):
    """A subject on its y axis."""

    subject: S
    y_range: tuple[float, float]
    scale: str = ""
    """The key of that axis."""


@dataclass(frozen=True)
class Fineness:
    """How much detail a live page asks for, ahead of gestures."""

    columns: int
    height: int
    """Of a lane, in device pixels."""
    breadth: float
    """The sheet's length, in the shortest views that it is to serve."""
    bytes_per_column: int


@dataclass(frozen=True)
class FigurePanel(Generic[S]):
    """Where a layer goes in a figure. Draw with x from 0 to 1 across the view: it is moved afterwards."""

    axes: Axes
    scene: dict[str, Any]
    subject: S
    color: str
    y_range: tuple[float, float]
    log: bool

    def values(self, fractions: Any) -> Any:
        """The values at fractions of the y axis."""
        low, high = self.y_range
        on_scale = low + np.asarray(fractions, np.float64) * (high - low)
        return 10 ** on_scale.clip(max=300) if self.log else on_scale


class Kind(Generic[S]):
    """One is made for each excerpt, so it may keep what `reach` has computed for `layers`.

    Its subject is a series, or an added lane. It needs `reach`, `layers` and `draw`; the rest has defaults.
    """

    least_height: ClassVar[int] = LEAST_HEIGHT
    """Of a lane with its name, in CSS pixels."""
    has_axis: ClassVar[bool] = True
    """A lane without a y axis keeps its least height."""
    is_slow: ClassVar[bool] = False
    """Whether a live chart has the `layers` of an added lane computed on a thread, and goes on meanwhile."""

    def __init__(self, excerpt: Excerpt, checkpoint: Checkpoint = go_on) -> None:
        self.excerpt, self.settings = excerpt, excerpt.settings
        self.checkpoint = checkpoint
        """A slow kind calls this between pieces of its work. It raises once the view has moved on."""

    @staticmethod
    def with_options(lane: AddedLane, options: Mapping[str, Any]) -> AddedLane:
        """The lane with what the user has chosen in its controls. Raise a ValueError to refuse that."""
        raise ValueError(f"{lane.label!r} has no options.")

    def reach(self, subject: S, width: int) -> Reach:
        """It runs for every scene, so it must be quick."""
        raise NotImplementedError

    def layers(self, mark: Mark[S], width: int, height: int) -> list[Layer]:
        """The excerpt at a size in device pixels. A layer's `kind` names the kind that paints it."""
        raise NotImplementedError

    @staticmethod
    def draw(panel: FigurePanel[S], layer: Layer) -> dict[str, str] | None:
        """Draw a layer in a figure. It may return colours by name, for the lane's key."""
        raise NotImplementedError

    def picture(self, marks: Sequence[Mark[S]], width: int, height: int) -> list[Layer]:
        """The layers of all marks of this kind. Override it where they depend on each other."""
        each = spread_over(lambda mark: self.layers(mark, width, height), marks, grain=SERIES_PER_JOB)
        return [self.placed(mark, layer) for mark, made in zip(marks, each, strict=True) for layer in made]

    def placed(self, mark: Mark[S], layer: Layer) -> Layer:
        return {"series": self.settings.roster.indexes[mark.subject], "range": mark.y_range, **layer}

    def saved(self, subject: S, budget: int) -> list[Layer]:
        """What a saved page holds, in about `budget` bytes. By default: layers, taken as a byte a pixel."""
        width = min(max(budget // SAVED_ROWS, LEAST_COLUMNS), MAX_SIDE)
        mark = Mark(subject, open_range(*self.reach(subject, width).bounds))
        return self.picture([mark], width, SAVED_ROWS)

    def ahead(self, subject: S, fineness: Fineness) -> list[Layer]:
        """What a live page holds of a series, to draw gestures from."""
        return []
