"""Lines of text as rows of cells, and what each cell looks like."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from ..repair.numbers import is_quantity
from ..repair.times.clocks import is_duration
from ..repair.times.spelled import is_time
from ..repair.words import is_gap

_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*"
_ONLY_NUMBERS = re.compile(r"[-+.,:0-9eE \t\r\n]*")
_TOKEN = re.compile(
    rf'"([^"]*)"|(\d\d? {_MONTH} \d{{4}}|{_MONTH} \d\d?, \d{{4}}|\d+:\S+(?: [AP]M\b)?(?: UTC\b)?|[^ \t]+)'
)


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


class CellKind(Enum):
    GAP = auto()
    NUMBER = auto()
    TIME = auto()
    WORD = auto()


@lru_cache(4096)
def kind_of(cell: str) -> CellKind:
    if is_gap(cell):
        return CellKind.GAP
    if is_quantity(cell):
        return CellKind.NUMBER
    return CellKind.TIME if is_duration(cell) or is_time(cell) else CellKind.WORD


def is_value(cell: str) -> bool:
    return kind_of(cell) in (CellKind.NUMBER, CellKind.TIME)


def is_comment(text: str) -> bool:
    """Whether a line or its first cell starts a comment, or is a marker such as $RT_OFF$. #N/A is neither."""
    if text.startswith("#"):
        return not is_gap(re.split(r"[,;|\s]", text)[0])
    return f"{text} ".startswith(("//", "% ")) or re.match(r'"?\$[A-Z_]{4,}\$(?!\w)', text) is not None


def split_lines(text: str) -> list[str]:
    """With their ends. `str.splitlines` would also split at characters that cells may hold."""
    return io.StringIO(text, newline="").readlines()


def split_rows(lines: list[str], sep: str, first: int = 1) -> Iterator[Row]:
    if sep == " ":
        for number, line in enumerate(lines, first):
            if _ONLY_NUMBERS.fullmatch(line):
                yield Row(number, line.split())
            else:
                yield Row(number, [quoted or bare for quoted, bare in _TOKEN.findall(line.strip())])
        return
    # A lone quote in a comment must not swallow the lines below it.
    lines = [line.replace('"', "") if line[0] == "#" and line.count('"') % 2 else line for line in lines]
    reader, number = csv.reader(lines, delimiter=sep, skipinitialspace=True), first
    try:
        for cells in reader:
            yield Row(number, [cell.strip() for cell in cells])
            number = first + reader.line_num
    except csv.Error:
        raise ValueError(f"Line {number:,} has an unclosed quote, or a field of over 128 KiB.") from None


def usual_width(rows: list[Row]) -> int:
    """The number of fields of the rows that look most like data: with numbers, and best with times too."""
    widths: Counter[int] = Counter()
    for row in rows:
        kinds = Counter(map(kind_of, row.cells[:50]))
        timed = kinds[CellKind.TIME] and kinds[CellKind.NUMBER]
        widths[len(row.cells)] += bool(row.filled) + 100 * (
            kinds[CellKind.NUMBER] + kinds[CellKind.TIME] + 50 * bool(timed)
        )
    return widths.most_common(1)[0][0]


def counts_up(cells: list[str]) -> bool:
    """Whether the cells number something, from 0 or from 1."""
    return any(cells == list(map(str, range(first, first + len(cells)))) for first in (0, 1))
