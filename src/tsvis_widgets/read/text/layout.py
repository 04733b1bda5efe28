"""How a table lies in a file, decided from its first lines.

- If there is no header, the columns are numbered. A first row of numbers is a header if they all differ and
  are unlike the rest. If it merely looks like a list of ids, it is kept as data, with a warning.
- A header that is one field short, or a first column without a name, gives the index, as pandas and R write
  it.
- An empty column is dropped unless it has a name.
"""

import re
from collections.abc import Hashable
from dataclasses import dataclass

from ..repair.numbers import LABEL_DIGITS, marks_of, proven_marks
from ..repair.options import ReadOptions, listed
from ..repair.report import Report
from ..repair.times.parts import part_names
from ..repair.words import BLANKS, hints_at_time
from .header import Header, read_header
from .rows import (
    JUDGED_CELLS,
    Body,
    CellKind,
    Row,
    counts_up,
    is_comment,
    is_value,
    kind_of,
    split_rows,
    usual_width,
)

MAX_COLUMNS = 100_000
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.I)
_SINGLE_QUOTED = re.compile(r"'[^']+'[,;\t]")
_NOT_TABLES = re.compile(r'\s*(?:\{\s*(?:"|$)|\[\s*(?:[\[{]|$)|<\?xml|<!doctype|<html|%PDF)', re.I)
NAMES = {"\t": "tabs", ";": "semicolons", "|": "pipes", ",": "commas", " ": "spaces"}
JUDGED_LINES = 60
JUDGED_CHARACTERS = 2000


@dataclass(frozen=True)
class TextLayout:
    sep: str
    header: Header
    first: int
    """The line on which the data starts."""
    marks: frozenset[str]
    """The decimal marks that the first rows prove."""
    point_may_group: bool
    """Whether a point may well mark thousands."""
    decimal: str
    plain: frozenset[int]
    """The columns whose first rows are numbers that a parser reads unaided."""
    labelled: bool
    """Whether the first column holds words, so that a line of data may start with #."""
    width: int
    """How many fields a row has. The header may name further columns, which the rows leave off."""
    gap_widths: frozenset[int]
    """With how many fields an empty row is a sample that is missing, and not mere spacing."""

    @property
    def names(self) -> list[Hashable]:
        return self.header.names


