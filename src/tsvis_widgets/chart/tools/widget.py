"""Joins the tools to the chart's scene, its saved page and its links."""

import json
from typing import Any

from ...data import Timeline
from ...series.ranges import open_span
from ...wire import answers, port
from ...wire.codec import pack
from ..scene.builder import SceneBuilder
from .comparing import Comparing
from .listing import Listing
from .measuring import Measuring

SAVED_SHARE = 0.1
"""Of a saved page, for each table of intervals."""


class ChartTools(Measuring, Comparing):
    def _describe(self, builder: SceneBuilder) -> dict[str, Any]:
        return super()._describe(builder) | {"tools": self._describe_tools(builder.settings, builder.width)}

    @answers("intervals")
    def _list_intervals(self, among: str, at: int | None) -> dict[str, Any] | None:
        with self._lock:
            listing, view = self._listings().get(among), self._settings().span
        return listing.page(at, view) if listing else None

    def _saved_detail(self, budget: int) -> dict[str, Any]:
        """With the `SavedIntervals` of js/chart/tools/saved/tools.js."""
        with self._lock:
            listings, extent = self._listings(), open_span(self._axis, self._data.extent)
            classes, cycles = (
                self.label_classes,
                self._overlay and self._overlay.describe(self._overlay.cycles.whole),
            )
        tables = {name: own.saved(extent, int(budget * SAVED_SHARE)) for name, own in listings.items()}
        tools = {"tables": tables, "classes": classes, "cycles": cycles}
        body, buffer = pack(tools)
        return super()._saved_detail(budget - len(json.dumps(body)) - len(buffer)) | {"tools": tools}

    def _tool_offers(self) -> list[port.Offer[Any]]:
        return [
            port.Offer(port.HITS, lambda: self._offered("hits"), ("hits",)),
            port.Offer(port.LABELS, lambda: self._offered("labels"), ("labels", "label_classes")),
        ]

    def _offered(self, name: str) -> port.Intervals | None:
        listing: Listing | None = self._listings().get(name)
        if listing is None or not len(listing.intervals):
            return None
        intervals = listing.intervals
        order = slice(None) if intervals.ascending else intervals.by_start
        starts, ends = (Timeline(intervals.axis, own[order]) for own in (intervals.starts, intervals.ends))
        if listing.names is None:
            return port.Intervals(starts, ends)
        return port.Intervals(
            starts, ends, [listing.names[row] for row in intervals.by_start], self.label_classes
        )
