"""Labels as the page draws them: each by itself where few are in view, and per pixel where many are."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....data import Span
from ....wire.colors import PALETTE
from ..listing import BYTES_PER_ROW, PAGE, bands, draw_bands, saved_bands, surroundings
from .table import Labels

MAX_DRAWN = 1000
MAX_CLASSES = 100
"""The page offers this many names."""
LEAST_NAMED = 0.08
"""Names are written at least this share of the view apart."""


class LabelPicture:
    def __init__(self, labels: Labels, classes: Sequence[str]) -> None:
        self.labels, self.classes = labels, classes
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
            "near": self.labels.listing.describe(rows) | {"hues": self.hues[rows]},
            "view": [] if are_few else [bands(group, around, 3 * width) for group in self.by_hue],
            "extent": [bands(group, extent, width) for group in self.by_hue],
        }

    def saved(self, extent: Span, budget: int) -> dict[str, Any]:
        """What js/chart/tools/labels/saved.js needs to choose among the saved rows of the listing."""
        crowded = self.by_hue if len(self.labels) > MAX_DRAWN else []
        return {
            "hues": self.hues[self.labels.intervals.by_start[: max(budget // BYTES_PER_ROW, PAGE)]],
            "mostDrawn": MAX_DRAWN,
            "view": [saved_bands(group, extent, budget // len(crowded)) for group in crowded],
        }


def draw_labels(rows: list[Any], labels: dict[str, Any], view: Span) -> None:
    """Draw what `LabelPicture.describe` gives on the matplotlib axes of a snapshot."""
    from ....wire.figure import plain

    for hue, stretches in enumerate(labels["view"]):
        draw_bands(rows, 3 * stretches - 1, PALETTE[hue], at_top=True)
    near = labels["near"]
    ends = (near["x"].reshape(-1, 2) + float(int(near["origin"]) - view[0])) / float(view[1] - view[0])
    for hue in np.unique(near["hues"]):
        draw_bands(rows, ends[near["hues"] == hue], PALETTE[hue], at_top=True)
    free, top = 0.0, rows[0].get_xaxis_transform()
    for (start, end), name in zip(np.maximum(ends, 0), near["names"], strict=True):
        if end > 0 and free <= start < 1:
            rows[0].text(start, 0.955, plain(name[:40]), transform=top, va="top", fontsize=7.5, clip_on=True)
            free = start + max(LEAST_NAMED, 0.008 * len(name[:40]))
