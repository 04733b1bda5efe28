"""The chart's side of its conversation with the page: scenes out, changes and probes in."""

import math
from dataclasses import replace
from typing import Any

import traitlets as t

from ..data import Axis, Span, whole_number
from ..series.catalogue import Series
from ..series.dataset import Dataset
from ..series.ranges import MAX_SIDE, check_size, check_y_range, open_span, to_scale
from ..wire import answers
from .annotations import Interval, Limit
from .lanes.arrangement import MAIN, on_screen
from .lanes.roster import RosterKeeper, Wishes
from .scene.ahead import Order, sheet_ahead
from .scene.builder import SceneBuilder
from .scene.highlights import highlight_fractions
from .scene.overview import overview, series_in_overview
from .scene.probe import Target, probe
from .scene.saved import saved_sheets
from .scene.settings import Settings, display_axis, parse_gap, parse_view
from .scene.sheets import SheetMaker
from .traits import ChartTraits, known_lanes

FIRST_WIDTH = 1200
"""The first picture is drawn before the page has said how large it is."""
AXIS_ROOM, OVERVIEW_ROOM = 36, 34
"""What the page takes of the height for the time axis and the overview, in CSS pixels."""
MAX_SIZES = 4
SWITCHES = {"mode": "mode", "log": "log_y", "spread": "spread"}
"""The traits that the page sets as they are, by the page's names."""
_DRAWN_TRAITS = {*ChartTraits.class_own_traits(), "follow", "height", "_pins", "_highlights"}


