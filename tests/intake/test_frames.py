import datetime as dt
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest

import tsvis_widgets as tv
from tests.intake.plain import split_time
from tsvis_widgets.intake import as_table

TIMES = pd.date_range("2024-10-27 00:00:00.000000001", periods=4, freq="h", tz="Europe/Zurich")
FRAME = pd.DataFrame({"t": TIMES, "a": [1.5, 2.5, np.nan, 4.0], "note": list("wxyz")})
ARROW = pa.table({"t": pa.array(TIMES), "a": pa.array([1.5, 2.5, None, 4.0]), "note": list("wxyz")})


@pytest.mark.parametrize(
    "data",
    [
        FRAME,
        FRAME.set_index("t"),
        FRAME.set_index("t")["a"],
        FRAME.astype({"a": "Float64", "t": object}),
        FRAME.to_dict("records"),
        {"t": TIMES, "a": FRAME["a"].to_numpy()},
        {"a": FRAME.set_index("t")["a"]},
        {"t": ARROW["t"], "a": pl.Series([1.5, 2.5, None, 4.0])},
        ARROW,
        ARROW.to_batches()[0],
        ARROW.to_pandas(types_mapper=pd.ArrowDtype),
        pl.from_arrow(ARROW),
        pl.from_arrow(ARROW).lazy(),
    ],
    ids=lambda data: type(data).__name__,
)
def test_every_kind_of_frame_gives_the_same_exact_times_and_numbers(data):
    timeline, (column,) = split_time(as_table(data))
    assert timeline.axis.describe() == {"kind": "time", "zone": "Europe/Zurich"}
    np.testing.assert_array_equal(timeline.coordinates, TIMES.asi8)
    np.testing.assert_array_equal(column.numbers(), [1.5, 2.5, np.nan, 4])


@pytest.mark.parametrize(
    "wrap",
    [dict, lambda d: pd.DataFrame(d, copy=False), pl.DataFrame, pa.table],
    ids=["dict", "pandas", "polars", "arrow"],
)
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_usable_columns_are_not_copied_and_cannot_be_written(wrap, dtype):
    data = wrap({"t": np.arange(1000).view("datetime64[ns]"), "y": np.ones(1000, dtype)})
    timeline, (column,) = split_time(as_table(data))
    assert np.shares_memory(column.numbers(), np.asarray(data["y"]))
    assert np.shares_memory(timeline.coordinates, np.asarray(data["t"]))
    assert not column.numbers().flags.writeable


@pytest.mark.parametrize(
    "values",
    [
        np.array([1, 9, 0, 9, 1, 9])[::2],
        np.array([True, False, True]),
        *(np.array([1, 0, 1], dtype) for dtype in ("u4", "i1", "f2", ">f8", "O")),
        *(
            pd.Series([1, 0, 1], dtype=dtype)
            for dtype in ("Int64", "boolean", "float32[pyarrow]", "Sparse[float]")
        ),
        pa.array(np.array([1, 0, 1], "f2")),
        pl.Series([Decimal(1), Decimal(0), Decimal(1)]),
        [Decimal(1), 0, 1.0],
    ],
)
def test_any_numeric_type_reads_as_its_float_copy(values):
    (column,) = as_table(values).select(None)
    assert column.numbers().tolist() == [1, 0, 1]
    assert column.numbers().flags.c_contiguous


@pytest.mark.parametrize(
    "values",
    [
        [1, None],
        [1, pd.NA],
        pd.array([True, None]),
        pa.array([True, None]),
        np.ma.masked_equal([1, -999], -999),
    ],
)
def test_missing_values_become_nan(values):
    np.testing.assert_array_equal(as_table({"a": values}).column("a").numbers(), [1, np.nan])


def test_the_default_x():
    def x_of(frame):
        return split_time(as_table(frame))[0]

    times = pd.date_range("2020", periods=2)
    frame = pd.DataFrame({"y": [1.0, 2.0], "when": times})
    assert x_of(frame.set_axis(times.rename("index"))).label == "index"
    assert x_of(frame.set_axis([5.5, 6.5])).label == "when"
    assert x_of(frame[["y"]].set_axis([5.5, 6.5])).coordinates.tolist() == [5.5, 6.5]
    assert x_of(frame[["y"]].set_axis(["a", "b"])).coordinates == range(2)
    assert x_of(frame[["y"]].iloc[1:]).coordinates == range(1, 2)
    assert x_of(frame[["y"]].set_axis(times.to_period("D"))).axis.kind == "time"
    assert x_of({"day": [dt.date(2020, 1, 1)], "y": [1]}).axis.kind == "time"
    assert x_of({"day": np.array(["2020-01-02"], "datetime64[D]"), "y": [1]}).coordinates[0] == 1577923200


