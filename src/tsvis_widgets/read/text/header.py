"""The names and units of a table, from the rows above its data."""

import re
import unicodedata
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from ...data.table import unique_labels
from ..repair.clocks import is_clock
from ..repair.options import Options
from ..repair.report import Report
from ..repair.words import MISSING, UNIT, hints_at_time, names_time
from .body import Body
from .ids import starts_with_ids
from .rows import Look, Row, counts_up, is_comment, look


@dataclass(frozen=True)
class Header:
    names: list[Hashable]
    unnamed: frozenset[Hashable]
    """The names that were made up."""
    units: dict[Hashable, str] = field(default_factory=dict)
    rows: list[list[str]] = field(default_factory=list)
    """The rows above the data, which come again where files were joined."""


def read_header(
    body: Body, spaced: Mapping[int, str], options: Options, report: Report
) -> tuple[Header, int]:
    """The header, and the position of the first row of data. `spaced` has the lines, if blanks separate."""
    top = body.start(options.header)
    data = [row.cells for row in body.rows[top:] if len(row.cells) == body.width]
    above = [Row(row.line, _lined_up(row.cells, data, spaced.get(row.line))) for row in body.rows[:top]]
    chosen = _choose(above, body, options)
    if chosen is None and options.header == "auto" and starts_with_ids(data, report):
        chosen, top = body.rows[top], top + 1
    if chosen is None:
        _note_skipped(above, report, doubt=options.header == "auto" and bool(above) and above[-1].filled > 1)
        report.note("No header, so the columns are numbered", "header=")
        return Header([*range(body.width)], frozenset(range(body.width))), top

    cells, used = _with_groups(chosen, above, body.width)
    doubt = options.header == "auto" and chosen in above and _is_odd(chosen, body, data)
    report.note(f"Header: line {' and '.join(map(str, used))}", f"header={chosen.line - 1}", doubt=doubt)
    texts = [unicodedata.normalize("NFC", cell) or f"column {place}" for place, cell in enumerate(cells, 1)]
    names: list[Hashable] = [*unique_labels(texts)]
    if names != texts:
        report.note("Repeated names were numbered")

    below = [row for row in above if row.line > chosen.line]
    if options.units and not below and top < len(body.rows):
        below, top = [body.rows[top]], top + 1
    units = {}
    if options.units is not False and (
        row := next((r for r in below if options.units or _are_units(r) or _is_untimed(r, body)), None)
    ):
        used.append(row.line)
        report.note(f"Units: line {row.line:,}", "units=")
        bare = (re.sub(r"^[\[(](.*)[\])]$", r"\1", cell) for cell in row.cells)
        units = {name: unit for name, unit in zip(names, bare, strict=False) if not MISSING.fullmatch(unit)}
    skipped = [row for row in above if row.line not in used]
    _note_skipped(
        skipped, report, doubt=any(r in below and Look.NUMBER in map(look, r.cells) for r in skipped)
    )
    unnamed = frozenset(name for name, cell in zip(names, cells, strict=True) if not cell)
    return Header(names, unnamed, units, [row.cells for row in body.rows[:top]]), top


def _lined_up(cells: list[str], data: list[list[str]], spaced: str | None) -> list[str]:
    """The cells of a row above the data, one over each column if it is a header of some kind."""
    width = len(data[0]) if data else len(cells)
    commented = is_comment(spaced or cells[0])
    if spaced and cells[0] in ("#", "//", "%"):
        cells = cells[1:]
    elif is_comment(cells[0]):
        cells = [cells[0].lstrip("#/% ") or cells[0], *cells[1:]]
    if not any(cells[width:]):
        cells = cells[:width]
    if not data or not cells:
        return cells
    clock = next(
        (i for i in range(1, width) if is_clock(data[0][i]) and look(data[0][i - 1]) is Look.TIME), 0
    )
    if spaced:  # names such as "Flow rate" or "T [°C]"
        line = spaced.strip("#/% \r\n")
        splits = [re.split(r"\s{2,}|\t", line), re.findall(r"\S+(?: [\[(][^\])]*[\])])?", line), cells]
        cells = next((names for names in splits if len(names) in (width, width - bool(clock))), cells)
        if clock and width - len(cells) == 1:  # one name for a date and its time of day
            return [*cells[:clock], "", *cells[clock:]]
        if clock == 1 and width - len(cells) == 2 and not names_time(cells[0]):
            return ["", "", *cells]
    # R and pandas leave out the name of the index. Rows that end with a separator only seem longer.
    if len(cells) == width - 1 and any(row[-1] for row in data) and not (names_time(cells[0]) or commented):
        return ["", *cells]
    return cells


