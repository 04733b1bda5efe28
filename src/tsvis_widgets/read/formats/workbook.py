"""A sheet of a workbook as a file of text, since titles, units and remarks lie about in both alike."""

import csv
import datetime as dt
import io
from pathlib import Path
from typing import Any

from ...data.checks import suggest
from ...extras import require
from ..repair.cells import as_text
from ..repair.report import Report, some


def read_sheet(path: Path, sheet: str | int | None, report: Report) -> io.BytesIO:
    """The sheet, separated by tabs. By default it is the one with the most cells."""
    calamine = require("python_calamine", "files")
    try:
        with path.open("rb") as file:
            book = calamine.CalamineWorkbook.from_filelike(file)
        names: list[str] = book.sheet_names
        if sheet is None:
            sheets = list(map(book.get_sheet_by_name, names))
            filled = [s for s in sheets if s.height * s.width] or sheets
            chosen = max(filled, key=lambda s: s.height * s.width)
            if others := [repr(s.name) for s in filled if s is not chosen]:
                report.note(
                    f"Read the largest sheet, {chosen.name!r}, and not {some(others)}", "sheet=", doubt=True
                )
        elif sheet in names or sheet in range(len(names)):
            chosen = book.get_sheet_by_name(sheet if isinstance(sheet, str) else names[sheet])
        else:
            raise ValueError(f"There is no sheet {sheet!r}. {suggest(sheet, names)}")
    except calamine.CalamineError as error:
        raise ValueError(
            f"It is not a workbook that can be read ({error}). If it is an archive, unpack it."
        ) from None
    out = io.StringIO()
    csv.writer(out, delimiter="\t").writerows(
        map(_text, row) for row in chosen.to_python(skip_empty_area=False)
    )
    return io.BytesIO(out.getvalue().encode())


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return as_text(value)
