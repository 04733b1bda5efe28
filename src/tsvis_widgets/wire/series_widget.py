"""What the chart and the video have in common: a dataset that grows, and loses its oldest rows."""

import weakref
from typing import Any

import traitlets

from ..data.aliases import By, Data, Rate, Start, X
from ..intake import IntakeOptions
from ..series.dataset import Dataset
from .changes import weakly
from .live_dataset import LiveDataset, parse_length
from .stream_widget import StreamWidget
from .traits import Checked


class SeriesWidget(StreamWidget):
    """A subclass passes its first dataset, changes it only through `_update`, and overrides its two hooks."""

    max_age = Checked(None, "Retire the rows that are this much older than the newest.")

    def __init__(self, data: Dataset, **traits: Any) -> None:
        self._dataset = LiveDataset(
            data, self._changes, weakref.proxy(self), check=weakly(self._adopt), on_update=weakly(self._moved)
        )
        super().__init__(**traits)
        self._dataset.start()

    @property
    def _data(self) -> Dataset:
        return self._dataset.data

    def append(
        self, data: Data, x: X = None, *, by: By = None, rate: Rate = None, start: Start = None
    ) -> None:
        """Add rows. It is safe to call from any thread, and its cost follows the new rows, not the old.

        Columns are matched by name, and a series that the rows lack gets a gap. If the widget shows a
        `SeriesStore`, the rows go into the store.

        Parameters
        ----------
        data : frame, dict, array or Series
            The new rows, or one row.
        x : name or array, optional
            Their x. By default it is found as it was for the first rows.
        by : name or list of names, optional
            The columns that hold the tags of a long table. By default they are those of the first rows.
            A tag that is new becomes a new series.
        rate : float, optional
            Samples per second. By default, rows without an x go on at the rate of the earlier ones.
        start : time or duration, optional
            Where the first new sample lies, if the signal has paused.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart({"level": [1.0, 3.0]})
        >>> chart.append({"level": 2.0})
        >>> chart.extent
        (0, 2)
        """
        self._dataset.update(
            lambda held: held.appended(data, IntakeOptions(x, by=by, rate=rate, start=start)), grown=True
        )

    def close(self) -> None:
        self._dataset.close()
        super().close()

    def _adopt(self, earlier: Dataset) -> None:
        """Check the new `_data`, before its oldest rows are retired. To raise puts the `earlier` back."""

    def _move_view(self, earlier: Dataset, *, grown: bool) -> None:
        """Keep the view in place on the new `_data`, or `follow` it. `grown` says that rows were appended."""

    def _moved(self, earlier: Dataset, grown: bool) -> None:
        self._move_view(earlier, grown=grown)

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        if name in ("max_rows", "max_age"):
            self._dataset.retain()
        elif name == "follow" and self.follow:
            self._move_view(self._data, grown=False)

    @traitlets.validate("max_age")
    def _check_age(self, proposal: Any) -> Any:
        parse_length(self._data, "max_age", proposal.value)
        return proposal.value
