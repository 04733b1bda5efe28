"""A Parquet file, or a folder of them."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ..data import Table
from ..data.frames import table_of
from ..data.notes import Note, announce, gathered
from ..intake import IntakeOptions, as_table, find_timeline
from ..intake.tags import find_tags
from ..read.paths import natural_order

SUFFIXES = (".parquet", ".parq", ".pq")
LOGGED_TABLES = {
    "_delta_log": ("a Delta table", "deltalake.DeltaTable(path).to_pyarrow_dataset().scanner().to_reader()"),
    "metadata/*.metadata.json": ("an Iceberg table", "an Arrow stream from a reader of that format"),
    ".hoodie": ("a Hudi table", "an Arrow stream from a reader of that format"),
}
"""Formats that keep deleted rows in their Parquet files: the sign of each, its name, and what to pass."""
NULL = "__HIVE_DEFAULT_PARTITION__"
CALENDAR = re.compile(r"(?:.*_)?(?:year|quarter|month|week|day|date|hour|minute|dt|ds|yyyy|mm|dd|hh)", re.I)
DATE = re.compile(r"(?:19|20)\d\d-[01]\d(?:-[0-3]\d.*)?")
INTEGER = re.compile(r"0|-?[1-9]\d{0,17}")
BLOCK_VALUES = 1 << 21


class ParquetFiles:
    def __init__(self, root: Path, paths: list[Path], options: IntakeOptions) -> None:
        self._paths, self._options = paths, options
        self._partitions = Partitions(root, paths)
        self.rows = sum(pq.read_metadata(path).num_rows for path in paths)

    @cached_property
    def by(self) -> list[Hashable] | None:
        """The partitions that tell series apart, and after them any columns of tags in the files."""
        if self._options.by is not None or not (keys := self._partitions.tags(self._options.x)):
            return None
        first = next((table for table in self._tables([]) if table.length), None)
        with gathered():
            inside = find_tags(first, find_timeline(first, self._options.x), []) if first else []
        return [*keys, *(column.name for column in inside if column.name not in keys)]

    def tables(self) -> Iterator[Table]:
        """With a column for each partition that is named as x or as tags."""
        by = self.by or self._options.by
        named = [*(by if isinstance(by, list | tuple) else [by]), self._options.x]
        return self._tables([key for key in named if isinstance(key, str) and key in self._partitions.keys])

    def _tables(self, keys: list[str]) -> Iterator[Table]:
        for path in self._paths:
            yield from _read(path, {key: self._partitions.value(path, key) for key in keys})


def has_parquet(path: Path) -> bool:
    """Whether it is a Parquet file, or a folder with some."""
    return any(_files_below(path)) if path.is_dir() else _is_parquet(path)


def files_at(path: Path, options: IntakeOptions) -> ParquetFiles:
    if not path.is_dir():
        return ParquetFiles(path.parent, [path], options)
    files = list(_files_below(path))
    for folder in sorted({folder for file in files for folder in _table_folders(path, file)}):
        for sign, (kind, reader) in LOGGED_TABLES.items():
            if any(folder.glob(sign)):
                raise ValueError(
                    f"{folder} is {kind}, whose Parquet files also hold the rows that were deleted or "
                    f"replaced. To store its live rows, pass {reader}."
                )
    return ParquetFiles(path, sorted(files, key=natural_order), options)


def _is_parquet(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(4) == b"PAR1" and (path.suffix.lower() in SUFFIXES or file.read(1) == b"\x15")


def _files_below(folder: Path) -> Iterator[Path]:
    return (
        file
        for file in folder.rglob("*")
        if file.suffix.lower() in SUFFIXES
        and file.is_file()
        and not any(part.startswith(("_", ".")) for part in file.relative_to(folder).parts)  # metadata
    )


def _table_folders(root: Path, file: Path) -> Iterator[Path]:
    """Where a table that the file belongs to could start: within `root`, or above a partition."""
    root = root.resolve()
    for folder in file.resolve().parents:
        yield folder
        if not folder.parent.is_relative_to(root) and "=" not in folder.name and folder.name != "data":
            return


def _read(path: Path, constants: dict[str, pa.Scalar]) -> Iterator[Table]:
    """Starts with an empty table, so that a file without rows still has columns."""
    # With a buffer, a row group of any size is read a part at a time.
    with pq.ParquetFile(path, buffer_size=1 << 16, pre_buffer=False) as file:
        schema, numbers = file.schema_arrow, _row_numbers(file)
        yield table_of_arrow(_with_constants(schema.empty_table(), constants))
        for batch in file.iter_batches(max(BLOCK_VALUES // len(schema), 1024)):
            table = table_of_arrow(_with_constants(pa.Table.from_batches([batch], schema), constants))
            if numbers is not None:
                numbered, numbers = table_of(pd.DataFrame(index=numbers[: len(batch)])), numbers[len(batch) :]
                table.index, table.index_name = numbered.index, numbered.index_name
            yield table


def _with_constants(table: pa.Table, constants: dict[str, pa.Scalar]) -> pa.Table:
    for name, value in constants.items():
        if name not in table.column_names:
            column = pa.array([value], value.type).take(np.zeros(len(table), np.int8))
            table = table.append_column(name, column)
    return table


def _row_numbers(file: pq.ParquetFile) -> "pd.Index[int] | None":
    """A pandas RangeIndex, which only the file's metadata holds, unless it numbers the rows from 0."""
    for index in (file.schema_arrow.pandas_metadata or {}).get("index_columns", ()):
        if isinstance(index, dict) and index.get("kind") == "range":
            numbers = range(index["start"], index["stop"], index["step"])
            if len(numbers) == file.metadata.num_rows and numbers != range(len(numbers)):
                return pd.RangeIndex.from_range(numbers, name=index.get("name"))
    return None


