"""HDF5 and Zarr: groups of arrays, which say little about how they belong together."""

import math
import re
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from ...data import Column, Timeline
from ...data.frames import MAX_COLUMNS, UNNAMED, lazy_columns
from ...data.notes import Note, announce
from ...data.table import label_of
from ...extras import require
from ..repair.words import names_time
from .attributes import plain, stated_timeline, unit_in
from .contents import FileContents, candidates_of, reading_file, tables_from, x_kind
from .labelled import of_groups, open_netcdf

MAX_ARRAYS = 20_000
_SINCE = re.compile(r"(days|hours|minutes|(?:milli|micro|nano)?seconds) since (.+)", re.I)
_CHANNEL_NAMES = ("channel_names", "channels", "columns", "column_names", "labels", "names")


@dataclass(frozen=True)
class Array:
    path: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    attributes: tuple[Mapping[str, Any], ...]
    """Those of the array, and then those of the groups that it lies in."""
    read: Callable[[Any], Any]

    @property
    def is_time(self) -> bool:
        name = self.path.rpartition("/")[2]
        is_vector = len(self.shape) == 1 or 1 in self.shape  # MATLAB has only matrices
        return is_vector and (names_time(name) or names_time(name.removesuffix("s")))


def hdf5_reader(path: Path, name: str) -> Callable[[Any], Any]:
    def read(key: Any) -> Any:
        # It is opened each time, since an open file cannot be written to.
        with reading_file(), require("h5py", "hdf5").File(path, "r") as file:
            return file[name][key]

    return read


def open_hdf5(path: Path) -> FileContents:
    with require("h5py", "hdf5").File(path, "r") as file:
        if "_NCProperties" not in file.attrs:
            return of_group(file, lambda dataset: hdf5_reader(path, dataset.name))
    return open_netcdf(path)


def open_zarr(path: Path) -> FileContents:
    root = require("zarr", "zarr").open(str(path), mode="r")
    arrays = (
        []
        if hasattr(root, "shape")
        else [node for _, node in root.members(max_depth=None) if hasattr(node, "shape")]
    )
    if arrays and all(
        "_ARRAY_DIMENSIONS" in array.attrs
        or getattr(array.metadata, "dimension_names", None)
        or not array.shape
        for array in arrays
    ):
        options = {"decode_timedelta": False, "cache": False, "consolidated": False, "chunks": None}
        return of_groups(require("xarray", "zarr").open_groups(path, engine="zarr", **options))
    return of_group(root)


def of_group(
    root: Any, reader: Callable[[Any], Callable[[Any], Any]] = lambda array: array.__getitem__
) -> FileContents:
    """The contents of a group or of one array, of h5py or Zarr."""
    return of_arrays(list(_arrays(root, "", (), reader, set())))


def of_arrays(arrays: list[Array], *, short_names: bool = False) -> FileContents:
    """With `short_names`, columns are named by their whole paths only where they would else be alike."""
    groups: dict[str, list[Array]] = {}
    skipped = []
    for array in arrays:
        is_matrix = len(array.shape) == 2 and not array.dtype.names and min(array.shape) <= MAX_COLUMNS
        if 0 in array.shape and len(arrays) > 1:
            continue
        if is_matrix or len(array.shape) == 1:
            groups.setdefault(array.path.rpartition("/")[0], []).append(array)
        elif array.shape:
            skipped.append(array.path)
    candidates = []
    is_full = len(groups) > 1
    if short_names:
        is_full = len({array.path.rpartition("/")[2] for array in arrays}) < len(arrays)
    for group, members in groups.items():
        lengths = {math.prod(array.shape) for array in members if array.is_time}
        signals = [_signal(array, lengths, len(arrays) == 1, is_full) for array in members]
        # Without an x, nothing says that the rows of two matrices or of two tables belong together.
        apart = [
            signal
            for signal in signals
            if signal[0] is None and signal[1] not in lengths and len(signal[2]) > 1
        ]
        tables = tables_from(signal for signal in signals if not any(signal is other for other in apart))
        tables += [table for signal in apart for table in tables_from([signal])]
        candidates += candidates_of(group, sorted(tables, key=lambda table: x_kind(table) is None))
    return FileContents(candidates, skipped)


