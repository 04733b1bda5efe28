"""A table in a file of text: its layout from the first lines, then its columns a block at a time."""

import io
import re
from collections.abc import Callable, Hashable, Iterator, Set
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import pandas as pd

from ...compute import spread_over
from ..repair.cells import is_text
from ..repair.draft import Columns, Draft
from ..repair.options import ReadOptions
from ..repair.report import Report
from ..repair.sampling import Sampling, stated_sampling
from .blocks import LineBlock, OpenFile, in_batches, line_blocks, read_whole
from .layout import TextLayout, find_layout, has_single_quotes
from .parsers import Parser, default_parser
from .rows import CellKind, is_value, kind_of, split_lines
from .stray_lines import without_cut_line, without_footer, without_stray_lines

HEAD_LINES = 1000
HEAD_BYTES = 2**18
SETTINGS_ROWS = 100
_UNSPACED = b"0123456789+-.,:/?eETZnNaA \t\r\n"
"""These spell numbers, ISO times and NaN, but no cell that has a blank inside."""
_COMMENT = re.compile(rb'(?:^|[\r\n])(?:#|"?\$\w+\$)')


class Delimited:
    def __init__(self, source: OpenFile, options: ReadOptions, report: Report) -> None:
        self._source, self._options, self._report = source, options, report
        lines = _head(source, options)
        self._single_quotes = has_single_quotes(lines)
        if self._single_quotes:
            lines = [line.replace("'", '"') for line in lines]
        self._layout = find_layout(lines, options, report)
        self._plain = self._layout.plain
        self._sampling = stated_sampling(self._layout.header.settings)
        self._top = [line.rstrip().encode() for line in lines[: self._layout.first]]
        """The lines above the data, and its first."""
        self._rows = 0
        self._names: dict[Hashable, Hashable] = {}
        """The columns that are kept, and what they are then called."""

    def whole(self) -> Draft:
        width = len(self._layout.names)
        blocks = partial(read_whole, self._source, self._options.encoding, self._report, width)
        return self._draft(self._columns(lambda: self._body(blocks(), self._report)), is_last=True)

    def batches(self) -> Iterator[Draft]:
        blocks = self._body(line_blocks(self._source, self._options.encoding, self._report), self._report)
        for batch, is_last in in_batches(blocks):
            yield self._draft(self._columns(partial(iter, batch)), is_last=is_last)

    def parse_alike(self, source: OpenFile) -> list[Any] | None:
        """The columns of a small file with this one's header, for `joined`. None unless all is regular."""
        layout, remarks = self._layout, Report()
        blocks = list(islice(line_blocks(source, self._options.encoding, remarks), 2))
        lines = [line.rstrip() for line in blocks[0].data.split(b"\n", layout.first)[: layout.first]]
        names = slice(max(layout.header.line - 1, 0), -1)
        if len(blocks) > 1 or len(lines) < layout.first or lines[names] != self._top[names]:
            return None
        if self._sampling or self._single_quotes or self._options.footer or remarks.uncertain():
            return None
        if len(body := list(self._body(iter(blocks), remarks))) != 1 or remarks.uncertain():
            return None
        # A line that starts otherwise than the data may be more of the header, or a total.
        ends = self._top[-1], lines[-1], body[0].data[body[0].data.rfind(b"\n", 0, -1) + 1 :]
        if len({line.lstrip(b' \t"-')[:1].isdigit() for line in ends}) > 1:
            return None
        parser = self._parser()
        columns = parse_regular(body[0], parser, layout)
        return columns if columns and all(parser.is_numeric(columns[i]) for i in self._plain) else None

    def joined(self, files: list[list[Any]]) -> Draft:
        parser, self._names = self._parser(), {}
        pieces = zip(self._layout.names, zip(*files, strict=True), strict=True)
        columns = {name: parser.join(list(piece), i in self._plain) for i, (name, piece) in enumerate(pieces)}
        return self._draft(columns, is_last=False)

    def _parser(self) -> Parser:
        layout = self._layout
        sep = "\t" if layout.sep == " " else layout.sep
        return default_parser()(len(layout.names), sep, layout.decimal, self._plain)

    def _columns(self, blocks: Callable[[], Iterator[LineBlock]]) -> Columns:
        while True:
            columns = parse_columns(blocks(), self._parser(), self._layout, self._options, self._report)
            if not isinstance(columns, set):
                return columns
            # Numbers that turn into text further down are read again as text, and repaired as a whole.
            self._plain -= columns

    def _draft(self, columns: Columns, *, is_last: bool) -> Draft:
        layout, header = self._layout, self._layout.header
        if layout.decimal == "," and self._plain:
            self._report.note("Decimal comma", "decimal=")
        if is_last:
            columns = without_footer(columns, self._options, self._report)
        length = len(next(iter(columns.values())))
        if self._names:
            for name in [
                name for name in columns if name not in self._names and not _is_empty(columns[name])
            ]:
                self._report.note("Left out, as it starts empty", "header=", repr(name), uncertain=True)
        else:
            self._names = self._kept_names(columns) if length else {name: name for name in columns}
        columns = {new: pd.Series(columns[old], name=new, copy=False) for old, new in self._names.items()}
        first = layout.names[0]
        key = first if isinstance(first, str) and first in header.unnamed else None  # as pandas and R write
        index = pd.RangeIndex(self._rows, self._rows + length)
        self._rows += length
        draft = Draft(columns, index, header.units, header.unnamed, key, layout.marks)
        return replace(draft, point_may_group=layout.point_may_group, sampling=self._sampling)

    def _kept_names(self, columns: Columns) -> dict[Hashable, Hashable]:
        names, layout = list(columns), self._layout
        is_headless = names == [*range(len(names))]
        if is_headless and not self._sampling:
            count, self._sampling = _settings_beside(list(columns.values()))
            if count:
                self._report.note("The settings beside the data were skipped", about=f"{count} columns")
            names = names[count:]
        if len(names) > layout.width and not self._sampling:
            what = "The header has more names than the rows have fields, so its last columns are empty"
            self._report.note(what, "header=", uncertain=True)
        # An instrument that states its step writes names over columns that it leaves empty.
        spare = [name for name in names if name in layout.header.unnamed or self._sampling]
        empty = [name for name in spare if _is_empty(columns[name])]
        for name in empty if len(empty) < len(names) else ():
            self._report.note("Empty columns dropped", about=repr(name))
            names.remove(name)
        return {name: place if is_headless else name for place, name in enumerate(names)}

    def _body(self, blocks: Iterator[LineBlock], report: Report) -> Iterator[LineBlock]:
        first = self._layout.first
        for block in blocks:
            if self._single_quotes:
                block = replace(block, data=block.data.replace(b"'", b'"'))
            if (above := first - block.first) > 0:
                lines = io.TextIOWrapper(io.BytesIO(block.data), "utf-8", newline="")
                start = sum(len(lines.readline().encode()) for _ in range(above))
                block = LineBlock(block.data[start:], first, max(block.lines - above, 0))
            if block.data[-1:] not in b"\r\n" and self._options.ragged != "keep":
                block = without_cut_line(block, self._layout, report)
            if block.data[-1:] not in b"\r\n":
                block = LineBlock(block.data + b"\n", block.first, block.lines + 1)
            if block.data:
                yield block


