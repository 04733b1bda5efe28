"""LabVIEW's TDMS: groups of channels, each of which may be a waveform with a rate and a start."""

import weakref
from datetime import UTC
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...data import Column, Timeline
from ...data.frames import lazy_columns
from ...data.timeline import SECOND, exact, regular_timeline
from ...extras import require
from .attributes import unit_in
from .contents import FileContents, candidates_of, reading_file, tables_from

NO_START = np.datetime64("1905-01-01")
"""LabVIEW counts from 1904, so a start before this is none."""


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
        signals = [
            (_timeline(channel), len(channel), _columns(source, channel, prefix)) for channel in channels
        ]
        candidates += candidates_of(group.name, tables_from(signals))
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


def _timeline(channel: Any) -> Timeline | None:
    properties = channel.properties
    increment = properties.get("wf_increment")
    along_time = properties.get("wf_xunit_string", "s") in ("", "s", "sec", "Time")
    if not increment or not along_time or not increment * SECOND >= 1:
        return None
    offset = pd.Timedelta(round(exact(properties.get("wf_start_offset", 0)) * SECOND), "ns")
    start = properties.get("wf_start_time")
    has_start = isinstance(start, np.datetime64) and start >= NO_START
    first = pd.Timestamp(start, tz=UTC) + offset if has_start else offset
    return regular_timeline(len(channel), exact(increment) * SECOND, first)
