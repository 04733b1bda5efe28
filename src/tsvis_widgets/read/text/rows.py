"""Lines of text as rows of cells, and what each cell looks like."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, lru_cache
from typing import NamedTuple

from ..repair.numbers import is_quantity
from ..repair.times.clocks import is_duration
from ..repair.times.spelled import is_time
from ..repair.words import is_gap, names_time

_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*"
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_ONLY_NUMBERS = re.compile(r"[-+.,:0-9eE \t\r\n]*")
_TOKEN = re.compile(
    rf'"([^"]*)"|(\d\d? {_MONTH} \d{{4}}|{_MONTH} \d\d?, \d{{4}}|\d+:\S+(?: [AP]M\b)?(?: UTC\b)?|[^ \t]+)'
)
JUDGED_ROWS = 60
JUDGED_CELLS = 10_000
HEADER_REACH = 10
"""How many rows of export details may look like data."""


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


@lru_cache(2**17)  # each name of the widest header is asked about several times
def kind_of(cell: str) -> CellKind:
    if _PLAIN_NUMBER.fullmatch(cell):
        return CellKind.NUMBER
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


@dataclass(frozen=True)
class Body:
    rows: list[Row]
    """The file's first rows, titles and all, without the empty ones."""
    kinds: list[CellKind]
    """What each column mostly holds."""

    @classmethod
    def of(cls, rows: list[Row]) -> "Body":
        rows = [row for row in rows if row.filled]
        last = [row for row in rows if not is_comment(row.cells[0])][-JUDGED_ROWS:] or rows
        last = _below_header(last)
        width = usual_width(last)
        data = [row.cells for row in last if len(row.cells) == width and any(map(is_value, row.cells))]
        kinds = [CellKind.WORD] * width
        for position, column in enumerate(zip(*data[-max(JUDGED_CELLS // width, 5) :], strict=True)):
            counts = Counter(kind for cell in reversed(column) if (kind := kind_of(cell)) is not CellKind.GAP)
            kinds[position] = counts.most_common(1)[0][0] if counts else CellKind.GAP
        return cls(rows, kinds)

    @property
    def width(self) -> int:
        return len(self.kinds)

    def start(self, header: int | str | None) -> int:
        """The position of the first row of data. If `header` is a number, it is the first row."""
        given = isinstance(header, int)
        if header is None or not self._typed:
            fitting = (p for p, row in enumerate(self.rows) if len(row.cells) == self.width)
            return int(given) or next(fitting, 0) + (header is not None)
        titled = given
        for position, row in enumerate(self.rows[given:], given):
            if is_comment(row.cells[0]) and self.kinds[0] is not CellKind.WORD:
                continue
            if self._is_data(row, titled) and (given or not self._has_header_below(position)):
                return position
            words = self._seen(row).count(CellKind.WORD)
            titled = titled or (len(row.cells) >= self.width - 1 and 2 * words > len(self._typed))
        return len(self.rows)

    @cached_property
    def _typed(self) -> dict[int, CellKind]:
        return {i: kind for i, kind in enumerate(self.kinds) if kind in (CellKind.NUMBER, CellKind.TIME)}

    def _seen(self, row: Row) -> list[CellKind]:
        return [kind_of(row.cells[i]) for i in self._typed if i < len(row.cells)]

    def _is_data(self, row: Row, titled: bool) -> bool:
        """Below what may be a header (`titled`), less evidence will do."""
        pairs = list(zip(self._seen(row), self._typed.values(), strict=False))
        alike, words = (
            sum(seen is kind for seen, kind in pairs),
            sum(seen is CellKind.WORD for seen, _ in pairs),
        )
        timed, times = (CellKind.TIME, CellKind.TIME) in pairs, CellKind.TIME in self.kinds
        if not titled:
            return len(row.cells) >= self.width and (timed or (alike > 0 and not words and not times))
        if alike:
            return timed or (CellKind.WORD, CellKind.TIME) not in pairs
        # Without times, a row of gaps is a sample, unless it is a rule.
        return not times and not words and len(row.cells) == self.width and "--" not in "".join(row.cells[:2])

    def _is_pure(self, row: Row) -> bool:
        """Whether a row has the data's width, and words only where the data has them."""
        pairs = zip(row.cells, self.kinds, strict=False)
        return len(row.cells) == self.width and all(
            kind is CellKind.WORD or kind_of(cell) is not CellKind.WORD for cell, kind in pairs
        )

    def _is_names(self, row: Row) -> bool:
        is_distinct = len({*row.cells} - {""}) == row.filled
        return len(row.cells) >= self.width and is_distinct and set(self._seen(row)) == {CellKind.WORD}

    def _has_header_below(self, position: int) -> bool:
        """Whether a row that looks like data, such as "Serial,1234", is a detail of the export."""
        candidate = self.rows[position]
        if 2 * candidate.filled > self.width and is_value(candidate.cells[0]):
            return False
        above = [row.cells for row in self.rows[:position]]
        # Up to the first row that is wholly like the data, any row of names outranks this one.
        for below in range(position + 1, len(self.rows) - 1):
            if self._is_pure(self.rows[below - 1]):
                break
            if self._is_names(self.rows[below]) and self.rows[below].cells not in above:
                return True
        for below in range(position + 1, min(position + HEADER_REACH, len(self.rows) - 1)):
            row = self.rows[below]
            if len(row.cells) != self.width or row.cells in above:
                continue
            if any(kind is CellKind.TIME and names_time(row.cells[i]) for i, kind in self._typed.items()):
                return True
            if set(self._seen(row)) == {CellKind.WORD}:
                apart = row.line > self.rows[below - 1].line + 1
                return apart or any(map(names_time, row.cells)) or CellKind.WORD in self._seen(candidate)
        return False


def _below_header(rows: list[Row]) -> list[Row]:
    """The rows after one that seems to be the names, so that details cannot outvote a short table."""
    times = [i for i, cell in enumerate(rows[-1].cells) if kind_of(cell) is CellKind.TIME]
    for position, row in enumerate(rows[:HEADER_REACH]):
        if len(row.cells) == len(rows[-1].cells) and any(names_time(row.cells[i]) for i in times):
            return rows[position + 1 :]
    shapes = [tuple(map(kind_of, row.cells[:50])) for row in rows]
    usual, count = Counter(shapes).most_common(1)[0]
    if CellKind.WORD not in shapes[-1]:
        usual, count = shapes[-1], len(shapes)
    above = shapes[: shapes.index(usual)] if count > 2 and CellKind.NUMBER in usual else []
    names = [
        place
        for place, shape in enumerate(above)
        if len(shape) >= len(usual) and set(shape) == {CellKind.WORD}
    ]
    return rows[names[-1] + 1 :] if names else rows
