"""What is not a row of the table: stray lines within it, and totals and remarks below it."""

import csv
import io
import re
from typing import Any

import numpy as np
import pandas as pd

from ..repair.cells import is_text
from ..repair.draft import Columns
from ..repair.options import ReadOptions
from ..repair.report import Report
from ..repair.words import STATISTIC, TOTAL
from .blocks import LineBlock
from .layout import TextLayout
from .rows import CellKind, Row, is_comment, is_value, kind_of, split_lines, split_rows

EVIDENT_LINES = 50
"""So many lines that end with the same number of decimals show that one with fewer is cut off."""
TAIL_ROWS = 20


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
            "ragged='skip' to leave such lines out, ragged='keep' to cut or fill their ends, or another "
            "sep=. If the table starts further down, pass header= with the number of lines above its names."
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


def without_footer(columns: Columns, options: ReadOptions, report: Report) -> Columns:
    if empty := _empty_rows(columns):
        report.note("Empty rows skipped", about=f"the last {empty:,}")
        columns = {name: _shortened(values, empty) for name, values in columns.items()}
    if not (count := _footer_rows(columns) if options.footer is None else options.footer):
        return columns
    rows = f"{count:,} row{'s' * (count > 1)}"
    report.note("Totals or remarks below the data skipped", "footer=", rows, uncertain=options.footer is None)
    return {name: _shortened(values, count) for name, values in columns.items()}


def _empty_rows(columns: Columns) -> int:
    """How many rows at the end have nothing in them, as spreadsheets leave them."""

    def is_filled(values: "pd.Series[Any]") -> Any:
        return (values.fillna("") != "" if is_text(values) else values.notna()).to_numpy(bool)

    if any(is_filled(values.iloc[-1:]).any() for values in columns.values()):
        return 0
    filled = np.any([is_filled(values) for values in columns.values()], axis=0)
    return int(filled[::-1].argmax()) if filled.any() else 0


def _footer_rows(columns: Columns) -> int:
    first = next(iter(columns.values()))
    if len(first) and kind_of(str(first.iloc[-1]).strip()) is CellKind.TIME:  # spares a wide table the rest
        return 0
    tails = [[str(cell).strip() for cell in values.array[-TAIL_ROWS:]] for values in columns.values()]
    rows = list(zip(*tails, strict=True))
    count = 0
    while count < len(rows) - 1 and _is_footer(rows[-1 - count], rows[: -1 - count]):
        count += 1
    return count


def _is_footer(row: tuple[str, ...], above: list[tuple[str, ...]]) -> bool:
    if CellKind.TIME in map(kind_of, row):
        return False
    for position, cell in enumerate(row):
        if (
            kind_of(above[0][position]) is CellKind.TIME
            and kind_of(cell) is CellKind.NUMBER
            and _filled(row) < _filled(above[0])
        ):
            return True  # such as a count of the rows
        if kind_of(cell) is CellKind.WORD and all(cells[position] != cell for cells in above):
            misplaced = is_value(above[0][position])
            remark = len(row) > 1 and not any(map(is_value, row))
            if TOTAL.fullmatch(cell) or (misplaced and (remark or STATISTIC.fullmatch(cell))):
                return True
    return False


def _filled(row: tuple[str, ...]) -> int:
    return sum(kind_of(cell) is not CellKind.GAP for cell in row)


def _shortened(values: "pd.Series[Any]", count: int) -> "pd.Series[Any]":
    """Whole numbers that only the footer made floats are whole numbers again."""
    kept = values.iloc[:-count]
    if values.dtype.kind == "f" and not _is_whole(values.iloc[-count:]) and _is_whole(kept):
        return kept.astype(np.int64)
    return kept


def _is_whole(values: "pd.Series[Any]") -> bool:
    return bool(((values.abs() < 2**53) & (values == values.round())).all())
