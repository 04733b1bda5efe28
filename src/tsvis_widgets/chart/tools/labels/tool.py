"""The `labels` trait, its file, and the edits that the page makes."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ....data import Axis, Span
from ....data.aliases import Name
from ....data.notes import Note, announce
from ....series.analysis.intervals import Intervals
from ....series.ranges import open_span
from ....wire import Code, answers, port
from ....wire.colors import PALETTE
from ...model import ChartModel
from ...scene.settings import Settings
from ...view import ChartView
from ..search import Hits
from ..tool import BYTES_PER_ROW, PAGE, ChartTool, Listing, bands, draw_bands, saved_bands, surroundings
from .file import LabelFile
from .table import History, Labels

MAX_DRAWN = 1000
MAX_CLASSES = 100
"""The page offers this many names."""
LEAST_NAMED = 0.08
"""Names are written at least this share of the view apart."""


class LabelPicture:
    def __init__(self, labels: Labels, classes: Sequence[str]) -> None:
        self.labels, self.classes = labels, classes
        used = set(labels.names)
        self.unused = [name for name in classes[:MAX_CLASSES] if name not in used]
        self.hues = (labels.codes(classes) % len(PALETTE)).astype(np.uint8)
        self.by_hue = [
            labels.intervals.pick(self.hues == hue) for hue in range(min(len(classes), len(PALETTE)))
        ]

    def describe(self, view: Span, extent: Span, width: int) -> dict[str, Any]:
        """Most of the `Labels` of js/chart/tools/labels/tool.js."""
        intervals, around = self.labels.intervals, surroundings(view)
        rows = intervals.touching(around)
        if len(rows) > MAX_DRAWN:
            rows = intervals.touching(view)
        are_few = len(rows) <= MAX_DRAWN
        rows = rows[np.argsort(intervals.starts[rows], kind="stable")] if are_few else rows[:0]
        return {
            "version": self.labels.version,
            "count": len(self.labels),
            "classes": self.classes[:MAX_CLASSES],
            "unused": self.unused,
            "near": self.labels.listing.describe(rows) | {"hues": self.hues[rows]},
            "view": [] if are_few else [bands(group, around, 3 * width) for group in self.by_hue],
            "extent": [bands(group, extent, width) for group in self.by_hue],
        }

    def saved(self, extent: Span, budget: int) -> dict[str, Any]:
        """What js/chart/tools/saved.js needs to choose among the saved rows of the listing."""
        crowded = self.by_hue if len(self.labels) > MAX_DRAWN else []
        return {
            "hues": self.hues[self.labels.intervals.by_start[: max(budget // BYTES_PER_ROW, PAGE)]],
            "mostDrawn": MAX_DRAWN,
            "view": [saved_bands(group, extent, budget // len(crowded)) for group in crowded],
        }


class LabelTool(ChartTool):
    name = "labels"
    traits = ("labels", "label_classes", "labels_path")
    _labels = _proposed = Labels.parse(None, None)
    _file: LabelFile | None = None
    _proposed_file: tuple[LabelFile, Labels] | None = None
    _on_file: Labels | None = None
    """What the file at `labels_path` last had from this chart, or gave to it."""
    _picture: LabelPicture | None = None

    def __init__(self, model: ChartModel, view: ChartView) -> None:
        super().__init__(model, view)
        self._history = History()
        self._offered: dict[Path, Labels] = {}
        """Conflict files of earlier sessions, which have labels that the chart lacks."""

    def of_rows(self, series: Name) -> "pd.Series[Any]":
        with self.model.caught_up():
            data, labels, classes = self.model.data, self._labels, self.options.label_classes
        track = data.tracks[data.find(series).track]
        sources = [data, *(binding.held for binding in data.bindings if not binding.borrowed)]
        long = next((source for source in sources if source.split), None)
        if long is not None and series is None:
            return labels.of_rows(data.tracks, classes, long.received)
        return labels.of_rows([track], classes, track.received)

    def reload(self) -> None:
        with self.changes.atomic():
            if self._file is None:
                raise ValueError("The chart has no file of labels. Set labels_path first.")
            former, file = self._file, LabelFile(self._file.given)
            self._use_file(file, file.load(self.model.known_axis), self._on_file)
            if former.path != former.given and not file.problem:
                file.companion.settle([former.path])
            self._answer_offer(accept=True)

    def check_trait(self, name: str, value: Any) -> Any:
        if name == "labels":
            self._proposed = (
                value if isinstance(value, Labels) else Labels.parse(value, self.model.known_axis)
            )
            return self._proposed.frame()
        if name == "label_classes":
            given = [value] if isinstance(value, str) else value
            return tuple(dict.fromkeys([*map(str, () if given is None else given), *self._labels.names]))
        if name == "labels_path" and value is not None:
            file = LabelFile(value)
            self._proposed_file = file, file.load(self.model.known_axis)
        return value

    def trait_changed(self, name: str) -> None:
        if name == "labels":
            self._history.record(self._labels, self._proposed)
            self._labels = self._proposed
            self.options.label_classes = self.options.label_classes
            self._save_labels()
        elif name == "labels_path":
            self._take_path()
        if name in ("labels", "label_classes"):
            self._picture = None
        if name == "label_classes" and self._labels is self._on_file:
            self._save_classes()

    def check_axis(self, axis: Axis) -> None:
        """Labels are never dropped for new data. If they cannot lie on its x, the data is refused."""
        try:
            self._proposed = self._labels.on(axis) if len(self._labels) else self._labels
        except ValueError as error:
            raise ValueError(
                f"The chart's labels do not suit these rows. {error} "
                "To drop them, set labels_path to None, and then labels."
            ) from None

    def axis_changed(self) -> None:
        if len(self._labels):
            self._on_file = self._proposed if self._labels is self._on_file else self._on_file
            self.options.labels = self._proposed
        self._history = History()

    def _take_path(self) -> None:
        """Labels that are in no file yet go into the new one. Those of the file before stay there."""
        self._offered = {}
        if self.options.labels_path is None or self._proposed_file is None:
            self._file = self._on_file = None
            return
        are_saved = self._file is not None and not self._file.problem
        self._use_file(*self._proposed_file, self._on_file if are_saved else None)
        self._history = History()
        labels, axis = self._labels, self.model.known_axis
        conflicts = self._proposed_file[0].conflicts(axis).items()
        self._offered = {
            path: other for path, other in conflicts if labels.merged(other, None, axis) is not labels
        }
        if self._offered:
            note = Note("held", f"{self._offer()} To add them, run chart.reload_labels().")
            self.changes.afterwards(partial(announce, [note]))

    def _offer(self) -> str:
        names = " and ".join(path.name for path in self._offered)
        return (
            names and f"Labels that are not shown here were saved in {names}, when the file had two writers."
        )

    def _answer_offer(self, *, accept: bool) -> None:
        offered, self._offered = self._offered, {}
        for other in offered.values() if accept else ():
            self.options.labels = self._labels.merged(other, None, self.model.known_axis)
        if self._file and not self._file.problem:
            self._file.companion.settle(offered)
        self.changes.redraw()

    def _use_file(self, file: LabelFile, loaded: Labels, base: Labels | None) -> None:
        """Show the file's labels, with the edits that the chart has made since `base`."""
        merged = loaded.merged(self._labels, base, self.model.known_axis)
        self._file = None  # so that nothing is written until the labels are those of the new file
        self.options.label_classes = (*self.options.label_classes, *file.companion.classes)
        self.options.labels = merged
        self._file, self._on_file = file, loaded
        self._save_labels()

    def _save_classes(self) -> None:
        if self._file is not None:
            self._file.companion.keep_classes(self.options.label_classes, self._labels.names)

    def _save_labels(self) -> None:
        file = self._file
        if file is None or (self._labels is self._on_file and not file.problem):
            return
        known = file.problem
        file.save(self._labels)
        if not file.problem:
            self._on_file = self._labels
            self._save_classes()
        elif file.problem != known:
            self.changes.afterwards(partial(announce, [Note("held", file.problem)]))

    def write_python(self, code: Code) -> None:
        if self.options.labels_path is not None:
            code.leave_out("labels")

    def listing(self) -> Listing | None:
        return self._labels.listing if len(self._labels) else None

    def offers(self) -> list[port.Offer[Any]]:
        def read() -> port.Intervals | None:
            return self._labels.listing.offered(self.options.label_classes)

        return [port.Offer(port.LABELS, read, ("labels", "label_classes"))]

    def describe(self, settings: Settings, width: int) -> dict[str, Any] | None:
        data, file, classes = self.model.data, self._file, self.options.label_classes
        if not len(data) or not (classes or file):
            return None
        self._picture = self._picture or LabelPicture(self._labels, classes)
        return {
            **self._picture.describe(settings.span, open_span(settings.axis, data.extent), width),
            "around": settings.axis.encode(surroundings(settings.span)),
            "canUndo": bool(self._history.earlier),
            "canRedo": bool(self._history.later),
            "file": file and file.path.name,
            "problem": file and file.problem,
            "offer": self._offer(),
        }

    def saved(self, described: dict[str, Any] | None, extent: Span, budget: int) -> dict[str, Any] | None:
        if described is None or self._picture is None:
            return None
        about = {"around": self.model.axis.encode(extent), "file": None, "problem": None, "offer": None}
        return described | about | self._picture.saved(extent, budget)

    def draw(self, rows: list[Any], described: dict[str, Any], view: Span) -> None:
        from ....wire.figure import plain

        for hue, stretches in enumerate(described["view"]):
            draw_bands(rows, 3 * stretches - 1, PALETTE[hue], at_top=True)
        near = described["near"]
        ends = (near["x"].reshape(-1, 2) + float(int(near["origin"]) - view[0])) / float(view[1] - view[0])
        for hue in np.unique(near["hues"]):
            draw_bands(rows, ends[near["hues"] == hue], PALETTE[hue], at_top=True)
        free, top = 0.0, rows[0].get_xaxis_transform()
        side = "right" if self.options.reverse_x else "left"
        for (start, end), name in zip(np.maximum(ends, 0), near["names"], strict=True):
            if end > 0 and free <= start < 1:
                rows[0].text(
                    start,
                    0.955,
                    plain(name[:40]),
                    transform=top,
                    ha=side,
                    va="top",
                    fontsize=7.5,
                    clip_on=True,
                )
                free = start + max(LEAST_NAMED, 0.008 * len(name[:40]))

    @answers("label", once=True)
    def edit(
        self, edit: str, key: int | None = None, span: dict[str, Any] | None = None, name: str = ""
    ) -> int | None:
        """Returns the id of a label that was added. An edit of a label that is gone does nothing."""
        with self.changes.atomic():
            labels, axis, history = self._labels, self.model.axis, self._history
            name = name if name in self.options.label_classes else name.strip()
            interval = None if span is None else Intervals.inside(axis, axis.decode(span))
            if edit == "add" and interval:
                self.options.labels = labels.added(interval, name, axis)
                return int(self._labels.table.index[-1])
            if edit == "add hits" and self.options.hits is not None:
                hits = Hits.parse(self.options.hits, axis)
                self.options.labels, self.options.hits = labels.added(hits.intervals, name, axis), None
            elif edit in ("undo", "redo"):
                for table in (history.earlier if edit == "undo" else history.later)[-1:]:
                    self.options.labels = table
            elif edit in ("take offer", "decline offer"):
                self._answer_offer(accept=edit == "take offer")
            elif edit == "remove class":
                self.options.label_classes = [known for known in self.options.label_classes if known != name]
            elif key is None or key not in labels.table.index:
                pass
            elif edit == "move" and interval:
                self.options.labels = labels.moved(key, interval, axis)
            elif edit == "rename" and name:
                self._rename(key, name)
            elif edit == "remove":
                self.options.labels = labels.removed(key, axis)
        return None

    def _rename(self, key: int, name: str) -> None:
        """A new name takes over the colour and the key of a class that this leaves without labels."""
        former, classes = self._labels.table.at[key, "label"], self.options.label_classes
        self.options.labels = self._labels.renamed(key, name, self.model.axis)
        if name not in classes and former not in self._labels.names:
            self.options.label_classes = [name if known == former else known for known in classes]
