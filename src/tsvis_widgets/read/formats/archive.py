"""The one table in a zip archive."""

import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO
from zipfile import BadZipFile, ZipFile, ZipInfo, is_zipfile

from ...data.checks import suggest
from ..ambiguity import several_tables
from ..repair.report import Report
from ..text.blocks import OpenFile

_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
_NO_TABLE = re.compile(
    r"(?:\.|~\$|readme|licen[cs]e|changelog|metadat).*|_SUCCESS|_(?:common_)?metadata|thumbs\.db"
    r"|.*\.(?:md|rst|pdf|docx?|pptx?|html?|xml|png|jpe?g|gif|svg|mp4|py|ipynb|ini|toml|ya?ml|bak|tmp)",
    re.I,
)


def may_be_table(name: str) -> bool:
    """Going by the name of a file in a folder or an archive."""
    return not _NO_TABLE.fullmatch(PurePosixPath(name).name)


def is_archive(file: IO[bytes]) -> bool:
    """Whether it is a zip file, and not a workbook, which is one too."""
    if not is_zipfile(file):
        return False
    try:
        with ZipFile(file) as archive:
            return _WORKBOOK_PARTS.isdisjoint(archive.namelist())
    except BadZipFile:
        return False


@contextmanager
def table_in(source: OpenFile, pick: str | int | None, report: Report) -> Iterator[OpenFile]:
    """The archive's only table, or the one that `pick` names. It is unpacked as it is read."""
    try:
        with ZipFile(source.file) as archive:
            member = _chosen([info for info in archive.infolist() if not info.is_dir()], pick)
            if member.flag_bits & 1:
                raise ValueError("It is locked with a password. Unpack it, and name the file inside.")
            report.note("Read from the archive", "sheet=", repr(member.filename))
            with archive.open(member) as inner:
                yield OpenFile(inner, source.path, member.file_size)
    except (BadZipFile, NotImplementedError, zlib.error) as error:
        raise ValueError(f"It cannot be unpacked ({error}). Unpack it, and name the file inside.") from None


def _chosen(members: list[ZipInfo], pick: str | int | None) -> ZipInfo:
    tables = [info for info in members if may_be_table(info.filename)]
    names = [info.filename for info in tables]
    if isinstance(pick, int) and pick in range(len(tables)):
        return tables[pick]
    if pick is not None:
        if named := [info for info in members if info.filename == pick]:
            return named[0]
        raise ValueError(f"It has no file {pick!r}. {suggest(pick, names)}")
    if not tables:
        raise ValueError("It is an archive with no table in it. Name another file.")
    if len(tables) > 1:
        raise several_tables(names, "files that may be tables")
    return tables[0]
