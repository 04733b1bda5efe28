"""What the tools have in common."""

from typing import Any

from ...data import Axis, Span
from ...data.aliases import Name, Range
from ...series.analysis.ordered import Ordered
from ...series.catalogue import Series
from ...series.dataset import Dataset
from ...wire import Checked
from ..results import ChartResults
from ..scene.settings import Settings
from .listing import Listing


class FrameTrait(Checked):
    """Every new frame is a change. traitlets would compare it with the old one, cell by cell."""

    def set(self, obj: Any, value: Any) -> None:
        old, new = self.get(obj), self._validate(obj, value)
        obj._trait_values[self.name] = new
        if new is not old:
            obj._notify_trait(self.name, old, new)


class Tool(ChartResults):
    """Each tool adds its part to what the `super()` of these two methods returns."""

    def _describe_tools(self, settings: Settings, width: int) -> dict[str, Any]:
        """The `Tools` of js/chart/tools/scene.js. Runs under the lock."""
        return {}

    def _listings(self) -> dict[str, Listing]:
        """The tables of intervals that the page can step through. Runs under the lock."""
        return {}

    @property
    def _known_axis(self) -> Axis | None:
        """None until the chart has had rows."""
        return self._axis if len(self._data) else self._last_axis

    def _span_of(self, x_range: Range | None) -> Span:
        """A range that is left out is the selection, or else the view. Runs under the lock."""
        extent = self._data.extent
        if extent is None:
            raise ValueError("There are no rows yet. Add some with append or set_data.")
        for pair in (x_range, self.selection, self.x_range):
            if pair is not None:
                return self._axis.parse_span("x_range", pair, extent)
        return extent

    def _series_or_first(self, name: Name) -> Series:
        """For None, the first series of numbers that is not hidden. Runs under the lock."""
        numbers = (own for own in self._not_hidden() if not own.is_text and not own.implied)
        return next(numbers, self._data.find(None)) if name is None else self._data.find(name)

    def _typed_length(self, text: str) -> str | float | None:
        """A length that a user has typed in the page. Along times, a bare number is seconds."""
        try:
            number = float(text)
        except ValueError:
            return text.strip() or None
        return f"{number:f}s" if self._data.axis.temporal else number

    def _not_hidden(self) -> list[Series]:
        data = self._data
        hidden = {data.find(name) for name in self.hidden if data.has(name)}
        return [series for series in data.series if series not in hidden]


def samples_of(data: Dataset, series: Series) -> Ordered:
    return Ordered(data.tracks[series.track], series.column)


def share_samples(earlier: Dataset, later: Dataset, label: str) -> bool:
    """Whether a series of both datasets is the same one, and has not been replaced by another of its name."""

    def arrays(data: Dataset) -> set[int]:
        if not data.has(label):
            return set()
        series = data.find(label)
        return {id(run.trees[series.column].values) for run in data.tracks[series.track].runs}

    return not arrays(earlier).isdisjoint(arrays(later))
