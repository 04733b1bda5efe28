"""The chart's side of its conversation with the page: scenes out, changes and probes in."""

import math
from collections.abc import Callable
from typing import Any

import traitlets as t

from ..data import Axis, Span
from ..series.dataset import Dataset
from ..series.ranges import check_size, check_y_range, open_span, to_scale
from ..wire import answers
from ..wire.colors import css_color
from .annotations import Interval, Limit
from .scene.builder import SceneBuilder
from .scene.highlights import highlight_fractions
from .scene.overview import overview
from .scene.probe import Target, probe
from .scene.saved import saved_detail
from .scene.settings import MAIN, Settings, display_axis, parse_gap, parse_names, parse_view
from .traits import ChartTraits

FIRST_WIDTH = 1200
"""The first picture is drawn before the page has said how large it is."""
MAX_SIZES = 4
SWITCHES = {"mode": "mode", "log": "log_y", "stacked": "stacked"}
"""The traits that the page sets as they are, by the page's names."""
_DRAWN_TRAITS = {*ChartTraits.class_own_traits(), "follow", "_pins", "_links", "_highlights"}


class ChartProtocol(ChartTraits):
    _bundle = "chart"

    _intervals: tuple[Interval, ...] = ()
    _limits: tuple[Limit, ...] = ()
    _sizes: tuple[tuple[int, int], ...] = ()
    _streaming = False
    _pins: "t.Dict[str, tuple[float, float]]" = t.Dict(help="y ranges set in the page, other than `y_range`.")
    _highlights = t.Any(None, allow_none=True, help="A Timeline of the instants that a link has picked out.")
    _overview: tuple[Any, list[dict[str, Any]]] = (None, [])

    _last_axis: Axis | None = None
    """Of the last rows that the chart has had, if it has had any."""

    def __init__(self, data: Dataset, **traits: Any) -> None:
        self._last_axis = data.axis if len(data) else None
        super().__init__(data, **traits)

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        if name in _DRAWN_TRAITS:
            self._redraw()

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
        extent, x_range = self._data.extent, self.x_range
        if self.follow and x_range is not None and extent is not None:
            start, end = self._axis.parse_span("x_range", x_range, extent)
            self.x_range = self._as_values((extent[1] - (end - start), extent[1]))

    def _settings(self, data: Dataset) -> Settings:
        axis, log = display_axis(data, self.timezone), self.log_y
        pins = {**self._pins, **({} if self.y_range is None else {MAIN: self.y_range})}
        return Settings(
            axis=axis,
            span=parse_view(data, axis, self.x_range),
            mode=self.mode,
            log=log,
            step=self.step,
            stacked=self.stacked,
            max_gap=parse_gap(data, self.max_gap),
            hidden=parse_names(data, self.hidden),
            secondary=parse_names(data, self.secondary_y),
            pins={scale: pin for scale, pin in pins.items() if pin[0] > 0 or not log},
            intervals=self._intervals,
            limits=self._limits,
        )

    def _draw_scene(self) -> dict[str, Any]:
        return self._describe(self._scene_builder())

    def _scene_builder(self, size_for: Callable[[int], tuple[int, int]] | None = None) -> SceneBuilder:
        """At the page's sizes, or at the one that `size_for` gives for a number of lanes."""
        data = self._data
        settings = self._settings(data)
        lanes = max(len(data.series) - len(settings.hidden), 1) if settings.stacked else 1
        sizes = list(self._sizes) or [(FIRST_WIDTH, max(self.height // lanes, 1))]
        return SceneBuilder(data, settings, [size_for(lanes)] if size_for else sizes)

    def _describe(self, builder: SceneBuilder) -> dict[str, Any]:
        data, settings = builder.data, builder.settings
        axis, (start, end), extent = settings.axis, settings.span, open_span(data.axis, data.extent)
        x_name = data.tracks[0].x_name if data.tracks else None
        # A view's length to either side, so that a pan shows them before the next scene arrives.
        nearby = [
            i for i in settings.intervals if i.span[1] >= 2 * start - end and i.span[0] <= 2 * end - start
        ]
        return {
            **builder.describe(),
            "axis": axis.describe(),
            "title": self.title,
            "xLabel": "" if axis.kind == "time" or x_name is None else str(x_name),
            "extent": axis.encode(extent),
            "span": axis.encode(settings.span),
            "step": settings.step,
            "streaming": self._streaming or self.follow,
            "skipped": sum(track.skipped for track in data.tracks),
            "series": self._describe_series(data),
            "intervals": [interval.describe(axis) for interval in nearby],
            "overview": self._draw_overview(builder) if self.overview else None,
            "links": self._links,
            "marks": {
                "view": highlight_fractions(self._highlights, settings.span),
                "extent": highlight_fractions(self._highlights, extent),
            },
            "choices": self._describe_choices(data, settings),
        }

    def _saved_detail(self, budget: int) -> dict[str, Any]:
        with self._lock:
            builder = self._scene_builder()
        return saved_detail(builder, budget)

    def _describe_series(self, data: Dataset) -> list[dict[str, Any]]:
        units, colors = (
            {data.find(name): value for name, value in own.items() if data.has(name)}
            for own in (self.units, self.colors)
        )
        colors = {series: css_color(color) for series, color in colors.items()}
        return [{"label": s.label, "unit": units.get(s, s.unit), "color": colors.get(s)} for s in data.series]

    def _describe_choices(self, data: Dataset, settings: Settings) -> dict[str, Any]:
        """What the user can change in the page, in the form that `_take_choices` takes back."""
        axis, selection = settings.axis, self.selection if len(data) else None
        return {
            **{name: getattr(self, trait) for name, trait in SWITCHES.items()},
            "span": None if self.x_range is None else axis.encode(settings.span),
            "selection": None
            if selection is None
            else axis.encode(axis.parse_span("selection", selection, data.extent)),
            "pins": {scale: to_scale(pin, settings.log) for scale, pin in settings.pins.items()},
            "hidden": [index for index, series in enumerate(data.series) if series in settings.hidden],
        }

    def _draw_overview(self, builder: SceneBuilder) -> list[dict[str, Any]]:
        key = builder.data, builder.shown, builder.settings.log
        if self._overview[0] != key:
            self._overview = key, overview(*key)
        return self._overview[1]

    def _take_choices(self, choices: dict[str, Any]) -> None:
        """Besides what `_describe_choices` lists, the page reports its `sizes`, in device pixels."""
        self._sizes = tuple(check_size(*size) for size in choices.get("sizes", [])[:MAX_SIZES]) or self._sizes
        self._redraw()
        super()._take_choices({name: value for name, value in choices.items() if name in self.keys})
        if "pins" in choices and "log" in choices:
            self.y_range = None  # it may not suit the other scale
        for name in SWITCHES.keys() & choices.keys():
            setattr(self, SWITCHES[name], choices[name])
        if "pins" in choices:
            pins = {scale: self._from_scale(pin) for scale, pin in choices["pins"].items()}
            self.y_range, self._pins = pins.pop(MAIN, None), pins
        if "hidden" in choices:
            self.hidden = [label for i, label in enumerate(self._data.labels) if i in set(choices["hidden"])]
        for name, trait in (("span", "x_range"), ("selection", "selection")):
            if name in choices and len(self._data):
                setattr(self, trait, choices[name] and self._as_values(self._axis.decode(choices[name])))
        self._move_view(self._data, grown=False)

    @answers("probe")
    def _probe(self, span: dict[str, Any], pixels: float, targets: list[list[Any]]) -> dict[str, Any] | None:
        data = self._data
        aims = [
            Target(data.series[index], value, per_pixel)
            for index, value, per_pixel in targets
            if index < len(data.series)
        ]
        hidden = parse_names(data, self.hidden)
        shown = [series for series in data.series if series not in hidden]
        return probe(data, open_span(data.axis, data.axis.decode(span)), pixels, aims, shown, self.log_y)

    def _as_values(self, span: Span) -> tuple[Any, Any]:
        axis = self._axis
        return axis.value(span[0]), axis.value(span[1])

    def _from_scale(self, pin: list[float]) -> tuple[float, float]:
        return check_y_range([math.pow(10, min(end, 308)) for end in pin] if self.log_y else pin, self.log_y)


def _kind_of(axis: Axis) -> str:
    return axis.kind if axis.temporal else "number"
