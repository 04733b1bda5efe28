"""The names and units of a table, from the rows above its data."""

import re
import unicodedata
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any

from ...data.table import unique_labels
from ..repair.options import ReadOptions
from ..repair.report import Report
from ..repair.sampling import json_settings
from ..repair.times.clocks import is_clock
from ..repair.words import MISSING, UNIT, hints_at_time, names_time
from .names import are_units, choose_names, full_names, starts_with_ids
from .rows import Body, CellKind, Row, counts_up, is_comment, kind_of

_UNITS_LABEL = re.compile(r"(?:y_)?units?(?:_label)?:?", re.I)


@dataclass(frozen=True)
class Header:
    names: list[Hashable]
    unnamed: frozenset[Hashable]
    """The names that were made up."""
    units: dict[Hashable, str] = field(default_factory=dict)
    rows: list[list[str]] = field(default_factory=list)
    """The rows above the data, which come again where files were joined."""
    settings: list[str] = field(default_factory=list)
    """What those rows may say about the instrument, such as "Increment 5e-4"."""
    line: int = 0
    """The first line of the names, or 0 if there are none."""

    @cached_property
    def labels(self) -> frozenset[str]:
        """The words with which the rows above the data start."""
        return frozenset(cells[0] for cells in self.rows if kind_of(cells[0]) is CellKind.WORD)


def read_header(
    body: Body, lines: Mapping[int, str], sep: str, options: ReadOptions, report: Report
) -> tuple[Header, int]:
    """The header, and the position of the first row of data. `lines` are by their numbers."""
    top = body.start(options.header)
    spaced = lines if sep == " " else {}
    data = [row.cells for row in body.rows[top:] if len(row.cells) == body.width]
    above = [Row(row.line, _lined_up(row.cells, data, spaced.get(row.line))) for row in body.rows[:top]]
    chosen = choose_names(above, body, options)
    if chosen is None and options.header == "auto" and starts_with_ids(data, report):
        chosen, top = body.rows[top], top + 1
    settings = [" ".join(filter(None, row.cells)) for row in body.rows[:top]]
    stated = {key: value for row in body.rows[:top] for key, value in json_settings(lines[row.line])}
    settings += [f"{key} {value}" for key, value in stated.items()]
    if (
        options.header == "auto"
        and (chosen is None or "{" in lines[chosen.line])
        and (listed := _listed_names(stated, body))
    ):
        report.note("Names taken from the settings above the data", "header=")
        return Header([*unique_labels(listed)], frozenset(), settings=settings), top
    if chosen is None:
        _note_skipped(
            above, report, uncertain=options.header == "auto" and bool(above) and above[-1].filled > 1
        )
        report.note("No header, so the columns are numbered", "header=")
        return Header([*range(body.width)], frozenset(range(body.width)), settings=settings), top

    cells, used = full_names(chosen, above, body)
    uncertain = options.header == "auto" and chosen in above and _is_odd(chosen, body, data)
    report.note(
        f"Header: line {' and '.join(map(str, used))}", f"header={chosen.line - 1}", uncertain=uncertain
    )
    report.decided["header"] = chosen.line - 1
    texts = [unicodedata.normalize("NFC", cell) or f"column {place}" for place, cell in enumerate(cells, 1)]
    names: list[Hashable] = [*unique_labels(texts)]
    if names != texts:
        report.note("Repeated names were numbered")

    below = [row for row in above if row.line > max(used)]
    if options.has_units_row and not below and top < len(body.rows):
        below, top = [body.rows[top]], top + 1
    units, others = {}, [row for row in above if row.line not in used]
    if options.has_units_row is not False and (row := _units_row(others, below, body, options)):
        used.append(row.line)
        report.note(f"Units: line {row.line:,}", "units=")
        bare = [re.sub(r"^[\[(](.*)[\])]$", r"\1", cell) for cell in row.cells]
        pairs = list(zip(names, bare, strict=False))[row not in below :]
        units = {name: unit for name, unit in pairs if not MISSING.fullmatch(unit)}
        settings += [f"{name} {cell}" for name, cell in pairs]
    skipped = [row for row in above if row.line not in used]
    _note_skipped(
        skipped,
        report,
        uncertain=any(r in below and CellKind.NUMBER in map(kind_of, r.cells) for r in skipped),
    )
    unnamed = frozenset(name for name, cell in zip(names, cells, strict=True) if not cell)
    return Header(names, unnamed, units, [row.cells for row in body.rows[:top]], settings, min(used)), top


