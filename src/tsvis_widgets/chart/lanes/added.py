"""The lanes that have been added to a chart, and what the page has chosen of them."""

from dataclasses import replace
from typing import Any

from ...series.dataset import Dataset
from ...series.ranges import from_scale, to_scale
from ...wire import answers
from ..kinds import KINDS
from ..kinds.kind import Layer
from ..latest import LatestResult
from ..model import ChartModel
from .arrangement import AddedLane, scale_key


class AddedLanes:
    def __init__(self, model: ChartModel) -> None:
        self.lanes = model.added
        self.hidden: frozenset[str] = frozenset()
        self._options, self._changes = model.options, model.changes
        self._latest: dict[str, LatestResult[list[Layer]]] = {}

    @property
    def pins(self) -> dict[str, tuple[float, float]]:
        """Their `y_ranges` by scale, as their axes divide them."""
        ranges = self._options.y_ranges
        pinned = (lane for label, lane in self.lanes.items() if label in ranges)
        return {scale_key(lane): to_scale(ranges[lane.label], lane.log) for lane in pinned}

    def put(self, data: Dataset, lane: AddedLane) -> None:
        """Add a lane. It takes the place of any that has its label, which is how options are changed."""
        if lane.kind not in KINDS or not lane.series:
            raise ValueError(f"A lane needs a series, and one of the kinds {', '.join(KINDS)}.")
        if data.has(lane.label):
            raise ValueError(f"A series is called {lane.label!r}, so give the lane another name.")
        for label in lane.series:
            data.find(label)
        with self._changes.atomic():
            self.lanes[lane.label] = lane
            self.take_logs()
            self._changes.redraw()

    def take_logs(self) -> None:
        """Give each lane the scale that `log_lanes` says."""
        for label, lane in self.lanes.items():
            if lane.log != (label in self._options.log_lanes):
                self.lanes[label] = replace(lane, log=not lane.log)

    def remove(self, label: str) -> None:
        options = self._options
        with self._changes.atomic():
            options.y_ranges = {name: pin for name, pin in options.y_ranges.items() if name != label}
            options.log_lanes = [name for name in options.log_lanes if name != label]
            del self.lanes[label]
            self.hidden -= {label}
            if latest := self._latest.pop(label, None):
                latest.cancel()
            self._changes.redraw()

    def take_choices(self, choices: dict[str, Any]) -> dict[str, Any]:
        """Returns the choices without the pins of these lanes."""
        if "hidden" in choices:
            self.hidden = frozenset(self.lanes.keys() & choices["hidden"])
        if "pins" not in choices:
            return choices
        pins, lanes = choices["pins"], {scale_key(lane): lane for lane in self.lanes.values()}
        ranges = {name: pin for name, pin in self._options.y_ranges.items() if name not in self.lanes}
        chosen = {lane.label: from_scale(pins[key], lane.log) for key, lane in lanes.items() if key in pins}
        self._options.y_ranges = ranges | chosen
        return {**choices, "pins": {key: pins[key] for key in pins.keys() - lanes.keys()}}

    def latest(self, label: str) -> LatestResult[list[Layer]]:
        """The layers of a slow lane."""
        return self._latest.setdefault(label, LatestResult(self._changes))

    def close(self) -> None:
        for latest in list(self._latest.values()):
            latest.cancel()

    @answers("lane")
    def change_from_page(self, label: str, options: dict[str, Any] | None) -> dict[str, Any]:
        """Change some of a lane's options. None removes the lane."""
        with self._changes.atomic():
            if (lane := self.lanes.get(label)) is None:
                return {}
            if options is None:
                self.remove(label)
                return {}
            try:
                self.lanes[label] = KINDS[lane.kind].with_options(lane, options)
            except (TypeError, ValueError) as error:
                return {"problem": str(error)}
            self._changes.redraw()
        return {}
