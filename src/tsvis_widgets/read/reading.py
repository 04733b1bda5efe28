"""`read_table` and `read_blocks`: a table with its time as the index, and a report on what was done."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from datetime import tzinfo
from types import GeneratorType
from typing import Any, Literal, TypeAlias

import pandas as pd

from ..data.aliases import Data, FilePath, Name, Names
from ..data.notes import announce
from .paths import names_files, natural_order
from .repair.options import ReadOptions
from .repair.report import Report
from .sources import frames_of, subject_of

Codes: TypeAlias = float | str | Iterable[float | str]


def read_table(
    path: Data,
    *,
    time: Names = None,
    time_format: str | None = None,
    dayfirst: bool | None = None,
    tz: str | tzinfo | None = None,
    ambiguous: Literal["earlier", "later"] | None = None,
    decimal: Literal[".", ","] | None = None,
    missing: Codes | Mapping[Name, Codes] | None = None,
    numbers: Names = None,
    text: Names = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    sep: str | None = None,
    skip: int = 0,
    header: int | Literal["auto"] | None = "auto",
    units: bool | Mapping[Name, str] | None = None,
    ragged: Literal["keep", "skip"] | None = None,
    footer: int | None = None,
    columns: Names = None,
    source: Name = None,
    bad_files: Literal["skip"] | None = None,
) -> pd.DataFrame:
    """Open a logger, historian or spreadsheet export: numbers as numbers, and the time as the index.

    Most files need no options. Each option overrides one decision, and a guess or a loss raises a warning
    that names the option.

    Parameters
    ----------
    path : path, list of paths or frame
        Delimited text or JSON (also compressed), Parquet, Feather, .npy, a workbook, a database, or an
        instrument's file. A folder, a pattern such as "logs/*.csv", a list or an archive of those gives
        one table. It may also be a frame whose times or numbers are text.
    time : name, sequence of names or False, optional
        The column of the time; or those of the date and the time of day; or those of year, month, day and
        perhaps hour, minute and second. False leaves all columns as they are.
    time_format : str, optional
        A strptime format; "s", "ms", "us" or "ns" for epochs; or "excel" for a spreadsheet's serial dates.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February.
    tz : str or tzinfo, optional
        The zone in which naive times were taken, and in which all times are given.
    ambiguous : {"earlier", "later"}, optional
        Which of a repeated hour is meant. By default the order of the rows decides.
    decimal : {".", ","}, optional
        The decimal mark. The other mark separates thousands.
    missing : value, list or dict, optional
        Values that mean missing, such as -999; or a dict of them by column.
    numbers, text : name or sequence of names, optional
        Columns to read as numbers, or to leave as text, whatever they look like.
    encoding : str, optional
        Any encoding that Python knows.
    sheet : str or int, optional
        The name or position of the table, in a file or an archive that holds several.
    sep : str, optional
        The character between fields. " " stands for runs of blanks.
    skip : int, default 0
        How many lines to ignore at the top.
    header : int, None or "auto", default "auto"
        How many lines are above the header, or None if there is no header.
    units : bool or dict, optional
        Whether the row below the header holds units; or the units of some columns, by name.
    ragged : {"keep", "skip"}, optional
        What to do with lines that have too few or too many fields.
    footer : int, optional
        How many rows to drop at the end.
    columns : name or sequence of names, optional
        The columns to return. In an instrument's file that holds several candidates, it picks among them.
    source : name, optional
        Adds a column of this name, which holds the stem of each row's file. The rows then stay in the order
        of their files, in which run2 comes before run10.
    bad_files : {"skip"}, optional
        Go on without those of several files that cannot be read. A warning names them.

    Returns
    -------
    pandas.DataFrame
        One file's rows in their order, or the rows of several files in the order of x. ``attrs["report"]``
        lists each decision, and ``attrs["units"]`` has the units by column. If the files are runs,
        ``attrs["runs"]`` is the name of the column that tells them apart.

    Raises
    ------
    AmbiguousFileError
        If the file can be read in several ways. It is a ValueError that carries the choices.

    See Also
    --------
    read_blocks : The same for a file that is larger than memory.

    Examples
    --------
    >>> from pathlib import Path
    >>> text = "Datum;Zeit;Druck\\n;;bar\\n30.01.2024;08:00;2,1\\n31.01.2024;08:00;-999\\n"
    >>> _ = Path("boiler.csv").write_text(text, encoding="utf-8")
    >>> frame = tv.read_table("boiler.csv", missing=-999)
    >>> frame.index[0], frame["Druck"].tolist(), frame.attrs["units"]
    (Timestamp('2024-01-30 08:00:00'), [2.1, nan], {'Druck': 'bar'})
    """
    options = ReadOptions(**{name: value for name, value in locals().items() if name != "path"})
    data, report = _kept(path), Report()
    (frame,) = frames_of(data, options, report, whole=True)
    report.warn(subject_of(data))
    return _with_report(frame, subject_of(data), report)


def read_blocks(
    path: FilePath | Iterable[FilePath],
    *,
    time: Names = None,
    time_format: str | None = None,
    dayfirst: bool | None = None,
    tz: str | tzinfo | None = None,
    ambiguous: Literal["earlier", "later"] | None = None,
    decimal: Literal[".", ","] | None = None,
    missing: Codes | Mapping[Name, Codes] | None = None,
    numbers: Names = None,
    text: Names = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    sep: str | None = None,
    skip: int = 0,
    header: int | Literal["auto"] | None = "auto",
    units: bool | Mapping[Name, str] | None = None,
    ragged: Literal["keep", "skip"] | None = None,
    footer: int | None = None,
    columns: Names = None,
    source: Name = None,
    bad_files: Literal["skip"] | None = None,
) -> Iterator[pd.DataFrame]:
    """Read a file that may be larger than memory, as one frame after another.

    The first frame decides which columns are the time, the numbers and the labels, and the others follow it.

    Parameters
    ----------
    path : path or list of paths
        Delimited text, JSON Lines, Parquet, Feather or SQLite; or a folder, a pattern, a list or an archive
        of files. Any other file that `read_table` opens comes as a single frame.
    time, time_format, dayfirst, tz, ambiguous
        How to read the time, as in `read_table`.
    decimal, missing, numbers, text, columns
        How to read the values, as in `read_table`.
    encoding, sheet, sep, skip, header, units, ragged, footer
        How the table lies in the file, as in `read_table`.
    source, bad_files
        What to do with several files, as in `read_table`.

    Returns
    -------
    iterator of pandas.DataFrame
        The rows in their order, some tens of megabytes at a time.

    Examples
    --------
    >>> pd.DataFrame({"level": [2.5, 3.5]}, pd.date_range("2024-03-13", periods=2)).to_csv("log.csv")
    >>> sum(len(frame) for frame in tv.read_blocks("log.csv"))
    2
    """
    options = ReadOptions(**{name: value for name, value in locals().items() if name != "path"})
    return _blocks(_kept(path), options)


def _kept(data: Any) -> Any:
    """Paths as a list, if they come from an iterator such as `Path.glob`."""
    if not isinstance(data, GeneratorType | map | filter | set):
        return data
    items = list(data)
    return sorted(items, key=natural_order) if names_files(items) else items


def _blocks(data: Any, options: ReadOptions) -> Iterator[pd.DataFrame]:
    report, subject = Report(), subject_of(data)
    told: set[object] = set()
    for frame in frames_of(data, options, report, whole=False):
        notes = dict(zip(report.uncertain(), report.notes(subject), strict=True))
        announce(note for remark, note in notes.items() if remark not in told)
        told.update(notes)
        yield _with_report(frame, subject, report)


def _with_report(frame: pd.DataFrame, subject: str, report: Report) -> pd.DataFrame:
    size = f"{subject}: {len(frame):,} rows, {frame.shape[1]:,} columns"
    frame.attrs["report"] = "\n  ".join([size, *report.lines()])
    return frame