def test_odd_and_repeated_names():
    table = as_table(pd.DataFrame([[1, 2, 3, 4]], columns=pd.Index([0, ("a", "b"), "x", "x"], dtype=object)))
    assert [column.label for column in table.columns] == ["0", "a / b", "x", "x (2)"]
    assert [c.values[0] for c in table.select(("a", "b"))] == [2]
    assert [c.values[0] for c in table.select([0, "x"])] == [1, 3, 4]
    assert table.column("x (2)").values[0] == 4
    with pytest.raises(ValueError, match="2 columns are named 'x'"):
        table.column("x")


def test_a_dict_of_single_values_is_one_row_and_a_matrix_keeps_its_layout():
    assert as_table({"id": "p1", "a": 2.0}).length == 1
    array = np.arange(12).reshape(4, 3)
    table = as_table(array)
    np.testing.assert_array_equal(table.matrix(table.columns[::-1], slice(1, 3)), array[1:3, ::-1])


@pytest.mark.parametrize(
    ("data", "options", "error", "message"),
    [
        ({"a": [1, 2], "b": [1]}, {}, ValueError, "'b' has 1 rows, but 'a' has 2"),
        ({"flow": [1]}, {"y": "flwo"}, ValueError, "Did you mean 'flow'"),
        ({"a": [1, 2]}, {"x": [1]}, ValueError, "x has 1 rows"),
        ({"a": [1], "x": ["pump"]}, {"x": "x"}, TypeError, "'x' cannot be x: row 0 holds 'pump'"),
        ({"a": ["on", "off"]}, {}, TypeError, "'a' is not numeric: row 0 holds 'on'"),
        ({"t": TIMES}, {}, ValueError, "no numeric column"),
        (np.zeros((2, 2, 2)), {}, ValueError, r"shape is \(2, 2, 2\)"),
        (object(), {}, TypeError, "cannot be read"),
    ],
)
def test_bad_input_is_named(data, options, error, message):
    with pytest.raises(error, match=message):
        split_time(as_table(data), **options)


DAYS = np.arange("2024-03-01", "2024-03-05", dtype="datetime64[D]")
LEVELS = [1.5, 2.5, 2.5, 4.0]
RARE_TYPES = {
    "date64": {"t": pa.array(DAYS).cast(pa.date64())},
    "big-endian times": {"t": DAYS.astype(">M8[s]")},
    "masked times": {"t": np.ma.array(DAYS, mask=[0, 1, 0, 0])},
    "decimal256": {"a": pa.array(map(Decimal, LEVELS), pa.decimal256(40, 1))},
    "run ends": {"a": pc.run_end_encode(pa.array(LEVELS))},
    "string views": {"a": pl.Series(LEVELS).cast(pl.String).to_arrow(compat_level=pl.CompatLevel.newest())},
}


@pytest.mark.parametrize("columns", RARE_TYPES.values(), ids=RARE_TYPES)
def test_rare_types_of_arrow_and_numpy(columns):
    chart = tv.TimeSeriesChart({"t": DAYS, "a": LEVELS} | columns)
    assert chart.extent == (DAYS[0], DAYS[-1])
    assert chart.stats().loc["a", ["first", "last"]].tolist() == [1.5, 4.0]


def test_masked_records_have_gaps():
    records = np.ma.array([(1, 2.0), (-1, 3.0)], [("a", int), ("b", float)], mask=[(0, 0), (1, 0)])
    assert tv.TimeSeriesChart(records).stats()["count"].tolist() == [1, 2]


@pytest.mark.parametrize("kind", [pl.String, pl.Categorical])
def test_tags_that_polars_handed_to_arrow(kind):
    long = pl.DataFrame({"t": DAYS, "tag": pl.Series(list("abab"), dtype=kind), "value": LEVELS})
    assert tv.TimeSeriesChart(pa.table(long)).stats()["last"].to_dict() == {"a": 2.5, "b": 4.0}
