"""Files as a widget takes them: with the options of `read_table`, and in the shape that their rows mean."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from types import GeneratorType
from typing import Any

import numpy as np
import pandas as pd

from ..data.frames import UNNAMED
from ..data.notes import Note, announce
from ..read.paths import names_files, natural_order

LEAST_CLOCK_COLUMNS = 4
LEAST_SLOW_SAMPLES, EVEN_SHARE = 5, 0.9
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::00)?(?: ?- ?\d\d?:\d\d(?::00)?)?")
_HOUR = re.compile(r"(?:h|he|hr|hour|hora|heure|stunde)?[ _]?(\d\d?)h?", re.I)


@dataclass(frozen=True)
class Files:
    """A path, a pattern or a list of paths, and how to read it."""

    paths: Any
    read: Mapping[str, Any] = field(default_factory=dict)

    def with_more(self, options: Mapping[str, Any]) -> "Files":
        return Files(self.paths, {**self.read, **options})

    def frame(self) -> pd.DataFrame:
        from ..read import read_table

        return read_table(self.paths, **self.read)

    def blocks(self) -> Iterator[pd.DataFrame]:
        from ..read import read_blocks

        return read_blocks(self.paths, **self.read)


def with_options(data: Any, read: Mapping[str, Any] | None) -> Any:
    """What a public call passes on for its `data` and its `read`. Data that names no file stays as it is."""
    if isinstance(data, GeneratorType | map):  # such as `Path.glob` gives
        first = [next(data, None)]
        data = chain(first if first[0] is not None else (), data)
        data = sorted(data, key=natural_order) if isinstance(first[0], Path) else data
    if read is not None:
        from ..read.repair.options import ReadOptions

        ReadOptions.of(read)
    if names_files(data):
        return Files(list(data) if isinstance(data, list | tuple) else data, dict(read or {}))
    if read:
        raise TypeError("read= says how to read files, and the data is none. Clean a frame with read_table.")
    return data


def files_in(data: Any) -> Files | None:
    return Files(data) if isinstance(data, str | os.PathLike) else data if isinstance(data, Files) else None


def unfolded(frame: pd.DataFrame) -> pd.DataFrame:
    """A row for each day with a column for each time of day, as one series. Another table stays as it is."""
    numbers = list(frame.select_dtypes("number").columns)
    if not isinstance(frame.index, pd.DatetimeIndex) or (clocks := _clocks(numbers)) is None:
        return frame
    if not frame.index.normalize().equals(frame.index):
        return frame
    rows = np.repeat(np.arange(len(frame)), len(numbers))
    series = frame.drop(columns=numbers).iloc[rows]
    wall = frame.index.tz_localize(None)[rows] + np.tile(clocks, len(frame))
    series.index = wall.tz_localize(frame.index.tz, ambiguous=np.ones(len(wall), bool), nonexistent="NaT")
    series[UNNAMED] = frame[numbers].to_numpy(np.float64, na_value=np.nan).ravel()
    text = "Each row is a day, so its columns are shown as one series. Pass by=False for a series per column."
    announce([Note("guess", text)])
    return series


def by_rate(frame: pd.DataFrame) -> list[pd.DataFrame]:
    """Columns that have a value in only every so many rows, apart from the rest, and with only those rows."""
    if isinstance(frame.index, pd.RangeIndex) or not all(dtype.kind in "iufb" for dtype in frame.dtypes):
        return [frame]
    groups: dict[tuple[int, int], list[Any]] = {}
    for name, values in frame.items():
        groups.setdefault(_stride(values), []).append(name)
    if set(groups) == {(0, 1)} or not frame.index.is_unique:
        return [frame]
    return [frame[names].iloc[first::step] for (first, step), names in groups.items()]


def _stride(values: "pd.Series[Any]") -> tuple[int, int]:
    """The first row and the step of a column that is filled evenly, or else those of all rows."""
    head = values.to_numpy()[:16]
    if head.dtype.kind != "f" or (np.isfinite(head[1:]) & np.isfinite(head[:-1])).any():
        return 0, 1
    rows = np.flatnonzero(values.notna())
    if len(rows) < LEAST_SLOW_SAMPLES:
        return 0, 1
    step = int(np.gcd.reduce(np.diff(rows)))
    return (int(rows[0]) % step, step) if np.mean(np.diff(rows) == step) >= EVEN_SHARE else (0, 1)


def _clocks(names: list[Any]) -> Any:
    """The times of day that the names spell, such as 08:30 or H1 to H24; or None."""
    spelt = [match for name in names if (match := _CLOCK.fullmatch(str(name)))]
    hours = [int(match[1]) for name in names if isinstance(name, str) and (match := _HOUR.fullmatch(name))]
    if len(spelt) == len(names) >= LEAST_CLOCK_COLUMNS:
        minutes = np.array([60 * int(match[1]) + int(match[2]) for match in spelt])
        minutes[-1] = minutes[-1] or 24 * 60  # a day may end with 00:00
    elif len(names) == 24 and hours in ([*range(24)], [*range(1, 25)]) and not "".join(names).isdigit():
        minutes = 60 * np.array(hours)
    else:
        return None
    return minutes.astype("m8[m]") if (np.diff(minutes) > 0).all() and minutes[-1] <= 24 * 60 else None
