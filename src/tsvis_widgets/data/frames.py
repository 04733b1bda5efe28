"""Frames and series of pandas, Polars and Arrow, dicts and arrays, seen as a `Table`."""

from collections.abc import Hashable, Mapping
from datetime import tzinfo
from numbers import Number
from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import infer_dtype, is_scalar

from .column import Column, Kind, spaced_cells
from .table import Table

UNNAMED = "value"
_KINDS: dict[str, Kind] = {**dict.fromkeys("biuf", "number"), "M": "time", "m": "duration"}
_NUMBER_OBJECTS = {"integer", "integer-na", "floating", "mixed-integer-float", "decimal", "boolean"}


def table_of(data: Any) -> Table:
    """View `data` as a table. Columns that are already usable are not copied."""
    if isinstance(data, pd.DataFrame):
        columns = [_from_pandas(name, series) for name, series in data.items()]
        return _with_units(Table(columns, len(data), _index(data.index)), data.attrs)
    if isinstance(data, pd.Series):
        name = UNNAMED if data.name is None else data.name
        return _with_units(Table([_from_pandas(name, data)], len(data), _index(data.index)), data.attrs)
    if isinstance(data, Mapping):
        if data and all(isinstance(values, pd.Series) for values in data.values()):
            return table_of(pd.DataFrame(dict(data), copy=False))  # keeps their index
        return _from_mapping(data)
    if isinstance(data, list | tuple) and data and isinstance(data[0], Mapping):
        return table_of(pd.DataFrame(list(data)))
    if isinstance(data, np.ndarray | list | tuple | range):
        return _from_array(data)
    return _from_foreign(data)


def column_of(name: Hashable, values: Any) -> Column:
    """View one array, list or series as a column."""
    if isinstance(values, pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
        column = _from_pandas(name, pd.Series(values, copy=False))
    elif isinstance(values, np.ndarray | list | tuple | range):
        column = _from_numpy(name, _to_numpy(values))
    else:
        column = _from_narwhals(name, _foreign_series(values, name))
    column.label = str(name)
    return column


def _with_units(table: Table, attrs: Mapping[Hashable, Any]) -> Table:
    if isinstance(units := attrs.get("units"), Mapping):
        for column in [*table.columns, table.index]:
            if isinstance(column, Column):
                column.unit = str(units.get(column.name) or "")
    return table


def _from_mapping(data: Mapping[Hashable, Any]) -> Table:
    """A dict of arrays. Single values are repeated, so a dict of single values is one row."""
    lengths = {name: len(values) for name, values in data.items() if hasattr(values, "__len__")}
    lengths = {name: length for name, length in lengths.items() if not is_scalar(data[name])}
    longest = max(lengths, key=lengths.__getitem__, default=None)
    length = lengths[longest] if lengths else min(len(data), 1)
    for name, own in lengths.items():
        if own != length:
            raise ValueError(
                f"Column {name!r} has {own:,} rows, but {longest!r} has {length:,}. Give them one length."
            )
    columns = [column_of(name, v if name in lengths else [v] * length) for name, v in data.items()]
    return Table(columns, length)


def _from_array(data: Any) -> Table:
    array = _to_numpy(data)
    if array.dtype.names:
        return _from_mapping({name: array[name] for name in array.dtype.names})
    if array.ndim == 1:
        return Table([_from_numpy(UNNAMED, array)], len(array))
    if array.ndim != 2:
        raise ValueError(f"An array must be 1-D, or 2-D with a row per sample; its shape is {array.shape}.")
    return Table([_from_numpy(name, column) for name, column in enumerate(array.T)], len(array))


def _to_numpy(values: Any) -> NDArray[Any]:
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.nan, values.data)
    array = np.asarray(values)
    # In a list that mixes text and numbers, numpy would turn the numbers into text.
    return np.asarray(values, object) if array.dtype.kind == "U" and array is not values else array


def _from_numpy(name: Hashable, array: NDArray[Any]) -> Column:
    if array.ndim != 1:
        raise ValueError(f"Column {name!r} must be 1-D, but its shape is {array.shape}.")
    if array.dtype == object:
        return _from_objects(name, array)
    if array.dtype.kind in "mM" and np.datetime_data(array.dtype)[0] not in ("s", "ms", "us", "ns"):
        array = pd.Series(array).to_numpy()
    if array.dtype.kind in "UT":
        return _maybe_text(name, array)
    return Column(name, _KINDS.get(array.dtype.kind, "other"), lambda: array)