def _listed_names(settings: Mapping[str, Any], body: Body) -> list[str]:
    """From a setting such as "columns": ["time", "level"]."""
    filled = body.width - (body.kinds[-1] is CellKind.GAP)
    lists = (
        value for key, value in settings.items() if re.match("col|chan|name|label|field|head", key, re.I)
    )
    return next(
        (list(map(str, v)) for v in lists if isinstance(v, list) and len(v) in (filled, body.width)), []
    )


def _units_row(others: list[Row], below: list[Row], body: Body, options: ReadOptions) -> Row | None:
    """The row of units below the names, or else a row of the settings that calls itself so."""
    under: Iterator[Row] = (row for row in below if options.has_units_row or are_units(row, body))
    # Beside the units, a row may say how each value was processed.
    unusual = sorted(below, key=lambda row: -sum(bool(UNIT.fullmatch(cell)) for cell in row.cells))
    if any(_is_untimed(row, body) for row in below):
        under = chain(
            under, (r for r in unusual if _is_untimed(r, body) or any(map(UNIT.fullmatch, r.cells)))
        )
    labelled = (
        row for row in others if len(row.cells) == body.width and _UNITS_LABEL.fullmatch(row.cells[0])
    )
    return next(under, None) or next((row for row in labelled if body.kinds[0] is not CellKind.WORD), None)


def _lined_up(cells: list[str], data: list[list[str]], spaced: str | None) -> list[str]:
    """The cells of a row above the data, one over each column if it is a header of some kind."""
    width = len(data[0]) if data else len(cells)
    commented = is_comment(spaced or cells[0])
    if spaced and spaced.startswith("@"):  # an order to a plotting program
        return [spaced.strip()]
    if spaced and cells[0] in ("#", "//", "%"):
        cells = cells[1:]
    elif is_comment(cells[0]):
        cells = [cells[0].lstrip("#/% ") or cells[0], *cells[1:]]
    if not any(cells[width:]):
        cells = cells[:width]
    if not data or not cells:
        return cells
    clock = next(
        (i for i in range(1, width) if is_clock(data[0][i]) and kind_of(data[0][i - 1]) is CellKind.TIME), 0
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
    named = max((place + 1 for place, cell in enumerate(cells) if cell), default=0)
    if len(cells) == width - 1 and any(any(row[named:]) for row in data) and not commented:
        # A name that says time must end up over the times.
        if any(names_time(n) and kind_of(c) is CellKind.TIME for n, c in zip(cells, data[0], strict=False)):
            return cells
        is_shifted = kind_of(data[0][0]) is not CellKind.TIME and (
            kind_of(data[0][1]) is CellKind.TIME or counts_up([row[0] for row in data])
        )
        return ["", *cells] if is_shifted or not names_time(cells[0]) else cells
    return cells


def _is_untimed(row: Row, body: Body) -> bool:
    """Whether a row has words, but none over the time: that is how units look, known or not."""
    timed = [cell for cell, kind in zip(row.cells, body.kinds, strict=False) if kind is CellKind.TIME]
    return bool(timed) and not any(timed) and CellKind.WORD in map(kind_of, row.cells)


def _is_odd(chosen: Row, body: Body, data: list[list[str]]) -> bool:
    """Whether the names may be measurements or units, or may belong over other columns."""
    if any(re.fullmatch(r"-?\d+[.,]\d+", cell) for cell in chosen.cells) and CellKind.TIME not in body.kinds:
        return True
    rival = next((row for row in body.rows if row.line == chosen.line - 1), None)
    if rival and rival.filled == body.width > 1 and not any(map(hints_at_time, chosen.cells)):
        return True
    written = next(row for row in body.rows if row.line == chosen.line)
    moved = written.cells[0] and not chosen.cells[0] and body.kinds[0] is CellKind.NUMBER
    return bool(moved) and not counts_up([cells[0] for cells in data])


def _note_skipped(rows: list[Row], report: Report, *, uncertain: bool) -> None:
    for row in rows:
        about = f"line {row.line:,} ({' '.join(filter(None, row.cells))[:30]!r})"
        report.note("Skipped above the data", "header=, skip=", about, uncertain=uncertain)
