"""A file of text that holds several tables, one below the other."""

import io
import re
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from ...data.table import unique_labels
from ..repair.report import Report
from ..text.blocks import OpenFile, line_blocks
from .listing import PackedFile

LEAST_ROWS = 2
_ROW = re.compile(rb"""[ \t"']*[-+]?\.?\d""")
_SEPARATORS = re.compile(rb"[,;|\t]| {2,}")


class Section(NamedTuple):
    title: str
    header: tuple[bytes, ...]
    """The cells of the fullest line above its rows."""
    text: bytes
    rows: int


def sections_of(path: Path, encoding: str | None, most: int) -> list[Section]:
    """Each is some lines of words, and rows that start with a number or a time.

    There are none in a file that is not text, or that has more than `most` bytes.
    """
    lines: list[bytes] = []
    with path.open("rb") as file:
        try:
            for block in line_blocks(OpenFile(file, str(path), path.stat().st_size), encoding, Report()):
                if block.total > most:
                    return []
                lines += [line for line in block.data.splitlines() if line.strip(b' \t,;|"')]
        except ValueError:
            return []
    sections: list[tuple[list[bytes], list[bytes]]] = []
    above: list[bytes] = []
    for are_rows, group in groupby(lines, lambda line: _ROW.match(line) is not None):
        run = list(group)
        if not are_rows:
            above = run
        elif len(run) >= LEAST_ROWS and any(_may_name(line, run[0]) for line in above):
            sections.append((above, run))
        elif sections:  # what was above them is a remark
            sections[-1][1].extend(above + run)
    return [_section(above, rows, number) for number, (above, rows) in enumerate(sections, 1)]


def packed_files(sections: list[Section]) -> list[PackedFile]:
    names = unique_labels(section.title for section in sections)
    return [
        PackedFile(name, len(section.text), partial(io.BytesIO, section.text))
        for name, section in zip(names, sections, strict=True)
    ]


def _cells(line: bytes) -> list[bytes]:
    return [cell for part in _SEPARATORS.split(line) if (cell := part.strip(b' "'))]


def _may_name(line: bytes, row: bytes) -> bool:
    """Whether a line has a word for each of a row's cells."""
    split = _cells if len(_cells(row)) > 1 else bytes.split
    return len(split(line)) >= len(split(row)) > 1 and not any(map(_ROW.match, split(line)))


def _section(above: list[bytes], rows: list[bytes], number: int) -> Section:
    top = max(place for place, line in enumerate(above) if _may_name(line, rows[0]))
    if top and _may_name(above[top - 1], rows[0]):  # so those were the units
        top -= 1
    title = _cells(above[top - 1])[0].decode().strip("#[]:. ") if top else ""
    name = re.sub(r"[./]", " ", title) or f"table {number}"
    return Section(
        name,
        tuple(_cells(above[top])),
        b"\n".join([*above[top:], *rows, b""]),
        sum(bool(_ROW.match(row)) for row in rows),
    )
