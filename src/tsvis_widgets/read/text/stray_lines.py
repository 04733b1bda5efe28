"""A block with lines that are not rows of the table, rewritten without them."""

import csv
import io
import re

from ..repair.options import ReadOptions
from ..repair.report import Report
from .blocks import LineBlock
from .layout import TextLayout
from .rows import CellKind, Row, is_comment, is_value, kind_of, split_lines, split_rows

EVIDENT_LINES = 50
"""So many lines that end with the same number of decimals show that one with fewer is cut off."""


def without_stray_lines(
    block: LineBlock, layout: TextLayout, sep: str, options: ReadOptions, report: Report
) -> bytes:
    """The block's rows, each with a field for every column, separated by `sep`."""
    out = io.StringIO()
    writer, width = csv.writer(out, delimiter=sep, lineterminator="\n"), len(layout.names)
    for row in split_rows(split_lines(block.data.decode()), layout.sep, block.first):
        cells = row.cells
        while len(cells) > width and not cells[-1]:
            cells.pop()
        if why := _why_skipped(row, layout, options):
            what, option, uncertain = why
            report.note(what, option, f"line {row.line:,}", uncertain=uncertain)
            continue
        if any(cells) and len(cells) < layout.width:
            report.note(
                "Too few fields, filled at the end with missing values",
                "ragged=",
                f"line {row.line:,}",
                uncertain=True,
            )
        writer.writerow(cells[:width] + [""] * (width - len(cells)))
    return out.getvalue().encode()


def _why_skipped(row: Row, layout: TextLayout, options: ReadOptions) -> tuple[str, str, bool] | None:
    cells, width = row.cells, len(layout.names)
    if not any(cells):
        return None if len(cells) in layout.gap_widths else ("Empty rows skipped", "", False)
    if cells in layout.header.rows or [*cells, ""] in layout.header.rows:
        return "Repeated header skipped", "", False
    if cells[0] in layout.header.labels and not layout.labelled:
        return "Repeated header skipped", "", False
    is_label = layout.labelled and len(cells) == width and not cells[0].startswith("$")
    if cells[0][:1] in ("#", "/", "$") and is_comment(cells[0]) and not is_label:
        return "Comments skipped", "", False
    if "\n" in (joined := "".join(cells)) or "\r" in joined:
        inner = [line.split(layout.sep) for cell in cells for line in cell.splitlines()[1:]]
        if any(len(fields) >= width and any(map(is_value, fields)) for fields in inner):
            raise ValueError(
                f"Line {row.line:,} opens a quote that takes in the rows below. Close or remove it."
            )
    if layout.width <= len(cells) <= width or options.ragged == "keep":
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


def without_cut_line(block: LineBlock, layout: TextLayout, report: Report) -> LineBlock:
    """A last block, which has no line end, without its last line if the file ends in the middle of that."""
    start = max(block.data.rfind(b"\n"), block.data.rfind(b"\r")) + 1
    last = block.data[start:].decode()
    before = split_lines(block.data[max(start - 2**18, 0) : start].decode(errors="ignore"))[1:]
    ends = [line.rstrip().rpartition(layout.sep)[2].strip('" ') for line in before[-1000:]]
    cells = next(split_rows([last], layout.sep)).cells
    if last.count('"') % 2:  # else it ends a field of several lines, or is an inch
        cut = re.search(rf'(?:^|{re.escape(layout.sep)})"[^"]+$', last) is not None
    else:
        cut = any(cells) and (len(cells) < layout.width or _lost_digits(cells[-1], ends, layout))
    line = f"line {block.first + block.lines:,} ({last[:30]!r})"
    if not cut:
        if cells and is_value(cells[-1]):
            longer = sum(len(end) > len(cells[-1]) for end in ends)
            report.note(
                "Kept, but has no line end, so may be cut off",
                "footer=1",
                line,
                uncertain=2 * longer > len(ends),
            )
        return block
    report.note("Cut-off last line skipped", "ragged='keep'", line, uncertain=True)
    return LineBlock(block.data[:start], block.first, block.lines)


def _lost_digits(cell: str, ends: list[str], layout: TextLayout) -> bool:
    """Whether a time is shorter, or a number has fewer decimals, than those above it, which are all alike."""
    if ends and kind_of(ends[-1]) is CellKind.TIME:
        return len(set(map(len, ends))) == 1 and 0 < len(cell) < len(ends[0])
    counts = {len(end.partition(layout.decimal)[2]) for end in ends if is_value(end)}
    shorter = len(counts) == 1 and len(cell.partition(layout.decimal)[2]) < min(counts)
    return len(ends) >= EVIDENT_LINES and is_value(cell) and shorter
