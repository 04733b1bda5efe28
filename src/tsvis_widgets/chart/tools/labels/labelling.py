"""The `labels` trait, its file, and the edits that the page makes."""

from functools import partial
from typing import Any

import pandas as pd
import traitlets as t

from ....data import Axis
from ....data.aliases import Name
from ....data.notes import Note, announce
from ....series.analysis.intervals import Intervals
from ....series.dataset import Dataset
from ....series.ranges import open_span
from ....wire import Checked, answers
from ...scene.settings import Settings
from ..base import FrameTrait
from ..listing import Listing
from ..searching import Searching
from .file import LabelFile
from .picture import LabelPicture
from .table import History, Labels


class Labelling(Searching):
    labels = FrameTrait(None, "Named intervals: a DataFrame with the columns start, end and label.")
    labels_path = Checked(None, "The CSV file that the labels are loaded from, and saved to after each edit.")
    label_classes = Checked((), "The labels' names, in the order of their colours and their number keys.")

    _labels = _proposed_labels = Labels.parse(None, None)
    _history: History | None = None
    _file: LabelFile | None = None
    _proposed_file: tuple[LabelFile, Labels] | None = None
    _on_file: Labels | None = None
    """What the file at `labels_path` last had from this chart, or gave to it."""
    _label_picture: LabelPicture | None = None

    def row_labels(self, series: Name = None) -> "pd.Series[Any]":
        """Give each source row its label, such as for training a classifier.

        Parameters
        ----------
        series : name, optional
            The rows are those of this series. By default they are those of the first series, or of all the
            tags of a long table.

        Returns
        -------
        pandas.Series
            Categorical, in the order of the source, and missing where a row has no label or no x. It has the
            index of the pandas object that the chart was given. For other data, and once rows have been
            appended, its index is x if x was the source's index, and otherwise the row number. Where labels
            overlap, the one that starts last wins.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart([5.0, 9.0, 9.0, 5.0])
        >>> chart.labels = pd.DataFrame({"start": [1], "end": [2], "label": ["high"]})
        >>> chart.row_labels().tolist()
        [nan, 'high', 'high', nan]
        """
        self._dataset.catch_up()
        with self._lock:
            data, labels, classes = self._data, self._labels, self.label_classes
        track = data.tracks[data.find(series).track]
        sources = [data, *(binding.held for binding in data.bindings if not binding.borrowed)]
        long = next((source for source in sources if source.split), None)
        if long is not None and series is None:
            return labels.of_rows(data.tracks, classes, long.received)
        return labels.of_rows([track], classes, track.received)

    def reload_labels(self) -> None:
        """Take up what someone else has changed in the file at `labels_path`, and keep your own edits too.

        A label that either of you has added stays, and one that either has deleted goes. If both have
        changed the same label, both versions stay. Edits are then saved to that file again.

        Examples
        --------
        >>> chart = tv.TimeSeriesChart(np.arange(10.0), labels_path="shared.csv")
        >>> pd.DataFrame({"start": [1], "end": [2], "label": ["theirs"]}).to_csv("shared.csv", index=False)
        >>> chart.reload_labels()
        >>> chart.labels["label"].tolist()
        ['theirs']
        """
        with self._changes.atomic():
            if self._file is None:
                raise ValueError("The chart has no file of labels. Set labels_path first.")
            file = LabelFile(self._file.given)
            self._use_file(file, file.load(self._known_axis), self._on_file)

    @t.default("labels")
    def _no_labels(self) -> pd.DataFrame:
        return Labels.parse(None, self._known_axis).frame()

    @t.validate("labels")
    def _check_labels(self, proposal: Any) -> pd.DataFrame:
        given = proposal.value
        self._proposed_labels = given if isinstance(given, Labels) else Labels.parse(given, self._known_axis)
        return self._proposed_labels.frame()

    @t.validate("label_classes")
    def _check_classes(self, proposal: Any) -> tuple[str, ...]:
        given = [proposal.value] if isinstance(proposal.value, str) else proposal.value
        return tuple(dict.fromkeys([*map(str, () if given is None else given), *self._labels.names]))

    @t.validate("labels_path")
    def _check_labels_path(self, proposal: Any) -> Any:
        if proposal.value is not None:
            file = LabelFile(proposal.value)
            self._proposed_file = file, file.load(self._known_axis)
        return proposal.value

    def _on_trait(self, name: str) -> None:
        super()._on_trait(name)
        if name == "labels":
            self._history = self._history or History()
            self._history.record(self._labels, self._proposed_labels)
            self._labels = self._proposed_labels
            self.label_classes = self.label_classes
            self._save_labels()
        elif name == "labels_path":
            self._take_path()
        if name in ("labels", "labels_path", "label_classes"):
            self._label_picture = None
            self._changes.redraw()

    def _adopt(self, earlier: Dataset) -> None:
        """Labels are never dropped for new data. If they cannot lie on its x, the data is refused."""
        has_new_axis, labels = len(self._data) and self._data.axis != self._last_axis, self._labels
        try:
            refitted = Labels.parse(labels.table, self._data.axis) if has_new_axis and len(labels) else None
        except ValueError as error:
            raise ValueError(
                f"The chart's labels do not suit these rows. {error} "
                "To drop them, set labels_path to None, and then labels."
            ) from None
        super()._adopt(earlier)
        if refitted is not None:
            self._on_file = refitted if labels is self._on_file else self._on_file
            self.labels = refitted
        if has_new_axis:
            self._history = None

    def _take_path(self) -> None:
        """Labels that are in no file yet go into the new one. Those of the file before stay there."""
        if self.labels_path is None or self._proposed_file is None:
            self._file = self._on_file = None
            return
        are_saved = self._file is not None and not self._file.problem
        self._use_file(*self._proposed_file, self._on_file if are_saved else None)
        self._history = None

    def _use_file(self, file: LabelFile, loaded: Labels, base: Labels | None) -> None:
        """Show the file's labels, with the edits that the chart has made since `base`."""
        merged = loaded.merged(self._labels, base, self._known_axis)
        self._file, self._on_file = file, loaded
        self.labels = merged

    def _save_labels(self) -> None:
        file = self._file
        if file is None or (self._labels is self._on_file and not file.problem):
            return
        known = file.problem
        file.save(self._labels)
        if not file.problem:
            self._on_file = self._labels
        elif file.problem != known:
            self._changes.afterwards(partial(announce, [Note("held", file.problem)]))

    def _listings(self) -> dict[str, Listing]:
        return super()._listings() | ({"labels": self._labels.listing} if len(self._labels) else {})

    def _describe_tools(self, settings: Settings, width: int) -> dict[str, Any]:
        history, file, described = self._history or History(), self._file, None
        in_use = len(self._labels) or self.label_classes or file
        if in_use and len(self._data):
            self._label_picture = picture = self._label_picture or LabelPicture(
                self._labels, self.label_classes
            )
            described = picture.describe(
                settings.span, open_span(settings.axis, self._data.extent), width
            ) | {
                "canUndo": bool(history.earlier),
                "canRedo": bool(history.later),
                "file": file and file.path.name,
                "problem": file and file.problem,
            }
        return super()._describe_tools(settings, width) | {"labels": described}

    @answers("label", once=True)
    def _edit_labels(
        self, edit: str, key: int | None = None, span: dict[str, Any] | None = None, name: str = ""
    ) -> int | None:
        """Returns the id of a label that was added. An edit of a label that is gone does nothing."""
        with self._changes.atomic():
            labels, axis, history = self._labels, self._axis, self._history or History()
            if edit == "add" and span is not None:
                self.labels = labels.added(_interval(axis, span), name, axis)
                return int(self._labels.table.index[-1])
            if edit == "add hits" and self._hits is not None:
                self.labels, self.hits = labels.added(self._hits.intervals, name, axis), None
            elif edit in ("undo", "redo"):
                for table in (history.earlier if edit == "undo" else history.later)[-1:]:
                    self.labels = table
            elif key is None or key not in labels.table.index:
                pass
            elif edit == "move" and span is not None:
                self.labels = labels.moved(key, _interval(axis, span), axis)
            elif edit == "rename":
                self._rename(key, name)
            elif edit == "remove":
                self.labels = labels.removed(key, axis)
        return None

    def _rename(self, key: int, name: str) -> None:
        """A new name takes over the colour and the key of a class that this leaves without labels."""
        former, classes = self._labels.table.at[key, "label"], self.label_classes
        self.labels = self._labels.renamed(key, name, self._axis)
        if name not in classes and former not in self._labels.names:
            self.label_classes = [name if own == former else own for own in classes]


def _interval(axis: Axis, span: dict[str, Any]) -> Intervals:
    return Intervals.inside(axis, axis.decode(span))
