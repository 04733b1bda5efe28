"""The chart's traits, and their checks."""

from typing import Any

import traitlets as t

from ..data import Axis, one_of
from ..series.dataset import Dataset
from ..wire import CanvasWidget
from .scene.settings import MODES, display_axis, parse_gap, parse_length, parse_names, parse_y_range


class ChartTraits(CanvasWidget):
    """These traits are not synced one by one. They reach the page within the scene, together with the
    picture that they led to, and come back through the "change" request."""

    _data: Dataset

    x_range = t.Any(None, allow_none=True, help="The (start, end) in view; None for all the data.")
    y_range = t.Any(None, allow_none=True, help="The main y axis's (low, high); None fits it to the view.")
    selection = t.Any(None, allow_none=True, help="The brushed (start, end), or None.")
    mode = t.Unicode("auto", help='"line", "points", "density" or "auto".')
    step = t.Bool(False, help="Hold each value until the next sample.")
    log_y = t.Bool(False, help="Use logarithmic y axes, which mask values that are not positive.")
    stacked = t.Bool(False, help="Give each series a lane of its own.")
    secondary_y = t.Any((), help="The series that use the right-hand y axis.")
    hidden = t.Any((), help="The series that are switched off.")
    title = t.Unicode("")
    units: "t.Dict[Any, str]" = t.Dict(t.Unicode(), help="A unit per series.")
    colors: "t.Dict[Any, str]" = t.Dict(t.Unicode(), help="A CSS colour per series.")
    timezone = t.Any(None, allow_none=True, help="The zone to show times in; None for the data's.")
    max_gap = t.Any(
        "auto", allow_none=True, help='The longest step that a line crosses, "auto", or None for any.'
    )
    overview = t.Bool(True, help="Show the strip of the whole range.")
    follow = t.Bool(False, help="Keep the view at the newest data as rows are appended.")
    max_rows = t.Int(None, min=1, allow_none=True, help="Retire the oldest rows beyond this many.")
    max_age = t.Any(None, allow_none=True, help="Retire the rows that are this much older than the newest.")

    @property
    def _axis(self) -> Axis:
        return display_axis(self._data, self.timezone)

    @t.validate("x_range", "selection")
    def _check_span(self, proposal: Any) -> Any:
        if proposal.value is None or not len(self._data):  # until there are rows, x could hold anything
            return proposal.value
        axis = self._axis
        span = axis.parse_span(proposal.trait.name, proposal.value, self._data.extent)
        if proposal.trait.name == "x_range" and span[0] == span[1]:
            raise ValueError(f"x_range needs an end that is after its start, not {proposal.value!r}.")
        return axis.value(span[0]), axis.value(span[1])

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

    @t.validate("secondary_y", "hidden")
    def _check_names(self, proposal: Any) -> tuple[Any, ...]:
        value = proposal.value
        is_name = isinstance(value, tuple) and any(series.name == value for series in self._data.series)
        names = (
            (value,) if is_name or isinstance(value, str) or not hasattr(value, "__iter__") else tuple(value)
        )
        parse_names(self._data, names)
        return names

    @t.validate("units", "colors")
    def _check_keys(self, proposal: Any) -> Any:
        parse_names(self._data, proposal.value)
        return proposal.value

    @t.validate("timezone")
    def _check_timezone(self, proposal: Any) -> Any:
        display_axis(self._data, proposal.value)
        return proposal.value

    @t.validate("max_gap")
    def _check_gap(self, proposal: Any) -> Any:
        parse_gap(self._data, proposal.value)
        return proposal.value

    @t.validate("max_age")
    def _check_age(self, proposal: Any) -> Any:
        parse_length(self._data, "max_age", proposal.value)
        return proposal.value
