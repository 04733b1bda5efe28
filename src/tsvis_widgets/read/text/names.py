"""Which of the rows above a table's data hold its names, and whether a first row of numbers does."""

import re
from itertools import pairwise

import numpy as np

from ..repair.options import ReadOptions
from ..repair.report import Report
from ..repair.words import MISSING, UNIT, hints_at_time, names_time
from .rows import Body, CellKind, Row, counts_up, is_comment, kind_of

JUDGED_ROWS = 100
BEYOND_CHANCE = 8
"""So many whole numbers, all different, over columns of fractions are no accident."""


def choose_names(rows: list[Row], body: Body, options: ReadOptions) -> Row | None:
    """Among titles, export details, group names, names and units: the names."""
    if options.header != "auto" or not rows:
        return None if options.header is None or not rows else rows[0]
    commented = {row.line for row in body.rows[: len(rows)] if is_comment(row.cells[0])}
    # Units stand below names, and not below a title.
    pairs = pairwise(row for row in rows if not _is_blank(row))
    units = {row.line for over, row in pairs if over.filled >= min(body.width, 2) and are_units(row, body)}
    last = next(row for row in reversed(rows) if row.line not in units)
    live = [i for i, kind in enumerate(body.kinds) if kind is not CellKind.GAP]

    def covers(row: Row) -> bool:
        """Whether a row spans the columns. Only the last may be longer than that, or hold times."""
        is_wide = len(row.cells) > live[-1] and 2 * row.filled >= len(live)
        is_title = row.filled == 1 and live != [0] and bool(row.cells[0])
        is_plain = len(row.cells) <= body.width and CellKind.TIME not in map(kind_of, row.cells)
        return is_wide and not is_title and (is_plain or (row is last and row.line not in commented))

    fitting = list(filter(covers, rows))
    if not fitting:
        if rows[-1].filled > 1 and len(rows[-1].cells) < body.width and any(map(names_time, rows[-1].cells)):
            raise ValueError(
                f"The header on line {rows[-1].line:,} has {len(rows[-1].cells)} fields, but the rows have "
                f"{body.width}. If commas also mark decimals, export it with another separator. Else pass "
                f"header={rows[-1].line - 1} to name the first columns, or header=None."
            )
        return None
    # A title ends the details of the export. Only the rows below it can be the names.
    titles = [row.line for row in rows if row.filled == 1 and row not in fitting and not _is_blank(row)]
    top = max((line for line in titles if line < fitting[-1].line), default=0)
    fitting = [row for row in fitting if row.line > top]
    if options.has_units_row and len(fitting) > 1 and fitting[-1] is rows[-1]:
        fitting.pop()
    fullest = max((r.filled for r in fitting if len(r.cells) <= body.width and not _is_blank(r)), default=0)
    time = body.kinds.index(CellKind.TIME) if CellKind.TIME in body.kinds else 0

    def merit(row: Row) -> tuple[bool | int, ...]:
        """What names satisfy, from the most telling on. Of equals, the nearest to the data wins."""
        is_units = row.line in units
        return (
            not _is_blank(row),
            CellKind.TIME not in map(kind_of, row.cells),
            row.filled >= fullest - 1,
            last.line in commented or row.line not in commented,
            names_time(row.cells[time]) and not (is_units and ":" in row.cells[time]),  # not "hh:mm"
            hints_at_time(row.cells[time]),
            not is_units,
            row.filled < 3 or len({*row.cells[1:]} - {""}) > 1,  # not one word over all the columns
            -row.line if is_units else row.line,
        )

    return max(fitting, key=merit)


def _is_blank(row: Row) -> bool:
    return all(map(MISSING.fullmatch, row.cells))


