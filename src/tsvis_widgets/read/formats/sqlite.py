"""A table of an SQLite database, which is opened read-only."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import pandas as pd

from ...data.memory import refuse_if_too_large
from ..ambiguity import chosen_table
from ..repair.report import Report

MAGIC = b"SQLite format 3\0"
BATCH_VALUES = 2**20
BYTES_PER_VALUE = 24


def read_sqlite(
    path: Path, sheet: str | int | None, report: Report, *, whole: bool
) -> Iterator[pd.DataFrame]:
    """As one frame if `whole`, else in several. Without `sheet`, it is the only table that has rows."""
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as database:
            name = _chosen(database, sheet)
            report.note("Read from the database", "sheet=", repr(name))
            cursor = database.execute(f"SELECT * FROM {_quoted(name)}")
            names = [column[0] for column in cursor.description]
            if not whole:
                yield from _frames(cursor, names)
                return
            (count,) = database.execute(f"SELECT COUNT(*) FROM {_quoted(name)}").fetchone()
            refuse_if_too_large(BYTES_PER_VALUE * count * len(names), str(path))
            yield pd.concat(_frames(cursor, names)).infer_objects()
    except sqlite3.Error as error:
        raise ValueError(f"The database cannot be read ({error}). Copy or export it again.") from None


def _chosen(database: sqlite3.Connection, sheet: str | int | None) -> str:
    query = (
        "SELECT name, type FROM sqlite_master WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*'"
    )
    kinds: dict[str, str] = dict(database.execute(query))
    filled = [
        name
        for name, kind in kinds.items()
        if kind == "table" and database.execute(f"SELECT 1 FROM {_quoted(name)} LIMIT 1").fetchone()
    ]
    return chosen_table(list(kinds) if isinstance(sheet, str) or not filled else filled, sheet)


def _frames(cursor: sqlite3.Cursor, names: list[str]) -> Iterator[pd.DataFrame]:
    done = 0
    while (rows := cursor.fetchmany(BATCH_VALUES // len(names))) or not done:
        yield pd.DataFrame(rows, pd.RangeIndex(done, done + len(rows)), names)
        done += len(rows) or 1


def _quoted(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""'))
