"""Checks the chart's traits against its data, and keeps them fit for new data."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..data import one_of
from ..series.dataset import Dataset
from ..wire.colors import css_color
from ..wire.live_dataset import parse_length
from .lanes.arrangement import Layout
from .model import ChartModel
from .scene.settings import MODES, display_axis, parse_gap, parse_y_range

SERIES_LISTS = ("hidden", "secondary_y")
SERIES_DICTS = ("units", "colors")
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
            case "log_y":
                parse_y_range(self._options.y_range, value)
            case "mode":
                value = one_of("mode", value, MODES)
            case "lanes":
                value = as_layout(data, value)
                self._check_names(name, value)
            case "hidden" | "secondary_y":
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
        for trait in SERIES_LISTS:
            setattr(options, trait, tuple(filter(data.has, getattr(options, trait))))
        for trait in SERIES_DICTS:
            by_name = getattr(options, trait)
            setattr(options, trait, {name: by_name[name] for name in filter(data.has, by_name)})
        if isinstance(options.lanes, list):
            options.lanes = known_lanes(data, options.lanes)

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
