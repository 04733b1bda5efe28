"""The same data through the public entrances."""

import re
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import soundfile
import xarray as xr

import tsvis_widgets as tv
from tsvis_widgets.data import memory
from tsvis_widgets.intake import tables as intake_tables

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "ignore:.*ndarray size")
TIMES = pd.date_range("2024-03-13 08:00", periods=60, freq="s")
ARRAY = xr.DataArray(np.arange(120.0).reshape(2, 60), {"probe": ["a", "b"], "time": TIMES})


def held(data, name):
    return tv.TimeSeriesChart(data, selection=(None, None)).selected(name)[name]


@pytest.mark.parametrize(
    "data",
    [
        ARRAY,
        ARRAY.to_series(),
        ARRAY.to_series().rename("value").reset_index(0).groupby("probe").resample("1s").mean(),
        {name: series[place:] for place, (name, series) in enumerate(ARRAY.T.to_pandas().items())},
    ],
)
def test_a_store_holds_what_a_chart_shows(data, tmp_path):
    store = tv.SeriesStore.create(tmp_path / "store", data)
    assert store.series == ["a", "b"]
    assert held(store, "b").to_dict() == held(data, "b").to_dict()
    assert held(store, "b")[TIMES[5]] == 65


@pytest.mark.parametrize("name", ["a.wav", "a.h5"])
def test_the_line_in_a_refusal_makes_a_store_of_the_file(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    counts = np.arange(-5000, 5000, dtype=np.int16)
    soundfile.write("a.wav", counts, 1000)
    with h5py.File("a.h5", "w") as file:
        file.create_dataset("value", data=counts).attrs["fs"] = 1000
    monkeypatch.setattr(memory, "ALWAYS_FITS", 0)
    monkeypatch.setattr(memory, "free_memory", lambda: 20_000)
    monkeypatch.setattr(intake_tables, "BLOCK_VALUES", 1500)
    with pytest.raises(ValueError, match="of memory") as refusal:
        tv.TimeSeriesChart(name)
    scope = {"tv": tv}
    exec(re.search("store = .*", str(refusal.value))[0], scope)
    samples = held(scope["store"], "value")
    assert (samples.tolist(), samples.index[-1]) == (counts.tolist(), pd.Timedelta("9.999s"))


@pytest.mark.parametrize(
    ("name", "series"),
    [
        ("long-table.csv", {"TT_inlet": (80.5, 4), "PT_drum": (2.5, 4), "FT_feed": (1500.5, 4)}),
        ("panel-log.csv", {"Speed": (900, 4), "Level": (40, 4)}),
        ("annotated-query.csv", {"cellar": (11.75, 4), "attic": (24.75, 4)}),
        ("time-column-per-tag.csv", {"Oven ValueY": (200, 5), "Fan ValueY": (50, 5)}),
    ],
)
def test_long_exports_in_a_chart(name, series):
    path = Path(__file__).parents[1] / "read" / "exports" / name
    assert tv.TimeSeriesChart(path).series == list(series)
    assert {tag: (held(path, tag).iloc[0], len(held(path, tag))) for tag in series} == series


def test_an_export_of_home_assistant_has_numbers_and_states(tmp_path):
    rows = [f"sensor.hall,{20 + i if i != 5 else 'unavailable'},{time}Z" for i, time in enumerate(TIMES)]
    rows += [
        f"binary_sensor.door,{state},{time}Z" for state, time in zip(["on", "off"], TIMES[::30], strict=True)
    ]
    (tmp_path / "a.csv").write_text("\n".join(["entity_id,state,last_changed", *rows]), "utf-8")
    np.testing.assert_array_equal(held(tmp_path / "a.csv", "sensor.hall").iloc[4:7], [24, np.nan, 26])
    assert held(tmp_path / "a.csv", "binary_sensor.door").tolist() == ["on", "off"]


def test_epochs_in_a_frame_are_times_also_in_appended_rows():
    chart = tv.TimeSeriesChart({"timestamp": [1_700_000_000] * 2, "tag": ["a", "b"], "value": [1, 2]})
    chart.append({"timestamp": 1_700_000_060, "tag": "c", "value": 3})
    assert (chart.series, chart.extent[1]) == (["a", "b", "c"], pd.Timestamp("2023-11-14 22:14:20Z"))
