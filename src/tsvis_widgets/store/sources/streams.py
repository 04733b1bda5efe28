"""Decides how each kind of data is divided into blocks."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import narwhals as nw
import numpy as np
import pandas as pd
import pyarrow as pa

from ...data import Table
from ...data.matching import as_rows
from ...intake import By, IntakeOptions, blocks_of, tables_of
from ...intake.tables import Blocks, apart
from ...series.catalogue import Catalogue
from ...series.dataset import Source
from . import copies, parquet
from .batches import tables_of_batches
from .late_tags import late_tags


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
    can_be_read_again = isinstance(data, str | os.PathLike | list | tuple | pa.Table)
    if may_be_split and can_be_read_again and found.rows != tables[0].length:
        by = late_tags(tables[0], found.options, lambda: _stream(data, options, known).blocks)
        return found._replace(options=replace(found.options, by=by or found.options.by))
    return found


def _stream(data: Any, options: IntakeOptions, known: Catalogue) -> Stream:
    if isinstance(data, Source) and isinstance(data, copies.Stored):
        state = data._latest()
        blocks = map(tables_of, copies.frames(state))
        return Stream(blocks, copies.options_for(state, options), state.manifest.length)
    if container := _container(data, options, known):
        return Stream(container.tables, replace(options, y=container.y), container.rows)
    if isinstance(data, str | os.PathLike):
        return _of_path(Path(data).expanduser(), options, known)
    if nw.dependencies.is_polars_lazyframe(data) and hasattr(data, "collect_batches"):
        return Stream(map(tables_of, data.collect_batches()), options)
    if _is_arrow_stream(data):
        reader = pa.RecordBatchReader.from_stream(data)
        return Stream(_blocks(tables_of_batches(reader.schema, reader)), options)
    if isinstance(data, pa.Table) and len(data):  # whose chunks would be joined into a copy
        return Stream(_blocks(tables_of_batches(data.schema, data.to_reader())), options, len(data))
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


def _of_path(path: Path, options: IntakeOptions, known: Catalogue) -> Stream:
    remembered = known.split.by if known.split else known.options.by
    if files := parquet.files_at(path, _split(options, remembered)):
        return Stream(_blocks(files.tables()), _split(options, files.by), files.rows)
    from ...read import read_blocks

    return Stream(map(tables_of, read_blocks(path)), options)


def _one_after_another(parts: Iterator[Any], options: IntakeOptions, known: Catalogue) -> Stream:
    for part in parts:
        first = _stream(part, options, known)
        later = replace(options, by=first.options.by)
        rest = (block for later_part in parts for block in _stream(later_part, later, known).blocks)
        return Stream(chain(first.blocks, rest), first.options)
    return Stream(iter([]), options)


def _split(options: IntakeOptions, by: By) -> IntakeOptions:
    return replace(options, by=by) if options.by is None else options


def _blocks(tables: Iterator[Table]) -> Iterator[list[Table]]:
    return ([table] for table in tables)


def _is_arrow_stream(data: Any) -> bool:
    """Whether it offers Arrow batches, and is not a frame or a series that is already in memory."""
    kinds = pd.DataFrame | pd.Series | pa.Table | pa.RecordBatch | pa.ChunkedArray
    in_memory = isinstance(data, kinds) or type(data).__module__.startswith("polars")
    return hasattr(type(data), "__arrow_c_stream__") and not in_memory


def _is_frame(item: Any) -> bool:
    if isinstance(item, Mapping):
        return any(np.ndim(values) for values in item.values())
    return isinstance(item, os.PathLike | str) or hasattr(item, "columns") or hasattr(item, "dims")
