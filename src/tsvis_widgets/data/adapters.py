"""One series of pandas, Polars or Arrow, or one array, seen as a `Column`."""

from collections.abc import Hashable
from datetime import tzinfo
from numbers import Number
from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import infer_dtype

from .column import BOOLEAN, KINDS, Coded, Column, spaced_cells

_NUMBER_OBJECTS = {"integer", "integer-na", "floating", "mixed-integer-float", "decimal", "boolean"}


def column_of(name: Hashable, values: Any) -> Column:
    """View one array, list or series as a column."""
    if isinstance(values, pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
        column = from_pandas(name, pd.Series(values, copy=False))
    elif isinstance(values, np.ndarray | list | tuple | range):
        column = from_numpy(name, to_numpy(values))
    elif is_array(values):
        column = from_numpy(name, np.asarray(values))
    else:
        column = from_narwhals(name, foreign_series(values, name))
    column.label = str(name)
    return column


def is_array(data: Any) -> bool:
    """Whether it is an array of some library, as opposed to a frame or a series with types of its own."""
    is_frame = any(hasattr(type(data), name) for name in ("columns", "schema", "divisions"))
    has_types = type(data).__module__.partition(".")[0] in ("polars", "pyarrow", "narwhals")
    return hasattr(data, "__array__") and not is_frame and not has_types


def to_numpy(values: Any) -> NDArray[Any]:
    if isinstance(values, np.ma.MaskedArray):
        if values.dtype.names:  # each field is taken on its own
            return values
        gap = np.array("NaT", values.dtype) if values.dtype.kind in "mM" else np.nan
        return np.where(np.ma.getmaskarray(values), gap, values.data)
    array = np.asarray(values)
    # In a list that mixes text and numbers, numpy would turn the numbers into text.
    return np.asarray(values, object) if array.dtype.kind == "U" and array is not values else array


def from_numpy(name: Hashable, array: NDArray[Any]) -> Column:
    if array.ndim != 1:
        raise ValueError(f"Column {name!r} must be 1-D, but its shape is {array.shape}.")
    if array.dtype == object and (column := _from_objects(name, array)):
        return column
    if array.dtype.kind in "mM" and not array.dtype.isnative:
        array = array.astype(array.dtype.newbyteorder("="))
    if array.dtype.kind in "mM" and np.datetime_data(array.dtype)[0] not in ("s", "ms", "us", "ns"):
        array = pd.Series(array).to_numpy()
    if array.dtype.kind in "OUT":
        return Column(name, "other", lambda: array, sample=lambda: spaced_cells(array))
    if array.dtype.kind == "c":
        return Column(name, "other", lambda: array, part_of=name)
    states = BOOLEAN if array.dtype == bool else None
    return Column(name, KINDS.get(array.dtype.kind, "other"), lambda: array, states=states)


def _from_objects(name: Hashable, array: NDArray[Any]) -> Column | None:
    """None unless they are numbers, times or durations."""
    content = infer_dtype(array, skipna=True)
    mixed = content.startswith("mixed") and all(isinstance(value, Number) for value in array[pd.notna(array)])
    if mixed or content in _NUMBER_OBJECTS:
        column = Column(name, "number", lambda: _as_numbers(np.where(pd.isna(array), np.nan, array)))
        column.states = BOOLEAN if content == "boolean" else None
        return column
    if content in ("datetime", "datetime64", "date"):
        # By name, since pytz has an object for summer time and another for winter.
        zones = {zone and str(zone) for zone in {getattr(v, "tzinfo", None) for v in array[pd.notna(array)]}}
        if None in zones and len(zones) > 1:
            raise ValueError(f"Column {name!r} mixes times with and without a zone. Give them all a zone.")
        return from_pandas(name, pd.Series(pd.to_datetime(array, utc=len(zones) > 1)))
    if content in ("timedelta", "timedelta64"):
        return from_pandas(name, pd.Series(pd.to_timedelta(array)))
    return None


def _as_numbers(objects: NDArray[Any]) -> NDArray[Any]:
    try:
        return np.asarray(pd.to_numeric(objects))
    except TypeError:  # pandas does not know fractions
        return objects.astype(np.float64)


def from_pandas(name: Hashable, series: "pd.Series[Any]") -> Column:
    dtype = series.dtype
    if isinstance(dtype, np.dtype):
        return from_numpy(name, series.to_numpy())
    if isinstance(dtype, pd.DatetimeTZDtype):
        return Column(name, "time", lambda: series.to_numpy(f"datetime64[{dtype.unit}]"), dtype.tz)
    if isinstance(dtype, pd.PeriodDtype):
        return from_pandas(name, series.dt.to_timestamp())
    if isinstance(dtype, pd.ArrowDtype):
        return from_narwhals(name, foreign_series(series.array.__arrow_array__(), name))
    if dtype.kind in "biuf":
        states = BOOLEAN if dtype.kind == "b" else None
        return Column(name, "number", lambda: _without_mask(series), states=states)
    column = Column(name, "other", lambda: series.to_numpy(object))
    column.cut = lambda rows: from_pandas(name, series.iloc[rows])
    column.factorize = lambda: _pandas_codes(series)
    if isinstance(dtype, pd.StringDtype):  # and not categories, which are labels whatever they spell
        column.sample = lambda: spaced_cells(series.array)
    return column


def _pandas_codes(series: "pd.Series[Any]") -> Coded:
    if isinstance(series.dtype, pd.CategoricalDtype):
        return Coded(series.cat.codes.to_numpy(), series.cat.categories.tolist())
    codes, distinct = series.array.factorize()
    return Coded(codes, distinct.tolist())


def _without_mask(series: "pd.Series[Any]") -> NDArray[Any]:
    return series.to_numpy(np.float64, na_value=np.nan) if series.hasnans else series.to_numpy()


def foreign_series(values: Any, name: Hashable) -> nw.Series[Any]:
    if type(values).__module__.startswith("pyarrow") and hasattr(values, "null_count"):
        values = _in_usual_type(values)
    series = nw.from_native(values, series_only=True, pass_through=True)
    if not isinstance(series, nw.Series):
        raise TypeError(
            f"{name!r} is a {type(values).__name__}, which cannot be read. Pass a pandas, Polars or Arrow "
            "frame or series, a dict of arrays, a 1-D or 2-D array, or the path of a file."
        )
    return series


def _in_usual_type(values: Any) -> Any:
    """An Arrow array as a chunked one, of a type that narwhals knows and that Arrow can take rows of."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if pa.types.is_run_end_encoded(values.type):
        values = pc.run_end_decode(values)
    kind = values.type
    usual = {
        "string_view": pa.large_string(),
        "binary_view": pa.large_binary(),
        "date64[ms]": pa.timestamp("ms"),
    }
    if pa.types.is_decimal(kind) and not pa.types.is_decimal128(kind):
        values = values.cast(pa.float64())
    elif pa.types.is_dictionary(kind) and pa.types.is_string_view(kind.value_type):
        values = values.cast(pa.dictionary(kind.index_type, pa.large_string()))
    elif str(kind) in usual:
        values = values.cast(usual[str(kind)])
    return values if isinstance(values, pa.ChunkedArray) else pa.chunked_array([values])


def from_narwhals(name: Hashable, series: nw.Series[Any]) -> Column:
    dtype = series.dtype
    if dtype == nw.Date:
        return Column(name, "time", lambda: series.to_numpy().astype("datetime64[s]"))
    if isinstance(dtype, nw.Datetime):
        zone: tzinfo | None = pd.DatetimeTZDtype(tz=dtype.time_zone).tz if dtype.time_zone else None
        return Column(name, "time", series.to_numpy, zone)
    if dtype == nw.Duration:
        return Column(name, "duration", series.to_numpy)
    states = BOOLEAN if dtype == nw.Boolean else None
    if dtype in (nw.Decimal, nw.Int128, nw.UInt128) or (states and series.null_count()):
        return Column(name, "number", lambda: series.cast(nw.Float64).to_numpy(), states=states)
    if dtype.is_numeric() or states or "halffloat" in str(getattr(series.to_native(), "type", "")):
        return Column(name, "number", series.to_numpy, states=states)
    column = Column(name, "other", lambda: np.fromiter(series.to_list(), object, len(series)))
    column.cut = lambda rows: from_narwhals(name, series[rows])
    if dtype in (nw.String, nw.Categorical, nw.Enum):
        column.factorize = lambda: _narwhals_codes(series)
    if dtype in (nw.String, nw.Time):
        column.sample = lambda: [nw.to_py_scalar(cell) for cell in spaced_cells(series)]
    return column


def _narwhals_codes(series: nw.Series[Any]) -> Coded:
    texts = series.cast(nw.String)
    distinct = texts.drop_nulls().unique(maintain_order=True).to_list()
    if not distinct:
        return Coded(np.full(len(series), -1, np.int8), [])
    codes = texts.replace_strict(distinct, list(range(len(distinct))), return_dtype=nw.Int32)
    return Coded(codes.fill_null(-1).to_numpy(), distinct)
