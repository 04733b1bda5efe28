"""The rows of series that share their x, such as a store's. They are read only a block at a time."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...data import Span, written_out
from ...series.catalogue import Series
from ...series.ordered import OrderedRows
from ...series.track import Track
from .features import FeatureBlock, FeatureRows


class TrackRows(FeatureRows):
    def __init__(self, track: Track, series: list[Series], span: Span | None) -> None:
        self.axis, self.x_name, self.has_x = track.axis, track.x_name, not track.is_numbered
        self.x_helpers = track.x_helpers
        self.names = [member.name for member in series]
        self._by_x = track.x_is_index or track.x_name is None
        self._rows = OrderedRows.of(track, [member.column for member in series]).within(span)
        self.length = len(self._rows)

    def blocks(self, size: int) -> Iterator[FeatureBlock]:
        for number, block in enumerate(self._rows.blocks(size)):
            places = slice(number * size, number * size + len(block))
            yield FeatureBlock(written_out(block.x()), block.matrix(block.float_type), places)

    def index(self) -> "pd.Index[Any]":
        """As `SeriesStore.read` has it: x if that was the source's index, else the row numbers."""
        labels = np.empty(self.length, self.axis.dtype if self._by_x else np.int64)
        size = self.block_size
        for number, block in enumerate(self._rows.only([]).blocks(size)):
            labels[number * size :][:size] = written_out(block.x() if self._by_x else block.source_rows())
        return self.axis.values(labels).rename(self.x_name) if self._by_x else pd.Index(labels)
