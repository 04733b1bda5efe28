"""xarray's arrays and datasets, and through them NetCDF files. Time may be on any dimension."""

import math
from collections.abc import Hashable
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...data import Column, Table
from ...data.adapters import column_of
from ...data.frames import UNNAMED, lazy_columns
from ...data.notes import Note, announce
from ...data.table import label_of
from ...extras import require
from ..repair.words import names_time
from .attributes import plain, stated_timeline, unit_in
from .contents import Candidate, FileContents, candidates_of, time_rank
from .conventions import VALID, decoded_groups

MAX_SERIES = 20_000


def open_netcdf(path: Path) -> FileContents:
    xarray = require("xarray", "netcdf")
    require("netCDF4", "netcdf")
    as_stored = {"mask_and_scale": False, "decode_times": False, "decode_timedelta": False}
    groups = xarray.open_groups(path, engine="netcdf4", cache=False, **as_stored)
    return of_groups(decoded_groups(groups))


def of_groups(groups: dict[str, Any]) -> FileContents:
    """Datasets by their paths. If several have variables, the paths are part of the variables' names."""
    filled = {name.strip("/"): dataset for name, dataset in groups.items() if dataset.data_vars}
    parts = [_of_dataset(dataset, name, len(filled) > 1) for name, dataset in filled.items()]
    candidates = [candidate for part in parts for candidate in part.candidates]
    return FileContents(candidates, [name for part in parts for name in part.skipped])


def of_xarray(data: Any, x: Any = None) -> FileContents:
    """The contents of any xarray object, or of a dict of its arrays. `x` may name what to take as time."""
    if hasattr(data, "subtree"):
        return of_groups({node.path: node.to_dataset() for node in data.subtree})
    if hasattr(data, "data_vars"):
        return _of_dataset(data, x=x)
    if isinstance(data, dict):
        try:
            return _of_dataset(
                require("xarray", "netcdf").merge(
                    [array.rename(name) for name, array in data.items()], join="exact", compat="no_conflicts"
                ),
                x=x,
            )
        except ValueError:  # their x differ
            parts = [_of_dataset(array.to_dataset(name=name), x=x) for name, array in data.items()]
            tables = [table for part in parts for candidate in part.candidates for table in candidate.tables]
            return FileContents([Candidate("", tables)])
    if not hasattr(data, "coords"):  # a bare Variable
        data = require("xarray", "netcdf").DataArray(data)
    name = UNNAMED if data.name is None or data.name in data.coords else data.name
    return _of_dataset(data.to_dataset(name=name), x=x)


def _of_dataset(dataset: Any, group: str = "", prefixed: bool = False, x: Any = None) -> FileContents:
    bounds = {variable.attrs.get("bounds") for variable in dataset.variables.values()}
    names = [name for name, variable in dataset.data_vars.items() if variable.ndim and name not in bounds]
    is_named = isinstance(x, str) and x in dataset.variables and dataset[x].ndim == 1
    times = {dataset[x].dims[0]: x} if is_named else _time_coordinates(dataset)
    along: dict[Hashable, list[Hashable]] = {}
    skipped = []
    for name in names:
        sizes = dataset[name].sizes
        dimension = next((dim for dim in times if dim in sizes), None)
        if dimension is None and any(dim in dataset[other].dims for dim in times for other in names):
            skipped.append(str(name))
        else:
            along.setdefault(max(sizes, key=sizes.get) if dimension is None else dimension, []).append(name)
    prefix = f"{group}/" if prefixed and group else ""
    alone = not prefix and sum(map(len, along.values())) == 1
    tables = [
        _table(dataset, dim, times.get(dim, dim), variables, prefix, alone)
        for dim, variables in along.items()
    ]
    return FileContents(candidates_of(group, [table for table in tables if table.columns]), skipped)


def _time_coordinates(dataset: Any) -> dict[Hashable, Hashable]:
    """The dimensions along which time runs, the likeliest first, and the variables with their times."""

    def rank(name: Hashable) -> int | None:
        variable = dataset.variables.get(name)
        if variable is not None and variable.ndim != 1:
            return None
        if variable is not None and (variable.dtype.kind == "M" or _is_calendar(variable)):
            return 0 if name in dataset.dims else 1
        if variable is not None and name in dataset.coords and variable.dtype.kind == "m":
            return 2
        return 3 if names_time(name) or (variable is not None and variable.attrs.get("axis") == "T") else None

    ranks = {name: rank(name) for name in [*dataset.variables, *dataset.dims]}
    ranked = [name for name in ranks if ranks[name] is not None]
    found: dict[Hashable, Hashable] = {}
    # A forecast has one time of issue, and many steps.
    for name in sorted(ranked, key=lambda name: (dataset[name].size == 1, ranks[name], time_rank(name))):
        found.setdefault(dataset[name].dims[0], name)
    return found


