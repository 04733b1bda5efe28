"""The chart's side of its scatters: it shows one in a panel, and tells those that are widgets of changes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any
from weakref import WeakMethod

from ...data import Span
from ...series.dataset import Dataset
from ...wire import answers
from ..model import ChartModel
from ..scatter.plot import ChartState, ScatterOptions, ScatterPlot, ScatterScenes, check_option
from ..scene.settings import Settings
from ..view import ChartView
from .tool import ChartTool

FOLLOWED = ("x_range", "excluded", "labels", "label_classes", "units", "timezone")


def names_of_numbers(data: Dataset) -> list[str]:
    return [series.label for series in data.series if not series.is_text]


class ScatterTool(ChartTool):
    name = "scatter"

    def __init__(self, model: ChartModel, view: ChartView) -> None:
        super().__init__(model, view)
        self._followers: list[WeakMethod[Callable[[], None]]] = []
        self._shown: ScatterOptions | None = None
        self._scenes = ScatterScenes(self.changes)

    def state(self) -> ChartState:
        with self.model.caught_up():
            return ChartState.of(self.model)

    def add_follower(self, method: Callable[[], None]) -> None:
        """It is called after each change that a scatter shows, with no lock held, for as long as it lives."""
        with self.changes.lock:
            self._followers.append(WeakMethod(method))

    def trait_changed(self, name: str) -> None:
        if name in FOLLOWED:
            self._tell_followers()

    def data_changed(self, earlier: Dataset, grown: bool) -> None:
        if self._shown and not (self.model.data.has(self._shown.x) and self.model.data.has(self._shown.y)):
            self._shown = None
        self._tell_followers()

    def describe(self, settings: Settings, width: int) -> dict[str, Any] | None:
        return self._describe(wait=False)

    def saved(self, described: dict[str, Any] | None, extent: Span, budget: int) -> dict[str, Any] | None:
        return self._describe(wait=True)

    def close(self) -> None:
        self._scenes.close()

    @answers("scatter")
    def choose(self, choices: dict[str, Any] | None) -> dict[str, Any]:
        """The first choices name both series. None closes the panel."""
        with self.changes.atomic():
            try:
                checked = {
                    name: check_option(self.model.data, name, value)
                    for name, value in (choices or {}).items()
                }
            except ValueError as error:
                return {"problem": str(error)}
            if choices is None:
                self._shown, self._scenes = None, ScatterScenes(self.changes)
            elif self._shown:
                self._shown = replace(self._shown, **checked)
            elif "x" in checked and "y" in checked:
                self._shown = ScatterOptions(**checked)
            self.changes.redraw()
        return {}

    @answers("lasso", once=True)
    def lasso(self, polygon: list[list[float]]) -> int:
        """Returns the number of hits."""
        if not (shown := self._shown):
            return 0
        self.options.hits = hits = ScatterPlot(self.state(), shown).inside(polygon)
        return len(hits)

    def _describe(self, *, wait: bool) -> dict[str, Any] | None:
        if self._shown is None:
            return None
        described = self._scenes.describe(ChartState.of(self.model), self._shown, wait=wait)
        return described | {"series": names_of_numbers(self.model.data)}

    def _tell_followers(self) -> None:
        self._followers = [reference for reference in self._followers if reference()]
        for reference in self._followers:
            if follow := reference():
                self.changes.afterwards(follow)
