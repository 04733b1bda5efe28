"""The columns of some blocks of a table's lines."""

import re
from collections.abc import Iterator, Set
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pandas as pd

from ...compute import spread_over
from ..repair.draft import Columns
from ..repair.options import ReadOptions
from ..repair.report import Report
from .blocks import LineBlock
from .layout import TextLayout
from .parsers import Parser
from .rows import is_value
from .stray_lines import without_stray_lines

_UNSPACED = b"0123456789+-.,:/?eETZnNaA \t\r\n"
"""These spell numbers, ISO times and NaN, but no cell that has a blank inside."""
_COMMENT = re.compile(rb'(?:^|[\r\n])(?:#|"?\$\w+\$)')


def parse_columns(
    blocks: Iterator[LineBlock], parser: Parser, layout: TextLayout, options: ReadOptions, report: Report
) -> "Columns | set[int]":
    """The columns, or else those that the parser took for plain numbers and that are not."""
    plain: Set[int] = parser.plain
    pieces: list[list[Any]] = [[] for _ in layout.names]
    with ThreadPoolExecutor(1) as reader:
        coming = reader.submit(next, blocks, None)
        while block := coming.result():
            coming = reader.submit(next, blocks, None)  # is read while this one is parsed
            for column, piece in zip(pieces, _parse(block, parser, layout, options, report), strict=False):
                column.append(piece)
    if mixed := {i for i in plain if not all(map(parser.is_numeric, pieces[i]))}:
        return mixed

    def join(i: int) -> "pd.Series[Any]":
        column = parser.join(pieces[i], i in plain) if pieces[i] else pd.Series([], dtype="string")
        column.name = layout.names[i]
        pieces[i].clear()
        return column

    return dict(zip(layout.names, spread_over(join, range(len(pieces))), strict=True))


def _parse(
    block: LineBlock, parser: Parser, layout: TextLayout, options: ReadOptions, report: Report
) -> list[Any]:
    if (data := _regular(block.data, layout)) is not None:
        columns = parser.parse(data, block.lines)
        if columns is not None and not _repeats_header(data, columns, parser, layout):
            return columns
    if not (data := without_stray_lines(block, layout, parser.sep, options, report)):
        return []
    if (columns := parser.parse(data, None)) is None:
        raise ValueError(
            f"The lines from {block.first:,} on cannot be split into columns. Pass another sep=."
        )
    return columns


def _repeats_header(data: bytes, columns: list[Any], parser: Parser, layout: TextLayout) -> bool:
    rows = layout.header.rows
    if parser.plain and all(parser.is_numeric(columns[i]) for i in parser.plain):
        # Then only a header of numbers could have passed.
        return any(parser.sep.join(row).encode() in data for row in rows if is_value(row[-1]))
    return any(max(row, key=len).encode() in data for row in rows)


def _regular(data: bytes, layout: TextLayout) -> bytes | None:
    """A block as a parser needs it; None if that would take some of it for data that is not."""
    if layout.sep == " ":
        if data.translate(None, _UNSPACED) or b"//" in data:
            return None
        return b"".join(b"\t".join(line.split()) + b"\n" for line in data.splitlines())
    if (b"#" in data or b"$" in data) and _COMMENT.search(data):
        return None
    if b'"' in data and (b' "' in data or b'" ' in data):
        return None
    if absent := len(layout.names) - layout.width:
        return data.replace(b"\r\n", b"\n").replace(b"\n", absent * layout.sep.encode() + b"\n")
    return data
