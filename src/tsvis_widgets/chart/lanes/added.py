"""The lanes that have been added to a chart, and what the page has chosen of them."""

from typing import Any

from ...series.dataset import Dataset
from ...series.ranges import check_y_range
from ...wire import Changes, answers
from ..kinds import KINDS
from ..kinds.kind import Layer
from ..latest import LatestResult
from .arrangement import AddedLane, scale_key


class AddedLanes:
    def __init__(self, changes: Changes) -> None:
        self.lanes: dict[str, AddedLane] = {}
        self.hidden: frozenset[str] = frozenset()
        self.pins: dict[str, tuple[float, float]] = {}
        self._changes = changes
        self._latest: dict[str, LatestResult[list[Layer]]] = {}

    def put(self, data: Dataset, lane: AddedLane) -> None:
        """Add a lane. It takes the place of any that has its label, which is how options are changed."""
        if lane.kind not in KINDS or not lane.series:
            raise ValueError(f"A lane needs a series, and one of the kinds {', '.join(KINDS)}.")
        if data.has(lane.label):
            raise ValueError(f"A series is called {lane.label!r}, so give the lane another name.")
        for label in lane.series:
            data.find(label)
        self._set(lane)

    def _set(self, lane: AddedLane) -> None:
        with self._changes.atomic():
            if self.lanes.get(lane.label, lane).log != lane.log:
                self.pins.pop(scale_key(lane), None)  # it was on the other scale
            self.lanes[lane.label] = lane
            self._changes.redraw()

    def remove(self, label: str) -> None:
        with self._changes.atomic():
            self.pins.pop(scale_key(self.lanes.pop(label)), None)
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
        pins, keys = choices["pins"], set(map(scale_key, self.lanes.values()))
        self.pins = {key: check_y_range(pins[key], log=False) for key in keys & pins.keys()}
        return {**choices, "pins": {key: pins[key] for key in pins.keys() - keys}}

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
                self._set(KINDS[lane.kind].with_options(lane, options))
            except (TypeError, ValueError) as error:
                return {"problem": str(error)}
        return {}
