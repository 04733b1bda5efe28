"""The chart's traits, and their checks."""

from typing import Any

import traitlets as t

from ..data import Axis, one_of
from ..series.dataset import Dataset
from ..wire import Checked, SeriesWidget
from ..wire.colors import css_color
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
    stacked = t.Bool(False, help="Give each series a lane of its own.")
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

    def _check_against_first_rows(self) -> None:
        """An empty chart takes any value, since x could hold anything. So the checks come with the rows."""
        for name in (*SERIES_LISTS, *SERIES_DICTS):
            for series in getattr(self, name):
                self._data.find(series)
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
        held = self._trait_values.get(trait, ())
        for name in names if self._data.series else ():
            if not self._data.has(name) and name not in held:
                self._data.find(name)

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


def check_pair(name: str, pair: Any) -> Any:
    if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
        raise ValueError(f"{name} must be a pair (start, end), not {pair!r}.")
    return pair
