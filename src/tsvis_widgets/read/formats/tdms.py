"""LabVIEW's TDMS: groups of channels, each of which may be a waveform with a rate and a start."""

import weakref
from datetime import UTC
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...data import Column, Table, Timeline
from ...data.frames import lazy_columns
from ...data.timeline import SECOND, exact, regular_timeline
from ...extras import require
from .attributes import unit_in
from .contents import FileContents, candidates_of, reading_file, tables_from

EPOCH, NO_START = np.datetime64("1904-01-01"), np.datetime64("1905-01-01")
"""LabVIEW counts from 1904, so a start in that year is relative."""
_UNITS = {
    **dict.fromkeys(("", "s", "sec", "second", "seconds", "time"), Fraction(1)),
    **{"ms": Fraction(1, 10**3), "us": Fraction(1, 10**6), "µs": Fraction(1, 10**6)},
    **{"ns": Fraction(1, 10**9), "ps": Fraction(1, 10**12), "min": Fraction(60), "h": Fraction(3600)},
}


class _TdmsFile:
    """Keeps the file open for as long as a column may read from it. Opening it again would take long."""

    def __init__(self, path: Path) -> None:
        self.file = require("nptdms", "tdms").TdmsFile.open(path)
        weakref.finalize(self, self.file.close)

    def read(self, group: str, channel: str, start: int, stop: int) -> Any:
        with reading_file():
            return self.file[group][channel][start:stop]


def open_tdms(path: Path) -> FileContents:
    source = _TdmsFile(path)
    groups = [group for group in source.file.groups() if any(map(len, group.channels()))]
    candidates = []
    for group in groups:
        prefix = f"{group.name}/" if len(groups) > 1 else ""
        channels = [channel for channel in group.channels() if len(channel)]
        signals = []
        fine: dict[tuple[int, float, float], list[Column]] = {}
        for channel in channels:
            columns = _columns(source, channel, prefix)
            if step := _fine_step(channel):
                fine.setdefault((len(channel), *step), []).extend(columns)
            else:
                signals.append((_timeline(channel), len(channel), columns))
        tables = [*tables_from(signals), *(_in_seconds(columns, *x) for x, columns in fine.items())]
        candidates += candidates_of(group.name, tables)
    return FileContents(candidates)


def _columns(source: _TdmsFile, channel: Any, prefix: str) -> list[Column]:
    group, name = channel.group_name, channel.name
    columns = lazy_columns(
        [prefix + name],
        lambda start, stop: source.read(group, name, start, stop),
        len(channel),
        channel.dtype,
    )
    for column in columns:
        column.unit = unit_in(channel.properties)
        column.zone = UTC if column.kind == "time" else None
    return columns


def _seconds_per_unit(channel: Any) -> Fraction | None:
    """None if the channel's x is not time, as in a spectrum."""
    return _UNITS.get(str(channel.properties.get("wf_xunit_string", "")).strip().lower())


def _timeline(channel: Any) -> Timeline | None:
    properties, unit = channel.properties, _seconds_per_unit(channel)
    increment = properties.get("wf_increment")
    if not increment or unit is None or not increment * unit * SECOND >= 1:
        return None
    offset = pd.Timedelta(round(exact(properties.get("wf_start_offset", 0)) * unit * SECOND), "ns")
    start = properties.get("wf_start_time")
    first: pd.Timestamp | pd.Timedelta = offset
    if isinstance(start, np.datetime64) and start >= NO_START:
        first = pd.Timestamp(start, tz=UTC) + offset
    elif isinstance(start, np.datetime64) and start > EPOCH:
        first = pd.Timedelta(start - EPOCH) + offset
    return regular_timeline(len(channel), exact(increment) * unit * SECOND, first)


def _in_seconds(columns: list[Column], length: int, step: float, offset: float) -> Table:
    """With numbers as its x, since no duration holds a step of under a nanosecond."""
    (index,) = lazy_columns(["time"], lambda *rows: offset + np.arange(*rows) * step, length, np.float64)
    index.unit = "s"
    return Table(columns, length, index)


def _fine_step(channel: Any) -> tuple[float, float] | None:
    """The step and the offset in seconds, if the step is under a nanosecond."""
    step, unit = channel.properties.get("wf_increment", 0), _seconds_per_unit(channel)
    if unit is None or not 0 < step * unit * SECOND < 1:
        return None
    return float(step * unit), float(channel.properties.get("wf_start_offset", 0) * unit)
