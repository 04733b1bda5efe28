"""Binary files of instruments and of science: which library opens a file, and the frame that it makes."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from ...data import Column, Table
from ...data.memory import refuse_if_too_large
from .contents import FileContents, listing, reading_file

_MAGIC = (
    (b"MATLAB 7.3 MAT-file", 0, "matlab.open_matlab_hdf5"),
    (b"MATLAB 5.0 MAT-file", 0, "matlab.open_matlab"),
    (b"MDF     ", 0, "mdf.open_mdf"),
    (b"UnFinMF ", 0, "mdf.open_mdf"),
    (b"\x89HDF\r\n\x1a\n", 0, "groups.open_hdf5"),
    (b"\x89HDF\r\n\x1a\n", 512, "groups.open_hdf5"),  # after a user block
    (b"CDF\x01", 0, "labelled.open_netcdf"),
    (b"CDF\x02", 0, "labelled.open_netcdf"),
    (b"CDF\x05", 0, "labelled.open_netcdf"),
    (b"fLaC", 0, "audio.open_audio"),
    (b"OggS\0", 0, "audio.open_audio"),
    (b"\xffBIOSEMI", 0, "edf.open_bdf"),
    (b"TDSm", 0, "tdms.open_tdms"),
)
_ZARR_FILES = ("zarr.json", ".zgroup", ".zarray")
_NETCDF_SUFFIXES = (".nc", ".nc4", ".cdf", ".netcdf")


def is_instrument(path: Path) -> bool:
    """Whether a path is in one of these formats, going by its first bytes."""
    return _opener(path) is not None


def open_instrument(path: Path) -> FileContents:
    """What the file holds. No samples are read until they are used."""
    module, _, function = str(_opener(path)).partition(".")
    open_file: Callable[[Path], FileContents] = getattr(import_module(f".{module}", __package__), function)
    with reading_file():
        return open_file(path)


def read_instrument(path: Path, columns: Any = None, sheet: str | int | None = None) -> pd.DataFrame:
    """The file as one frame, with its x as the index. `columns` names a candidate, or some columns."""
    tables, names = open_instrument(path).narrowed(sheet).pick(columns)
    if len(tables) > 1:
        first = [column.name for column in tables[0].columns][:2]
        entries = ((f"x {number + 1}", [table]) for number, table in enumerate(tables))
        raise ValueError(
            "Its channels have different x, so they make no single frame. Pass the path to a widget, which "
            f"shows them all, or pick channels that share their x, such as columns={first}:{listing(entries)}"
        )
    (table,) = tables
    chosen = table.columns if names is None else table.select(names)
    refuse_if_too_large(sum(column.unread for column in chosen) + 8 * table.length, str(path))
    values = {column.name: _shown(column) for column in chosen}
    frame = pd.DataFrame(values, _index(table), copy=False)
    labelled = (
        [*chosen, table.index]
        if isinstance(table.index, Column) and frame.index.dtype.kind == "f"
        else chosen
    )
    frame.attrs["units"] = {column.name: column.unit for column in labelled if column.unit}
    return frame


def _shown(column: Column) -> Any:
    return column.to_pandas().array if column.kind == "time" else column.values


def _index(table: Table) -> "pd.Index[Any]":
    if table.timeline is not None:
        return table.timeline.axis.values(table.timeline.array()).rename("time")
    return table.index.to_pandas() if isinstance(table.index, Column) else pd.RangeIndex(table.length)


def _opener(path: Path) -> str | None:
    if path.is_dir():
        return "groups.open_zarr" if any((path / name).is_file() for name in _ZARR_FILES) else None
    if not path.is_file():
        return None
    with path.open("rb") as file:
        head = file.read(520)
    if head[:4] in (b"RIFF", b"RIFX", b"RF64", b"FORM") and head[8:12] in (b"WAVE", b"AIFF", b"AIFC"):
        return "audio.open_audio"
    # EDF's header is text: a version, and at fixed places the start as dd.mm.yyhh.mm.ss.
    if head.startswith(b"0       ") and head[170:182:3][:2] + head[178:182:3] == b"....":
        return "edf.open_edf"
    if (
        path.suffix.lower() == ".mat" and 0 in head[:4]
    ):  # version 4 has no mark, and starts with a small number
        return "matlab.open_matlab"
    opener = next((name for magic, place, name in _MAGIC if head.startswith(magic, place)), None)
    is_netcdf = opener == "groups.open_hdf5" and path.suffix.lower() in _NETCDF_SUFFIXES
    return "labelled.open_netcdf" if is_netcdf else opener
