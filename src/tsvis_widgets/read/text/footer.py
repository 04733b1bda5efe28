"""Totals and remarks below a table's data."""

from typing import Any

import numpy as np
import pandas as pd

from ..repair.cells import is_text
from ..repair.draft import Columns
from ..repair.options import ReadOptions
from ..repair.report import Report
from ..repair.words import STATISTIC, TOTAL
from .rows import CellKind, is_value, kind_of

TAIL_ROWS = 20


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
