"""A block of regular rows as columns: by pyarrow where it is installed, else by pandas."""

import io
from collections.abc import Set
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

from ..repair.words import BLANKS


def default_parser() -> "type[Parser]":
    return ArrowParser if find_spec("pyarrow") else Parser


class Parser:
    """Reads the `plain` columns as numbers, and the others as text."""

    def __init__(self, width: int, sep: str, decimal: str, plain: Set[int]) -> None:
        self.width, self.sep, self.plain = width, sep, plain
        self.decimal = "." if decimal == sep else decimal

    def parse(self, data: bytes, rows: int | None) -> list[Any] | None:
        """The columns, or None unless the block is just `rows` full rows. With None, it is known to be."""
        # pandas would fill short rows without a word.
        if rows is not None and (b'"' in data or data.count(self.sep.encode()) != rows * (self.width - 1)):
            return None
        blanks: dict[Any, list[str]] = {
            i: list(BLANKS) if i in self.plain else [""] for i in range(self.width)
        }
        try:
            frame = pd.read_csv(
                io.BytesIO(data),
                sep=self.sep,
                header=None,
                decimal=self.decimal,
                dtype={i: str for i in range(self.width) if i not in self.plain},
                na_values=blanks,
                keep_default_na=False,
                low_memory=False,
            )
        except (pd.errors.ParserError, pd.errors.EmptyDataError):
            return None
        if rows is not None and (frame.shape != (rows, self.width) or frame.isna().all(axis=1).any()):
            return None
        return [column for _, column in frame.items()]

    def is_numeric(self, piece: Any) -> bool:
        return piece.dtype.kind in "iuf"

    def join(self, pieces: list[Any], plain: bool) -> "pd.Series[Any]":
        joined: pd.Series[Any] = pd.concat(pieces, ignore_index=True)
        return joined


class ArrowParser(Parser):
    def parse(self, data: bytes, rows: int | None) -> list[Any] | None:
        import pyarrow as pa
        from pyarrow import csv

        names = list(map(str, range(self.width)))
        text = {name: pa.large_string() for i, name in enumerate(names) if i not in self.plain}
        # A line must fit in a part, and a part of few rows wastes time on each column.
        part = max(2**20, 4096 * self.width) if rows is not None else len(data) + 1
        try:
            table = csv.read_csv(
                pa.BufferReader(data),
                csv.ReadOptions(column_names=names, block_size=part, use_threads=len(data) > part),
                csv.ParseOptions(delimiter=self.sep, newlines_in_values=rows is None),
                csv.ConvertOptions(
                    column_types=text, null_values=BLANKS, decimal_point=self.decimal, check_utf8=False
                ),
            )
        except pa.ArrowInvalid:
            return None
        if rows is not None and (len(table) != rows or self._has_empty_row(table.columns)):
            return None
        return list(table.columns)

    def is_numeric(self, piece: Any) -> bool:
        return str(piece.type) in ("int64", "double", "null")

    def join(self, pieces: list[Any], plain: bool) -> "pd.Series[Any]":
        import pyarrow as pa

        if plain:
            kind = (
                "int64"
                if all(piece.type == "int64" and not piece.null_count for piece in pieces)
                else "double"
            )
            chunks = [chunk for piece in pieces for chunk in piece.cast(kind, safe=False).chunks]
            return pd.Series(
                np.concatenate([chunk.to_numpy(zero_copy_only=False) for chunk in chunks]), copy=False
            )
        text = pa.chunked_array([chunk for piece in pieces for chunk in piece.chunks])
        return pd.Series(pd.arrays.ArrowStringArray(text))

    def _has_empty_row(self, columns: list[Any]) -> bool:
        import pyarrow.compute as pc

        if not all(columns[i].null_count for i in self.plain):
            return False
        empty = True
        for i, column in enumerate(columns):
            empty = pc.and_(empty, column.is_null() if i in self.plain else pc.equal(column, ""))
        return bool(pc.any(empty).as_py())
