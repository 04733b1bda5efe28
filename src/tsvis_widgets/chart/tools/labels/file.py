"""Labels in a CSV file, which people and other programs may change too."""

import codecs
import csv
import hashlib
import io
import os
import re
from contextlib import suppress
from glob import escape
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ....data import Axis
from ....data.aliases import FilePath
from ....data.drafts import replacing
from ....data.notes import Note, announce
from .companion import Companion
from .table import COLUMNS, Labels

FORMULA = re.compile(r"'*\s*[=+\-@\t\r]")
"""Text that a spreadsheet might run. It is saved after an apostrophe, which loading takes off again."""
NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?")
LOCAL_DATE = r"\d\d?[-/.] ?\d\d?[-/.] ?\d\d"
MAX_BYTES = 500_000_000


class LabelFile:
    def __init__(self, path: FilePath) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"labels_path must be the path of a CSV file, not {path!r}.")
        self.given = self.path = Path(path).expanduser().resolve()
        """Once someone else has changed the given file, `path` is another beside it."""
        if not self.path.parent.is_dir():
            raise FileNotFoundError(f"There is no folder {self.path.parent}. Create it first.")
        if self.path.exists() and not (self.path.is_file() and self.path.stat().st_size <= MAX_BYTES):
            raise ValueError(f"{self.path} is not a file of labels. Give the path of a CSV file.")
        self.problem = ""
        """What the user must know about the last save."""
        self._digest: bytes | None = None
        """Of what the file held when it was last loaded or saved."""
        self.companion = Companion(self.given)
        self._written: dict[str, tuple[pd.Series[Any], pd.Series[Any]]] = {}
        """For each further column, the values that were loaded and their text, by the labels' ids."""

    def load(self, axis: Axis | None) -> Labels:
        content = self._read() or b""
        labels, texts = _parse(content, self.path, axis)
        self._digest = hashlib.sha256(content).digest()
        self._written = {
            name: (labels.table[name], texts[name].set_axis(labels.table.index))
            for name in labels.table.columns[len(COLUMNS) :]
        }
        return labels

    def conflicts(self, axis: Axis | None) -> dict[Path, Labels]:
        """The conflict files beside it that no one has yet added or declined, if they can be read."""
        found = {}
        for path in sorted(
            self.given.parent.glob(f"{escape(self.given.stem)}-conflict-*{escape(self.given.suffix)}")
        ):
            with suppress(OSError, ValueError):
                if path.stat().st_size <= MAX_BYTES and not self.companion.is_settled(path):
                    found[path] = _parse(path.read_bytes(), path, axis)[0]
        return found

    def save(self, labels: Labels) -> None:
        """Write the whole file or nothing. It never raises: see `problem`."""
        content = _encode(labels.table, self._written)
        if len(content) > MAX_BYTES:
            self.problem = (
                f"The labels were not saved: they take {len(content):,} bytes, and a file of labels may take "
                f"{MAX_BYTES:,}. They are still in chart.labels. Drop or shorten their largest columns."
            )
            return
        try:
            with replacing(self.path, last_word=self._free_path) as draft:
                draft.write_bytes(content)
        except OSError as error:
            self.problem = (
                f"The labels could not be saved to {self.path}: {error.strerror}. They are still in "
                "chart.labels, and the next edit tries again. You can also set another labels_path."
            )
            return
        self._digest = hashlib.sha256(content).digest()
        conflict = (
            f"Someone else has changed {self.given}, so it is left as it is. Your labels are saved in "
            f"{self.path.name} beside it. To go on with both, run chart.reload_labels()."
        )
        self.problem = "" if self.path == self.given else conflict

    def _free_path(self) -> Path:
        """It is asked as late as possible, which leaves another writer the least time to come between."""
        present = self._read()
        if present is not None and hashlib.sha256(present).digest() != self._digest:
            self.path = self._reserve_another()
        return self.path

    def _read(self) -> bytes | None:
        try:
            return self.path.read_bytes()
        except FileNotFoundError:
            return None

    def _reserve_another(self) -> Path:
        for number in count(1):
            path = self.given.with_stem(f"{self.given.stem}-conflict-{number}")
            with suppress(FileExistsError):
                path.touch(exist_ok=False)
                break
        return path


