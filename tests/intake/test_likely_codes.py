"""Codes for a missing value in data that comes straight to a widget."""

import re
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

import tsvis_widgets as tv
from tsvis_widgets.intake import mistakes

WIDGETS = [tv.TimeSeriesChart, tv.PixelVideo, tv.StreamingPCA]
NOISE = np.random.default_rng(0).normal(size=600)
RUNS = np.arange(600) % 100 < 70


def coded(code, dtype=float):
    return {"a": np.where(RUNS, 20 + 3 * NOISE, code).astype(dtype), "b": NOISE[::-1]}


def warnings_of(make, data):
    with warnings.catch_warnings(record=True, action="always") as caught:
        make(data)
    return [str(warning.message) for warning in caught if warning.category is UserWarning]


@pytest.mark.parametrize("widget", WIDGETS)
@pytest.mark.parametrize(
    "data",
    [
        pd.DataFrame(coded(-200, int)),
        pd.DataFrame(coded(-999.9, np.float32)),
        pl.DataFrame(coded(-9999)),
        coded(9999),
        np.column_stack(list(coded(9.9e37).values())),
    ],
    ids=["integers", "float32", "polars", "dict", "array"],
)
def test_a_code_gets_one_warning_whose_remedy_works(widget, data):
    (message,) = warnings_of(widget, data)
    remedy = re.search(r"tv\.read_table\(.*\)", message)[0]
    mended = eval(remedy, {"tv": tv, "data": data})
    assert mended.isna().sum().tolist() == [np.count_nonzero(~RUNS), 0]
    assert warnings_of(widget, mended) == []


def test_the_remedy_for_xarray_keeps_its_times():
    times = pd.date_range("2024", periods=600, freq="min")
    data = xr.Dataset({"a": ("time", coded(-200)["a"])}, {"time": times})
    (message,) = warnings_of(tv.TimeSeriesChart, data)
    chart = tv.TimeSeriesChart(eval(re.search("pass (.*) in place", message)[1]))
    assert (chart.extent[0], chart.stats()["count"].iloc[0]) == (times[0], RUNS.sum())


@pytest.mark.parametrize(
    "values",
    [
        RUNS,
        RUNS * 999,
        RUNS * -200.0,
        np.where(RUNS, 1480 + NOISE, 0),
        np.where(RUNS, NOISE / 100, 24),
        np.where(RUNS, NOISE, 200 * np.sign(NOISE)),
        np.where(RUNS, 300 * NOISE, -32768).astype(np.int16),
        np.where(RUNS, 300 * NOISE, 32767).astype(np.int16),
        np.clip(900 * NOISE, -999, 999),
        np.full(600, np.nan),
        (10 + NOISE) * 1e36,
    ],
    ids=["flag", "on", "negative on", "stopped", "relay", "bursts", "low", "high", "clip", "empty", "huge"],
)
def test_ordinary_signals_get_none(values):
    assert warnings_of(tv.TimeSeriesChart, pd.DataFrame({"a": values})) == []


@pytest.mark.parametrize("widget", WIDGETS)
def test_the_reader_is_not_repeated(widget, tmp_path):
    pd.DataFrame(coded(-200)).to_csv(path := tmp_path / "air.csv", index=False)
    assert len(warnings_of(widget, path)) == 1
    assert len(warnings_of(lambda path: widget(tv.read_table(path)[:500]), path)) == 1


def test_the_sample_is_bounded_and_appends_are_not_looked_at(monkeypatch):
    sizes = []
    monkeypatch.setattr(mistakes, "plain_codes", lambda values: sizes.append(len(values)) or [])
    for shape in [(300_000, 2), (1500, 350)]:
        chart = tv.TimeSeriesChart(np.zeros(shape))
        assert 0 < len(sizes) <= mistakes.MOST_COLUMNS
        assert sum(sizes) <= mistakes.MOST_VALUES
        sizes.clear()
        chart.append(np.zeros((5, shape[1])))
        assert sizes == []
