"""`read_table`: which reader a source needs, and the report on what it did."""

import os
from collections.abc import Hashable, Sequence
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from .formats.typed import draft_of, map_array, read_arrow
from .formats.workbook import read_sheet
from .repair.frames import repair
from .repair.options import Options
from .repair.report import Report
from .text.delimited import read_delimited

_TEXT_OPTIONS = ("encoding", "sheet", "sep", "skip", "header", "units", "ragged", "footer")


def read_table(
    path: Any,
    *,
    time: Hashable | Sequence[Hashable] = None,
    time_format: str | None = None,
    dayfirst: bool | None = None,
    tz: str | tzinfo | None = None,
    ambiguous: Literal["earlier", "later"] | None = None,
    decimal: Literal[".", ","] | None = None,
    missing: Any = None,
    numbers: Hashable | Sequence[Hashable] = None,
    text: Hashable | Sequence[Hashable] = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    sep: str | None = None,
    skip: int = 0,
    header: int | Literal["auto"] | None = "auto",
    units: bool | None = None,
    ragged: Literal["keep", "skip"] | None = None,
    footer: int | None = None,
) -> pd.DataFrame:
    """Open a logger, historian or spreadsheet export: numbers as numbers, and the time as the index.

    `path` names delimited text (also compressed), Parquet, Feather, .npy or a workbook. It may also be a
    frame whose times or numbers are text. The result's `attrs["report"]` says what was decided, and
    `attrs["units"]` has the units. Guesses and losses also raise a warning. Each option overrides a decision:

    time: the time's column, its date and time columns, or False for none.
    time_format: a strptime format; "s", "ms", "us" or "ns" for epochs; or "excel" for serial dates.
    dayfirst: whether 01/02/2024 is in February.
    tz: the zone in which naive times were taken, and in which all times are given.
    ambiguous: which of a repeated hour is meant, instead of going by the order of the rows.
    decimal: the decimal mark. The other mark separates thousands.
    missing: values that mean missing, such as -999; or a dict of them by column.
    numbers, text: columns to read as numbers, or to leave as text, whatever they look like.
    encoding, sheet, sep: the encoding, the sheet's name or position, and the separator (" " for spaces).
    skip: how many lines to ignore at the top.
    header: how many lines are above the header, or None if there is none.
    units: whether the row below the header holds units.
    ragged: what to do with lines that have too few or too many fields.
    footer: how many rows to drop at the end.
    """
    options = Options(**{name: value for name, value in locals().items() if name != "path"})
    report = Report()
    if isinstance(path, str | os.PathLike):
        file = Path(path).expanduser()
        subject = file.name
        try:
            frame = _read_file(file, options, report)
        except ValueError as error:
            raise ValueError(f"Cannot read {subject!r}. {error}") from None
    else:
        subject, frame = "The data", _repair_typed(path, options, report)
    size = f"{subject}: {len(frame):,} rows, {frame.shape[1]:,} columns"
    frame.attrs["report"] = "\n  ".join([size, *report.lines()])
    report.warn(subject)
    return frame


def _read_file(path: Path, options: Options, report: Report) -> pd.DataFrame:
    if not path.exists():
        raise FileNotFoundError(
            f"There is no file {str(path)!r}. Relative paths start at {str(Path.cwd())!r}."
        )
    if not path.is_file():
        raise ValueError("It is a folder, a pipe or a device. Name a file.")
    with path.open("rb") as file:
        magic = file.read(8)
        if magic.startswith(b"\x93NUMPY"):
            frame = map_array(path)
            # Looking for codes would read the whole array.
            untouched = options == Options() and (
                isinstance(frame.columns, pd.RangeIndex) or frame.shape[1] == 1
            )
            return frame if untouched else _repair_typed(frame, options, report)
        if magic.startswith((b"PAR1\x15", b"ARROW1\0", b"FEA1\0")):
            return _repair_typed(read_arrow(path, parquet=magic.startswith(b"PAR1")), options, report)
        if magic.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            sheet = read_sheet(path, options.sheet, report)
            draft = read_delimited(sheet, path.name, replace(options, sep="\t", encoding="utf-8"), report)
        else:
            draft = read_delimited(file, path.name, options, report)
    return repair(draft, options, report)


def _repair_typed(data: Any, options: Options, report: Report) -> pd.DataFrame:
    for name in _TEXT_OPTIONS:
        if getattr(options, name) != getattr(Options, name):
            raise ValueError(f"{name}= is for files of text and workbooks. Leave it off.")
    return repair(draft_of(data), options, report)
