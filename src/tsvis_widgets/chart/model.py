"""What all parts of a chart share: its data, its traits, and how the two are read together."""

from collections.abc import Hashable
from contextlib import AbstractContextManager
from typing import Any, Protocol

from ..data import Axis, Span
from ..data.aliases import Name, Range
from ..series.catalogue import Series
from ..series.dataset import Dataset
from ..wire import Changes
from ..wire.live_dataset import LiveDataset
from .lanes.arrangement import Layout
from .scene.settings import display_axis, parse_names


class ChartOptions(Protocol):
    """The chart's traits, as its parts read and assign them."""

    x_range: Any
    y_range: Any
    selection: Any
    mode: str
    step: bool
    log_y: bool
    spread: bool
    lanes: Layout
    secondary_y: Any
    hidden: Any
    units: dict[Hashable, str]
    colors: dict[Hashable, str]
    timezone: Any
    max_gap: Any
    overview: bool
    follow: bool
    height: int

    def __getattr__(self, name: str) -> Any: ...  # the traits that tools look after
    def __setattr__(self, name: str, value: Any) -> None: ...


class ChartModel:
    """Read it under the lock of `changes`."""

    def __init__(self, dataset: LiveDataset, options: ChartOptions, changes: Changes) -> None:
        self.dataset, self.options, self.changes = dataset, options, changes
        self.last_axis = dataset.data.axis if len(dataset.data) else None
        """Of the last rows that the chart has had, if it has had any."""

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

    def series_or_first(self, name: Name) -> Series:
        """For None, the first series of numbers that is not hidden."""
        numbers = (series for series in self.not_hidden() if not series.is_text and not series.implied)
        return next(numbers, self.data.find(None)) if name is None else self.data.find(name)

    def typed_length(self, text: str) -> str | float | None:
        """A length that a user has typed in the page. Along times, a bare number is seconds."""
        try:
            number = float(text)
        except ValueError:
            return text.strip() or None
        return f"{number:f}s" if self.data.axis.temporal else number


def name_of(data: Dataset, series: Series) -> Name:
    """What users call a series: the name that it came with, unless another has that too."""
    return series.name if data.find(series.name) == series else series.label


def are_alike(first: Axis, second: Axis) -> bool:
    """Whether a position on one axis means something on the other."""
    return first.kind == second.kind or not (first.temporal or second.temporal)
