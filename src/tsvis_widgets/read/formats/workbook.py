"""A sheet of a workbook as a file of text, since titles, units and remarks lie about in both alike."""

import csv
import datetime as dt
import io
import re
from typing import IO, Any, NamedTuple
from zipfile import BadZipFile, ZipFile

from ...data.checks import suggest
from ...data.memory import free_memory
from ...extras import require
from ..repair.cells import as_text
from ..repair.report import Report, some

BYTES_PER_UNPACKED_BYTE = 4


class Sheet(NamedTuple):
    text: bytes
    """Separated by tabs."""
    from_1904: bool
    """Whether the book counts its days from 1904, and not from 1900."""


def read_sheet(file: IO[bytes], sheet: str | int | None, report: Report) -> Sheet:
    """By default it is the sheet with the most cells."""
    calamine = require("python_calamine", "files")
    from_1904 = _inspect(file)
    try:
        file.seek(0)
        book = calamine.CalamineWorkbook.from_filelike(file)
        names: list[str] = book.sheet_names
        if sheet is None:
            chosen = _largest(list(map(book.get_sheet_by_name, names)), report)
        elif sheet in names or sheet in range(len(names)):
            chosen = book.get_sheet_by_name(sheet if isinstance(sheet, str) else names[sheet])
        else:
            raise ValueError(f"There is no sheet {sheet!r}. {suggest(sheet, names)}")
    except calamine.CalamineError as error:
        raise ValueError(
            f"It is not a workbook or an archive that can be read ({error}). Copy or export it again."
        ) from None
    out = io.StringIO()
    rows = chosen.to_python(skip_empty_area=False)
    csv.writer(out, delimiter="\t").writerows([_text(value, from_1904) for value in row] for row in rows)
    return Sheet(out.getvalue().encode(), from_1904)


def _inspect(file: IO[bytes]) -> bool:
    """Refuse a book that is too large once unpacked, and say whether it counts its days from 1904."""
    try:
        with ZipFile(file) as archive:
            unpacked = sum(info.file_size for info in archive.infolist())
            if unpacked > (limit := free_memory() / BYTES_PER_UNPACKED_BYTE):
                raise ValueError(
                    f"It unpacks to {unpacked / 1e6:,.0f} MB, and the limit for a workbook is "
                    f"{limit / 1e6:,.0f} MB, a quarter of the free memory. Export the sheet as CSV."
                )
            return re.search(rb"date1904=.(?:1|true)", archive.read("xl/workbook.xml")) is not None
    except (BadZipFile, KeyError):  # an older format, or none
        return False


def _largest(sheets: list[Any], report: Report) -> Any:
    filled = [sheet for sheet in sheets if sheet.height * sheet.width] or sheets
    chosen = max(filled, key=lambda sheet: sheet.height * sheet.width)
    if others := [repr(sheet.name) for sheet in filled if sheet is not chosen]:
        what = f"Read the largest sheet, {chosen.name!r}, and not {some(others)}"
        report.note(what, "sheet=", uncertain=True)
    return chosen


def _text(value: Any, from_1904: bool) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    if isinstance(value, dt.date):
        # A time of 24 hours or more arrives as a date in the first weeks of the book's calendar.
        moment = value if isinstance(value, dt.datetime) else dt.datetime.combine(value, dt.time())
        elapsed = moment - (dt.datetime(1904, 1, 1) if from_1904 else dt.datetime(1899, 12, 31))
        value = elapsed if 1 <= elapsed.days < 60 else value
    if isinstance(value, dt.timedelta):
        return _duration(value)
    return as_text(value)


def _duration(value: dt.timedelta) -> str:
    seconds, milliseconds = divmod(round(abs(value) / dt.timedelta(milliseconds=1)), 1000)
    hours, seconds = divmod(seconds, 3600)
    if hours > 999:
        return str(value)
    return f"{'-' * (value < dt.timedelta(0))}{hours}:{seconds // 60:02}:{seconds % 60:02}.{milliseconds:03}"
