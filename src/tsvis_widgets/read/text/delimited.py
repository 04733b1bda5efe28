"""A table in a file of text: its layout from the first lines, then its columns a block at a time."""

import io
from collections.abc import Iterator, Set
from concurrent.futures import ThreadPoolExecutor
from typing import IO, Any

import pandas as pd

from ...compute import spread_over
from ...progress import progress
from ..repair.cells import is_text
from ..repair.frames import Columns, Draft
from ..repair.options import Options
from ..repair.report import Report
from .blocks import Block, read_blocks
from .footer import without_footer
from .layout import Layout, find_layout
from .parsers import Parser, default_parser
from .rows import is_value, split_lines
from .stray_lines import mend, without_cut_line

HEAD_LINES = 1000
HEAD_BYTES = 2**18
_UNSPACED = b"0123456789+-.,:/?eETZnNaA \t\r\n"
"""These spell numbers, ISO times and NaN, but no cell that has a blank inside."""


def read_delimited(file: IO[bytes], title: str, options: Options, report: Report) -> Draft:
    layout = find_layout(_head(file, options), options, report)
    plain = layout.plain
    # Numbers that turn into text further down are read again as text, and repaired as a whole.
    while isinstance(columns := _read_columns(file, title, layout, plain, options, report), set):
        plain -= columns
    if layout.decimal == "," and plain:
        report.note("Decimal comma", "decimal=")
    columns = without_footer(columns, options, report)
    length = len(next(iter(columns.values())))
    unnamed = layout.header.unnamed
    for name in [name for name in columns if name in unnamed and length and _is_empty(columns[name])]:
        report.note("Empty columns without a name dropped", about=repr(name))
        del columns[name]
    if list(layout.names) == [*range(len(layout.names))]:
        columns = {place: values.rename(place) for place, values in enumerate(columns.values())}
    first = layout.names[0]
    key = first if isinstance(first, str) and first in unnamed else None  # as pandas and R write an index
    return Draft(
        columns, pd.RangeIndex(length), layout.header.units, unnamed, key, layout.marks, layout.doubtful
    )


def _head(file: IO[bytes], options: Options) -> list[str]:
    lines: list[str] = []
    start, size = options.start, 0
    for block in read_blocks(file, options.encoding, Report(), HEAD_BYTES):
        lines += split_lines(block.data.decode())
        size += len(block.data)
        if len(lines) >= start + (HEAD_LINES if size < 8 * HEAD_BYTES else 20):
            break
    return lines[: start + HEAD_LINES]


def _read_columns(
    file: IO[bytes], title: str, layout: Layout, plain: Set[int], options: Options, report: Report
) -> "Columns | set[int]":
    """The columns, or else the `plain` ones that are not."""
    spaced = layout.sep == " "
    parser = default_parser()(len(layout.names), "\t" if spaced else layout.sep, layout.decimal, plain)
    pieces: list[list[Any]] = [[] for _ in layout.names]
    done, blocks = 0, _body(file, layout, options, report)
    with progress(f"Reading {title}", file.seek(0, io.SEEK_END)) as advance, ThreadPoolExecutor(1) as reader:
        coming = reader.submit(next, blocks, None)
        while block := coming.result():
            advance(file.tell() - done)
            done = file.tell()
            coming = reader.submit(next, blocks, None)  # is read while this one is parsed
            for own, piece in zip(pieces, _parse(block, parser, layout, options, report), strict=False):
                own.append(piece)
    if mixed := {i for i in plain if not all(map(parser.is_numeric, pieces[i]))}:
        return mixed

    def join(i: int) -> "pd.Series[Any]":
        column = parser.join(pieces[i], i in plain) if pieces[i] else pd.Series([], dtype="string")
        column.name = layout.names[i]
        pieces[i].clear()
        return column

    return dict(zip(layout.names, spread_over(join, range(len(pieces))), strict=True))


def _body(file: IO[bytes], layout: Layout, options: Options, report: Report) -> Iterator[Block]:
    for block in read_blocks(file, options.encoding, report):
        if (above := layout.first - block.first) > 0:
            lines = io.TextIOWrapper(io.BytesIO(block.data), "utf-8", newline="")
            start = sum(len(lines.readline().encode()) for _ in range(above))
            block = Block(block.data[start:], layout.first, max(block.lines - above, 0))
        if block.data[-1:] not in b"\r\n":
            block = block if options.ragged == "keep" else without_cut_line(block, layout, report)
        if block.data[-1:] not in b"\r\n":
            block = Block(block.data + b"\n", block.first, block.lines + 1)
        if block.data:
            yield block


def _parse(block: Block, parser: Parser, layout: Layout, options: Options, report: Report) -> list[Any]:
    if (data := _regular(block.data, layout)) is not None:
        columns = parser.parse(data, block.lines)
        if columns is not None and not _repeats_header(data, columns, parser, layout):
            return columns
    if not (data := mend(block, layout, parser.sep, options, report)):
        return []
    if (columns := parser.parse(data, None)) is None:
        raise ValueError(
            f"The lines from {block.first:,} on cannot be split into columns. Pass another sep=."
        )
    return columns


def _repeats_header(data: bytes, columns: list[Any], parser: Parser, layout: Layout) -> bool:
    rows = layout.header.rows
    if parser.plain and all(parser.is_numeric(columns[i]) for i in parser.plain):
        # Then only a header of numbers could have passed.
        return any(parser.sep.join(row).encode() in data for row in rows if is_value(row[-1]))
    return any(max(row, key=len).encode() in data for row in rows)


def _regular(data: bytes, layout: Layout) -> bytes | None:
    """A block as a parser needs it; None if that would take some of it for data that is not."""
    if layout.sep == " ":
        if data.translate(None, _UNSPACED) or b"//" in data:
            return None
        return b"".join(b"\t".join(line.split()) + b"\n" for line in data.splitlines())
    commented = b"#" in data and (data.startswith(b"#") or b"\n#" in data or b"\r#" in data)
    return None if commented or (b'"' in data and (b' "' in data or b'" ' in data)) else data


def _is_empty(values: "pd.Series[Any]") -> bool:
    return bool((values.fillna("").str.strip() == "").all() if is_text(values) else values.isna().all())
