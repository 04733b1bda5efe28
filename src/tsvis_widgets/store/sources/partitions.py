"""Hive partitions: folders such as pump=A or year=2025. Some tell series apart, and some only divide time."""

import re
from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.parquet as pq

from ...data.notes import Note, announce

NULL = "__HIVE_DEFAULT_PARTITION__"
CALENDAR = re.compile(r"(?:.*_)?(?:year|quarter|month|week|day|date|hour|minute|dt|ds|yyyy|mm|dd|hh)", re.I)
DATE = re.compile(r"(?:19|20)\d\d-[01]\d(?:-[0-3]\d.*)?")
INTEGER = re.compile(r"0|-?[1-9]\d{0,17}")


class Partitions:
    def __init__(self, root: Path, files: list[Path]) -> None:
        self._of_file = {file: _keys_and_values(file.parent.relative_to(root)) for file in files}
        self.keys: dict[str, set[str]] = {}
        """Each key with all its values, outermost first."""
        for found in self._of_file.values():
            for key, text in found.items():
                self.keys.setdefault(key, set()).add(text)

    def value(self, file: Path, key: str) -> pa.Scalar:
        text = self._of_file[file].get(key, NULL)
        if all(map(INTEGER.fullmatch, self.keys[key] - {NULL})):
            return pa.scalar(None if text == NULL else int(text), pa.int64())
        return pa.scalar(None if text == NULL else text, pa.string())

    def tags(self, x: Any) -> list[str]:
        """The keys that tell series apart."""
        varying = [key for key, values in self.keys.items() if len(values) > 1]
        return [
            key for key in varying if not (isinstance(x, str) and key == x) and not self._divides_time(key)
        ]

    def _divides_time(self, key: str) -> bool:
        values = self.keys[key] - {NULL}
        if CALENDAR.fullmatch(key) or all(map(DATE.fullmatch, values)):
            return True
        if not all(map(str.isdigit, values)) or not self._takes_turns(key):
            return False
        text = (
            f"The folders {key}=... follow each other in time, so they are stored as parts of the same "
            f"series. Pass by={key!r} for a series per folder, or by=False to silence this."
        )
        announce([Note("guess", text, (key,))])
        return True

    def _takes_turns(self, key: str) -> bool:
        """Whether folders that differ in this key alone never overlap in time."""
        spans: dict[tuple[str, ...], dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
        for file, found in self._of_file.items():
            if (ends := _times_at_ends(file)) is None or key not in found:
                return False
            outer = tuple(found.values())[: list(found).index(key)]
            spans[outer][found[key]] += ends
        siblings = (
            sorted((min(ends), max(ends)) for ends in group.values() if ends) for group in spans.values()
        )
        return all(a[1] < b[0] for group in siblings for a, b in pairwise(group))


def _keys_and_values(folder: Path) -> dict[str, str]:
    pairs = (name.partition("=") for name in folder.parts)
    return {unquote(key): unquote(value) for key, sign, value in pairs if key and sign}


def _times_at_ends(file: Path) -> list[Any] | None:
    """The least and greatest of each row group's first column of times, if the file states them."""
    metadata = pq.read_metadata(file)
    kinds = [metadata.schema.column(number).logical_type.type for number in range(metadata.num_columns)]
    column = next((number for number, kind in enumerate(kinds) if kind in ("TIMESTAMP", "DATE")), None)
    if column is None:
        return None
    stated = [
        metadata.row_group(number).column(column).statistics for number in range(metadata.num_row_groups)
    ]
    if not all(statistics is not None and statistics.has_min_max for statistics in stated):
        return None
    return [end for statistics in stated for end in (statistics.min_raw, statistics.max_raw)]
