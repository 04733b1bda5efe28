"""The stretches that calculations leave out, and the steps by which the page can undo its changes to them."""

from collections import deque
from typing import Any

import pandas as pd

from ... import ports
from ...data import Axis, Span
from ...series.analysis.intervals import Intervals, as_frame, parse_intervals
from ...series.ranges import open_span
from ...wire import answers
from ...wire.colors import MUTED
from ..model import ChartModel, are_alike
from ..scene.settings import Settings
from ..view import ChartView
from .tool import ChartTool, Listing, bands, saved_bands, surroundings

MAX_EXCLUDED = 100_000
UNDO_STEPS = 100


def as_excluded(table: Any, axis: Axis | None) -> pd.DataFrame:
    """What a trait `excluded` holds: a frame with start and end, and any further columns that were given."""
    frame = as_frame("excluded", [] if table is None else table)
    if len(frame) > MAX_EXCLUDED:
        raise ValueError(
            f"excluded takes at most {MAX_EXCLUDED:,} intervals, not {len(frame):,}. "
            "Join those that lie close together, as find(merge=) does."
        )
    others = {name: frame[name].array for name in frame.columns[2:]}
    return parse_intervals("excluded", frame, axis).frame(others).copy()


class ExcludeTool(ChartTool):
    """It keeps `model.excluded`, which the other tools read, in line with the trait."""

    name = "excluded"
    traits = ("excluded",)

    def __init__(self, model: ChartModel, view: ChartView) -> None:
        super().__init__(model, view)
        self._frames: deque[pd.DataFrame | None] = deque([None], UNDO_STEPS + 1)
        """The values that the trait has had, up to the present one."""
        self._offered: ports.LinkedIntervals | None = None
        self._version = 0

    def check_trait(self, name: str, value: Any) -> Any:
        return as_excluded(value, self.model.known_axis)

    def trait_changed(self, name: str) -> None:
        if name == "excluded":
            self._frames.append(self.options.excluded)
            united = parse_intervals(name, self.options.excluded, self.model.known_axis).united()
            self.model.excluded = united or None
            self._offered = Listing(united).offered()
            self._version += 1

    def axis_changed(self) -> None:
        if excluded := self.model.excluded:
            stays = are_alike(excluded.axis, self.model.data.axis)
            self.options.excluded = _read_again(self.options.excluded, self.model.axis) if stays else None
        self._frames = deque([self._frames[-1]], UNDO_STEPS + 1)

    def listing(self) -> Listing | None:
        return Listing(self.model.excluded) if self.model.excluded else None

    def offers(self) -> list[ports.Offer[Any]]:
        return [ports.Offer(ports.EXCLUDED, lambda: self._offered, ("excluded",))]

    def takes(self) -> list[ports.Take[Any]]:
        return [ports.Take(ports.EXCLUDED, self._take)]

    def describe(self, settings: Settings, width: int) -> dict[str, Any] | None:
        excluded, data = self.model.excluded, self.model.data
        if not excluded or not len(data):
            return None
        return {
            "version": self._version,
            "count": len(excluded),
            "canUndo": len(self._frames) > 1,
            "around": settings.axis.encode(surroundings(settings.span)),
            "view": bands(excluded, surroundings(settings.span), 3 * width),
            "extent": bands(excluded, open_span(settings.axis, data.extent), width),
        }

    def saved(self, described: dict[str, Any] | None, extent: Span, budget: int) -> dict[str, Any] | None:
        if described is None or self.model.excluded is None:
            return None
        view = saved_bands(self.model.excluded, extent, budget)
        return described | {"around": self.model.axis.encode(extent), "view": view}

    def draw(self, rows: list[Any], described: dict[str, Any], view: Span) -> None:
        ends = (3 * described["view"] - 1).clip(0, 1).tolist()
        spans = [(start, end - start) for start, end in ends if start < end]
        style = {"facecolor": "none", "edgecolor": MUTED, "hatch": "////", "linewidth": 0, "alpha": 0.5}
        for axes in rows:
            axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform(), label="_excluded", **style)

    @answers("exclude", once=True)
    def exclude(self, span: dict[str, Any] | None) -> dict[str, Any]:
        """Exclude a span, or else all the hits."""
        with self.changes.atomic():
            added = self._intervals_in(span).frame() if span else self.options.hits[["start", "end"]]
            held = self.options.excluded
            try:
                self.options.excluded = pd.concat([held, added]) if len(held) else added
            except ValueError as error:
                return {"problem": str(error)}
            self.options.set_trait("selection" if span else "hits", None)
        return {}

    @answers("include", once=True)
    def include(self, span: dict[str, Any] | None) -> None:
        """Count a span again, or else everything. An interval that it cuts keeps its other columns."""
        with self.changes.atomic():
            if span is None:
                self.options.excluded = None
                return
            frame, axis = self.options.excluded, self.model.axis
            outside = self._intervals_in(span).complement()
            pieces, rows = parse_intervals("excluded", frame, axis).pieces_in(outside)
            self.options.excluded = pieces.frame(
                {name: frame[name].array[rows] for name in frame.columns[2:]}
            )
            self.options.selection = None

    @answers("undo-excluded", once=True)
    def undo(self) -> None:
        with self.changes.atomic():
            if len(self._frames) > 1:
                self._frames.pop()
                self.options.excluded = self._frames.pop()

    def _intervals_in(self, span: dict[str, Any]) -> Intervals:
        return Intervals.inside(self.model.axis, self.model.axis.decode(span))

    def _take(self, excluded: ports.LinkedIntervals | None) -> None:
        self.options.excluded = excluded and excluded.intervals.frame()


def _read_again(frame: pd.DataFrame, axis: Axis) -> pd.DataFrame | None:
    try:
        return as_excluded(frame, axis)
    except ValueError:  # such as times with a zone, for data without one
        return None
