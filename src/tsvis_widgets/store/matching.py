"""Matches new rows to a store's series, and notes in its layout what they add: tags, states and counts."""

from collections.abc import Hashable
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..data import Axis, Regular, Table
from ..data.notes import Note, announce, gathered
from ..data.timeline import common_axis
from ..intake import IntakeOptions, find_timeline, take_in
from ..intake.parts import timeline_for
from ..series.continuation import timeline_after
from ..series.dataset import Dataset
from ..series.routing import TrackBatch
from .layout import STORE, StoreLayout


def unsettled(options: IntakeOptions) -> StoreLayout:
    """The layout of a store that has seen no table yet, and will read its first one in this way."""
    return StoreLayout(Dataset(owner=STORE, options=options), Axis("integer"))


def match_rows(
    layout: StoreLayout, tables: list[Table], options: IntakeOptions
) -> tuple[StoreLayout, list[TrackBatch]]:
    """The layout after these rows, and the rows by track. Each table has an x of its own."""
    before = layout.catalogue
    is_new = not before.series and before.split is None
    if not any(table.length for table in tables):
        if is_new:
            named = before.taking(take_in(tables, options), options)
            layout = StoreLayout(named, timeline_for(tables[0], options).axis)
        return layout, []
    if not is_new and not layout.received and _turns_out_long(before, tables, options):
        return match_rows(unsettled(replace(before.options, x=before.tracks[0].x_name)), tables, options)
    x = _x_as_before(layout, tables[0], options) if options.x is None else options.x
    catalogue, batches = before.routed(tables, replace(options, x=x))
    known = [batch for batch in batches if batch.track < len(before.tracks)]
    if before.split is None and catalogue.split and any(layout.width(batch.track) > 1 for batch in known):
        # Each tag would get a row of its own, with a gap in all the other series.
        raise ValueError(
            "The store's series share their rows, so they cannot be appended tag by tag. "
            "Pivot the new rows to a column for each series, or create the store from a long table."
        )
    axis = layout.axis
    if batches and not layout.received:  # a table without rows says little about the type of x
        for batch in known:
            before.tracks[batch.track].checked(batch.timeline)
        axis = reduce(common_axis, (batch.timeline.axis for batch in batches))
    new = [batch for batch in batches if batch.track >= len(before.tracks)]
    tags = dict(layout.tags)
    if catalogue.split and new:  # what the columns of tags hold in the first row of each new track
        rows = np.array([batch.rows[0] - before.received for batch in new])
        cells = [tables[0].column(name).take(rows).to_pandas().tolist() for name in catalogue.split.by]
        tags |= {batch.track: tuple(map(_tag, tag)) for batch, *tag in zip(new, *cells, strict=True)}
    return StoreLayout(catalogue, axis, tags), batches


def _x_as_before(layout: StoreLayout, table: Table, options: IntakeOptions) -> NDArray[Any] | None:
    """The new rows' index or numbers, if what would be taken for their x is not the store's.

    Release 0.1.0 kept epochs and parts of dates as series, and ignored the levels of a MultiIndex. Such a
    store must go on as it began.
    """
    if not layout.received or not layout.is_wide or layout.axis.temporal or options.rate is not None:
        return None
    track = layout.catalogue.tracks[0]
    if not track.x_is_index:
        return None
    with gathered():
        column = find_timeline(table).column
    if column is None or column is table.index:
        return None
    if column.kind == "time" and any(column is level for level in table.levels):
        text = "The store numbers its rows, so the times in the index are left out. A new store keeps them."
        announce([Note("left out", text, (column.label,))])
    elif not layout.catalogue.has(column.label):
        return None
    return timeline_after(track, Table([], table.length, table.index), options).array()


def _turns_out_long(catalogue: Dataset, tables: list[Table], options: IntakeOptions) -> bool:
    """Whether the first rows of an empty store have tags, which its columns alone could not show."""
    if catalogue.split or catalogue.unused or catalogue.options.by is False or options.by is False:
        return False
    x_name = catalogue.tracks[0].x_name
    if x_name is not None and not tables[0].matches(x_name):
        return False
    has_clock = isinstance(catalogue.tracks[0].upcoming, Regular)
    first = IntakeOptions(None if has_clock else x_name, by=options.by, states=True)
    return take_in(tables, first).split is not None


def _tag(cell: Hashable) -> Hashable:
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    return None if pd.isna(cell) else cell
