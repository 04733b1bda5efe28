"""The names and units of a table, from the rows above its data."""

import re
import unicodedata
from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import accumulate

import numpy as np

from ..repair.clocks import is_clock
from ..repair.options import Options
from ..repair.report import Report
from ..repair.words import MISSING, UNIT, hints_at_time, names_time
from ..table import unique_labels
from .rows import Look, Row, is_comment, look


@dataclass(frozen=True)
class Header:
    names: list[Hashable]
    unnamed: frozenset[Hashable]
    """The names that were made up."""
    units: dict[Hashable, str] = field(default_factory=dict)
    rows: list[list[str]] = field(default_factory=list)
    """The rows above the data, which come again where files were joined."""


def read_header(
    rows: list[Row], top: int, looks: list[Look], spaced: list[str] | None, options: Options, report: Report
) -> tuple[Header, int]:
    """The header, and the position of the first row of data, which was thought to be `top`.

    `spaced` are the rows' lines, if spaces separate them.
    """
    above = [row for row in rows[:top] if row.filled]
    body = [row.cells for row in rows[top:] if len(row.cells) == len(looks) and row.filled]
    fitted = [
        Row(row.line, _fitted(row, looks, body, spaced and spaced[row.line - rows[0].line])) for row in above
    ]
    chosen = (
        None if options.header is None else fitted[0] if options.header != "auto" else _choose(fitted, looks)
    )
    if chosen is None and options.header == "auto" and top < len(rows) and _are_ids(body, report):
        chosen, top = rows[top], top + 1
    if chosen is None:
        _note_skipped(
            above, report, doubt=options.header == "auto" and any(row.filled > 1 for row in above[-1:])
        )
        report.note("No header, so the columns are numbered", "header=")
        return Header([*range(len(looks))], frozenset(range(len(looks)))), top

    cells, used = chosen.cells + [""] * (len(looks) - len(chosen.cells)), [chosen.line]
    groups = next((row for row in fitted if row.line == chosen.line - 1), None)
    named = list(filter(None, cells))
    if groups and len(groups.cells) == len(cells) and groups.filled > 1 and len(set(named)) < len(named):
        spread = accumulate(groups.cells, lambda last, cell: cell or last)
        cells = [f"{group} {cell}".strip() if cell else "" for group, cell in zip(spread, cells, strict=True)]
        used.insert(0, groups.line)
    report.note(f"Header: line {' and '.join(map(str, used))}", f"header={chosen.line - 1}")
    texts = [unicodedata.normalize("NFC", cell) or f"column {place}" for place, cell in enumerate(cells, 1)]
    names: list[Hashable] = [*unique_labels(texts)]
    if names != texts:
        report.note("Repeated names were numbered")

    below = [row for row in fitted if row.line > chosen.line and len(row.cells) <= len(names)]
    units = next((row for row in below if _are_units(row)), None) if options.units is None else None
    if options.units:
        if not below and top < len(rows):
            below, top = [rows[top]], top + 1
        units = next(iter(below), None)
    if units:
        used.append(units.line)
        report.note(f"Units: line {units.line:,}", "units=")
    skipped = [row for row in above if row.line not in used]
    _note_skipped(skipped, report, doubt=any(row in below and _has_numbers(row) for row in skipped))
    stated = zip(names, units.cells if units else [], strict=False)
    return Header(
        names,
        frozenset(name for name, cell in zip(names, cells, strict=True) if not cell),
        {
            name: re.sub(r"^[\[(](.*)[\])]$", r"\1", unit)
            for name, unit in stated
            if not MISSING.fullmatch(unit.strip("[]()"))
        },
        [row.cells for row in rows[:top] if row.filled],
    ), top


def _fitted(row: Row, looks: list[Look], body: list[list[str]], spaced: str | None) -> list[str]:
    """The cells of a row above the data, lined up with the columns if it is a header of some kind."""
    cells, width = list(row.cells), len(looks)
    if is_comment(cells[0]) and (bare := cells[0].lstrip("#/ ")):
        cells[0] = bare
    elif spaced and cells[0] in ("#", "//", "%"):
        del cells[0]
    while len(cells) > width and not cells[-1]:
        cells.pop()
    if spaced and len(cells) > width:  # names such as "Flow rate" or "T [°C]"
        wide = re.split(r"\s{2,}|\t", spaced.strip("#/% \r\n"))
        joined = re.findall(r"\S+(?: [\[(][^\])]*[\])])?", spaced.strip("#/% \r\n"))
        cells = next(
            (names for names in (wide, joined) if len(names) == width), wide if len(wide) > 1 else cells
        )
    if len(cells) != width - 1 or not body or not any(cells[-1] for cells in body):
        return cells
    if spaced and (clock := next((i for i in range(1, width) if is_clock(body[0][i])), 0)):
        if looks[clock - 1] is Look.TIME:  # one name for a date and its time of day
            return [*cells[:clock], "", *cells[clock:]]
    return cells if names_time(cells[0]) and not _are_units(Row(0, cells)) else ["", *cells]


