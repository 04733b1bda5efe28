"""Where the table lies in a file's first lines: its separator, its header and its first row of data."""

import re
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass

from ..repair.numbers import PADDED_INTEGER, marks_of, proven_marks
from ..repair.options import Options
from ..repair.report import Report
from ..repair.words import BLANKS, names_time
from .header import Header, read_header
from .rows import SEPARATORS, Look, Row, find_separator, is_comment, is_value, look, split_rows, usual_width

PROFILE_ROWS = 60


@dataclass(frozen=True)
class Layout:
    sep: str
    header: Header
    first: int
    """The line on which the data starts."""
    marks: frozenset[str]
    """The decimal marks that the first rows prove."""
    decimal: str
    plain: frozenset[int]
    """The columns whose first rows are numbers that a parser reads unaided."""
    labelled: bool
    """Whether the first column holds words, so that a line of data may start with #."""

    @property
    def names(self) -> list[Hashable]:
        return self.header.names


def find_layout(lines: list[str], options: Options, report: Report) -> Layout:
    start = options.header if isinstance(options.header, int) else options.skip
    lines, sep = lines[start:], options.sep
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*\s*', lines[0] if lines else "", re.I):
        lines, sep, start = lines[1:], sep or declared[1], start + 1
    if not any(line.strip(" \t\r\n,;") for line in lines):
        raise ValueError(f"It has nothing after line {start:,}." if start else "It is empty.")
    if lines[0].lstrip().startswith(("{", "[{", "[[", "<?xml", "<!DOCTYPE", "<html", "%PDF")) and sep is None:
        raise ValueError("It holds JSON, markup or a document. Read it with pandas, and pass the frame.")
    sep = sep or find_separator(lines)
    rows = list(split_rows(lines, sep, start + 1))
    if options.sep is None and sep == "," and _is_one_column(rows, options):
        sep, rows = ";", list(split_rows(lines, ";", start + 1))
    width = usual_width(
        [row for row in rows if row.filled and not is_comment(row.cells[0])][-PROFILE_ROWS:] or rows
    )
    if width > 1:
        report.note(f"Separator: {SEPARATORS.get(sep, repr(sep))}", "sep=")
    looks = _profile(rows, width)
    top = _first_data(rows, looks, options)
    header, top = read_header(rows, top, looks, lines if sep == " " else None, options, report)
    data = [row.cells for row in rows[top:] if len(row.cells) == len(header.names)]
    data = data[:: len(data) * width // 20_000 + 1]
    columns = [set(column) for column in zip(*data, strict=True)]
    marks = frozenset(proven_marks(cell for column in columns for cell in column))
    decimal = options.decimal or ("," if marks == {","} and sep != "," else ".")
    # Where 1.234 may be either, the whole file has to decide.
    settled = options.decimal or marks == {decimal} or (not marks and sep != ";")
    plain = frozenset(
        i for i, column in enumerate(columns) if settled and decimal != sep and _is_plain(column, decimal)
    )
    first = rows[top].line if top < len(rows) else start + len(lines) + 1
    return Layout(sep, header, first, marks, decimal, plain, looks[0] is Look.WORD)


def _is_one_column(rows: list[Row], options: Options) -> bool:
    """Whether the commas are decimal commas under a single name, not separators under a short header."""
    top, *body = [row.cells for row in rows if row.filled]
    if len(top) != 1 or is_value(top[0]) or not body or not all(marks_of(",".join(cells)) for cells in body):
        return False
    counted = [cells[0] for cells in body] in ([str(n + one) for n in range(len(body))] for one in (0, 1))
    return options.decimal == "," or not counted


def _profile(rows: list[Row], width: int) -> list[Look]:
    """What each column mostly holds."""
    data = [row.cells for row in rows if len(row.cells) == width and row.filled][-PROFILE_ROWS:]
    data = data[-max(20_000 // width, 5) :]
    data = [cells for cells in data if any(map(is_value, cells))]
    if not data:
        return [Look.WORD] * width
    looks = []
    for column in zip(*data, strict=True):
        counts = Counter(kind for cell in reversed(column) if (kind := look(cell)) is not Look.GAP)
        looks.append(counts.most_common(1)[0][0] if counts else Look.GAP)
    return looks


def _first_data(rows: list[Row], looks: list[Look], options: Options) -> int:
    """The position of the first row that looks like the rest."""
    filled = [position for position, row in enumerate(rows) if row.filled]
    typed = [(i, kind) for i, kind in enumerate(looks) if kind in (Look.NUMBER, Look.TIME)]
    if options.header is None:
        return next(
            (p for p in filled if len(rows[p].cells) == len(looks) and not is_comment(rows[p].cells[0])), 0
        )
    if not typed:
        return next((p + 1 for p in filled if len(rows[p].cells) == len(looks)), len(rows))
    titled = False
    for place, position in enumerate(filled):
        cells = rows[position].cells
        if (position == 0 and options.header != "auto") or (
            is_comment(cells[0]) and looks[0] is not Look.WORD
        ):
            titled = titled or options.header != "auto"
            continue
        seen = [(look(cells[i]), kind) for i, kind in typed if i < len(cells)]
        alike, words = sum(own is kind for own, kind in seen), sum(own is Look.WORD for own, _ in seen)
        timed = any(own is kind is Look.TIME for own, kind in seen)
        if titled:
            if (
                timed
                or alike > words
                or (len(cells) == len(looks) and all(own is Look.GAP for own, _ in seen))
            ):
                if not _before_header(rows, filled[place:], typed, len(looks)):
                    return position
        elif timed or (alike and not words and Look.TIME not in looks):
            if len(cells) >= len(looks) and not _before_header(rows, filled[place:], typed, len(looks)):
                return position
        titled = titled or (len(cells) >= len(looks) - 1 and 2 * words > len(typed))
    return len(rows)


def _before_header(rows: list[Row], onward: list[int], typed: list[tuple[int, Look]], width: int) -> bool:
    """Whether a row that looks like data is a detail of the export, with the header still to come."""
    own = rows[onward[0]]
    if 2 * own.filled > width and is_value(own.cells[0]):
        return False
    above = [row.cells for row in rows[: onward[0]]]
    for row in (rows[position] for position in onward[1:10]):
        words = len(row.cells) == width and all(look(row.cells[i]) is Look.WORD for i, _ in typed)
        apart = not rows[rows.index(row) - 1].filled or any(map(names_time, row.cells))
        if words and apart and row.cells not in above and row is not rows[onward[-1]]:
            return True
    return False


def _is_plain(cells: set[str], decimal: str) -> bool:
    number = re.compile(rf"-?(?:\d{{1,18}}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.A)
    return all(
        cell in BLANKS or (number.fullmatch(cell) and not PADDED_INTEGER.fullmatch(cell)) for cell in cells
    )
