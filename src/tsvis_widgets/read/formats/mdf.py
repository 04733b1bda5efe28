"""ASAM MDF, the format of test benches and vehicle loggers. Each group of channels has its x."""

import struct
import weakref
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...data import Column, Table
from ...data.frames import lazy_columns
from ...data.table import unique_labels
from ...extras import require
from .contents import FileContents, candidates_of, reading_file

TIME_SYNC = 1
"""The kind of a master channel that holds seconds. Others hold an angle, a distance or a count."""


class _MdfFile:
    """Keeps the file open for as long as a column may read from it."""

    def __init__(self, path: Path) -> None:
        asammdf = require("asammdf", "mdf")
        file = path.open("rb")  # by its name, asammdf would go by the ending
        weakref.finalize(self, file.close)
        try:
            self.mdf = asammdf.MDF(file)
        except (asammdf.blocks.utils.MdfException, struct.error) as error:
            raise OSError(error) from None

    def samples(self, group: int, channel: int, start: int, stop: int) -> Any:
        """In physical units, and with NaN for those that are marked as invalid."""
        with reading_file():
            signal = self.mdf.get(
                group=group,
                index=channel,
                raw=True,
                ignore_invalidation_bits=True,
                record_offset=start,
                record_count=stop - start,
            )
        values = signal.physical(ignore_value2text_conversions=True).samples
        if values.dtype.kind in "biuf" and self.may_be_invalid(group, channel):
            return np.where(
                False if signal.invalidation_bits is None else signal.invalidation_bits, np.nan, values
            )
        return values

    def may_be_invalid(self, group: int, channel: int) -> bool:
        return self.mdf.version >= "4" and bool(self.mdf.groups[group].channels[channel].flags & 0b11)

    def master(self, group: int, start: int, stop: int) -> Any:
        with reading_file():
            return self.mdf.get_master(group, record_offset=start, record_count=stop - start)


def open_mdf(path: Path) -> FileContents:
    source = _MdfFile(path)
    mdf = source.mdf
    places = [
        (number, place)
        for number, group in enumerate(mdf.groups)
        for place in range(len(group.channels))
        if group.channel_group.cycles_nr and place != mdf.masters_db.get(number)
    ]
    names = unique_labels(mdf.groups[number].channels[place].name for number, place in places)
    if any(name.startswith("CAN_DataFrame") for name in names):
        places, names = (
            [p for p, n in zip(places, names, strict=True) if "CAN_" not in n],
            [n for n in names if "CAN_" not in n],
        )
        if not places:
            raise ValueError(
                "It holds raw CAN frames. Decode them with asammdf's extract_bus_logging and a DBC file."
            )
    groups: dict[int, list[Column]] = {}
    skipped = []
    for name, (number, place) in zip(names, places, strict=True):
        if columns := _columns(source, name, number, place):
            groups.setdefault(number, []).extend(columns)
        else:
            skipped.append(name)
    tables = [
        Table(columns, mdf.groups[number].channel_group.cycles_nr, _index(source, number))
        for number, columns in groups.items()
    ]
    return FileContents(candidates_of("", tables), skipped)


def _columns(source: _MdfFile, name: str, group: int, channel: int) -> list[Column]:
    """None for a channel that has an array or a structure in each sample."""
    first = source.samples(group, channel, 0, 1)
    if first.ndim != 1 or first.dtype.names:
        return []
    length = source.mdf.groups[group].channel_group.cycles_nr
    columns = lazy_columns([name], lambda *rows: source.samples(group, channel, *rows), length, first.dtype)
    for column in columns:
        column.unit = source.mdf.get_channel_unit(group=group, index=channel)
    return columns


def _index(source: _MdfFile, group: int) -> Column | None:
    """Times from the start that the header states; or else the master channel's numbers."""
    if (place := source.mdf.masters_db.get(group)) is None:
        return None
    master, length = (
        source.mdf.groups[group].channels[place],
        source.mdf.groups[group].channel_group.cycles_nr,
    )
    if getattr(master, "sync_type", TIME_SYNC) != TIME_SYNC:
        (column,) = lazy_columns([master.name], lambda *rows: source.master(group, *rows), length, np.float64)
        column.unit = master.unit
        return column
    start = pd.Timestamp(source.mdf.header.start_time)
    is_dated = start.year > 1980  # a logger without a clock starts in 1970 or in 1980
    origin = start.as_unit("ns").to_datetime64() if is_dated else np.timedelta64(0, "ns")

    def read(first: int, stop: int) -> Any:
        return origin + np.round(source.master(group, first, stop) * 1e9).astype("m8[ns]")

    (column,) = lazy_columns(["time"], read, length, origin.dtype)
    column.zone = start.tzinfo if is_dated else None
    return column
