"""What a path, a pattern, a list of paths or a frame gives: one repaired table, or the blocks of one."""

import os
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..data.checks import suggest
from ..data.memory import store_advice
from .ambiguity import AmbiguousFileError, reworded, several_tables
from .formats.instruments import is_instrument
from .many.batches import x_kind
from .many.joining import Joiner, add_source
from .many.listing import FileSet, in_natural_order, listed_files, missing_file, unpacked
from .many.sections import Section, packed_files, sections_of
from .opening import format_of, tables_in, typed_draft
from .paths import bare_name, names_files
from .repair.draft import Draft
from .repair.frames import Repairer
from .repair.options import ReadOptions, listed
from .repair.report import Report, some
from .text.blocks import OpenFile

SEARCHED_BYTES, GLANCED_BYTES = 2**26, 2**22
"""How long a file of text may be to be searched for several tables: with cause, and without."""


def subject_of(data: Any) -> str:
    """What messages call the data."""
    if isinstance(data, str | os.PathLike):
        return Path(data).name or os.fspath(data)
    return f"{len(data):,} file{'s' * (len(data) > 1)}" if names_files(data) else "The data"


def frames_of(
    data: Any, options: ReadOptions, report: Report, *, whole: bool
) -> Generator[pd.DataFrame, None, None]:
    """The table as one frame if `whole`, else in frames that each fit in memory."""
    if not names_files(data):
        if options.source is not None:
            raise ValueError("source= names the file of each row, and this is no file. Leave it off.")
        yield _finished(Repairer(options, report)(typed_draft(data, options)), options)
        return
    with _naming(data, options), listed_files(data, options, report) as files:
        if files is None:
            yield from _of_file(Path(data).expanduser(), options, report, whole=whole)
        else:
            yield from _of_files(in_natural_order(files) if files.packed else files, report, whole=whole)


def _of_files(files: FileSet, report: Report, *, whole: bool) -> Iterator[pd.DataFrame]:
    joiner = Joiner(files, report)
    picked = any(is_instrument(file.path) for file in files.files[:1])
    for frame in [joiner.whole()] if whole else joiner.blocks():
        yield _finished(frame, replace(files.options, columns=None) if picked else files.options, whole=whole)


def _of_file(path: Path, options: ReadOptions, report: Report, *, whole: bool) -> Iterator[pd.DataFrame]:
    if not path.exists():
        raise missing_file(path)
    if options.sheet is not None or options.source is not None:
        sections = _sections(path, options, SEARCHED_BYTES)
        if len(sections) > 1 and (options.sheet is not None or not _differ(sections)):
            yield from _of_sections(path, sections, options, report, whole=whole)
            return
    repairer = Repairer(options, report)
    chosen = replace(options, columns=None) if is_instrument(path) else options  # which its reader picks
    try:
        for number, table in enumerate(tables_in(path, options, report, whole=whole)):
            frame = repairer(table) if isinstance(table, Draft) else table
            if not number and report.has_skipped_lines() and (runs := _runs_in(path, frame, options, report)):
                yield from runs
                return
            if options.source is not None:
                add_source(frame, options.source, np.zeros(len(frame), np.int8), [bare_name(path.name)[0]])
            yield _finished(frame, chosen)
    except ValueError as error:
        is_settled = isinstance(error, AmbiguousFileError) or "SeriesStore" in str(error)
        if not is_settled and _differ(sections := _sections(path, options, SEARCHED_BYTES)):
            raise several_tables([file.name for file in packed_files(sections)], "different tables") from None
        raise


def _of_sections(
    path: Path, sections: list[Section], options: ReadOptions, report: Report, *, whole: bool
) -> Iterator[pd.DataFrame]:
    as_one = FileSet(path.name, [], replace(options, encoding="utf-8"), str(path))
    with unpacked(as_one, packed_files(sections), report) as files:
        yield from _of_files(files, report, whole=whole)


def _runs_in(path: Path, frame: pd.DataFrame, options: ReadOptions, report: Report) -> list[pd.DataFrame]:
    """Reports that a file which was read as one table has several. If they are runs, it gives their frame."""
    if len(sections := _sections(path, options, GLANCED_BYTES)) < 2:
        return []
    titles = [file.name for file in packed_files(sections)]
    if _differ(sections):
        what = "It holds several different tables, which should be read one at a time"
        report.note(what, f"sheet={titles[0]!r}", some(map(repr, titles), 20), uncertain=True)
        return []
    if x_kind(frame.index) == "no time":  # which an x that starts again would explain
        with suppress(ValueError):
            (runs,) = _of_sections(path, sections, options, remarks := Report(), whole=True)
            if "runs" in runs.attrs:
                report.replace_with(remarks)
                return [runs]
    if len(frame) == sum(section.rows for section in sections):
        report.confirm("Lines of text skipped")  # they were the titles
    report.note("Tables with the same columns, joined", "sheet=, source=", some(map(repr, titles)))
    return []


def _sections(path: Path, options: ReadOptions, most: int) -> list[Section]:
    if not path.is_file() or is_instrument(path) or options.start:
        return []
    with path.open("rb") as file, suppress(ValueError):
        if format_of(OpenFile(file, str(path), path.stat().st_size), options) == "text":
            return sections_of(path, options.encoding, most)
    return []


def _differ(sections: list[Section]) -> bool:
    return len({section.header for section in sections}) > 1


def _finished(frame: pd.DataFrame, options: ReadOptions, *, whole: bool = True) -> pd.DataFrame:
    """With the user's units and columns. Unless it is `whole`, a column may be still to come."""
    units = options.units if isinstance(options.units, dict) else {}
    names = [name for name in listed(options.columns) if name != frame.index.name]
    known = {*frame.columns, frame.index.name}
    if whole and (absent := [name for name in [*names, *units] if name not in known]):
        raise ValueError(
            f"There is no column {absent[0]!r}. {suggest(absent[0], list(map(str, frame.columns)))}"
        )
    if units:
        stated = frame.attrs.get("units", {}) | units
        frame.attrs["units"] = {name: unit for name, unit in stated.items() if unit}
    if options.columns is None:
        return frame
    source = frame.attrs.get("runs", options.source)
    names += [source] * (source is not None and source not in names)
    return frame[names] if whole else frame.reindex(columns=names)


@contextmanager
def _naming(data: Any, options: ReadOptions) -> Iterator[None]:
    """Put the file's name in front of what is wrong with it, and the user's options into the advice."""
    is_one = isinstance(data, str | os.PathLike)
    try:
        yield
    except ValueError as error:
        message = f"Cannot read {repr(subject_of(data)) if is_one else 'the files'}. {error}"
        path = str(Path(data).expanduser()) if is_one else ""
        if (
            is_one
            and message.endswith(store_advice(path))
            and options.given()
            and "Parquet files" not in message
        ):
            given = ", ".join(f"{name}={value!r}" for name, value in options.given().items())
            message = f"{message.removesuffix(f'{path!r})')}tv.read_blocks({path!r}, {given}))"
        raise reworded(error, message) from None