class ChartProtocol(ChartTraits):
    _bundle = "chart"

    _intervals: tuple[Interval, ...] = ()
    _limits: tuple[Limit, ...] = ()
    _sizes: tuple[tuple[int, int], ...] = ()
    _room = 0
    """The height that the page has for lanes, or 0 until it has said."""
    _top = 0
    """The first lane on screen."""
    _streaming = False
    _pins: "t.Dict[str, tuple[float, float]]" = t.Dict(help="y ranges set in the page, other than `y_range`.")
    _highlights = t.Any(None, allow_none=True, help="A Timeline of the instants that a link has picked out.")
    _overview: tuple[object, dict[str, Any] | None] = (None, None)

    _edition: tuple[object, int] = (None, 0)
    """What the sheets that the page holds depend on, and a number that changes with it."""

    _last_axis: Axis | None = None
    """Of the last rows that the chart has had, if it has had any."""

    def __init__(self, data: Dataset, **traits: Any) -> None:
        self._last_axis = data.axis if len(data) else None
        self._rosters = RosterKeeper()
        super().__init__(data, **traits)

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        if name == "lanes":
            self._top = 0
        elif name in ("height", "overview"):
            self._room = 0
        if name in _DRAWN_TRAITS:
            self._changes.redraw()

    def _adopt(self, earlier: Dataset) -> None:
        if not len(self._data) or (len(earlier) and self._data.axis == earlier.axis):
            return
        last_axis, axis = self._last_axis, self._data.axis
        if last_axis is None:
            self._check_against_first_rows()
        self._last_axis = axis
        self._fit_to_new_x()
        if _kind_of(last_axis or earlier.axis) != _kind_of(axis):
            self._intervals, self._highlights = (), None

    def _move_view(self, earlier: Dataset, *, grown: bool) -> None:
        self._streaming |= grown
        if not grown and self._data is not earlier:
            self._rosters.forget()
        extent, x_range = self._data.extent, self.x_range
        if self.follow and x_range is not None and extent is not None:
            start, end = self._axis.parse_span("x_range", x_range, extent)
            self.x_range = self._as_values((extent[1] - (end - start), extent[1]))

    def _wishes(self) -> Wishes:
        return Wishes(
            layout=[list(names) for names in self.lanes] if isinstance(self.lanes, list) else self.lanes,
            pinned=self.y_range is not None,
            hidden=self.hidden,
            secondary=self.secondary_y,
            units=dict(self.units),
            colors=dict(self.colors),
            limits=self._limits,
        )

    def _settings(self, room: float = 0) -> Settings:
        """With the lanes that fit the page, or that fit a greater `room`. Runs under the lock."""
        data, log = self._data, self.log_y
        axis, roster = display_axis(data, self.timezone), self._rosters.roster(data, self._wishes())
        pins = {**self._pins, **({} if self.y_range is None else {MAIN: self.y_range})}
        in_page = self._room or self.height - AXIS_ROOM - OVERVIEW_ROOM * self.overview
        return Settings(
            axis=axis,
            span=parse_view(data, axis, self.x_range),
            mode=self.mode,
            log=log,
            step=self.step,
            spread=self.spread,
            max_gap=parse_gap(data, self.max_gap),
            roster=roster,
            on_screen=on_screen(roster.lanes, self._top, max(in_page, room)),
            pins={scale: pin for scale, pin in pins.items() if pin[0] > 0 or not log},
            intervals=self._intervals,
            limits=self._limits,
        )

    def _on_screen(self) -> list[Series]:
        """The series that are shown, in lanes that are on screen."""
        with self._lock:
            return self._settings().shown

    def _draw_scene(self) -> dict[str, Any]:
        return self._describe(self._scene_builder())

    def _scene_builder(self) -> SceneBuilder:
        settings = self._settings()
        sizes = list(self._sizes) or [(FIRST_WIDTH, max(self.height // len(settings.lanes), 1))]
        return SceneBuilder(self._data, settings, sizes)

    def _describe(self, builder: SceneBuilder) -> dict[str, Any]:
        data, settings = builder.data, builder.settings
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
            "streaming": self._streaming or self.follow,
            "skipped": sum(track.skipped for track in data.tracks),
            "intervals": [interval.describe(axis) for interval in nearby],
            "overview": self._draw_overview(data, settings) if self.overview else None,
            "highlights": {
                "view": highlight_fractions(self._highlights, settings.span),
                "extent": highlight_fractions(self._highlights, extent),
            },
            "choices": self._describe_choices(data, settings),
        }

    def _saved_detail(self, budget: int) -> dict[str, Any]:
        """The `Saved` of js/offline/chart.js."""
        with self._lock:
            data, settings, wishes = self._data, self._settings(), self._wishes()
            automatic = self._rosters.groups(data, replace(wishes, pinned=False), "auto")
        about = {
            "intervals": [interval.describe(settings.axis) for interval in settings.intervals],
            "automatic": [[settings.roster.indexes[series] for series in own] for own in automatic],
        }
        return {**about, "sheets": saved_sheets(data, settings, budget - len(str(about)))}

    def _describe_choices(self, data: Dataset, settings: Settings) -> dict[str, Any]:
        """What the user can change in the page, besides `hidden` and `lanes`, which are in the roster."""
        axis, selection = settings.axis, self.selection if len(data) else None
        selected = selection and axis.parse_span("selection", selection, data.extent)
        return {
            **{name: getattr(self, trait) for name, trait in SWITCHES.items()},
            "span": None if self.x_range is None else axis.encode(settings.span),
            "selection": selected and axis.encode(selected),
            "pins": {scale: to_scale(pin, settings.log) for scale, pin in settings.pins.items()},
            "top": settings.on_screen.start,
        }

    def _edition_of(self, data: Dataset, settings: Settings) -> int:
        key = data, settings.mode, settings.log, settings.step, settings.max_gap
        if self._edition[0] != key:
            self._edition = key, self._edition[1] + 1
        return self._edition[1]

    def _draw_overview(self, data: Dataset, settings: Settings) -> dict[str, Any] | None:
        of_numbers = any(lane.scales for lane in settings.lanes)
        key = data, series_in_overview(settings), of_numbers, settings.log, settings.max_gap
        if self._overview[0] != key:
            self._overview = key, overview(data, settings)
        return self._overview[1]

    def _take_choices(self, choices: dict[str, Any]) -> None:
        """Series go by label, and those that are gone by now are passed over.

        The page also reports its `sizes` in device pixels, and its `room` for lanes in CSS pixels.
        """
        self._sizes = tuple(check_size(*size) for size in choices.get("sizes", [])[:MAX_SIZES]) or self._sizes
        if "room" in choices:
            self._room = whole_number("room", choices["room"], 0, MAX_SIDE)
        self._changes.redraw()
        super()._take_choices({name: value for name, value in choices.items() if name in self.keys})
        if "pins" in choices and "log" in choices:
            self.y_range = None  # it may not suit the other scale
        for name in SWITCHES.keys() & choices.keys():
            setattr(self, SWITCHES[name], choices[name])
        if "pins" in choices:
            pins = {scale: self._from_scale(pin) for scale, pin in choices["pins"].items()}
            self.y_range, self._pins = pins.pop(MAIN, None), pins
        self._take_arrangement(choices)
        for name, trait in (("span", "x_range"), ("selection", "selection")):
            if name in choices and len(self._data):
                setattr(self, trait, choices[name] and self._as_values(self._axis.decode(choices[name])))
        self._move_view(self._data, grown=False)

    def _take_arrangement(self, choices: dict[str, Any]) -> None:
        data = self._data
        if "hidden" in choices:
            hidden = set(choices["hidden"])
            self.hidden = [label for label in data.labels if label in hidden]
        if "lanes" in choices:
            layout = choices["lanes"]
            self.lanes = known_lanes(data, layout) if isinstance(layout, list) else layout
        if "top" in choices:
            self._top = whole_number("top", choices["top"], 0)

    @answers("probe")
    def _probe(self, span: dict[str, Any], pixels: float, targets: list[list[Any]]) -> dict[str, Any] | None:
        """Each target is a label, and then the other fields of a `Target`."""
        with self._lock:
            data, shown = self._data, self._on_screen()
        aims = [Target(data.find(label), *rest) for label, *rest in targets if data.has(label)]
        return probe(data, open_span(data.axis, data.axis.decode(span)), pixels, aims, shown)

    @answers("sheet", once=True)
    def _sheet(
        self,
        edition: int,
        span: dict[str, Any],
        columns: int,
        height: int,
        breadth: float,
        series: list[list[Any]],
    ) -> dict[str, Any] | None:
        """`series` are indexes, each with whether it is drawn as states. None says that they are outdated."""
        with self._lock:
            data, settings = self._data, self._settings()
            if edition != self._edition_of(data, settings):
                return None
        numbers = [data.series[index] for index, as_states in series if not as_states]
        states = [data.series[index] for index, as_states in series if as_states]
        order = Order(
            numbers, states, check_size(columns)[0], check_size(1, height)[1], min(breadth, columns)
        )
        return sheet_ahead(SheetMaker(data, settings, open_span(data.axis, data.axis.decode(span))), order)

    def _as_values(self, span: Span) -> tuple[Any, Any]:
        axis = self._axis
        return axis.value(span[0]), axis.value(span[1])

    def _from_scale(self, pin: list[float]) -> tuple[float, float]:
        return check_y_range([math.pow(10, min(end, 308)) for end in pin] if self.log_y else pin, self.log_y)


def _kind_of(axis: Axis) -> str:
    return axis.kind if axis.temporal else "number"
