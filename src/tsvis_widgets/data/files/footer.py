"""Totals and remarks below a table's data."""

from ..repair.cells import is_text
from ..repair.frames import Columns
from ..repair.options import Options
from ..repair.report import Report
from ..repair.words import SUMMARY
from .rows import Look, look

TAIL_ROWS = 40


def without_footer(columns: Columns, options: Options, report: Report) -> Columns:
    if not (count := _footer_rows(columns) if options.footer is None else options.footer):
        return columns
    rows = f"{count:,} row{'s' * (count > 1)}"
    report.note("Totals or remarks below the data skipped", "footer=", rows, doubt=options.footer is None)
    return {name: values.iloc[:-count] for name, values in columns.items()}


def _footer_rows(columns: Columns) -> int:
    """How many last rows have a word such as "Total" that no row above has, or only words under times."""
    tails = [values.iloc[-TAIL_ROWS:] for values in columns.values()]
    texts = {
        i: tail.fillna("").astype(str).str.strip().tolist() for i, tail in enumerate(tails) if is_text(tail)
    }
    count = 0
    for row in range(len(tails[0]) - 1, 0, -1):
        total = any(
            SUMMARY.fullmatch(cells[row]) and cells[row] not in cells[:row] for cells in texts.values()
        )
        timed = [cells[row] for cells in texts.values() if look(cells[0]) is Look.TIME]
        untimed = not any(look(cell) is Look.TIME for cell in timed)
        numbers = any(look(str(tail.iloc[row])) is Look.NUMBER for tail in tails)
        remark = not numbers and any(
            look(cells[row]) is Look.WORD and look(cells[0]) is not Look.WORD for cells in texts.values()
        )
        if not (untimed and (total or (remark and len(tails) > 1))):
            break
        count += 1
    return count