def _head(source: OpenFile, options: ReadOptions) -> list[str]:
    lines: list[str] = []
    start, size = options.start, 0
    for block in line_blocks(source, options.encoding, Report(), HEAD_BYTES):
        lines += split_lines(block.data.decode())
        size += len(block.data)
        if len(lines) >= start + (HEAD_LINES if size < 8 * HEAD_BYTES else 20):
            break
    return lines[: start + HEAD_LINES]


def _settings_beside(columns: "list[pd.Series[Any]]") -> tuple[int, Sampling | None]:
    """How many of the first columns list an instrument's settings, and the step that those state."""
    if not is_text(columns[0]) or not _is_empty(columns[0].iloc[SETTINGS_ROWS:]):
        return 0, None
    heads = [["" if pd.isna(cell) else str(cell).strip() for cell in c.iloc[:SETTINGS_ROWS]] for c in columns]
    count = next(
        (n for n, head in enumerate(heads) if all(kind_of(cell) is CellKind.NUMBER for cell in head)), 0
    )
    sampling = stated_sampling(" ".join(filter(None, row)) for row in zip(*heads[:count], strict=True))
    return count if sampling else 0, sampling


def _is_empty(values: "pd.Series[Any]") -> bool:
    return bool((values.fillna("").str.strip() == "").all() if is_text(values) else values.isna().all())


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
    if (columns := parse_regular(block, parser, layout)) is not None:
        return columns
    if not (data := without_stray_lines(block, layout, parser.sep, options, report)):
        return []
    if (columns := parser.parse(data, None)) is None:
        raise ValueError(
            f"The lines from {block.first:,} on cannot be split into columns. Pass another sep=."
        )
    return columns


def parse_regular(block: LineBlock, parser: Parser, layout: TextLayout) -> list[Any] | None:
    """None unless each line is a full row of the table."""
    if (data := _regular(block.data, layout)) is None or (columns := parser.parse(data, block.lines)) is None:
        return None
    return None if _repeats_header(data, columns, parser, layout) else columns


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
