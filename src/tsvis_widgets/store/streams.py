"""Decides how each kind of data is divided into blocks."""

import os
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import narwhals as nw
import numpy as np
import pandas as pd
import pyarrow as pa

from ..data import Column, Table
from ..data.aliases import By
from ..data.matching import as_rows
from ..data.notes import gathered
from ..intake import IntakeOptions, blocks_of, find_timeline, tables_of
from ..intake.choice import used_labels
from ..intake.files import Files, files_in, unfolded
from ..intake.tables import Blocks, apart
from ..intake.tags import find_tags, names_tag, value_columns
from ..series.catalogue import Catalogue
from ..series.dataset import Source
from ..series.ordered import OrderedRows, RunSlice
from . import parquet
from .frames import long_columns, long_frame, read_frame, wide_frame
from .parquet import BLOCK_VALUES, table_of_arrow
from .state import StoreState


class Stream(NamedTuple):
    blocks: Iterator[list[Table]]
    """Each has a table for each x."""
    options: IntakeOptions
    """How to read them: as the user said, and with what the source shows that no single block can."""
    rows: int | None = None
    """In all, if that is known beforehand."""


def stream(data: Any, options: IntakeOptions, known: Catalogue) -> Stream:
    """The data from its first block with rows. If none has any, the last block still names the columns.

    `known` has the series that the store has so far.
    """
    found = _stream(data, options, known)
    tables: list[Table] = []
    for tables in found.blocks:
        if any(table.length for table in tables):
            break
    if not tables:
        return found
    found = found._replace(blocks=chain([tables], found.blocks))
    has_rows = any(track.received for track in known.tracks)
    may_be_split = options.by is None and known.options.by is None and known.split is None and not has_rows
    can_be_read_again = isinstance(data, str | os.PathLike | Files | list | tuple | pa.Table)
    if may_be_split and can_be_read_again and found.rows != tables[0].length:
        by = _late_tags(tables[0], found.options, lambda: _stream(data, options, known).blocks)
        return found._replace(options=replace(found.options, by=by or found.options.by))
    return found


def _stream(data: Any, options: IntakeOptions, known: Catalogue) -> Stream:
    if isinstance(data, Source) and hasattr(data, "_latest"):  # a SeriesStore, which imports this module
        state = data._latest()  # and it is read in this one state
        if not state.layout.is_wide:  # so that its frames give the same series again
            tags, values = long_columns(state.layout)
            options = replace(options, y=values if options.y is None else options.y, by=tags)
        elif options.by is None:
            options = replace(options, by=False)
        return Stream(map(tables_of, _frames_of_store(state)), options, state.manifest.length)
    if container := _container(data, options, known):
        return Stream(container.tables, replace(options, y=container.y), container.rows)
    if files := files_in(data):
        return _of_files(files, options, known)
    if nw.dependencies.is_polars_lazyframe(data) and hasattr(data, "collect_batches"):
        return Stream(map(tables_of, data.collect_batches()), options)
    if _is_arrow_stream(data):
        reader = pa.RecordBatchReader.from_stream(data)
        return Stream(_of_batches(reader), options)
    if isinstance(data, pa.Table) and len(data):  # whose chunks would be joined into a copy
        return Stream(_of_batches(data.to_reader()), options, len(data))
    if isinstance(data, Iterator) or (isinstance(data, list | tuple) and data and _is_frame(data[0])):
        return _one_after_another(iter(data), options, known)
    rows = as_rows(data, [series.label for series in known.series if not series.implied])
    may_differ_in_x = options.x is None and options.y is None and len(known.tracks) != 1
    tables = tables_of(apart(rows) if may_differ_in_x else rows)
    return Stream(iter([tables]), options, sum(table.length for table in tables))


def _container(data: Any, options: IntakeOptions, known: Catalogue) -> Blocks | None:
    try:
        return blocks_of(data, options)
    except ValueError:
        if not known.series:
            raise
    # An append has no y= to pick among a file's candidates, so the store's own series do.
    return blocks_of(data, replace(options, y=[series.name for series in known.series]))


