"""A monitor's deviations in an explorer's video, in place of the values."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from ..data.notes import gathered
from ..intake import IntakeOptions
from ..monitor.scoring import Scorer, Tail
from ..series import watcher
from ..series.dataset import Dataset, SharedData, append_to
from ..series.ordered import bounds
from ..video import PixelVideo
from .table import ExploredTable

WHOLE_VALUES, MOST_VALUES, LEAST_STRIDE = 1_000_000, 4_000_000, 8
"""Of a larger table than the first, only the extreme of each few rows is held, in at most the second."""
LOOK = {"limits": (-2.0, 2.0), "colormap": "diverging", "reduction": "extreme"}
FARTHEST = 1000.0


class DeviationRows:
    """Signed deviations as a source of bounded size."""

    def __init__(self, scorer: Scorer, data: Dataset) -> None:
        self._scorer = scorer
        values = scorer.open(data, IntakeOptions()).length * len(scorer.labels)
        self._stride = 1 if values <= WHOLE_VALUES else max(LEAST_STRIDE, -(-values // MOST_VALUES))
        self._tail = Tail()
        self.source = SharedData(Dataset().added(None, IntakeOptions()))
        self.catch_up(data)

    @property
    def is_too_large(self) -> bool:
        """A stream has outgrown its stride."""
        most = WHOLE_VALUES if self._stride == 1 else MOST_VALUES
        return len(self.source.data) * len(self._scorer.labels) > 2 * most

    def catch_up(self, data: Dataset) -> None:
        end: Fraction | None = self._tail.end
        rows, _ = self._scorer.open(data, IntakeOptions(), end).parted()
        for block in rows.blocks(max(rows.block_size // 4 // self._stride, 1) * self._stride):
            if block.x is None:
                continue
            first = 0 if end is None else int(np.searchsorted(block.x, bounds(rows.axis, (end, end))[1]))
            if first == len(block.x):
                continue
            x = block.x[first:]
            new = replace(block, x=x, values=block.values[first:])
            deviations, self._tail = self._scorer.deviations(rows, new, self._tail)
            starts = np.arange(0, len(x), self._stride)
            low, high = (extreme.reduceat(deviations, starts, axis=1) for extreme in (np.fmin, np.fmax))
            kept = np.where(high > -low, high, low).clip(-FARTHEST, FARTHEST).astype(np.float32)
            frame = pd.DataFrame(kept.T, rows.axis.values(x[starts]), self._scorer.labels)
            append_to(self.source, frame, IntakeOptions(frame.index))
        watcher.announce(self.source)


class DeviationVideo:
    """From when it is made until `close`, the video shows deviations."""

    def __init__(self, video: PixelVideo, table: ExploredTable, scorer: Scorer, charted: set[str]) -> None:
        """Only `charted` series show, or a pick would lend the chart a deviation as if it were values."""
        self._video, self._table, self._scorer = video, table, scorer
        self._labels = [label for label in scorer.labels if label in charted]
        self._look: dict[str, Any] = {name: getattr(video, name) for name in LOOK}
        self._fill()
        self._dress(LOOK)

    def catch_up(self, *, again: bool) -> None:
        if again or self._rows.is_too_large:
            self._fill()
        else:
            self._rows.catch_up(self._table.data)

    def close(self) -> None:
        source = self._table.source
        present = Dataset().added(source, IntakeOptions(states=True))
        pictured = set(self._table.columns.pictured)
        with gathered():  # its notes were shown with the first rows
            self._video.set_data(source, columns=[label for label in present.labels if label in pictured])
        self._dress(self._look)

    def _fill(self) -> None:
        self._rows = DeviationRows(self._scorer, self._table.data)
        self._video.set_data(self._rows.source, columns=self._labels)

    def _dress(self, look: dict[str, Any]) -> None:
        for name, value in look.items():
            setattr(self._video, name, value)