class Partitions:
    """Hive partitions: folders such as pump=A or year=2025. Some tell series apart, some divide time."""

    def __init__(self, root: Path, files: list[Path]) -> None:
        self._of_file: dict[Path, dict[str, str]] = {}
        self.keys: dict[str, set[str]] = {}
        """Each key with all its values, outermost first."""
        for file in files:
            pairs = (name.partition("=") for name in file.parent.relative_to(root).parts)
            found = {unquote(key): unquote(value) for key, sign, value in pairs if key and sign}
            self._of_file[file] = found
            for key, text in found.items():
                self.keys.setdefault(key, set()).add(text)

    def value(self, file: Path, key: str) -> pa.Scalar:
        text = self._of_file[file].get(key, NULL)
        if all(map(INTEGER.fullmatch, self.keys[key] - {NULL})):
            return pa.scalar(None if text == NULL else int(text), pa.int64())
        return pa.scalar(None if text == NULL else text, pa.string())

    def tags(self, x: Any) -> list[str]:
        """The keys that tell series apart."""
        keys = [key for key in self.keys if not (isinstance(x, str) and key == x)]
        return [key for key in keys if len(self.keys[key]) > 1 and not self._divides_time(key)]

    def _divides_time(self, key: str) -> bool:
        values = self.keys[key] - {NULL}
        if CALENDAR.fullmatch(key) or all(map(DATE.fullmatch, values)):
            return True
        if not all(map(str.isdigit, values)) or not self._takes_turns(key):
            return False
        text = (
            f"The folders {key}=... follow each other in time, so they are stored as parts of the same "
            f"series. Pass by={key!r} for a series per folder, or by=False to silence this."
        )
        announce([Note("guess", text, (key,))])
        return True

    def _takes_turns(self, key: str) -> bool:
        """Whether folders that differ in this key alone never overlap in time."""
        spans: dict[tuple[str, ...], dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
        for file, found in self._of_file.items():
            if (ends := _times_at_ends(file)) is None or key not in found:
                return False
            outer = tuple(found.values())[: list(found).index(key)]
            spans[outer][found[key]] += ends
        siblings = (
            sorted((min(ends), max(ends)) for ends in group.values() if ends) for group in spans.values()
        )
        return all(a[1] < b[0] for group in siblings for a, b in pairwise(group))


def _times_at_ends(file: Path) -> list[Any] | None:
    """The least and greatest of each row group's first column of times, if the file states them."""
    metadata = pq.read_metadata(file)
    kinds = [metadata.schema.column(number).logical_type.type for number in range(metadata.num_columns)]
    column = next((number for number, kind in enumerate(kinds) if kind in ("TIMESTAMP", "DATE")), None)
    if column is None:
        return None
    stated = [metadata.row_group(n).column(column).statistics for n in range(metadata.num_row_groups)]
    if not all(statistics is not None and statistics.has_min_max for statistics in stated):
        return None
    return [end for statistics in stated for end in (statistics.min_raw, statistics.max_raw)]


def table_of_arrow(table: pa.Table) -> Table:
    """One that came from pandas gets its index, its names and its units back."""
    if table.schema.pandas_metadata is None:
        return as_table(table)
    return as_table(table.to_pandas(split_blocks=True, date_as_object=False))