def _encode(table: pd.DataFrame, written: "dict[str, tuple[pd.Series[Any], pd.Series[Any]]]") -> bytes:
    """Other text than ASCII gets the mark by which spreadsheets know UTF-8."""
    safe = table.rename(columns=_escaped)
    for position, dtype in list(enumerate(table.dtypes))[2:]:
        if dtype.kind not in "biufMm":
            safe.isetitem(
                position, table.iloc[:, position].astype(object).map(_escaped, na_action="ignore").array
            )
        if (name := table.columns[position]) in written:
            texts = _as_written(table[name], *written[name])
            safe.isetitem(position, safe.iloc[:, position].astype(object).mask(texts.notna(), texts).array)
    text = safe.to_csv(index=False, lineterminator="\r\n")
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def _as_written(
    values: "pd.Series[Any]", loaded: "pd.Series[Any]", texts: "pd.Series[Any]"
) -> "pd.Series[Any]":
    """The file's text for each value that it gave, such as "1.50". An assigned table has other ids."""
    by_id = dict(zip(loaded.index, zip(loaded, texts, strict=True), strict=True))
    by_value = dict(zip(loaded, texts, strict=True))

    def text_of(key: int, value: Any) -> str | None:
        if isinstance(value, bool) or not isinstance(value, str | int | float | np.number):
            return None
        former, text = by_id.get(key, (None, None))
        return text if former == value else by_value.get(value)

    return pd.Series(list(map(text_of, values.index, values)), values.index, object)


def _parse(content: bytes, path: Path, axis: Axis | None) -> tuple[Labels, pd.DataFrame]:
    """The labels, and their cells as text."""
    if not content.strip():
        return Labels.parse(None, axis), pd.DataFrame()
    texts = _decode(content, path)
    cells = texts.copy()
    for position, name in enumerate(texts.columns):
        cells.isetitem(position, _typed(list(texts.iloc[:, position]), name).array)
    table = _with_local_dates(cells, path).rename(columns=_unescaped)
    return Labels.parse(table, axis, str(path)), texts.rename(columns=_unescaped)


def _decode(content: bytes, path: Path) -> pd.DataFrame:
    try:
        text = content.decode("utf-16" if content.startswith(codecs.BOM_UTF16) else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")  # as spreadsheets on Windows save it
    delimiter = "," if text.startswith(",".join(COLUMNS)) else max(",;\t", key=text.partition("\n")[0].count)
    limit = csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    try:
        header, *rows = filter(any, csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
        return pd.DataFrame([[*row, *[""] * (len(header) - len(row))] for row in rows], None, header, object)
    except (csv.Error, ValueError):
        raise ValueError(f"{path} is not a CSV table with the columns start, end and label.") from None
    finally:
        csv.field_size_limit(limit)


def _with_local_dates(cells: pd.DataFrame, path: Path) -> pd.DataFrame:
    """A spreadsheet saves dates in its user's order of day and month, which one date may not show."""
    if not (cells.columns.is_unique and {"start", "end"} <= set(cells.columns)):
        return cells
    if any(cells[name].dtype.kind != "O" for name in ("start", "end")):
        return cells
    texts = pd.concat([cells["start"], cells["end"]], ignore_index=True).astype("string")
    if not texts.str.match(LOCAL_DATE, na=False).any():
        return cells
    # On use, since a chart should not wait for the reader.
    from ....read.repair.options import ReadOptions
    from ....read.repair.report import Report
    from ....read.repair.times.spelled import read_times

    report, remedy = Report(), "write the dates with the year first, as in 2024-03-30 08:00."
    try:
        times = read_times("start", texts, None, ReadOptions(), report)
    except ValueError:
        raise ValueError(
            f"The dates in {path} are invalid, or do not show which number is the day, so {remedy}"
        ) from None
    announce(Note("guess", f"{path}: {note.what}. If that is wrong, {remedy}") for note in report.uncertain())
    return cells.assign(start=times[: len(cells)], end=times[len(cells) :])


def _typed(cells: list[str], name: str) -> "pd.Series[Any]":
    """Names are always text. Other columns are numbers if they read as nothing else."""
    if name == "label":
        return pd.Series([_unescaped(cell) for cell in cells], dtype=object)
    if all(NUMBER.fullmatch(cell) or not cell for cell in cells):
        return pd.Series(
            [int(cell) if cell.lstrip("-").isdigit() else float(cell or "nan") for cell in cells]
        )
    column = pd.Series([_unescaped(cell) or None for cell in cells])
    return _as_times(column) if name in COLUMNS else column


def _as_times(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """At once, if they are all as `save` writes them. Otherwise they are read one by one, later."""
    zoned = column.str.contains(r":\d\d(?:\.\d+)?(?:Z|[-+]\d\d:\d\d)$", na=False)
    if column.str.match(r"\d{4}-\d\d-\d\d", na=False).all() and zoned.all() == zoned.any():
        with suppress(ValueError):
            return pd.to_datetime(column, format="ISO8601", utc=bool(zoned.any()))
    return column


def _escaped(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and FORMULA.match(value) else value


def _unescaped(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA.match(text[1:]) else text
