"""Series with x of their own as one long table: a row for each sample, and nothing pivoted."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...data.table import label_of
from ...series.catalogue import Series
from ...series.ordered import Samples
from ...series.track import Track
from ..files.layout import Layout

TAG, VALUE = "series", "value"
"""The columns, if not all the series came as one long table."""


class Block(NamedTuple):
    """The rows of one tag."""

    tag: tuple[Hashable, ...]
    samples: Samples
    values: dict[str, Any]
    """As users see them, by the column that they go in."""


def columns_of_tags(layout: Layout) -> list[Hashable]:
    split = layout.catalogue.split
    return list(split.by) if split and _came_long(layout) else [TAG]


def columns_of_values(layout: Layout) -> list[str]:
    split = layout.catalogue.split
    return list(split.values) if split and _came_long(layout) else [VALUE]


def long_frame(layout: Layout, parts: Sequence[tuple[Sequence[Series], Samples]]) -> pd.DataFrame:
    """Each part has some series of one track, and their samples."""
    split, tracks = layout.catalogue.split, layout.catalogue.tracks
    names = columns_of_values(layout)
    if _came_long(layout):
        blocks = [_tag_block(layout, names, *part) for part in parts]
    else:
        blocks = [block for part in parts for block in _series_blocks(*part)]
    names = [name for name in names if not blocks or any(name in own.values for own in blocks)]
    x = np.concatenate([np.empty(0, layout.axis.dtype), *(own.samples.x for own in blocks)])
    rows = np.concatenate([np.empty(0, np.int64), *(own.samples.rows for own in blocks)])
    order = np.lexsort((rows, x))
    of_row = np.repeat(np.arange(len(blocks)), [len(own.samples.x) for own in blocks])[order]
    by = columns_of_tags(layout)
    tags = [pd.Series([own.tag[level] for own in blocks]).array.take(of_row) for level in range(len(by))]
    values = [_joined(blocks, name)[order] for name in names]
    track = tracks[0] if tracks else Track(layout.axis, split and split.x)
    return track.frame(x[order], rows[order], [*tags, *values], [*by, *names])


def _came_long(layout: Layout) -> bool:
    return len(layout.tags) == len(layout.catalogue.tracks)


def _tag_block(layout: Layout, names: Sequence[str], series: Sequence[Series], samples: Samples) -> Block:
    def source(own: Series) -> str:
        """With several columns of values, a series is named after its tag and then its column."""
        return max(names, key=lambda name: len(name) * own.label.endswith(label_of(("", name))))

    values = {source(own): own.shown(values) for own, values in zip(series, samples.values, strict=True)}
    return Block(layout.tags[series[0].track], samples, values)


def _series_blocks(series: Sequence[Series], samples: Samples) -> list[Block]:
    pairs = zip(series, samples.values, strict=True)
    return [Block((own.name,), samples, {VALUE: own.shown(values)}) for own, values in pairs]


def _joined(blocks: list[Block], name: str) -> Any:
    """Floats, or objects if any tag holds states."""
    parts = [own.values.get(name, np.full(len(own.samples.x), np.nan, np.float32)) for own in blocks]
    return np.concatenate([np.empty(0, np.float32), *map(np.asarray, parts)])
