"""What the chart sends to its page: scenes, the answers to probes, and the detail of a saved page."""

import json
import math
from typing import TYPE_CHECKING, Any

from ..series.dataset import Dataset
from ..series.ranges import check_size, open_span
from ..wire import answers
from ..wire.codec import pack
from .model import ChartModel
from .scene.builder import (
    SceneBuilder,
    highlight_fractions,
    overview,
    saved_sheets,
    series_in_overview,
    sheet_ahead,
)
from .scene.probe import Target, probe
from .scene.settings import Excerpt, Settings
from .tools import Toolbox
from .view import ChartView

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FIRST_WIDTH = 1200
"""The first picture is drawn before the page has said how large it is."""


class ChartDrawing:
    def __init__(self, model: ChartModel, view: ChartView, tools: Toolbox) -> None:
        self._model, self._view, self._tools = model, view, tools
        self._lock = model.changes.lock
        self._overview: tuple[object, dict[str, Any] | None] = (None, None)
        self._edition: tuple[object, int] = (None, 0)
        """What the sheets that the page holds depend on, and a number that changes with it."""

    def scene(self) -> dict[str, Any]:
        """For the page. Runs under the lock."""
        settings = self._view.settings()
        first_size = FIRST_WIDTH, max(self._model.options.height // len(settings.lanes), 1)
        sizes = self._view.sizes or [first_size]
        return self._describe(SceneBuilder(self._model.data, settings, sizes, self._view.added))

    def figure(self, title: str, size: tuple[float, float], ax: "Axes | None") -> "Figure":
        from ..wire.figure import Site
        from .figure import draw_figure, picture_size, room_in

        site = Site(size, ax)
        size = site.size
        with self._model.caught_up():
            settings = self._view.settings(math.inf if self._model.options.lanes is True else room_in(size))
            scene = self._describe(SceneBuilder(self._model.data, settings, [picture_size(size, settings)]))
        return draw_figure(scene, settings, title, site, self._tools)

    def saved_detail(self, budget: int) -> dict[str, Any]:
        """The `Saved` of js/offline/chart.js."""
        with self._lock:
            data, settings = self._model.data, self._view.settings()
            layouts = self._view.rosters.layouts(data, self._view.lane_traits(), settings.roster)
            tools = self._tools.saved(settings, FIRST_WIDTH, budget)
        about = {
            "intervals": [interval.describe(settings.axis) for interval in settings.intervals],
            "layouts": layouts,
            "tools": tools,
        }
        body, buffer = pack(about)
        return {**about, "sheets": saved_sheets(data, settings, budget - len(json.dumps(body)) - len(buffer))}

    def _describe(self, builder: SceneBuilder) -> dict[str, Any]:
        data, settings, view, options = builder.data, builder.settings, self._view, self._model.options
        axis, (start, end), extent = settings.axis, settings.span, open_span(data.axis, data.extent)
        x_name = data.tracks[0].x_name if data.tracks else None
        # Some views' lengths to either side, so that a gesture shows them before the next scene arrives.
        reach = 2 * (end - start)
        nearby = [i for i in settings.intervals if i.span[1] >= start - reach and i.span[0] <= end + reach]
        return {
            **builder.describe(),
            "roster": settings.roster.encoded,
            "edition": self._edition_of(data, settings),
            "axis": axis.describe(),
            "xLabel": "" if axis.kind == "time" or x_name is None else str(x_name),
            "extent": axis.encode(extent),
            "span": axis.encode(settings.span),
            "step": settings.step,
            "streaming": view.streaming or options.follow,
            "skipped": sum(track.skipped for track in data.tracks),
            "intervals": [interval.describe(axis) for interval in nearby],
            "overview": self._draw_overview(data, settings) if options.overview else None,
            "highlights": {
                "view": highlight_fractions(view.highlights, settings.span),
                "extent": highlight_fractions(view.highlights, extent),
            },
            "choices": view.describe_choices(settings),
            "tools": self._tools.describe(settings, builder.width),
        }

    def _edition_of(self, data: Dataset, settings: Settings) -> int:
        key = data, settings.mode, settings.log, settings.roster.logs, settings.step, settings.max_gap
        if self._edition[0] != key:
            self._edition = key, self._edition[1] + 1
        return self._edition[1]

    def _draw_overview(self, data: Dataset, settings: Settings) -> dict[str, Any] | None:
        key = data, series_in_overview(settings), settings.log, settings.roster.logs, settings.max_gap
        if self._overview[0] != key:
            self._overview = key, overview(data, settings)
        return self._overview[1]

    @answers("probe")
    def probe(self, span: dict[str, Any], pixels: float, targets: list[list[Any]]) -> dict[str, Any] | None:
        """Each target is a label, and then the other fields of a `Target`."""
        with self._lock:
            data, shown = self._model.data, self._view.settings().shown
        aims = [Target(data.find(label), *rest) for label, *rest in targets if data.has(label)]
        return probe(data, open_span(data.axis, data.axis.decode(span)), pixels, aims, shown)

    @answers("sheet", once=True)
    def sheet(
        self,
        edition: int,
        span: dict[str, Any],
        columns: int,
        height: int,
        breadth: float,
        series: list[list[Any]],
    ) -> dict[str, Any] | None:
        """`series` are indexes, each with the kind of its lane. None says that they are outdated."""
        with self._lock:
            data, settings = self._model.data, self._view.settings()
            if edition != self._edition_of(data, settings):
                return None
        excerpt = Excerpt(data, settings, open_span(data.axis, data.axis.decode(span)))
        wanted = [(data.series[index], kind) for index, kind in series]
        columns, height = check_size(columns)[0], check_size(1, height)[1]
        return sheet_ahead(excerpt, wanted, columns, height, min(breadth, columns))