def _is_calendar(variable: Any) -> bool:
    return bool(variable.dtype == object and variable.size and hasattr(variable[0].values.item(), "calendar"))


def _table(
    dataset: Any, dimension: Hashable, time: Hashable, names: list[Hashable], prefix: str, alone: bool
) -> Table:
    names = [name for name in names if name != time]
    beside = [
        name
        for name, coordinate in dataset.coords.items()
        if coordinate.dims == (dimension,) and name not in (time, dimension)
    ]
    columns = []
    for name in [*names, *beside]:
        columns += _columns(dataset[name], dimension, prefix, alone=alone and name in names)
    length = dataset.sizes[dimension]
    table = Table(columns, length, _index(dataset[time]) if time in dataset.variables else None)
    if table.index is None:
        table.timeline = stated_timeline(length, *(dataset[name].attrs for name in names), dataset.attrs)
    return table


def _index(coordinate: Any) -> Column:
    values = coordinate.to_index() if coordinate.name in coordinate.dims else coordinate.values
    if _is_calendar(coordinate):
        values = _from_calendar(np.asarray(values))
    column = column_of(coordinate.name, values)
    column.unit = unit_in(coordinate.attrs)
    return column


def _from_calendar(dates: Any) -> "pd.Index[Any]":
    """The dates of a climate model as ordinary ones, or as durations if its calendar has a 30 February."""
    try:
        return pd.DatetimeIndex(np.array([date.isoformat() for date in dates], "datetime64[us]"))
    except ValueError:
        text = f"Dates in the calendar {dates[0].calendar!r} are shown as the time since {dates[0]}."
        announce([Note("guess", text)])
        return pd.TimedeltaIndex(np.array([date - dates[0] for date in dates], "timedelta64[us]"))


def _columns(array: Any, dimension: Hashable, prefix: str, *, alone: bool) -> list[Column]:
    """A column for each combination of the array's other dimensions."""
    others = [dim for dim in array.dims if dim != dimension and array.sizes[dim] != 1]
    if (count := math.prod(array.sizes[dim] for dim in others)) > MAX_SERIES:
        raise ValueError(
            f"{array.name!r} has {count:,} series, and the limit is {MAX_SERIES:,}. Open it with xarray, "
            f"and choose some first, as with .isel({{{others[0]!r}: 0}})."
        )
    name = f"{prefix}{array.name}" if prefix else array.name
    names: list[Hashable] = [name]
    if others:
        places = product(*(_labels(array, dim, bare=len(others) == 1) for dim in others))
        names = [place[0] if len(place) == 1 else ", ".join(map(str, place)) for place in places]
        names = names if alone else [label_of((name, label)) for label in names]
    variable, valid = array.variable, array.attrs.get(VALID)

    def read(start: int, stop: int) -> Any:
        values = variable.isel({dimension: slice(start, stop)}).load().transpose(dimension, ...).values
        return (
            values
            if valid is None
            else np.where((valid[0] <= values) & (values <= valid[1]), values, np.nan).astype(dtype)
        )

    dtype = array.dtype if isinstance(array.dtype, np.dtype) else np.asarray(variable[:0].values).dtype
    dtype = dtype if valid is None else np.promote_types(dtype, np.float32)
    columns = lazy_columns(names, read, array.sizes[dimension], dtype)
    units = next((coordinate for key, coordinate in array.coords.items() if key in ("unit", "units")), None)
    has_units = units is not None and list(units.dims) == others and units.size == len(columns)
    for place, column in enumerate(columns):
        column.unit = (
            str(units.values.flat[place]) if units is not None and has_units else unit_in(array.attrs)
        )
        column.part_of = name if others else column.part_of
        column.unread = 0 if getattr(variable, "_in_memory", False) else column.unread
    return columns


def _labels(array: Any, dimension: Hashable, *, bare: bool) -> list[Hashable]:
    """What the places along a dimension are called. Numbers beside other numbers say what they count."""
    along = [
        coord
        for key, coord in array.coords.items()
        if coord.dims == (dimension,) and key not in ("unit", "units")
    ]
    texts = (
        coord
        for coord in sorted(along, key=lambda coord: coord.name != dimension)
        if coord.dtype.kind in "OSUT"
    )
    coordinate = next(texts, array[dimension])
    if coordinate.dtype.kind in "mM":
        return [str(label) for label in pd.Index(coordinate.values)]
    labels = [plain(label) for label in coordinate.values]
    return [label if bare or isinstance(label, str) else f"{dimension}={label}" for label in labels]
