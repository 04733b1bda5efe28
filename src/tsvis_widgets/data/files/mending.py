"""A block with lines that are not rows of the table, rewritten without them."""

import csv
import io
import re

from ..repair.options import Options
from ..repair.report import Report
from .blocks import Block
from .layout import Layout
from .rows import Row, is_comment, is_value, split_lines, split_rows

EVIDENT_LINES = 50
"""So many lines that end with the same number of decimals show that one with fewer is cut off."""


def mend(block: Block, layout: Layout, sep: str, options: Options, report: Report) -> bytes:
    """The block's rows, each with a field for every column, separated by `sep`."""
    out = io.StringIO()
    writer, width = csv.writer(out, delimiter=sep, lineterminator="\n"), len(layout.names)
    for row in split_rows(split_lines(block.data.decode()), layout.sep, block.first):
        cells = row.cells
        while len(cells) > width and not cells[-1]:
            cells.pop()
        if why := _why_skipped(row, layout, options):
            what, option, doubt = why
            report.note(what, option, f"line {row.line:,}", doubt=doubt)
            continue
        if len(cells) < width:
            report.note(
                "Too few fields, filled at the end with missing values",
                "ragged=",
                f"line {row.line:,}",
                doubt=True,
            )
        writer.writerow(cells[:width] + [""] * (width - len(cells)))
    return out.getvalue().encode()


def _why_skipped(row: Row, layout: Layout, options: Options) -> tuple[str, str, bool] | None:
    cells, width = row.cells, len(layout.names)
    if not any(cells):
        return "Empty rows skipped", "", False
    if cells in layout.header.rows or [*cells, ""] in layout.header.rows:
        return "Repeated header skipped", "", False
    if cells[0][:1] in ("#", "/") and is_comment(cells[0]) and not (layout.labelled and len(cells) == width):
        return "Comments skipped", "", False
    joined = "".join(cells)
    if "\n" in joined or "\r" in joined:
        if any(
            line.count(layout.sep) >= max(width - 1, 1) for cell in cells for line in cell.splitlines()[1:]
        ):
            raise ValueError(
                f"Line {row.line:,} opens a quote that takes in the rows below. Close it, or remove it."
            )
    if len(cells) == width or options.ragged == "keep":
        return None
    if options.ragged == "skip":
        return "Lines with too few or too many fields skipped", "ragged=", False
    if not any(map(is_value, cells)):
        return "Lines of text skipped", "ragged=", True
    if len(cells) > width or layout.sep == " ":
        raise ValueError(
            f"Line {row.line:,} has {len(cells):,} fields, but the table has {width:,} columns. Pass "
            "ragged='skip' to leave such lines out, ragged='keep' to cut or fill their ends, or another sep=."
        )
    return None


def without_cut_line(block: Block, layout: Layout, report: Report) -> Block:
    """The last block without its last line, if the file ends in the middle of that."""
    *before, last = split_lines(block.data[-(2**20) :].decode(errors="ignore"))[-1000:] or ["\n"]
    if last[-1] in "\r\n" or not last.strip():
        return block
    cells = next(split_rows([last], layout.sep)).cells
    open_quote = (
        last.count('"') % 2 and not sum(line.count('"') for line in before) % 2 and cells[-1][-1:] != '"'
    )
    if '"' in last and not open_quote and last.count('"') % 2:
        return block
    decimals = {len(match[1]) if (match := re.search(r"[.,](\d+)\s*$", line)) else 0 for line in before[1:]}
    own = re.fullmatch(r"[-+]?\d*[.,]?(\d*)", cells[-1]) if cells[-1] else None
    shortened = (
        own and len(before) > EVIDENT_LINES and len(decimals) == 1 and _has_fraction(before[-1], layout)
    )
    if len(cells) < len(layout.names) or open_quote or (shortened and own and len(own[1]) < min(decimals)):
        line = f"line {block.first + block.lines:,} ({last[:30]!r})"
        report.note("Cut-off last line skipped", "ragged='keep'", line, doubt=True)
        return Block(block.data[: -len(last.encode())], block.first, block.lines)
    return block


def _has_fraction(line: str, layout: Layout) -> bool:
    return layout.decimal in "".join(next(split_rows([line], layout.sep)).cells[-1:])
