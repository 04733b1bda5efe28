"""Which reader a file needs, going by its content and not by its name."""

import io
from collections.abc import Generator, Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, TypeAlias

import pandas as pd

from .formats import sqlite
from .formats.archive import is_archive, table_in
from .formats.foreign import refuse_if_foreign
from .formats.instruments import is_instrument, read_instrument
from .formats.json_document import is_json_document, read_json
from .formats.typed import draft_of, map_array, read_arrow
from .formats.workbook import read_sheet
from .repair.draft import Draft
from .repair.options import ReadOptions
from .repair.report import Report
from .text.blocks import OpenFile, line_blocks
from .text.delimited import Delimited
from .text.json_lines import JsonLines, is_json_lines

FileFormat: TypeAlias = Literal["array", "parquet", "feather", "workbook", "sqlite", "lines", "json", "text"]

_MAGIC: dict[bytes, FileFormat] = {
    b"\x93NUMPY": "array",
    b"PAR1\x15": "parquet",
    b"ARROW1\0": "feather",
    b"FEA1\0": "feather",
    b"PK\x03\x04": "workbook",
    b"\xd0\xcf\x11\xe0": "workbook",
    sqlite.MAGIC: "sqlite",
}
_TEXT_OPTIONS = ("encoding", "sheet", "sep", "skip", "header", "units", "ragged", "footer")


def tables_in(
    path: Path, options: ReadOptions, report: Report, *, whole: bool
) -> Generator[Draft | pd.DataFrame, None, None]:
    """A file's table: in one piece if `whole`, else in pieces that each fit in memory.

    A frame, unlike a draft, needs no repair.
    """
    if is_instrument(path):
        frame = read_instrument(path, options.columns, options.sheet)
        others = replace(options, sheet=None)
        yield typed_draft(frame, others) if others.asks_for_repair() else frame
        return
    if not path.is_file():
        raise ValueError("It is a pipe or a device. Name a file.")
    with path.open("rb") as file, ExitStack() as stack:
        source = OpenFile(file, str(path), path.stat().st_size)
        if file.read(2) == b"PK" and is_archive(file):
            source = stack.enter_context(table_in(source, options.sheet, report))
            options = replace(options, sheet=None)
        yield from _tables(source, options, report, whole=whole)


def delimited_in(path: Path, options: ReadOptions, report: Report) -> Delimited | None:
    """The reader that knows a file's layout, if it is delimited text. The file is closed again."""
    if is_instrument(path):
        return None
    with path.open("rb") as file:
        source = OpenFile(file, str(path), path.stat().st_size)
        return Delimited(source, options, report) if format_of(source, options) == "text" else None


def typed_draft(data: Any, options: ReadOptions) -> Draft:
    for name in _TEXT_OPTIONS:
        if name in options.given() and not isinstance(getattr(options, name), dict):
            raise ValueError(f"{name}= is for files of text and workbooks. Leave it off.")
    return draft_of(data)


def format_of(source: OpenFile, options: ReadOptions) -> FileFormat:
    source.file.seek(0)
    start = source.file.read(512)
    if known := next((name for magic, name in _MAGIC.items() if start.startswith(magic)), None):
        source.file.seek(0)
        return known
    if options.sep is None:
        refuse_if_foreign(start)
    head = next(line_blocks(source, options.encoding, Report(), 2**18, has_lines=False)).data
    if is_json_lines(head, options):
        return "lines"
    return "json" if options.sep is None and not options.start and is_json_document(head) else "text"


def _tables(
    source: OpenFile, options: ReadOptions, report: Report, *, whole: bool
) -> Iterator[Draft | pd.DataFrame]:
    match kind := format_of(source, options):
        case "array":
            frame = map_array(source)
            # Looking for codes would read the whole array.
            is_plain = isinstance(frame.columns, pd.RangeIndex) or frame.shape[1] == 1
            yield frame if is_plain and not options.asks_for_repair() else typed_draft(frame, options)
        case "parquet" | "feather":
            for frame in read_arrow(source, parquet=kind == "parquet", whole=whole):
                yield typed_draft(frame, options)
        case "sqlite":
            if not isinstance(source.file, io.BufferedReader):
                raise ValueError("A database cannot be read within an archive. Unpack it.")
            for frame in sqlite.read_sqlite(Path(source.path), options.sheet, report, whole=whole):
                yield typed_draft(frame, replace(options, sheet=None))
        case "json":
            yield typed_draft(read_json(source, options, report), replace(options, sheet=None, encoding=None))
        case "workbook":
            sheet = read_sheet(source.file, options.sheet, report)
            text = OpenFile(io.BytesIO(sheet.text), source.path, len(sheet.text))
            draft = Delimited(text, replace(options, sep="\t", encoding="utf-8"), report).whole()
            yield replace(draft, serials_from_1904=sheet.from_1904)
        case _:
            reader = (JsonLines if kind == "lines" else Delimited)(source, options, report)
            yield from [reader.whole()] if whole else reader.batches()
