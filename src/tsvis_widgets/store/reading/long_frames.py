"""Series with x of their own as one long table: a row for each sample, and nothing pivoted."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...data.table import label_of
from ...series.catalogue import Series
from ...series.ordered import Samples
from ...series.track import Track
from ..files.layout import StoreLayout

TAG, VALUE = "series", "value"
"""The columns, if not all the series came as one long table."""


class TagRows(NamedTuple):
    """The rows of one tag."""

    tag: tuple[Hashable, ...]
    samples: Samples
    values: dict[str, Any]
    """As users see them, by the column that they go in."""


def columns_of_tags(layout: StoreLayout) -> list[Hashable]:
    split = layout.catalogue.split
    return list(split.by) if split and _came_long(layout) else [TAG]


def columns_of_values(layout: StoreLayout) -> list[str]:
    split = layout.catalogue.split
    return list(split.values) if split and _came_long(layout) else [VALUE]


def long_frame(layout: StoreLayout, parts: Sequence[tuple[Sequence[Series], Samples]]) -> pd.DataFrame:
    """Each part has some series of one track, and their samples."""
    split, tracks = layout.catalogue.split, layout.catalogue.tracks
    names = columns_of_values(layout)
    if _came_long(layout):
        blocks = [_tag_block(layout, names, *part) for part in parts]
    else:
        blocks = [block for part in parts for block in _series_blocks(*part)]
    names = [name for name in names if not blocks or any(name in block.values for block in blocks)]
    x = np.concatenate([np.empty(0, layout.axis.dtype), *(block.samples.x for block in blocks)])
    rows = np.concatenate([np.empty(0, np.int64), *(block.samples.rows for block in blocks)])
    order = np.lexsort((rows, x))
    of_row = np.repeat(np.arange(len(blocks)), [len(block.samples.x) for block in blocks])[order]
    by = columns_of_tags(layout)
    tags = [pd.Series([block.tag[level] for block in blocks]).array.take(of_row) for level in range(len(by))]
    values = [_joined(blocks, name)[order] for name in names]
    track = tracks[0] if tracks else Track(layout.axis, split and split.x)
    return track.frame(x[order], rows[order], [*tags, *values], [*by, *names])


def _came_long(layout: StoreLayout) -> bool:
    return len(layout.tags) == len(layout.catalogue.tracks)


def _tag_block(
    layout: StoreLayout, names: Sequence[str], series: Sequence[Series], samples: Samples
) -> TagRows:
    def source(member: Series) -> str:
        """With several columns of values, a series is named after its tag and then its column."""
        return max(names, key=lambda name: len(name) * member.label.endswith(label_of(("", name))))

    values = {
        source(member): member.shown(values) for member, values in zip(series, samples.values, strict=True)
    }
    return TagRows(layout.tags[series[0].track], samples, values)


def _series_blocks(series: Sequence[Series], samples: Samples) -> list[TagRows]:
    pairs = zip(series, samples.values, strict=True)
    return [TagRows((member.name,), samples, {VALUE: member.shown(values)}) for member, values in pairs]


def _joined(blocks: list[TagRows], name: str) -> Any:
    """Floats, or objects if any tag holds states."""
    parts = [block.values.get(name, np.full(len(block.samples.x), np.nan, np.float32)) for block in blocks]
    return np.concatenate([np.empty(0, np.float32), *map(np.asarray, parts)])