def _choose(rows: list[Row], body: Body, options: Options) -> Row | None:
    """Among titles, export details, group names, names and units: the names."""
    if options.header != "auto" or not rows:
        return None if options.header is None or not rows else rows[0]
    last = None if is_comment(body.rows[len(rows) - 1].cells[0]) else rows[-1]
    live = [i for i, kind in enumerate(body.looks) if kind is not Look.GAP]
    fitting = [row for row in rows if len(row.cells) > live[-1] and 2 * row.filled >= len(live)]
    fitting = [row for row in fitting if row.filled > 1 or len(live) == 1 or not row.cells[0]]
    fitting = [row for row in fitting if len(row.cells) <= body.width] or [r for r in fitting if r is last]
    fitting = [row for row in fitting if Look.TIME not in map(look, row.cells)] or [
        r for r in fitting if r is last
    ]
    fitting = [row for row in fitting if not all(map(MISSING.fullmatch, row.cells))] or fitting
    if not fitting:
        if rows[-1].filled > 1 and len(rows[-1].cells) < body.width and any(map(names_time, rows[-1].cells)):
            raise ValueError(
                f"The header on line {rows[-1].line:,} has {len(rows[-1].cells)} fields, but the rows have "
                f"{body.width}. If commas also mark decimals, export it with another separator. Else pass "
                f"header={rows[-1].line - 1} to name the first columns, or header=None."
            )
        return None
    fullest = max(row.filled for row in fitting)
    fitting = [row for row in fitting if row.filled >= fullest - 1]
    if options.units and len(fitting) > 1 and fitting[-1] is rows[-1]:
        fitting.pop()
    time = body.looks.index(Look.TIME) if Look.TIME in body.looks else 0
    timed = [row for row in fitting if names_time(row.cells[time])]
    fitting = timed or [row for row in fitting if hints_at_time(row.cells[time])] or fitting
    return next((row for row in reversed(fitting) if not _are_units(row)), fitting[0])


def _with_groups(chosen: Row, above: list[Row], width: int) -> tuple[list[str], list[int]]:
    """The names, with the names of groups from the line above if they repeat; and the lines used."""
    cells = chosen.cells + [""] * (width - len(chosen.cells))
    groups = next((row for row in above if row.line == chosen.line - 1), None)
    if (
        not groups
        or len(groups.cells) != len(cells)
        or groups.filled < 2
        or len({*cells} - {""}) == chosen.filled
    ):
        return cells, [chosen.line]
    spread = groups.cells[:1]
    for group in groups.cells[1:]:
        spread.append(group or spread[-1])
    cells = [cell and f"{group} {cell}".strip() for group, cell in zip(spread, cells, strict=True)]
    return cells, [groups.line, chosen.line]


def _are_units(row: Row) -> bool:
    stated = [cell for cell in row.cells if not MISSING.fullmatch(cell)]
    return 2 * sum(bool(UNIT.fullmatch(cell)) for cell in stated) >= max(len(stated), 1)


def _is_untimed(row: Row, body: Body) -> bool:
    """Whether a row has words, but none over the time: that is how units look, known or not."""
    timed = [cell for cell, kind in zip(row.cells, body.looks, strict=False) if kind is Look.TIME]
    return bool(timed) and not any(timed) and Look.WORD in map(look, row.cells)


def _is_odd(chosen: Row, body: Body, data: list[list[str]]) -> bool:
    """Whether the names may be measurements or units, or may belong over other columns."""
    if any(re.fullmatch(r"-?\d+[.,]\d+", cell) for cell in chosen.cells) and Look.TIME not in body.looks:
        return True
    rival = next((row for row in body.rows if row.line == chosen.line - 1), None)
    if rival and rival.filled == body.width > 1 and not any(map(hints_at_time, chosen.cells)):
        return True
    written = next(row for row in body.rows if row.line == chosen.line)
    moved = written.cells[0] and not chosen.cells[0] and body.looks[0] is Look.NUMBER
    return bool(moved) and not counts_up([cells[0] for cells in data])


def _note_skipped(rows: list[Row], report: Report, *, doubt: bool) -> None:
    for row in rows:
        about = f"line {row.line:,} ({' '.join(filter(None, row.cells))[:30]!r})"
        report.note("Skipped above the data", "header=, skip=", about, doubt=doubt)
