"""What a chart asks of each of its tools."""

from typing import TYPE_CHECKING, Any, ClassVar

from ...data import Axis, Span
from ...ports import Offer
from ...series.analysis.signal import Signal
from ...series.catalogue import Series
from ...series.dataset import Dataset
from ..model import ChartModel
from ..scene.settings import Settings
from ..view import ChartView
from .listing import Listing

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ChartTool:
    """A tool overrides the methods that it needs, and marks those that its page may call with `answers`.

    The methods from `describe` to `data_changed` run under the lock.
    """

    name: ClassVar[str]
    """The page finds the tool's piece of the scene and its listing under this name."""
    traits: ClassVar[tuple[str, ...]] = ()
    """The traits of the chart that it checks."""

    def __init__(self, model: ChartModel, view: ChartView) -> None:
        self.model, self.view = model, view
        self.options, self.changes = model.options, model.changes

    def describe(self, settings: Settings, width: int) -> dict[str, Any] | None:
        """Its piece of the scene, bounded in size. None says that it has nothing to show."""

    def listing(self) -> Listing | None:
        """The intervals that the page can list and step through."""

    def saved(self, described: dict[str, Any] | None, extent: Span, budget: int) -> dict[str, Any] | None:
        """Its piece for any view of a saved page, in about `budget` bytes. `described` is that of this view.

        Under "answers" it may have the answers to requests, by their names.
        """
        return described

    def check_trait(self, name: str, value: Any) -> Any:
        """What one of its traits holds once this is assigned to it. Raise to refuse it."""
        return value

    def trait_changed(self, name: str) -> None:
        """Any trait of the chart has a new value."""

    def check_axis(self, axis: Axis) -> None:
        """Raise to refuse data that has another axis than the chart has had."""

    def axis_changed(self) -> None:
        """No one has refused that data."""

    def data_changed(self, earlier: Dataset, grown: bool) -> None:
        """The chart has another dataset. `grown` says that rows were appended."""

    def draw(self, rows: "list[Axes]", described: dict[str, Any], view: Span) -> None:
        """Draw its piece of the scene on a snapshot's lanes, whose x runs from 0 to 1 across the view."""

    def offers(self) -> list[Offer[Any]]:
        """What links may read."""
        return []

    def close(self) -> None:
        """Stop whatever is running."""


def samples_of(data: Dataset, series: Series) -> Signal:
    return Signal(data.tracks[series.track], series.column)


def share_samples(earlier: Dataset, later: Dataset, label: str) -> bool:
    """Whether a series of both datasets is the same one, and has not been replaced by another of its name."""

    def arrays(data: Dataset) -> set[int]:
        if not data.has(label):
            return set()
        series = data.find(label)
        return {id(run.trees[series.column].values) for run in data.tracks[series.track].runs}

    return not arrays(earlier).isdisjoint(arrays(later))
