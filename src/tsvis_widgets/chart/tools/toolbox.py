"""Joins the tools to the chart's scene, its saved page and its snapshots."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

from ...data import Span
from ...series.ranges import open_span
from ...wire import answers
from ..model import ChartModel
from ..scene.settings import Settings
from ..view import ChartView
from .listing import PAGE
from .tool import ChartTool

T = TypeVar("T", bound=ChartTool)

SAVED_SHARE = 0.1
"""Of a saved page, for each tool's piece, and for its listing."""


class Toolbox:
    def __init__(self, classes: Iterable[type[ChartTool]], model: ChartModel, view: ChartView) -> None:
        self._model, self._view = model, view
        self._tools: dict[str, Any] = {cls.name: cls(model, view) for cls in classes}

    def __iter__(self) -> Iterator[ChartTool]:
        return iter(self._tools.values())

    def __getitem__(self, cls: type[T]) -> T:
        tool: T = self._tools[cls.name]
        return tool

    def describe(self, settings: Settings, width: int) -> dict[str, Any]:
        """The `ToolsScene` of js/chart/tools/scene.js. Runs under the lock."""
        return {tool.name: tool.describe(settings, width) for tool in self}

    def saved(self, settings: Settings, width: int, budget: int) -> dict[str, Any]:
        """The `SavedIntervals` of js/chart/tools/saved/tools.js. Runs under the lock."""
        extent, share = open_span(settings.axis, self._model.data.extent), int(budget * SAVED_SHARE)
        return {
            "pieces": {tool.name: tool.saved(tool.describe(settings, width), extent, share) for tool in self},
            "tables": {tool.name: listing.saved(share) for tool in self if (listing := tool.listing())},
            "pageSize": PAGE,
        }

    def draw(self, rows: list[Any], scene: dict[str, Any], view: Span) -> None:
        """On the matplotlib axes of a snapshot's lanes."""
        for tool in self:
            if described := scene["tools"][tool.name]:
                tool.draw(rows, described, view)

    @answers("intervals")
    def list_intervals(self, among: str, at: int | None) -> dict[str, Any] | None:
        with self._model.changes.lock:
            listing, view = self._tools[among].listing(), self._view.settings().span
        return listing.page(at, view) if listing else None
