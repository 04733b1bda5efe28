"""The chart's traits, and their checks."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import traitlets as t

from ..data import Axis, one_of
from ..series.dataset import Dataset
from ..wire import Checked, SeriesWidget
from ..wire.colors import css_color
from .lanes.arrangement import Layout
from .scene.settings import MODES, display_axis, parse_gap, parse_y_range

SERIES_LISTS = ("hidden", "secondary_y")
SERIES_DICTS = ("units", "colors")
ALONG_X = ("timezone", "x_range", "selection", "max_gap", "max_age")
"""What they may hold depends on what x is. Ranges are read in the chart's zone, so that comes first."""


class ChartTraits(SeriesWidget):
    """These traits are not synced one by one. They reach the page within the scene, together with the
    picture that they led to."""

    x_range = Checked(None, "The (start, end) in view; None for all the data.")
    y_range = Checked(None, "The main y axis's (low, high); None fits it to the view.")
    selection = Checked(None, "The brushed (start, end), or None.")
    mode = t.Unicode("auto", help='"line", "points", "density" or "auto".')
    step = t.Bool(False, help="Hold each value until the next sample.")
    log_y = t.Bool(False, help="Use logarithmic y axes, which mask values that are not positive.")
    spread = t.Bool(True, help="Where samples crowd, show their mean and standard deviation.")
    lanes = Checked("auto", '"auto", False for one plot, True for a lane each, or a list of lists of names.')
    stacked = t.Bool(False, help="Whether `lanes` is True. Assigning it sets `lanes` to True or False.")
    secondary_y = Checked((), "The series that use the right-hand y axis.")
    hidden = Checked((), "The series that are switched off.")
    units: "t.Dict[Any, str]" = t.Dict(t.Unicode(), help="A unit per series.")
    colors: "t.Dict[Any, str]" = t.Dict(t.Unicode(), help="A CSS colour per series.")
    timezone = Checked(None, "The zone to show times in; None for the data's.")
    max_gap = Checked("auto", 'The longest step that a line crosses, "auto", or None for any.')
    overview = t.Bool(True, help="Show the strip of the whole range.")

    @property
    def _axis(self) -> Axis:
        return display_axis(self._data, self.timezone)

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        if name == "lanes":
            with self.cross_validation_lock:  # or `stacked` would set `lanes` in turn
                self.stacked = self.lanes is True

    def _check_against_first_rows(self) -> None:
        """An empty chart takes any value, since x could hold anything. So the checks come with the rows."""
        for name in (*SERIES_LISTS, *SERIES_DICTS, "lanes"):
            for series in self._names_in(name):
                self._data.find(series)
        as_layout(self._data, self.lanes)
        checked = {}
        for name in ALONG_X:
            try:
                checked[name] = self._checked(name)
            except ValueError as error:
                raise ValueError(f"The chart's {name} does not suit these rows. {error}") from None
        for name, value in checked.items():
            setattr(self, name, value)

    def _forget_series_not_in(self, data: Dataset) -> None:
        for name in SERIES_LISTS:
            setattr(self, name, tuple(filter(data.has, getattr(self, name))))
        for name in SERIES_DICTS:
            setattr(self, name, {key: own for key, own in getattr(self, name).items() if data.has(key)})
        if isinstance(self.lanes, list):
            self.lanes = known_lanes(data, self.lanes)

    def _fit_to_new_x(self) -> None:
        """Put what lies along x in the new x's terms, and reset what makes no sense there."""
        for name in ALONG_X:
            try:
                setattr(self, name, getattr(self, name))
            except ValueError:
                setattr(self, name, "auto" if name == "max_gap" else None)

    def _checked(self, name: str) -> Any:
        return getattr(type(self), name)._cross_validate(self, getattr(self, name))

    @t.validate("x_range", "selection")
    def _check_span(self, proposal: Any) -> Any:
        name, pair = proposal.trait.name, proposal.value
        if pair is None:
            return None
        if not len(self._data):
            return check_pair(name, pair)
        axis = self._axis
        start, end = axis.parse_span(name, pair, self._data.extent)
        if name == "x_range" and start == end:
            raise ValueError(f"x_range needs an end that is after its start, not {pair!r}.")
        return axis.value(start), axis.value(end)

    @t.validate("y_range")
    def _check_y_range(self, proposal: Any) -> Any:
        return parse_y_range(proposal.value, self.log_y)

    @t.validate("log_y")
    def _check_log(self, proposal: Any) -> Any:
        parse_y_range(self.y_range, proposal.value)
        return proposal.value

    @t.validate("mode")
    def _check_mode(self, proposal: Any) -> str:
        return one_of("mode", proposal.value, MODES)

    @t.validate("stacked")
    def _check_stacked(self, proposal: Any) -> Any:
        """A validator, unlike an observer, also hears `stacked = False` when it was False already."""
        self.lanes = proposal.value
        return proposal.value

    @t.validate("lanes")
    def _check_lanes(self, proposal: Any) -> Layout:
        layout = as_layout(self._data, proposal.value)
        if isinstance(layout, list):
            self._check_new_names("lanes", tuple(name for names in layout for name in names))
        return layout

    @t.validate(*SERIES_LISTS)
    def _check_names(self, proposal: Any) -> tuple[Any, ...]:
        names = as_names(self._data, proposal.value)
        self._check_new_names(proposal.trait.name, names)
        return names

    @t.validate(*SERIES_DICTS)
    def _check_keys(self, proposal: Any) -> Any:
        self._check_new_names(proposal.trait.name, tuple(proposal.value))
        if proposal.trait.name == "colors":
            for color in proposal.value.values():
                css_color(color)
        return proposal.value

    def _check_new_names(self, trait: str, names: tuple[Any, ...]) -> None:
        """Names that the trait has from before `clear` may stay, since their series may yet come back."""
        held = self._names_in(trait)
        for name in names if self._data.series else ():
            if not self._data.has(name) and name not in held:
                self._data.find(name)

    def _names_in(self, trait: str) -> list[Any]:
        value = self._trait_values.get(trait, ())
        if trait != "lanes":
            return list(value)
        return [name for names in value for name in names] if isinstance(value, list) else []

    @t.validate("timezone")
    def _check_timezone(self, proposal: Any) -> Any:
        display_axis(self._data, proposal.value)
        return proposal.value

    @t.validate("max_gap")
    def _check_gap(self, proposal: Any) -> Any:
        parse_gap(self._data, proposal.value)
        return proposal.value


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
    lanes = [[own for own in names if len(names) == 1 or not data.find(own).is_text] for names in lanes]
    return [names for names in lanes if names]


def check_pair(name: str, pair: Any) -> Any:
    if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
        raise ValueError(f"{name} must be a pair (start, end), not {pair!r}.")
    return pair
