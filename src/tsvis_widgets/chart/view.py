"""What the chart shows, from its traits and from what the page reports."""

from typing import Any

from ..data import Span, Timeline, whole_number
from ..series.catalogue import Series
from ..series.dataset import Dataset
from ..series.ranges import MAX_SIDE, check_size, from_scale, open_span, to_scale
from .annotations import Annotations
from .lanes.added import AddedLanes
from .lanes.arrangement import MAIN, Roster, on_screen
from .lanes.roster import LaneTraits, RosterCache
from .model import ChartModel, known_lanes, name_of
from .scene.settings import Settings, parse_gap, parse_view

AXIS_ROOM, OVERVIEW_ROOM = 36, 34
"""What the page takes of the height for the time axis and the overview, in CSS pixels."""
MAX_SIZES = 4
SWITCHES = {"mode": "mode", "log": "log_y", "spread": "spread", "reversed": "reverse_x"}
"""The traits that the page sets as they are, by the page's names."""


class ChartView:
    """Its methods run under the lock."""

    def __init__(self, model: ChartModel, annotations: Annotations) -> None:
        self._model, self._options, self._annotations = model, model.options, annotations
        self.rosters = RosterCache()
        self.added = AddedLanes(model)
        self.sizes: list[tuple[int, int]] = []
        """Of a lane in each display of the chart, in device pixels."""
        self.streaming = False
        self.highlights: Timeline | None = None
        """The instants that a link has picked out."""
        self._room = 0
        """The height that the page has for lanes in CSS pixels, or 0 until it has said."""
        self._top = 0
        """The first lane on screen."""

    def lane_traits(self) -> LaneTraits:
        options, lanes = self._options, self._options.lanes
        return LaneTraits(
            layout=[list(names) for names in lanes] if isinstance(lanes, list) else lanes,
            pinned=options.y_range is not None,
            hidden=options.hidden,
            secondary=options.secondary_y,
            logs=options.log_lanes,
            units=dict(options.units),
            colors=dict(options.colors),
            limits=self._annotations.limits,
            added=tuple(self.added.lanes.values()),
            hidden_added=self.added.hidden,
        )

    def settings(self, room: float = 0) -> Settings:
        """With the lanes that fit the page, or that fit a greater `room`."""
        data, axis, options = self._model.data, self._model.axis, self._options
        roster = self.rosters.roster(data, self.lane_traits())
        in_page = self._room or options.height - AXIS_ROOM - OVERVIEW_ROOM * options.overview
        return Settings(
            axis=axis,
            span=parse_view(data, axis, options.x_range),
            mode=options.mode,
            log=options.log_y,
            step=options.step,
            spread=options.spread,
            max_gap=parse_gap(data, options.max_gap),
            roster=roster,
            on_screen=on_screen(roster.lanes, self._top, max(in_page, room)),
            pins=self._pins(roster),
            added_pins=self.added.pins,
            intervals=self._annotations.intervals,
            limits=self._annotations.limits,
            reversed=options.reverse_x,
        )

    def _pins(self, roster: Roster) -> dict[str, tuple[float, float]]:
        """`y_range` and `y_ranges` by scale, less those that a log scale cannot show."""
        data, options = self._model.data, self._options
        pins = {} if options.y_range is None else {MAIN: options.y_range}
        if not pins and not options.y_ranges:
            return pins
        by_series = {data.find(name): pin for name, pin in options.y_ranges.items() if data.has(name)}
        for key, members in _scales(roster).items():
            if named := [series for series in members if series in by_series]:
                pins[key] = by_series[named[0]]
        return {key: pin for key, pin in pins.items() if pin[0] > 0 or not self._is_log(roster, key)}

    def _is_log(self, roster: Roster, key: str) -> bool:
        members = _scales(roster).get(key, ()) if roster.logs else ()
        return bool(self._options.log_y) or not roster.logs.isdisjoint(members)

    def trait_changed(self, name: str) -> None:
        if name == "lanes":
            self._top = 0
        elif name in ("height", "overview"):
            self._room = 0
        elif name in ("log_y", "log_lanes"):
            options = self._options
            ranges = options.y_ranges.items()
            options.y_ranges = {key: pin for key, pin in ranges if pin[0] > 0 or not self._model.is_log(key)}
            self.added.take_logs()
        elif name == "follow":
            self._follow()

    def data_changed(self, earlier: Dataset, grown: bool) -> None:
        data = self._model.data  # a source that has derived a series has changed, and has not grown
        self.streaming |= grown and (len(data) != len(earlier) or data.extent != earlier.extent)
        if not grown and self._model.data is not earlier:
            self.rosters.forget()
        self._follow()

    def show_interval(self, span: Span) -> None:
        """Select an interval, and show it with a margin. It takes the lock itself."""
        model, options = self._model, self._options
        with model.changes.atomic():
            start, end = open_span(model.axis, span)
            margin = (end - start) / 4
            options.selection = model.as_values(span)
            options.follow, options.x_range = False, model.as_values((start - margin, end + margin))

    def reveal(self, label: str) -> None:
        """Bring an added lane on screen, with the lane above it."""
        self.added.hidden -= {label}
        settings = self.settings()
        for place, lane in enumerate(settings.roster.lanes):
            if place not in settings.on_screen and any(one.label == label for one in lane.subjects):
                self._top = max(place - 1, 0)

    def describe_choices(self, settings: Settings) -> dict[str, Any]:
        """What the user can change in the page, besides `hidden` and `lanes`, which are in the roster."""
        axis = settings.axis
        pins = {
            scale: to_scale(pin, self._is_log(settings.roster, scale)) for scale, pin in settings.pins.items()
        }
        return {
            **{name: getattr(self._options, trait) for name, trait in SWITCHES.items()},
            "span": None if self._options.x_range is None else axis.encode(settings.span),
            "selection": self._model.selection and axis.encode(self._model.span_of(None)),
            "pins": pins | settings.added_pins,
            "top": settings.on_screen.start,
        }

    def take_choices(self, choices: dict[str, Any]) -> None:
        """Series go by label, and those that are gone by now are passed over."""
        model, options = self._model, self._options
        self.sizes = [check_size(*size) for size in choices.get("sizes", [])[:MAX_SIZES]] or self.sizes
        if "room" in choices:
            self._room = whole_number("room", choices["room"], 0, MAX_SIDE)
        model.changes.redraw()
        choices = self.added.take_choices(choices)
        if "pins" in choices and "log" in choices:
            options.y_range = None  # it may not suit the other scale
        for name in SWITCHES.keys() & choices.keys():
            setattr(options, SWITCHES[name], choices[name])
        if "pins" in choices:
            self._take_pins(choices["pins"])
        if "logs" in choices:
            options.log_lanes = [
                label for label in choices["logs"] if model.data.has(label) or label in model.added
            ]
        self._take_arrangement(choices)
        for name, trait in (("span", "x_range"), ("selection", "selection")):
            if name in choices and len(model.data):
                setattr(options, trait, choices[name] and model.as_values(model.axis.decode(choices[name])))
        self._follow()

    def _take_pins(self, chosen: dict[str, list[float]]) -> None:
        """A lane's range goes by the name of its first series. Hidden ones keep theirs, until a reset."""
        data, options, roster = self._model.data, self._options, self.settings().roster
        pins = {key: from_scale(pin, self._is_log(roster, key)) for key, pin in chosen.items()}
        scales = {key: members for key, members in _scales(roster).items() if members}
        shown = {series for members in scales.values() for series in members}
        kept = {
            name: pin
            for name, pin in options.y_ranges.items()
            if name in self.added.lanes or (pins and data.has(name) and data.find(name) not in shown)
        }
        options.y_range = pins.pop(MAIN, None)
        options.y_ranges = kept | {name_of(data, scales[key][0]): pins[key] for key in scales if key in pins}

    def _take_arrangement(self, choices: dict[str, Any]) -> None:
        data = self._model.data
        if "hidden" in choices:
            hidden = set(choices["hidden"])
            self._options.hidden = [label for label in data.labels if label in hidden]
        if "lanes" in choices:
            layout = choices["lanes"]
            self._options.lanes = known_lanes(data, layout) if isinstance(layout, list) else layout
        if "top" in choices:
            self._top = whole_number("top", choices["top"], 0)

    def _follow(self) -> None:
        model, options = self._model, self._options
        if options.follow and options.x_range is not None and (extent := model.data.extent):
            start, end = model.axis.parse_span("x_range", options.x_range, extent)
            options.x_range = model.as_values((extent[1] - (end - start), extent[1]))


def _scales(roster: Roster) -> dict[str, list[Series]]:
    """The series on each y axis, by its key."""
    scales = (scale for lane in roster.lanes for scale in lane.scales)
    return {scale.key: [one for one in scale.members if isinstance(one, Series)] for scale in scales}
