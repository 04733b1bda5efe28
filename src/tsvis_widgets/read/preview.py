"""A quick look at how a file is read: its first lines, the table made of them, and each decision."""

import os
from collections.abc import Hashable, Mapping
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from ..data.notes import Note, gathered
from .ambiguity import AmbiguousFileError, ReadChoice
from .formats.archive import is_archive, table_in
from .formats.instruments import is_instrument
from .many.listing import listed_files
from .opening import format_of
from .repair.options import ReadOptions
from .repair.report import Report
from .sources import frames_of
from .text.blocks import OpenFile, line_blocks
from .text.rows import split_lines

START_BYTES = 2**18
"""How much of a long file of text is read."""
FIRST_FILES = 20
LINE_CHARACTERS = 500


@dataclass(frozen=True)
class ReadDecisions:
    """What was done, whether it was asked for or found. None means that the question did not arise."""

    header: int | None = None
    """How many lines are above the names."""
    sep: str | None = None
    time: tuple[Hashable, ...] = ()
    """The columns that x was made of."""
    dayfirst: bool | None = None
    tz: str | None = None
    decimal: str | None = None
    units: Mapping[Hashable, str] = field(default_factory=dict)
    missing: Any = None
    """The codes that were read as missing, as they were given."""
    likely_missing: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """By the label of a column: the values that look like codes, and were kept."""


@dataclass(frozen=True)
class Preview:
    file: str
    """The name of the file that `lines` come from."""
    lines: tuple[str, ...]
    """Without their ends, and cut to `LINE_CHARACTERS`. A file that is not text has none."""
    rows: pd.DataFrame | None
    """None if there is an `error`."""
    columns: tuple[Hashable, ...]
    """All that `time=` may name. They are known for most errors too."""
    decisions: ReadDecisions
    notes: tuple[Note, ...] = ()
    """What `read_table` would warn of."""
    error: str = ""
    choices: tuple[ReadChoice, ...] = ()
    """The ways out of the error, if it has a few."""


def preview(paths: Any, options: Mapping[str, Any] | None = None, *, rows: int = 30) -> Preview:
    """Read the start of a file, or of the first few of several, with the `options` of `read_table`.

    It neither warns nor raises for a file or an option that is refused: the result says why. Only a start
    that is ambiguous makes it read further.
    """
    report, name, lines = Report(), "", list[str]()
    with gathered() as notes:
        try:
            checked = ReadOptions.of(options)
            with ExitStack() as stack:
                files = stack.enter_context(listed_files(paths, checked, Report()))
                first = files.files[0].path if files else Path(paths).expanduser()
                name = files.files[0].name if files else first.name
                text, is_all = _start_of(first, files.options if files else checked)
                lines = split_lines(text.decode())[: checked.start + rows]
                start = paths if is_all else _copy(text, first.name, stack)
                changed = checked if is_all else replace(checked, encoding="utf-8", sheet=None, footer=None)
                if files:
                    is_few = files.packed or len(files.files) <= FIRST_FILES
                    start, changed = paths if is_few else [f.path for f in files.files[:FIRST_FILES]], checked
                try:
                    frame = _first_frame(start, changed, report)
                except AmbiguousFileError:
                    if start is paths:
                        raise
                    frame = _first_frame(paths, checked, report := Report())
        except (ValueError, TypeError, OSError, ImportError) as error:
            choices = error.choices if isinstance(error, AmbiguousFileError) else ()
            columns, decisions = tuple(report.decided.get("columns", ())), _decisions(report, options or {})
            return Preview(name, _shown(lines), None, columns, decisions, error=str(error), choices=choices)
    zone = getattr(frame.index, "tz", None)
    found = (*notes, *report.notes(name))
    decisions = replace(
        _decisions(report, options or {}),
        tz=zone and str(zone),
        units=frame.attrs.get("units", {}),
        likely_missing=_codes(found),
    )
    columns = tuple(dict.fromkeys([*report.decided.get("columns", ()), *frame.columns]))
    return Preview(name, _shown(lines), frame.iloc[:rows].copy(), columns, decisions, found)


def _start_of(path: Path, options: ReadOptions) -> tuple[bytes, bool]:
    """The first lines in UTF-8, and whether the table must be read from the file and not from them."""
    with suppress(ValueError, OSError), ExitStack() as stack:  # which reading it reports
        if not path.is_file() or is_instrument(path):
            return b"", True
        file = stack.enter_context(path.open("rb"))
        source = OpenFile(file, os.fspath(path), path.stat().st_size)
        if is_packed := file.read(2) == b"PK" and is_archive(file):
            source = stack.enter_context(table_in(source, options.sheet, Report()))
        if (kind := format_of(source, options)) not in ("text", "lines", "json"):
            return b"", True
        text, count = b"", 0
        blocks = line_blocks(source, options.encoding, Report(), START_BYTES, has_lines=kind != "json")
        for block in blocks:
            text, count = text + block.data, count + block.lines
            if count > options.start + 20 or kind == "json":
                break
        has_sections = options.sheet is not None and not is_packed
        return text, kind == "json" or has_sections or next(blocks, None) is None
    return b"", True


def _copy(text: bytes, name: str, stack: ExitStack) -> Path:
    path = Path(stack.enter_context(TemporaryDirectory(prefix="tsvis-")), name.removesuffix(".tgz"))
    path.write_bytes(text)
    return path


def _first_frame(paths: Any, options: ReadOptions, report: Report) -> pd.DataFrame:
    with closing(frames_of(paths, options, report, whole=False)) as frames:
        return next(frames)


def _shown(lines: list[str]) -> tuple[str, ...]:
    return tuple(line.rstrip("\r\n")[:LINE_CHARACTERS] for line in lines)


def _decisions(report: Report, given: Mapping[str, Any]) -> ReadDecisions:
    return ReadDecisions(
        header=report.decided.get("header"),
        sep=report.decided.get("sep"),
        time=tuple(report.decided.get("time", ())),
        dayfirst=given.get("dayfirst") if report.dayfirst is None else report.dayfirst,
        decimal=given.get("decimal") or report.decided.get("decimal"),
        missing=given.get("missing"),
    )


def _codes(notes: tuple[Note, ...]) -> dict[str, tuple[float, ...]]:
    codes: dict[str, tuple[float, ...]] = {}
    for note in notes:
        for label in note.columns:
            if note.value is not None:
                codes[label] = (*codes.get(label, ()), note.value)
    return codes
