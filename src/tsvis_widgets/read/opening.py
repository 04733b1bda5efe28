"""Which reader a file needs, going by its content and not by its name."""

import io
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..data.checks import suggest
from ..data.memory import store_advice
from .formats.archive import is_archive, table_in
from .formats.instruments import is_instrument, read_instrument
from .formats.typed import draft_of, map_array, read_arrow
from .formats.workbook import read_sheet
from .repair.frames import Repairer
from .repair.options import ReadOptions, listed
from .repair.report import Report
from .text.blocks import OpenFile
from .text.delimited import Delimited
from .text.json_lines import JsonLines, is_json_lines

_TEXT_OPTIONS = ("encoding", "sheet", "sep", "skip", "header", "units", "ragged", "footer")


def frames_of(path: Path, options: ReadOptions, report: Report, *, whole: bool) -> Iterator[pd.DataFrame]:
    """A file's table: as one frame if `whole`, else in frames that each fit in memory."""
    if not path.exists():
        raise FileNotFoundError(
            f"There is no file {str(path)!r}. Relative paths start at {str(Path.cwd())!r}."
        )
    with _naming(path, options):
        if is_instrument(path):
            frame, others = read_instrument(path, options.columns), replace(options, columns=None)
            yield repair_typed(frame, others, report) if others.given() else frame
            return
        if path.is_dir() and any(path.rglob("*.parquet")):
            raise ValueError(f"It is a folder of Parquet files. {store_advice(str(path))}")
        if not path.is_file():
            raise ValueError("It is a folder, a pipe or a device. Name a file.")
        with path.open("rb") as file, ExitStack() as stack:
            source, inner = OpenFile(file, str(path), path.stat().st_size), options
            if file.read(2) == b"PK" and is_archive(file):
                source, inner = (
                    stack.enter_context(table_in(source, inner.sheet, report)),
                    replace(inner, sheet=None),
                )
            yield from (_selected(frame, options) for frame in _frames(source, inner, report, whole=whole))


def repair_typed(data: Any, options: ReadOptions, report: Report) -> pd.DataFrame:
    return _selected(_typed_repairer(options, report)(draft_of(data)), options)


def _selected(frame: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    if options.columns is None:
        return frame
    names = [name for name in listed(options.columns) if name != frame.index.name]
    if absent := [name for name in names if name not in frame.columns]:
        raise ValueError(
            f"There is no column {absent[0]!r}. {suggest(absent[0], list(map(str, frame.columns)))}"
        )
    return frame[names]


def _frames(source: OpenFile, options: ReadOptions, report: Report, *, whole: bool) -> Iterator[pd.DataFrame]:
    source.file.seek(0)
    magic = source.file.read(8)
    source.file.seek(0)
    if magic.startswith(b"\x93NUMPY"):
        frame = map_array(source)
        # Looking for codes would read the whole array.
        is_plain = isinstance(frame.columns, pd.RangeIndex) or frame.shape[1] == 1
        yield frame if is_plain and not options.given() else repair_typed(frame, options, report)
    elif magic.startswith((b"PAR1\x15", b"ARROW1\0", b"FEA1\0")):
        frames = read_arrow(source, parquet=magic.startswith(b"PAR1"), whole=whole)
        yield from map(_typed_repairer(options, report), map(draft_of, frames))
    elif magic.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        sheet = read_sheet(source.file, options.sheet, report)
        options = replace(options, sep="\t", encoding="utf-8", serials_from_1904=sheet.from_1904)
        text = OpenFile(io.BytesIO(sheet.text), source.path, len(sheet.text))
        yield Repairer(options, report)(Delimited(text, options, report).whole())
    else:
        reader = (JsonLines if is_json_lines(source, options) else Delimited)(source, options, report)
        yield from map(Repairer(options, report), [reader.whole()] if whole else reader.batches())


def _typed_repairer(options: ReadOptions, report: Report) -> Repairer:
    for name in _TEXT_OPTIONS:
        if getattr(options, name) != getattr(ReadOptions, name):
            raise ValueError(f"{name}= is for files of text and workbooks. Leave it off.")
    return Repairer(options, report)


@contextmanager
def _naming(path: Path, options: ReadOptions) -> Iterator[None]:
    """Put the file's name in front of what is wrong with it, and the user's options into the advice."""
    try:
        yield
    except ValueError as error:
        message, plain = f"Cannot read {path.name!r}. {error}", repr(str(path))
        if message.endswith(store_advice(str(path))) and path.is_file() and options.given():
            given = ", ".join(f"{name}={value!r}" for name, value in options.given().items())
            message = f"{message.removesuffix(f'{plain})')}tv.read_blocks({plain}, {given}))"
        raise ValueError(message) from None
