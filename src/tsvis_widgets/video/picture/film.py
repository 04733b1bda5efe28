"""A recording in its order and scale: all that a pixel video shows, with no widget.

A *strip* is a run of columns of codes for every line. At `zoom` z a column stands for 2**z samples, and
starts at a multiple of that. Chunk i of a zoom is its columns from i * `chunk_columns` on.
"""

from typing import Any

import numpy as np

from ..analysis.anomalies import Predictor
from ..ordering.methods import fit_tree
from ..ordering.tree import ChannelTree
from ..recording import Recording
from .reduction import Buckets
from .scale import HIGHEST, LOWEST, MISSING, Codes, Scale, check_percentiles

CHUNK_CELLS = 1 << 19
MAX_FRAME_CELLS = 1 << 29


def zoom_for(samples: int, columns: int) -> int:
    """The finest zoom at which so many samples take at most so many columns."""
    return (-(-samples // columns) - 1).bit_length()


class Film:
    def __init__(
        self,
        data: Any,
        x: Any = None,
        channels: Any = None,
        order: Any = "refined",
        percentiles: Any = (0, 100),
    ) -> None:
        self.percentiles = percentiles = check_percentiles(percentiles)
        fitted = isinstance(order, ChannelTree)
        self.recording = Recording(data, x, channels, like=order._labels if fitted else None)
        self.tree: ChannelTree = order if fitted else fit_tree(self.recording, order)
        self.scale = Scale.fit(self.recording, None if fitted else self.tree._statistics, percentiles)
        self.predictor = Predictor(self.tree)
        self.lines = len(self.tree.order)
        self.labels = [self.recording.labels[channel] for channel in self.tree.order]
        self.usual = self.scale.encode(self.scale.median[None], self.tree.order)[:, 0]
        """The code of each line's median."""
        self.chunk_columns = min(max(CHUNK_CELLS >> (self.lines - 1).bit_length(), 32), 512)

    def __len__(self) -> int:
        return len(self.recording)

    def codes(self, start: int, stop: int) -> Codes:
        """[lines, rows], for as many rows as can be read at once."""
        return self.scale.encode(self.recording.read(start, stop), self.tree.order)

    def cells(self, start: int, stop: int, zoom: int = 0) -> Codes:
        """[lines, columns] for the rows from `start` to `stop`, or to the end of the recording."""
        if zoom:
            return self.buckets(start, stop, zoom).cells()
        return np.concatenate([self.codes(*rows) for rows in self.recording.blocks(start, stop)], axis=1)

    def buckets(self, start: int, stop: int, zoom: int, task: str | None = None) -> Buckets:
        buckets = Buckets(self.lines, min(stop, len(self)) - start, 1 << zoom)
        for rows in self.recording.blocks(start, stop, task=task):
            buckets.add(self.codes(*rows))
        return buckets

    def frame(self, start: int, window: int, palette: Codes) -> Codes:
        """[lines, window, 3]. Columns past the end of the recording are missing values."""
        if self.lines * window > MAX_FRAME_CELLS:
            raise ValueError(
                f"A frame of {self.lines:,} channels by {window:,} samples is over the limit of "
                f"{MAX_FRAME_CELLS:,} pixels. Shorten the window."
            )
        cells = self.cells(start, start + window)
        return palette[np.pad(cells, [(0, 0), (0, window - cells.shape[1])], constant_values=MISSING)]

    def strip(self, start: int, stop: int, zoom: int, whole: Codes | None = None) -> dict[str, Any]:
        """The `WireStrip` of js/video/strip.js whose columns cover these rows.

        `whole` spares reading them: it is the cells of all the recording at this zoom.
        """
        first, end = start >> zoom, -(-stop >> zoom)
        start, stop = first << zoom, min(end << zoom, len(self))
        return {
            "zoom": zoom,
            "start": start,
            "stop": stop,
            "cells": self.cells(start, stop, zoom) if whole is None else whole[:, first:end],
            "times": self.recording.times.offsets(slice(start, stop, 1 << zoom)),
        }

    def chunk_count(self, zoom: int) -> int:
        return -(-len(self) // (self.chunk_columns << zoom))

    def chunk(self, zoom: int, index: int, whole: Codes | None = None) -> dict[str, Any]:
        rows = self.chunk_columns << zoom
        return self.strip(index * rows, (index + 1) * rows, zoom, whole)

    def sample(self, line: int, start: int, stop: int, code: int) -> tuple[int, float]:
        """The row and the value of a line's first sample with this code, or else of its first sample."""
        row = start
        for first, last in self.recording.blocks(start, stop):
            if (matches := self.codes(first, last)[line] == code).any():
                row = first + int(matches.argmax())
                break
        return row, float(self.recording.read(row, row + 1)[0, self.tree.order[line]])

    def correlation_codes(self, *, ordered: bool, size: int) -> Codes:
        """The correlation matrix, before or after ordering, averaged down to at most `size` a side."""
        order = self.tree.order if ordered else np.arange(self.lines)
        size = min(size, self.lines)
        starts = np.arange(size) * self.lines // size
        rows = np.array([self.tree.correlation[run].mean(axis=0) for run in np.split(order, starts[1:])])
        means = np.add.reduceat(rows[:, order], starts, axis=1) / np.diff(starts, append=self.lines)
        return np.asarray(np.rint(LOWEST + (means + 1) / 2 * (HIGHEST - LOWEST)), np.uint8)