def full_names(chosen: Row, above: list[Row], body: Body) -> tuple[list[str], list[int]]:
    """The names, joined with the line above or below if they repeat; and the lines used."""
    cells = chosen.cells + [""] * (body.width - len(chosen.cells))
    used = [chosen.line]
    near = {row.line - chosen.line: row for row in above if len(row.cells) == len(cells) and row.filled > 1}
    if _repeats(cells) and (groups := near.get(-1)):
        spread = groups.cells[:1]
        for group in groups.cells[1:]:
            spread.append(group or spread[-1])
        cells = [cell and f"{group} {cell}".strip() for group, cell in zip(spread, cells, strict=True)]
        used.insert(0, groups.line)
    if _repeats(cells) and (details := near.get(1)) and not are_units(details, body):
        cells = [f"{cell} {detail}".strip() for cell, detail in zip(cells, details.cells, strict=True)]
        used.append(details.line)
    # pandas writes the name of the index on a separate line, below columns of several levels.
    if (
        above
        and above[-1].line > chosen.line + 1
        and above[-1].filled == 1
        and names_time(above[-1].cells[0])
    ):
        cells, used = [above[-1].cells[0], *cells[1:]], [*used, above[-1].line]
    return cells, used


def _repeats(cells: list[str]) -> bool:
    names = list(filter(None, cells))
    return len(set(names)) < len(names)


def are_units(row: Row, body: Body) -> bool:
    """Numbers over columns that have no data are settings, and do not count."""
    cells = zip(row.cells, [*body.kinds, *[CellKind.GAP] * len(row.cells)], strict=False)
    stated = [
        c
        for c, kind in cells
        if not MISSING.fullmatch(c) and (kind, kind_of(c)) != (CellKind.GAP, CellKind.NUMBER)
    ]
    return 2 * sum(bool(UNIT.fullmatch(cell)) for cell in stated) >= max(len(stated), 1)


def starts_with_ids(data: list[list[str]], report: Report) -> bool:
    """Whether the first row is names: all different, and whole among fractions or far from the values."""
    if len(data) < 2:
        return False
    indexed = not data[0][0]
    first, *rest = (cells[indexed:] for cells in data[:JUDGED_ROWS])
    if (
        len(set(first)) < len(first)
        or not first
        or not all(re.fullmatch(r"\d+(\.\d+)?", cell) for cell in first)
    ):
        return False
    columns = list(zip(first, zip(*rest, strict=True), strict=True))
    whole = 2 * sum(_is_whole_among_fractions(*column) for column in columns) > len(first)
    far = sum(_is_far(*column) for column in columns)
    counting = len(first) > 2 and counts_up(first)
    is_pandas = indexed and first[0] == "0" and counts_up(first) and all(cells[0] for cells in data[1:])
    if is_pandas or (whole and (indexed or counting or len(first) >= BEYOND_CHANCE)):
        return True
    if 2 * far > len(first) if whole else far == len(first) and len(rest) >= 5:
        report.note(
            "The first row is unlike the rest, and was taken for names", "header=None", uncertain=True
        )
        return True
    if whole or counting or _is_orderly(first, rest):
        report.note("The first row may be names, but was kept as data", "header=0", uncertain=True)
    return False


def _is_orderly(first: list[str], rest: list[list[str]]) -> bool:
    """Whether the first row alone has no repeats, or alone ascends, as a list of ids would."""

    def ascends(cells: list[str]) -> bool:
        return all(map(str.isdigit, cells)) and all(int(a) < int(b) for a, b in pairwise(cells))

    rivals = sum(map(ascends, rest)) if ascends(first) else sum(len(set(row)) == len(row) for row in rest)
    return len(first) > 2 and len(rest) >= 5 and all(map(str.isdigit, first)) and 4 * rivals < len(rest)


def _is_whole_among_fractions(cell: str, column: tuple[str, ...]) -> bool:
    return cell.isdigit() and 2 * sum("." in text or "," in text for text in column) > len(column)


def _is_far(cell: str, column: tuple[str, ...]) -> bool:
    texts = [
        text.replace(",", ".") for text in column if re.fullmatch(r"-?\d+[.,]?\d*([eE][-+]?\d\d?)?", text)
    ]
    if not (numbers := list(map(float, texts))):
        return False
    reach = 3 * np.ptp(numbers) + abs(np.mean(numbers)) / 2
    return not min(numbers) - reach <= float(cell) <= max(numbers) + reach
