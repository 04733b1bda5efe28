"""What all parts of a chart share: its data, and its traits, which are read and checked against that."""

import re
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, suppress
from decimal import Decimal
from typing import Any

import numpy as np

from ..data import Axis, Span, one_of
from ..data.aliases import Name, Range
from ..series.analysis.intervals import Intervals
from ..series.catalogue import Series
from ..series.dataset import Dataset
from ..series.ranges import check_y_range
from ..wire import Changes
from ..wire.colors import css_color
from ..wire.live_dataset import LiveDataset, parse_length
from .lanes.arrangement import AddedLane, Layout
from .scene.settings import MODES, display_axis, parse_gap, parse_names, parse_y_range


class ChartModel:
    """Read it under the lock of `changes`."""

    def __init__(self, dataset: LiveDataset, options: Any, changes: Changes) -> None:
        """`options` has the chart's traits, which the parts read and assign."""
        self.dataset, self.options, self.changes = dataset, options, changes
        self.last_axis = dataset.data.axis if len(dataset.data) else None
        """Of the last rows that the chart has had, if it has had any."""
        self.added: dict[str, AddedLane] = {}
        """By label. `y_ranges` and `log_lanes` name these lanes as they name series."""
        self.excluded: Intervals | None = None
        """What calculations leave out, in order and without overlaps. Each change makes a new object."""

    @property
    def data(self) -> Dataset:
        return self.dataset.data

    @property
    def axis(self) -> Axis:
        """In the zone that the chart shows."""
        return display_axis(self.data, self.options.timezone)

    @property
    def known_axis(self) -> Axis | None:
        """None until the chart has had rows."""
        return self.axis if len(self.data) else self.last_axis

    @property
    def selection(self) -> Range | None:
        """None also while there are no rows to select."""
        return self.options.selection if len(self.data) else None

    def caught_up(self) -> AbstractContextManager[Any]:
        """The lock, once the chart has taken up what was appended to its sources."""
        self.dataset.catch_up()
        return self.changes.lock

    def as_values(self, span: Span) -> tuple[Any, Any]:
        axis = self.axis
        return axis.value(span[0]), axis.value(span[1])

    def span_of(self, x_range: Range | None) -> Span:
        """A range that is left out is the selection, or else the view."""
        extent = self.data.extent
        if extent is None:
            raise ValueError("There are no rows yet. Add some with append or set_data.")
        for pair in (x_range, self.options.selection, self.options.x_range):
            if pair is not None:
                return self.axis.parse_span("x_range", pair, extent)
        return extent

    def not_hidden(self) -> list[Series]:
        hidden = parse_names(self.data, self.options.hidden)
        return [series for series in self.data.series if series not in hidden]

    def is_log(self, name: Name) -> bool:
        """Whether the traits ask for a log scale for this very series, or this added lane."""
        if name in self.added:
            return name in self.options.log_lanes
        named = parse_names(self.data, self.options.log_lanes)
        return bool(self.options.log_y) or (self.data.has(name) and self.data.find(name) in named)

    def series_or_first(self, name: Name) -> Series:
        """For None, the first series of numbers that is not hidden."""
        numbers = (series for series in self.not_hidden() if not series.is_text and not series.implied)
        return next(numbers, self.data.find(None)) if name is None else self.data.find(name)

    def typed_length(self, text: str, box: str = "This box", *, positive: bool = False) -> str | float | None:
        """A length that a user has typed in a box of the page. Along times, a bare number is seconds."""
        axis, text = self.data.axis, text.strip()
        if not text and not positive:
            return None
        with suppress(ValueError, ArithmeticError):
            value = _with_unit(text) if axis.temporal else float(text)
            if (length := axis.parse_length(value)) > 0 or (length == 0 and not positive):
                return value
        least = "above zero" if positive else "of zero or more"
        wanted = (
            f"a length of time {least}, such as 30s, 5min or 1D" if axis.temporal else f"a number {least}"
        )
        raise ValueError(f"“{box}” needs {wanted}." + (f" “{text}” is not one." if text else ""))


def _with_unit(text: str) -> str:
    """As pandas reads it. The page writes days as "d"."""
    if re.fullmatch(r"[\d.]+([eE][-+]?\d\d?)?", text):
        return f"{Decimal(text):f}s"
    return re.sub(r"(?<=[\d ])d\b", "D", text)


def name_of(data: Dataset, series: Series) -> Name:
    """What users call a series: the name that it came with, unless another has that too."""
    return series.name if data.find(series.name) == series else series.label


def are_alike(first: Axis, second: Axis) -> bool:
    """Whether a position on one axis means something on the other."""
    return first.kind == second.kind or not (first.temporal or second.temporal)


SERIES_LISTS = ("hidden", "secondary_y", "log_lanes")
SERIES_DICTS = ("units", "colors", "y_ranges")
ALONG_X = ("timezone", "x_range", "selection", "max_gap", "max_age")
"""What they may hold depends on what x is. Ranges are read in the chart's zone, so that comes first."""
CHECKED = (*SERIES_LISTS, *SERIES_DICTS, *ALONG_X, "lanes", "y_range", "log_y", "mode")


