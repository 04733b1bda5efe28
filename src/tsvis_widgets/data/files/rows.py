"""Lines of text as rows of cells, and what each cell looks like."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from ..repair.clocks import is_clock
from ..repair.numbers import is_quantity, marks_of
from ..repair.times import is_time
from ..repair.words import is_gap

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "pipes", ",": "commas", " ": "spaces"}
_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*"
_TOKEN = re.compile(
    rf'"([^"]*)"|(\d\d? {_MONTH} \d{{4}}|{_MONTH} \d\d?, \d{{4}}|\d+:\S+(?: [AP]M\b)?(?: UTC\b)?|[^ \t]+)'
)


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


class Look(Enum):
    GAP = auto()
    NUMBER = auto()
    TIME = auto()
    WORD = auto()


@lru_cache(4096)
def look(cell: str) -> Look:
    if is_gap(cell):
        return Look.GAP
    if is_quantity(cell):
        return Look.NUMBER
    return Look.TIME if is_clock(cell) or is_time(cell) else Look.WORD


def is_value(cell: str) -> bool:
    return look(cell) in (Look.NUMBER, Look.TIME)


def is_comment(text: str) -> bool:
    return text.startswith(("#", "//")) and not is_gap(
        re.split(r"[,;|\s]", text, maxsplit=1)[0].replace("//", "#")
    )


def split_lines(text: str) -> list[str]:
    """With their ends. `str.splitlines` would also split at characters that cells may hold."""
    return io.StringIO(text, newline="").readlines()


def split_rows(lines: list[str], sep: str, first: int = 1) -> Iterator[Row]:
    if sep == " ":
        for number, line in enumerate(lines, first):
            plain = line.isascii() and not re.search(r'["MUa-df-z]|[A-Z][a-z]', line)
            yield Row(number, line.split() if plain else [a or b for a, b in _TOKEN.findall(line.strip())])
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
    """The number of fields that the rows with the most values have."""
    widths: Counter[int] = Counter()
    for row in rows:
        widths[len(row.cells)] += bool(row.filled) + 100 * sum(map(is_value, row.cells[:50]))
    return widths.most_common(1)[0][0]


def find_separator(lines: list[str]) -> str:
    """The separator that turns the most of the text into numbers and times."""
    lines = [line for line in lines if line.strip() and not is_comment(line)] or lines
    tail, scores = [line[:2000] for line in lines[-60:]], {}
    for sep in "\t;|,":
        rows = [row for line in tail for row in split_rows([line], sep)]
        if usual_width(rows) > 1:
            scores[sep] = sum(len(cell) for row in rows for cell in row.cells if is_value(cell))
    best = max(scores, key=scores.__getitem__, default=None)
    words = list(split_rows(tail, " "))
    if best is None:
        # A single column of values may hold spaces too.
        spaced = usual_width(words) > 1 and not all(is_value(line.strip()) for line in tail[-3:])
        return " " if spaced or (usual_width(words) > 2 and not is_time(tail[-1].strip())) else ","
    if best == "," and usual_width(words) > 1:
        commas = [cell for row in words[len(words) // 2 :] for cell in row.cells if "," in cell]
        titled = any(look(cell) is Look.WORD for cell in tail[0].split(",")) and tail[0].count(",") == tail[
            -1
        ].count(",")
        if not titled and all(marks_of(cell) or is_time(cell) or is_clock(cell) for cell in commas):
            return " "
    if best == "\t" and usual_width(words) > usual_width(list(split_rows(tail, "\t"))):
        if sum(len(cell) for row in words for cell in row.cells if is_value(cell)) > 2 * scores[best]:
            return " "
    return best