def _of_files(files: Files, options: IntakeOptions, known: Catalogue) -> Stream:
    """Parquet and the files of instruments need no judging, and are read in smaller pieces without it."""
    from ..read.formats.instruments import is_instrument

    if isinstance(files.paths, list) and not files.read:
        paths = [Path(path).expanduser() for path in files.paths]
        if any(is_instrument(path) or parquet.has_parquet(path) for path in paths):
            return _one_after_another(iter(paths), options, known)
    elif not files.read and parquet.has_parquet(path := Path(files.paths).expanduser()):
        remembered = known.split.by if known.split else known.options.by
        found = parquet.files_at(path, _split(options, remembered))
        return Stream(([table] for table in found.tables()), _split(options, found.by), found.rows)
    is_said = any(given is not None for given in (options.x, options.y, options.by, options.rate))
    keeps_shape = is_said or any(series.label.endswith(":00") for series in known.series)
    return Stream(map(tables_of, files.blocks() if keeps_shape else map(unfolded, files.blocks())), options)


def _one_after_another(parts: Iterator[Any], options: IntakeOptions, known: Catalogue) -> Stream:
    for part in parts:
        first = _stream(part, options, known)
        later = replace(options, by=first.options.by)
        rest = (block for later_part in parts for block in _stream(later_part, later, known).blocks)
        return Stream(chain(first.blocks, rest), first.options)
    return Stream(iter([]), options)


def _split(options: IntakeOptions, by: By) -> IntakeOptions:
    return replace(options, by=by) if options.by is None else options


def _of_batches(reader: pa.RecordBatchReader) -> Iterator[list[Table]]:
    """Starts with an empty table, so that a source without rows still has columns."""
    yield [table_of_arrow(reader.schema.empty_table())]
    for batch in reader:
        yield [table_of_arrow(pa.Table.from_batches([batch], reader.schema))]


def _is_arrow_stream(data: Any) -> bool:
    """Whether it offers Arrow batches, and is not a frame or a series that is already in memory."""
    kinds = pd.DataFrame | pd.Series | pa.Table | pa.RecordBatch | pa.ChunkedArray
    in_memory = isinstance(data, kinds) or type(data).__module__.startswith("polars")
    return hasattr(type(data), "__arrow_c_stream__") and not in_memory


def _is_frame(item: Any) -> bool:
    if isinstance(item, Mapping):
        return any(np.ndim(values) for values in item.values())
    return isinstance(item, os.PathLike | str) or hasattr(item, "columns") or hasattr(item, "dims")


def _frames_of_store(state: StoreState) -> Iterator[pd.DataFrame]:
    layout = state.layout
    if not state.segments:
        yield read_frame(state, None, None, None)
    # All files are mapped at once, so that they stay readable if a writer merges them away.
    for run in [run for segment in state.segments for run in state.samples(segment)]:
        series = layout.catalogue.members(run.track)
        rows = OrderedRows(layout.axis, [RunSlice(run, 0, len(run.x))], range(len(series)))
        for block in rows.blocks(max(BLOCK_VALUES // len(series), 1024)):
            samples = block.samples()
            if layout.is_wide:
                frame = wide_frame(layout, series, samples)
                frame.attrs["units"] = {member.name: member.unit for member in series}
                yield frame
            else:
                yield long_frame(layout, [(series, samples)])


def _late_tags(
    first: Table, options: IntakeOptions, again: Callable[[], Iterator[list[Table]]]
) -> list[Hashable] | None:
    """All the columns of tags, if any varies only after the `first` block. `again` reads all blocks.

    That is so in an export that lists one tag after another.
    """
    if not value_columns(first.columns):
        return None
    texts = [column for column in [*first.levels, *first.columns] if column.kind == "other"]
    named = [column for column in texts if names_tag(column.name)]
    constant = {column.name: labels for column in named if len(labels := _labels(column)) == 1}
    if not constant:
        return None
    with gathered():  # the user hears of it all when the rows are stored
        varying: list[Hashable] = []
        for table in (table for tables in again() for table in tables):
            waiting = [name for name in constant if name not in varying and table.matches(name)]
            varying += [name for name in waiting if not _labels(table.column(name)) <= constant[name]]
            if len(varying) == len(constant):
                break
        if not varying:
            return None
        by = options.by or [column.name for column in find_tags(first, find_timeline(first, options.x), [])]
    assert isinstance(by, list)
    return [*by, *(name for name in constant if name in varying and name not in by)]


def _labels(column: Column) -> set[Hashable]:
    return {column.coded.distinct[code] for code in used_labels(column.coded)}