def _arrays(
    node: Any, path: str, above: tuple[Mapping[str, Any], ...], reader: Callable[[Any], Any], seen: set[Any]
) -> Iterator[Array]:
    attributes = (_attributes(node), *above)
    if "pandas_type" in attributes[0]:
        raise ValueError("It was written by pandas. Open it with pandas.read_hdf, and pass the frame.")
    if hasattr(node, "shape"):
        name = path or str(node.name or "").rpartition("/")[2] or UNNAMED
        yield Array(name, node.shape or (), np.dtype(node.dtype), attributes, reader(node))
        return
    identity = getattr(node, "id", path)
    if identity in seen or not hasattr(node, "keys"):  # HDF5's links can form circles
        return
    seen.add(identity)
    if len(names := sorted(node.keys())) + len(seen) > MAX_ARRAYS:
        raise ValueError(f"It has more than {MAX_ARRAYS:,} arrays or groups. Open it yourself, and pass one.")
    if "starting_time" in names and "rate" in (start := node["starting_time"]).attrs:  # as NWB states a rate
        attributes = ({"rate": plain(start.attrs["rate"]), "start": plain(start[()])}, *attributes)
    for name in names:
        if (child := node.get(name)) is not None:  # or it is a link to nothing
            yield from _arrays(child, f"{path}/{name}".lstrip("/"), attributes, reader, seen)


def _attributes(node: Any) -> dict[str, Any]:
    found = {}
    for key in node.attrs:
        try:
            found[key] = plain(node.attrs[key])
        except (OSError, TypeError):  # of a type that h5py cannot read
            continue
    return found


def _signal(
    array: Array, lengths: set[int], alone: bool, full: bool
) -> tuple[Timeline | None, int, list[Column]]:
    """An array's stated x, its length and its columns. `lengths` are those of the times beside it."""
    name = array.path if full else array.path.rpartition("/")[2]
    attributes = array.attributes[0]
    across = len(array.shape) == 2 and _runs_across(array, lengths)
    length = array.shape[across]

    def read(start: int, stop: int) -> Any:
        return array.read(np.s_[:, start:stop]).T if across else array.read(np.s_[start:stop])

    if array.dtype.names:
        columns = [
            column
            for field in array.dtype.names
            if not array.dtype[field].base.names
            for column in lazy_columns(
                _field_names(field, array.dtype[field]), _field(read, field), length, array.dtype[field].base
            )
        ]
    else:
        names: list[Hashable] = [name]
        if len(array.shape) == 2:
            channels = _channel_names(attributes, array.shape[not across])
            if alone:
                names = channels
            elif channels != [0]:
                names = [label_of((name, channel)) for channel in channels]
        decode, dtype = _decoder(attributes, array.dtype)
        columns = lazy_columns(names, lambda start, stop: decode(read(start, stop)), length, dtype)
    for column in columns:
        column.unit = "" if column.kind == "time" else unit_in(attributes)
        column.part_of = name if len(columns) > 1 else None
    return None if length in lengths else stated_timeline(length, *array.attributes), length, columns


def _field_names(field: str, dtype: np.dtype[Any]) -> list[Hashable]:
    """A field that is an array gives a column for each of its places."""
    return [label_of((field, place)) for place in range(math.prod(dtype.shape))] if dtype.shape else [field]


def _field(read: Callable[[int, int], Any], field: str) -> Callable[[int, int], Any]:
    return lambda start, stop: np.ascontiguousarray(read(start, stop)[field])


def _runs_across(array: Array, lengths: set[int]) -> bool:
    """Whether a matrix has a row per channel. Neither library's arrays can be transposed by the user."""
    rows, columns = array.shape
    if rows in lengths or columns in lengths:
        return rows not in lengths
    if columns < max(100, 20 * rows) and columns <= MAX_COLUMNS:
        return False
    if rows > 1:
        text = (
            f"{array.path!r} is read as {rows:,} series of {columns:,} samples. If its rows are the samples, "
            "load it into an array, and pass that."
        )
        announce([Note("guess", text)])
    return True


def _channel_names(attributes: Mapping[str, Any], count: int) -> list[Hashable]:
    for key in _CHANNEL_NAMES:
        if isinstance(names := attributes.get(key), list | np.ndarray) and len(names) == count:
            return [str(plain(name)) for name in names]
    return list(range(count))


def _decoder(attributes: Mapping[str, Any], dtype: np.dtype[Any]) -> tuple[Callable[[Any], Any], Any]:
    """What turns stored numbers into values by the CF or NWB conventions, and the type of those."""
    if dtype.kind not in "iuf":
        return np.asarray, dtype
    if since := _SINCE.fullmatch(unit_in(attributes)):
        origin, unit = pd.Timestamp(since[2]), cast(Any, since[1].lower())
        origin = origin if origin.tzinfo is None else origin.tz_convert(None)
        return lambda values: np.asarray(pd.to_timedelta(values, unit) + origin, "M8[ns]"), "M8[ns]"
    fill = attributes.get("_FillValue", attributes.get("missing_value"))
    gain, offset = attributes.get("scale_factor", 1), attributes.get("add_offset", 0)
    if isinstance(attributes.get("conversion"), float):  # as NWB calls them
        gain, offset = attributes["conversion"], attributes.get("offset", 0)
    if not isinstance(fill, int | float) and (gain, offset) == (1, 0):
        return np.asarray, dtype
    return lambda values: np.where(values == fill, np.nan, values * np.float64(gain) + offset), np.float64