def _choose(rows: list[Row], looks: list[Look]) -> Row | None:
    """Among titles, export details, group names, names and units: the names."""
    live = sum(kind is not Look.GAP for kind in looks)
    fitting = [
        row
        for row in rows
        if len(row.cells) >= live and 2 * row.filled >= live and row.filled >= min(live - 1, 2)
    ]
    fitting = [row for row in fitting if Look.TIME not in map(look, row.cells)] or fitting[-1:]
    fitting = [row for row in fitting if len(row.cells) <= len(looks)] or [
        r for r in fitting if r is rows[-1]
    ]
    if not fitting:
        short = rows[-1] if rows else None
        if short and short.filled > 1 and len(short.cells) < live and any(map(names_time, short.cells)):
            raise ValueError(
                f"The header on line {short.line:,} has {len(short.cells)} fields, but the rows have "
                f"{len(looks)}. If commas mark decimals too, export it with another separator; or pass header=None."
            )
        return None
    time = looks.index(Look.TIME) if Look.TIME in looks else 0
    timed = [row for row in fitting if 3 * row.filled > 2 * live and hints_at_time(row.cells[time])]
    names = [row for row in fitting if not _are_units(row)]
    for candidates in ([row for row in timed if row in names and names_time(row.cells[time])], timed):
        if candidates:
            return next((row for row in reversed(candidates) if row in names), candidates[0])
    fullest = max((row.filled for row in names), default=0)
    return next((row for row in reversed(names) if row.filled >= fullest - 1), fitting[0])


def _are_units(row: Row) -> bool:
    stated = [cell for cell in row.cells if not MISSING.fullmatch(cell)]
    return 2 * sum(bool(UNIT.fullmatch(cell)) for cell in stated) >= max(len(stated), 1)


def _has_numbers(row: Row) -> bool:
    return Look.NUMBER in map(look, row.cells)


def _are_ids(body: list[list[str]], report: Report) -> bool:
    """Whether the first row is a header of numbers: all different, and unlike the rows below."""
    if len(body) < 2:
        return False
    first, rest = body[0], body[1:200]
    cells = first[1:] if not first[0] else first
    if (
        not cells
        or not all(re.fullmatch(r"\d+(?:\.\d+)?", cell) for cell in cells)
        or len({*cells}) < len(cells)
    ):
        return False
    fractional = apart = 0
    for cell, column in zip(first, zip(*rest, strict=True), strict=True):
        numbers = [
            float(text.replace(",", "."))
            for text in column
            if re.fullmatch(r"-?\d+[.,]?\d*(?:[eE][-+]?\d+)?", text)
        ]
        if cell and numbers:
            fractional += cell.isdigit() and 2 * sum(not text.lstrip("-").isdigit() for text in column) > len(
                column
            )
            reach = 3 * np.ptp(numbers) + abs(np.mean(numbers)) / 2
            apart += not min(numbers) - reach <= float(cell) <= max(numbers) + reach
    counting = cells in ([str(n + one) for n in range(len(cells))] for one in (0, 1))
    unlike = 2 * fractional > len(cells)
    if (not first[0] and unlike) or (unlike and (len(cells) > 7 or (counting and len(cells) > 2))):
        return True
    if (apart == len(cells) or (unlike and 2 * apart > len(cells))) and (unlike or len(rest) >= 5):
        report.note("The first row is unlike the rest, and was taken for names", "header=None", doubt=True)
        return True
    if unlike or (counting and len(cells) > 2):
        report.note("The first row may be names, but was kept as data", "header=0", doubt=True)
    return False


def _note_skipped(rows: list[Row], report: Report, *, doubt: bool) -> None:
    for row in rows:
        text = " ".join(filter(None, row.cells))
        report.note(
            "Skipped above the data", "header=, skip=", f"line {row.line:,} ({text[:30]!r})", doubt=doubt
        )
