"""A table in a file of text: its layout from the first lines, then its columns a block at a time."""

import io
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from ..repair.cells import is_text
from ..repair.draft import Columns, Draft
from ..repair.options import ReadOptions
from ..repair.report import Report
from ..repair.sampling import Sampling, stated_sampling
from .blocks import LineBlock, OpenFile, in_batches, line_blocks, read_whole
from .columns import parse_columns
from .footer import without_footer
from .layout import find_layout, has_single_quotes
from .parsers import default_parser
from .rows import CellKind, kind_of, split_lines
from .stray_lines import without_cut_line

HEAD_LINES = 1000
HEAD_BYTES = 2**18
SETTINGS_ROWS = 100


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
        self._rows = 0
        self._names: dict[Hashable, Hashable] = {}
        """The columns that are kept, and what they are then called."""

    def whole(self) -> Draft:
        width = len(self._layout.names)
        blocks = partial(read_whole, self._source, self._options.encoding, self._report, width)
        return self._draft(self._columns(lambda: self._body(blocks())), is_last=True)

    def batches(self) -> Iterator[Draft]:
        blocks = self._body(line_blocks(self._source, self._options.encoding, self._report))
        for batch, is_last in in_batches(blocks):
            yield self._draft(self._columns(partial(iter, batch)), is_last=is_last)

    def _columns(self, blocks: Callable[[], Iterator[LineBlock]]) -> Columns:
        layout = self._layout
        sep = "\t" if layout.sep == " " else layout.sep
        while True:
            parser = default_parser()(len(layout.names), sep, layout.decimal, self._plain)
            columns = parse_columns(blocks(), parser, layout, self._options, self._report)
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

    def _body(self, blocks: Iterator[LineBlock]) -> Iterator[LineBlock]:
        first = self._layout.first
        for block in blocks:
            if self._single_quotes:
                block = replace(block, data=block.data.replace(b"'", b'"'))
            if (above := first - block.first) > 0:
                lines = io.TextIOWrapper(io.BytesIO(block.data), "utf-8", newline="")
                start = sum(len(lines.readline().encode()) for _ in range(above))
                block = LineBlock(block.data[start:], first, max(block.lines - above, 0))
            if block.data[-1:] not in b"\r\n" and self._options.ragged != "keep":
                block = without_cut_line(block, self._layout, self._report)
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
