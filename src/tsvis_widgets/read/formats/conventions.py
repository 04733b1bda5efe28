"""What NetCDF and its CF conventions say, and xarray leaves to its caller."""

import re
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from ...data.memory import refuse_if_too_large
from ...extras import require

VALID = "tsvis_valid_range"
"""An attribute with the least and the greatest valid value, once they are decoded."""
_MONTHS = re.compile(r"\s*(month|year)s? since (.+)", re.I)
_FLOAT_FILL = 9.96e36
"""Just under what NetCDF puts where nothing was written."""


def decoded_groups(groups: dict[str, Any]) -> dict[str, Any]:
    """Datasets by their paths, from those that xarray opened without decoding."""
    decoded = {path: _decoded(dataset) for path, dataset in groups.items()}
    return {path: _by_station(_with_inherited(path, decoded)) for path in decoded}


def _decoded(dataset: Any) -> Any:
    months = {
        name: _dates_from_months(variable, *match.groups())
        for name, variable in dataset.variables.items()
        if (match := _MONTHS.fullmatch(str(variable.attrs.get("units"))))
        and variable.attrs.get("calendar") != "360_day"  # which has months of one length
    }
    dataset = dataset.assign(months)
    for name, variable in dataset.variables.items():
        is_time = " since " in str(variable.attrs.get("units"))
        if name not in dataset.dims and variable.dtype.kind in "iuf" and variable.ndim:
            if not is_time and (valid := _valid_range(variable)):
                variable.attrs[VALID] = valid
            if not {"_FillValue", "missing_value"} & variable.attrs.keys() and (
                fill := _default_fill(variable, is_time)
            ):
                variable.attrs["_FillValue"] = fill
    return require("xarray", "netcdf").decode_cf(dataset, concat_characters=False, decode_timedelta=False)


def _default_fill(variable: Any, is_time: bool) -> Any:
    """For times, and for whole numbers that end in it. Others stay whole numbers, and bytes have none."""
    if variable.dtype.itemsize == 1 or (variable.dtype.kind == "f" and not is_time) or not variable.size:
        return None
    fill = variable.dtype.type(require("netCDF4", "netcdf").default_fillvals[variable.dtype.str[1:]])
    is_used = is_time or (variable.values if variable.size < 2**22 else variable[-1].values) == fill
    return fill if np.any(is_used) else None


def _valid_range(variable: Any) -> tuple[float, float] | None:
    attributes = variable.attrs
    stated = attributes.get(
        "valid_range", (attributes.get("valid_min", -np.inf), attributes.get("valid_max", np.inf))
    )
    limits = np.asarray(stated)
    if (
        limits.shape != (2,)
        or limits.dtype.kind not in "iuf"
        or not limits[0] < limits[1]
        or "_Unsigned" in attributes
    ):
        limits = np.array([-np.inf, np.inf])
    # The limits of packed numbers are packed too, unless they are of the unpacked type.
    given = [attributes[key] for key in ("valid_range", "valid_min", "valid_max") if key in attributes]
    if variable.dtype.kind == "f" or all(np.asarray(limit).dtype.kind in "iu" for limit in given):
        limits = np.sort(limits * attributes.get("scale_factor", 1) + attributes.get("add_offset", 0))
    # Unpacking rounds, and must not put a value that is at a limit outside it.
    slack = (
        abs(float(attributes.get("scale_factor", 0))) / 2
        if variable.dtype.kind != "f"
        else np.abs(limits) * 1e-7
    )
    low, high = limits + np.array([-1, 1]) * slack
    if variable.dtype.kind == "f" and "_FillValue" not in attributes:
        high = min(high, _FLOAT_FILL)
    return (low, high) if np.isfinite([low, high]).any() else None


def _dates_from_months(variable: Any, unit: str, origin: str) -> Any:
    """Months of the calendar. A fraction is that much of its month."""
    start = pd.Timestamp(origin).tz_localize(None).to_datetime64()
    months = np.asarray(variable.values, np.float64) * (12 if unit.lower() == "year" else 1)
    first = start.astype("M8[M]") + np.floor(months).astype("m8[M]")
    lengths = (first + 1).astype("M8[s]") - first.astype("M8[s]")
    return variable.dims, first.astype("M8[s]") + lengths * (months % 1) + (start - start.astype("M8[M]"))


def _with_inherited(path: str, groups: dict[str, Any]) -> Any:
    """A group, with the coordinates that the groups above it have for its dimensions."""
    dataset = groups[path]
    for parent in (groups[str(above)] for above in PurePosixPath(path).parents if str(above) in groups):
        inherited = {
            name: variable
            for name, variable in parent.variables.items()
            if (name in parent.coords or variable.dtype.kind == "M")
            and name not in dataset.variables
            and variable.ndim == 1
            and dataset.sizes.get(variable.dims[0]) == variable.size
        }
        dataset = dataset.assign_coords(inherited)
    return dataset


def _by_station(dataset: Any) -> Any:
    """Stations whose samples lie end to end, or that each have a row of times, as a long table."""
    for name, variable in dataset.variables.items():
        if (samples := variable.attrs.get("sample_dimension")) in dataset.dims:
            stations = np.repeat(np.arange(variable.size), np.nan_to_num(variable.values).astype(int))
            return _long(dataset.isel({samples: slice(len(stations))}), variable.dims[0], samples, stations)
        if (station := variable.attrs.get("instance_dimension")) in dataset.dims:
            known = np.flatnonzero(pd.notna(variable.values))
            rest = dataset.drop_vars(name).isel({variable.dims[0]: known})
            return _long(rest, station, variable.dims[0], variable.values[known].astype(int))
    bounds = {variable.attrs.get("bounds") for variable in dataset.variables.values()}
    times = [
        v for name, v in dataset.variables.items() if v.dtype.kind == "M" and v.ndim and name not in bounds
    ]
    if len(times) != 1 or times[0].ndim != 2:
        return dataset
    station, samples = sorted(
        times[0].dims, key=lambda dim: (_labels(dataset, dim) is None, dataset.sizes[dim])
    )
    refuse_if_too_large(2 * dataset.nbytes)
    stations, places = np.nonzero(pd.notna(times[0].transpose(station, samples).values))
    points = {
        name: (samples, variable.transpose(station, samples).values[stations, places], variable.attrs)
        for name, variable in dataset.variables.items()
        if set(variable.dims) == {station, samples}
    }
    return _long(dataset.drop_dims(samples).assign(points), station, samples, stations)


def _long(dataset: Any, station: Any, samples: Any, stations: Any) -> Any:
    labels = _labels(dataset, station)
    names = (
        np.array([f"{station} {number}" for number in range(dataset.sizes[station])])
        if labels is None
        else labels
    )
    return dataset.drop_dims(station).assign({str(station): (samples, names[stations].astype(object))})


def _labels(dataset: Any, dimension: Any) -> Any:
    along = [variable for variable in dataset.variables.values() if variable.dims == (dimension,)]
    named = (v for v in along if "cf_role" in v.attrs or v.dtype.kind in "OSU")
    return next((np.char.strip(variable.values.astype(str)) for variable in named), None)
