"""What pandas, Polars and the csv module write reads back equal."""

import csv
import io

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

COLUMNS = {
    "counts": lambda rng, n: rng.integers(0, rng.choice([2, 13, 60, 1000, 10**5]), n),
    "signed": lambda rng, n: rng.integers(-(10 ** rng.integers(1, 18)), 10 ** rng.integers(1, 18), n),
    "meter": lambda rng, n: rng.integers(0, 10**5) + np.cumsum(rng.integers(0, 4, n)),
    "floats": lambda rng, n: rng.normal(size=n) * 10.0 ** rng.integers(-12, 20),
    "rounded": lambda rng, n: rng.normal(50, 30, n).round(rng.integers(0, 4)),
    "gappy": lambda rng, n: np.append(np.where(rng.random(n - 1) < 0.2, np.nan, rng.random(n - 1)), 0.5),
    "flags": lambda rng, n: rng.random(n) < 0.5,
}
NAMES = ["a", "b", "value", "flow rate", "T", "V", "x1", "Größe", "count", "id"]


@st.composite
def tables(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    rows = draw(st.sampled_from([1, 2, 3, 5, 59, 61, 300, 1001, 5000]) | st.integers(1, 100))
    names = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=5, unique=True))
    frame = pd.DataFrame({name: COLUMNS[draw(st.sampled_from(list(COLUMNS)))](rng, rows) for name in names})
    if step := draw(st.sampled_from([None, "1D", "1h", "7s", "250ms"])):
        name = draw(st.sampled_from(["time", "Aika"]))
        frame.index = pd.date_range("2024-03-13", periods=rows, freq=step, name=name, unit="us")
    return frame


def with_time(frame):
    return frame.reset_index(drop=frame.index.name is None)


def by_csv(frame):
    out = io.StringIO()
    csv.writer(out).writerows([list(with_time(frame)), *with_time(frame).itertuples(index=False)])
    return out.getvalue()


WRITERS = {
    "pandas": lambda frame: frame.to_csv(),
    "pandas without an index": lambda frame: with_time(frame).to_csv(index=False),
    "pandas with tabs": lambda frame: with_time(frame).to_csv(index=False, sep="\t", float_format="%.17e"),
    "Polars": lambda frame: pl.from_pandas(with_time(frame)).write_csv(),
    "csv": by_csv,
}


@pytest.mark.usefixtures("parser")
@settings(max_examples=100, suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(tables(), st.sampled_from(list(WRITERS)))
def test_a_table_reads_back_equal(read, frame, writer):
    pd.testing.assert_frame_equal(read(WRITERS[writer](frame)), frame, check_exact=True, check_freq=False)


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(70),
        pd.date_range("2024-03-13", periods=70, freq="h", unit="us"),
        pd.timedelta_range("-3h", periods=70, freq="45min", unit="ns"),
        pd.Index(np.arange(70) / 4),
    ],
    ids=lambda index: str(index.dtype),
)
def test_a_series_of_integers_without_a_name_keeps_its_values(read, index):
    frame = read(pd.Series(np.arange(70) * 3 + 5100, index).to_csv())
    assert frame.index.tolist() == index.tolist()
    assert frame.to_dict("list") == {"0": list(range(5100, 5310, 3))}
    assert not frame.attrs["warning"]