def _from_objects(name: Hashable, array: NDArray[Any]) -> Column:
    content = infer_dtype(array, skipna=True)
    mixed = content.startswith("mixed") and all(isinstance(value, Number) for value in array[pd.notna(array)])
    if mixed or content in _NUMBER_OBJECTS:
        return Column(name, "number", lambda: pd.to_numeric(np.where(pd.isna(array), np.nan, array)))
    if content in ("datetime", "datetime64", "date"):
        # By name, since pytz has an object for summer time and another for winter.
        zones = {zone and str(zone) for zone in {getattr(v, "tzinfo", None) for v in array[pd.notna(array)]}}
        if None in zones and len(zones) > 1:
            raise ValueError(f"Column {name!r} mixes times with and without a zone. Give them all a zone.")
        return _from_pandas(name, pd.Series(pd.to_datetime(array, utc=len(zones) > 1)))
    if content in ("timedelta", "timedelta64"):
        return _from_pandas(name, pd.Series(pd.to_timedelta(array)))
    return _maybe_text(name, array)


def _maybe_text(name: Hashable, array: NDArray[Any]) -> Column:
    return Column(name, "other", lambda: array, sample=lambda: spaced_cells(array))


def _from_pandas(name: Hashable, series: "pd.Series[Any]") -> Column:
    dtype = series.dtype
    if isinstance(dtype, np.dtype):
        return _from_numpy(name, series.to_numpy())
    if isinstance(dtype, pd.DatetimeTZDtype):
        return Column(name, "time", lambda: series.to_numpy(f"datetime64[{dtype.unit}]"), dtype.tz)
    if isinstance(dtype, pd.PeriodDtype):
        return _from_pandas(name, series.dt.to_timestamp())
    if isinstance(dtype, pd.ArrowDtype):
        return _from_narwhals(name, _foreign_series(series.array.__arrow_array__(), name))
    if dtype.kind in "biuf":
        return Column(name, "number", lambda: _without_mask(series))
    column = Column(name, "other", lambda: series.to_numpy(object))
    if isinstance(dtype, pd.StringDtype):  # and not categories, which are labels whatever they spell
        column.sample = lambda: spaced_cells(series.array)
    return column


def _without_mask(series: "pd.Series[Any]") -> NDArray[Any]:
    return series.to_numpy(np.float64, na_value=np.nan) if series.hasnans else series.to_numpy()


def _index(index: "pd.Index[Any]") -> Column | range | None:
    if isinstance(index, pd.RangeIndex):
        return None if (index.start, index.step) == (0, 1) else range(index.start, index.stop, index.step)
    if isinstance(index, pd.MultiIndex):
        return None
    column = column_of(index.name, index)
    column.label = "" if index.name is None else column.label
    return column


def _from_foreign(data: Any) -> Table:
    if nw.dependencies.is_polars_lazyframe(data):
        data = data.collect()
    elif type(data).__module__.startswith("pyarrow") and hasattr(data, "schema"):
        import pyarrow as pa

        # Column by column, since Arrow allows two of one name and narwhals does not.
        table = pa.table(data)
        return Table(list(map(column_of, table.column_names, table.columns)), len(table))
    frame = nw.from_native(data, eager_only=True, pass_through=True)
    if isinstance(frame, nw.DataFrame):
        return Table([_from_narwhals(name, frame[name]) for name in frame.columns], len(frame))
    series = _foreign_series(data, "data")
    return Table([_from_narwhals(series.name or UNNAMED, series)], len(series))


def _foreign_series(values: Any, name: Hashable) -> nw.Series[Any]:
    if type(values).__module__.startswith("pyarrow") and hasattr(values, "buffers"):
        import pyarrow as pa

        values = pa.chunked_array([values])
    series = nw.from_native(values, series_only=True, pass_through=True)
    if not isinstance(series, nw.Series):
        raise TypeError(
            f"{name!r} is a {type(values).__name__}, which cannot be read. Pass a pandas, Polars or Arrow "
            "frame or series, a dict of arrays, or a 1-D or 2-D array."
        )
    return series


def _from_narwhals(name: Hashable, series: nw.Series[Any]) -> Column:
    dtype = series.dtype
    if dtype == nw.Date:
        return Column(name, "time", lambda: series.to_numpy().astype("datetime64[s]"))
    if isinstance(dtype, nw.Datetime):
        zone: tzinfo | None = pd.DatetimeTZDtype(tz=dtype.time_zone).tz if dtype.time_zone else None
        return Column(name, "time", series.to_numpy, zone)
    if dtype == nw.Duration:
        return Column(name, "duration", series.to_numpy)
    if dtype == nw.Decimal or (dtype == nw.Boolean and series.null_count()):
        return Column(name, "number", lambda: series.cast(nw.Float64).to_numpy())
    if (
        dtype.is_numeric()
        or dtype == nw.Boolean
        or "halffloat" in str(getattr(series.to_native(), "type", ""))
    ):
        return Column(name, "number", series.to_numpy)
    column = Column(name, "other", lambda: np.fromiter(series.to_list(), object, len(series)))
    if dtype == nw.String:
        column.sample = lambda: [nw.to_py_scalar(cell) for cell in spaced_cells(series)]
    return column
