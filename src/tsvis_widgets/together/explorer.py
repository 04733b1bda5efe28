"""The one-line start: all three views of one table, linked."""

import os
from html import escape
from itertools import count
from math import isqrt
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd

from ..chart import TimeSeriesChart
from ..data import Timeline
from ..data.table import TableSource
from ..intake import as_table, split_time
from ..pca import StreamingPCA
from ..video import PixelVideo
from ..wire.saved_page import DEFAULT_BYTES, write_page
from .links import link

FIRST_SERIES = 4
MAP_RECORDS = 5000
MAP_FEATURES = 120


def explore(data: Any, x: Any = None, y: Any = None) -> "Explorer":
    """A chart, a video and a map of a frame, a file or a store, linked. `x` and `y` are as for the chart."""
    return Explorer(data, x, y)


class Explorer(ipywidgets.VBox):
    """Its `chart`, `video` and `pca` are ordinary widgets, and `note` says what each shows."""

    def __init__(self, data: Any, x: Any = None, y: Any = None) -> None:
        table = as_table(data)
        source: Any = data if isinstance(data, TableSource) else table  # a file is read once
        timeline, columns = split_time(table, x, y)
        labels = [column.label for column in columns]
        lanes = min(len(labels), FIRST_SERIES)
        self.video = PixelVideo(
            source, x, labels, percentiles=(1, 99), height=min(200 + 6 * len(labels), 420)
        )
        self.chart = TimeSeriesChart(source, x, labels[:lanes], stacked=lanes > 1, height=220 + 40 * lanes)

        rows = slice(0, table.length, _stride(table.length))
        features = columns[:: -(-len(columns) // MAP_FEATURES)]
        records = pd.DataFrame(table.matrix(features, rows), columns=[column.label for column in features])
        records = records.replace([np.inf, -np.inf], np.nan)
        sampled = Timeline(timeline.axis, timeline.coordinates[rows])
        times = timeline.axis.values(sampled.array())
        ids = times if times.is_unique and sampled.present().all() else pd.RangeIndex(table.length)[rows]
        name = "record" + " " * max(map(len, labels)) if "record" in labels else "record"
        self.pca = StreamingPCA(features=list(records), id=name, height=520)
        self.pca.push(records.assign(**{name: ids}), finished=True)
        self._times = pd.Series(times, ids)[sampled.present()]
        self.link = link(self.chart, self.video, self.pca, times=self._times)

        self.note = _describe(table.length, len(labels), rows.step, len(features))
        self._caption = ipywidgets.HTML(f'<span style="opacity: 0.7">{escape(self.note)}</span>')
        super().__init__([self._caption, self.chart, self.video, self.pca])

    def to_html(
        self, path: str | os.PathLike[str], *, title: str | None = None, max_bytes: int = DEFAULT_BYTES
    ) -> None:
        """Write the three views, still linked, as one page that needs no kernel and no network."""
        note = f"{self.note} This page can chart only the channels that are in the chart's legend."
        write_page(path, [self.chart, self.video, self.pca], title, max_bytes, note=note)

    def close(self) -> None:
        """Close the three widgets too."""
        if self.comm is not None:
            for widget in (*self.children, self._caption.layout, self._caption.style, self.layout):
                widget.close()
        super().close()


def _stride(length: int) -> int:
    """A prime, so that the sample does not fall into step with the data's cycles."""
    least = -(-length // MAP_RECORDS)
    return next(n for n in count(max(least, 1)) if all(n % divisor for divisor in range(2, isqrt(n) + 1)))


def _describe(rows: int, channels: int, stride: int, features: int) -> str:
    sample = "every row" if stride == 1 else f"one row in every {stride:,} ({-(-rows // stride):,} rows)"
    part = "" if features == channels else f" of {features:,} channels"
    return (
        f"{rows:,} rows of {channels:,} channel{'s' * (channels != 1)}. The map shows {sample}{part}. "
        "Pick channels in the video to chart them; lasso records in the map to mark their times."
    )
