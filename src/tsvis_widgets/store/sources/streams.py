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
from ...intake import By, Reading, blocks_of, tables_of
from ...intake.containers import Blocks
from ...intake.tables import apart
from ...series.catalogue import Catalogue
from ...series.dataset import Source
from . import copies, parquet
from .batches import tables_of_batches
from .late_tags import late_tags


class Stream(NamedTuple):
    blocks: Iterator[list[Table]]
    """Each has a table for each x."""
    reading: Reading
    """How to read them: as the user said, and with what the source shows that no single block can."""
    rows: int | None = None
    """In all, if that is known beforehand."""


def stream(data: Any, reading: Reading, known: Catalogue) -> Stream:
    """The data from its first block with rows. If none has any, the last block still names the columns.

    `known` has the series that the store has so far.
    """
    found = _stream(data, reading, known)
    tables: list[Table] = []
    for tables in found.blocks:
        if any(table.length for table in tables):
            break
    if not tables:
        return found
    found = found._replace(blocks=chain([tables], found.blocks))
    has_rows = any(track.received for track in known.tracks)
    may_be_split = reading.by is None and known.reading.by is None and known.split is None and not has_rows
    can_be_read_again = isinstance(data, str | os.PathLike | list | tuple | pa.Table)
    if may_be_split and can_be_read_again and found.rows != tables[0].length:
        by = late_tags(tables[0], found.reading, lambda: _stream(data, reading, known).blocks)
        return found._replace(reading=replace(found.reading, by=by or found.reading.by))
    return found


def _stream(data: Any, reading: Reading, known: Catalogue) -> Stream:
    if isinstance(data, Source) and isinstance(data, copies.Stored):
        state = data._latest()
        blocks = map(tables_of, copies.frames(state))
        return Stream(blocks, copies.reading_for(state, reading), state.manifest.length)
    if container := _container(data, reading, known):
        return Stream(container.tables, replace(reading, y=container.y), container.rows)
    if isinstance(data, str | os.PathLike):
        return _of_path(Path(data).expanduser(), reading, known)
    if nw.dependencies.is_polars_lazyframe(data) and hasattr(data, "collect_batches"):
        return Stream(map(tables_of, data.collect_batches()), reading)
    if _is_arrow_stream(data):
        reader = pa.RecordBatchReader.from_stream(data)
        return Stream(_blocks(tables_of_batches(reader.schema, reader)), reading)
    if isinstance(data, pa.Table) and len(data):  # whose chunks would be joined into a copy
        return Stream(_blocks(tables_of_batches(data.schema, data.to_reader())), reading, len(data))
    if isinstance(data, Iterator) or (isinstance(data, list | tuple) and data and _is_frame(data[0])):
        return _one_after_another(iter(data), reading, known)
    rows = as_rows(data, [series.label for series in known.series if not series.implied])
    may_differ_in_x = reading.x is None and reading.y is None and len(known.tracks) != 1
    tables = tables_of(apart(rows) if may_differ_in_x else rows)
    return Stream(iter([tables]), reading, sum(table.length for table in tables))


def _container(data: Any, reading: Reading, known: Catalogue) -> Blocks | None:
    try:
        return blocks_of(data, reading)
    except ValueError:
        if not known.series:
            raise
    # An append has no y= to pick among a file's candidates, so the store's own series do.
    return blocks_of(data, replace(reading, y=[series.name for series in known.series]))


def _of_path(path: Path, reading: Reading, known: Catalogue) -> Stream:
    remembered = known.split.by if known.split else known.reading.by
    if files := parquet.files_at(path, _split(reading, remembered)):
        return Stream(_blocks(files.tables()), _split(reading, files.by), files.rows)
    from ...read import read_blocks

    return Stream(map(tables_of, read_blocks(path)), reading)


def _one_after_another(parts: Iterator[Any], reading: Reading, known: Catalogue) -> Stream:
    for part in parts:
        first = _stream(part, reading, known)
        later = replace(reading, by=first.reading.by)
        rest = (block for own in parts for block in _stream(own, later, known).blocks)
        return Stream(chain(first.blocks, rest), first.reading)
    return Stream(iter([]), reading)


def _split(reading: Reading, by: By) -> Reading:
    return replace(reading, by=by) if reading.by is None else reading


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