def find_layout(lines: list[str], options: ReadOptions, report: Report) -> TextLayout:
    start, sep = options.start, options.sep
    if start and not sep and lines and (declared := _DECLARED.fullmatch(lines[0])):
        sep = declared[1]
    lines = lines[start:]
    if lines and (declared := _DECLARED.fullmatch(lines[0])):
        lines, sep, start = lines[1:], sep or declared[1], start + 1
    if not any(line.strip().strip('\t ,;|"') for line in lines):
        raise ValueError(f"It has nothing after line {start:,}." if start else "It is empty.")
    if sep is None and _NOT_TABLES.match(lines[0]):
        raise ValueError("It holds JSON, markup or a document. Read it with pandas, and pass the frame.")
    sep = sep or find_separator(lines)
    rows = list(split_rows(lines, sep, start + 1))
    if options.sep is None and sep == "," and is_one_column(rows):
        sep, rows = "\t", list(split_rows(lines, "\t", start + 1))
    if (widest := max(len(row.cells) for row in rows)) > MAX_COLUMNS:
        raise ValueError(
            f"It has {widest:,} fields in a line; the limit is {MAX_COLUMNS:,}. Rows are samples."
        )
    if not any(row.filled for row in rows):
        raise ValueError("It is empty.")
    body = Body.of(rows)
    report.decided["sep"] = sep
    if body.width > 1:
        report.note(f"Separator: {NAMES.get(sep, repr(sep))}", "sep=")
    header, top = read_header(body, dict(enumerate(lines, start + 1)), sep, options, report)

    width = len(header.names) if sep == " " else min(body.width, len(header.names))
    data = [row.cells for row in body.rows[top:] if len(row.cells) == width]
    columns = [set(cells) for cells in zip(*data[:: len(data) * body.width // JUDGED_CELLS + 1], strict=True)]
    numeric = [cells for cells, kind in zip(columns, body.kinds, strict=False) if kind is CellKind.NUMBER]
    marks = frozenset(proven_marks(cell for cells in numeric for cell in cells))
    decimal = options.decimal or ("," if marks == {","} else ".")
    point_may_group = sep == ";" or (sep == "\t" and not marks and any(map(_seems_grouped, numeric)))
    # Where 1.234 may be either, the whole file has to decide.
    settled = decimal != sep and (options.decimal or marks == {decimal} or not (marks or point_may_group))
    wanted = [settled and name not in listed(options.text) for name in header.names]
    plain = frozenset(i for i, cells in enumerate(columns) if wanted[i] and _is_plain(cells, decimal))
    first = body.rows[top].line if top < len(body.rows) else start + len(lines) + 1
    gap_widths = _gap_widths([row for row in rows if row.line >= first], body, header)
    for row in reversed([row for row in rows if row.line < first] if header.rows else []):
        if row.filled or len(row.cells) not in gap_widths:
            break
        first = row.line
    labelled = body.kinds[0] is CellKind.WORD
    return TextLayout(sep, header, first, marks, point_may_group, decimal, plain, labelled, width, gap_widths)


def has_single_quotes(lines: list[str]) -> bool:
    """Whether the first and the last line each start with a field in single quotes."""
    ends = [line for line in lines if line.strip()]
    return len(ends) > 1 and all(
        _SINGLE_QUOTED.match(line) and '"' not in line for line in (ends[0], ends[-1])
    )


def _gap_widths(data: list[Row], body: Body, header: Header) -> frozenset[int]:
    """In a table without times, a row's number is its x, so an empty row has to keep its place."""
    if (
        CellKind.TIME in body.kinds
        or body.kinds[0] is CellKind.GAP
        or any(hints_at_time(name) or "year" in part_names(name) for name in header.names)
    ):
        return frozenset()
    is_double_spaced = len(data) > 5 and not any(row.filled for row in data[1::2])
    return frozenset([0, 1] if body.width == 1 and not is_double_spaced else [body.width])


def _seems_grouped(cells: set[str]) -> bool:
    """Whether 1.500 stands beside 987."""
    return any("." in cell for cell in cells) and any(len(cell) == 3 and cell.isdigit() for cell in cells)


def _is_plain(cells: set[str], decimal: str) -> bool:
    number = re.compile(rf"-?(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.A)
    return all(
        cell in BLANKS or (number.fullmatch(cell) and not LABEL_DIGITS.fullmatch(cell)) for cell in cells
    )


def find_separator(lines: list[str]) -> str:
    """The separator that turns the most of the text into numbers and times. " " stands for runs of blanks."""
    lines = [line for line in lines if line.strip() and not is_comment(line)] or lines
    tail = [line[:JUDGED_CHARACTERS] for line in lines[-JUDGED_LINES:]]  # the top may be a title
    splits = {sep: [row for line in tail for row in split_rows([line], sep)] for sep in NAMES}
    scores = {sep: _score(rows) for sep, rows in splits.items() if usual_width(rows) > 1}
    spaced = scores.pop(" ", None)
    best = max(scores, key=scores.__getitem__, default=None)
    if best is None:
        # A single column has blanks too, in "31 Jan 2024" or "12.5 kg". But "12 500" may be two numbers.
        whole = all(is_value(cell := line.strip()) and not marks_of(cell) for line in tail[-2:])
        return "\t" if spaced is None or whole else " "
    if spaced is not None and best == "," and _commas_are_in_values(splits[" "], splits[","]):
        return " "
    return " " if spaced is not None and best == "\t" and spaced > 2 * scores[best] else best


def is_one_column(rows: list[Row]) -> bool:
    """Whether the commas are decimal commas under a single name, not separators under a short header."""
    top, *body = [row.cells for row in rows if row.filled] or [[]]
    if len(top) != 1 or is_value(top[0]) or not body or not all(marks_of(",".join(cells)) for cells in body):
        return False
    return not counts_up([cells[0] for cells in body])


def _score(rows: list[Row]) -> int:
    return sum(len(cell) for row in rows for cell in row.cells if is_value(cell))


def _commas_are_in_values(by_spaces: list[Row], by_commas: list[Row]) -> bool:
    """Whether commas mark decimals, as in "1,5  2,5". They do not in "2024-03-13 08:00:00,61"."""
    width = usual_width(by_commas)
    pairs = [
        (spaced, other)
        for spaced, other in zip(by_spaces, by_commas, strict=True)
        if len(other.cells) == width
    ]
    is_whole = all(is_value(cell) for row, _ in pairs for cell in row.cells if "," in cell)
    # Split at the wrong character, a cell keeps the right one inside.
    spaced = [cell for _, row in pairs for cell in row.cells if len(cell.split()) > 1]
    return is_whole and any(kind_of(cell) is not CellKind.TIME for cell in spaced)