class OptionChecks:
    def __init__(self, model: ChartModel) -> None:
        self._model, self._options = model, model.options

    def check_trait(self, name: str, value: Any) -> Any:
        """What a trait holds once this is assigned to it. Raises if it cannot be."""
        data = self._model.data
        match name:
            case "x_range" | "selection" if value is not None:
                value = self._check_span(name, value)
            case "y_range":
                value = parse_y_range(value, self._options.log_y)
            case "y_ranges":
                value = self._check_y_ranges(value)
            case "log_y":
                parse_y_range(self._options.y_range, value)
            case "mode":
                value = one_of("mode", value, MODES)
            case "lanes":
                value = as_layout(data, value)
                self._check_names(name, value)
            case "hidden" | "secondary_y" | "log_lanes":
                value = as_names(data, value)
                self._check_names(name, value)
            case "units":
                self._check_names(name, value)
            case "colors":
                self._check_names(name, value)
                for color in value.values():
                    css_color(color)
            case "timezone":
                display_axis(data, value)
            case "max_gap":
                parse_gap(data, value)
            case "max_age":
                parse_length(data, name, value)
        return value

    def check_against_first_rows(self) -> None:
        """An empty chart takes any value, since x could hold anything. So the checks come with the rows."""
        for trait in (*SERIES_LISTS, *SERIES_DICTS, "lanes"):
            for name in _names_in(trait, getattr(self._options, trait)):
                if name not in self._model.added:
                    self._model.data.find(name)
        as_layout(self._model.data, self._options.lanes)
        for trait in ALONG_X:
            try:
                self.check_trait(trait, getattr(self._options, trait))
            except ValueError as error:
                raise ValueError(f"The chart's {trait} does not suit these rows. {error}") from None

    def fit_to_new_x(self) -> None:
        """Put what lies along x in the new x's terms, and reset what makes no sense there."""
        for trait in ALONG_X:
            try:
                setattr(self._options, trait, getattr(self._options, trait))
            except ValueError:
                setattr(self._options, trait, "auto" if trait == "max_gap" else None)

    def forget_series_not_in(self, data: Dataset) -> None:
        options = self._options

        def stays(name: Name) -> bool:
            return data.has(name) or name in self._model.added

        for trait in SERIES_LISTS:
            setattr(options, trait, tuple(filter(stays, getattr(options, trait))))
        for trait in SERIES_DICTS:
            by_name = getattr(options, trait)
            setattr(options, trait, {name: by_name[name] for name in filter(stays, by_name)})
        if isinstance(options.lanes, list):
            options.lanes = known_lanes(data, options.lanes)

    def _check_y_ranges(self, ranges: Any) -> dict[Any, tuple[float, float]]:
        if not isinstance(ranges, Mapping | None):
            raise TypeError(f"y_ranges takes a dict such as {{'flow': (0, 10)}}, not {ranges!r}.")
        self._check_names("y_ranges", ranges or {})
        return {name: check_y_range(pair, self._model.is_log(name)) for name, pair in (ranges or {}).items()}

    def _check_span(self, trait: str, pair: Any) -> Any:
        model = self._model
        if not len(model.data):
            if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
                raise ValueError(f"{trait} must be a pair (start, end), not {pair!r}.")
            return pair
        axis = model.axis
        start, end = axis.parse_span(trait, pair, model.data.extent)
        if trait == "x_range" and start == end:
            raise ValueError(f"x_range needs an end that is after its start, not {pair!r}.")
        return axis.value(start), axis.value(end)

    def _check_names(self, trait: str, value: Any) -> None:
        """Names that the trait has from before `clear` may stay, since their series may yet come back."""
        data, held = self._model.data, _names_in(trait, getattr(self._options, trait))
        held += self._model.added if trait in ("y_ranges", "log_lanes") else ()
        for name in _names_in(trait, value) if data.series else ():
            if not data.has(name) and name not in held:
                data.find(name)


def _names_in(trait: str, value: Any) -> list[Any]:
    if trait != "lanes":
        return list(value)
    return [name for names in value for name in names] if isinstance(value, list) else []


def as_names(data: Dataset, value: Any) -> tuple[Any, ...]:
    """One name, several or None. A tuple is several, unless a series has it as its name."""
    if value is None:
        return ()
    is_one = data.has(value) or isinstance(value, str) or not hasattr(value, "__iter__")
    return (value,) if is_one else tuple(value)


def as_layout(data: Dataset, value: Any) -> Layout:
    """What `lanes` may hold. In a list, a name by itself is a lane."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, str) and value == "auto":
        return "auto"
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise ValueError(
            f"lanes must be 'auto', True, False or a list such as [['a', 'b'], ['c']], not {value!r}."
        )
    layout = [names for lane in value if (names := list(as_names(data, lane)))]
    seen = set()
    for names in layout:
        for series in (data.find(name) for name in names if data.has(name)):
            if series in seen:
                raise ValueError(f"lanes names {series.label!r} twice. A series can be in one lane only.")
            if series.is_text and len(names) > 1:
                raise ValueError(f"{series.label!r} holds states, so give it a lane of its own.")
            seen.add(series)
    return layout


def known_lanes(data: Dataset, layout: list[list[Any]]) -> list[list[Any]]:
    """The lanes without the series that the data lacks, or that have come to hold text and cannot share."""
    lanes = [list(filter(data.has, names)) for names in layout]
    lanes = [[name for name in names if len(names) == 1 or not data.find(name).is_text] for names in lanes]
    return [names for names in lanes if names]
