"""The lanes that have been added to a chart, and what the page has chosen of them."""

import threading
from collections.abc import Callable
from typing import Any

from ...series.dataset import Dataset
from ...series.ranges import check_y_range
from ...wire.changes import Changes
from ..kinds import KINDS
from ..kinds.kind import Layer
from .arrangement import AddedLane, scale_key


class AddedLanes:
    def __init__(self, changes: Changes) -> None:
        self.lanes: dict[str, AddedLane] = {}
        self.hidden: frozenset[str] = frozenset()
        self.pins: dict[str, tuple[float, float]] = {}
        self._changes = changes
        self._finished: dict[str, tuple[object, list[Layer]]] = {}
        self._running: set[str] = set()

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
            self._changes.redraw()

    def remove(self, label: str) -> None:
        with self._changes.atomic():
            self.pins.pop(scale_key(self.lanes.pop(label)), None)
            self.hidden -= {label}
            self._finished.pop(label, None)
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

    def latest(self, label: str, key: object, compute: Callable[[], list[Layer]]) -> tuple[list[Layer], bool]:
        """A slow lane's last layers, and whether they are those of `key`. If not, the scene is drawn again.

        One thread works for a lane at a time, so views that pass meanwhile are never computed.
        """
        finished, layers = self._finished.get(label, (None, []))
        if finished != key and label not in self._running:
            self._running.add(label)
            threading.Thread(
                target=self._run, args=[label, key, compute], name="tsvis-lane", daemon=True
            ).start()
        return layers, finished == key

    def _run(self, label: str, key: object, compute: Callable[[], list[Layer]]) -> None:
        layers = []
        try:
            layers = compute()
        except Exception as error:
            self._changes.show_error(error)
        with self._changes.atomic():
            self._running.remove(label)
            if label in self.lanes:
                self._finished[label] = key, layers
            self._changes.redraw()
