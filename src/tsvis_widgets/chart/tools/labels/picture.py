"""Labels as the page draws them: each by itself where few are in view, and per pixel where many are."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....data import Span
from ....wire.colors import PALETTE
from ..listing import bands, surroundings
from .table import Labels

MAX_DRAWN = 1000
MAX_CLASSES = 100
"""The page offers this many names."""


class LabelPicture:
    def __init__(self, labels: Labels, classes: Sequence[str]) -> None:
        self.labels, self.classes = labels, classes
        self.hues = (labels.codes(classes) % len(PALETTE)).astype(np.uint8)
        self.by_hue = [
            labels.intervals.pick(self.hues == hue) for hue in range(min(len(classes), len(PALETTE)))
        ]

    def describe(self, view: Span, extent: Span, width: int) -> dict[str, Any]:
        """Most of the `Labels` of js/chart/tools/scene.js."""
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
            "view": [] if are_few else [bands(own, around, 3 * width) for own in self.by_hue],
            "extent": [bands(own, extent, width) for own in self.by_hue],
        }
