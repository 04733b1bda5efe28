"""A regular x with no column, 16-bit values, and states."""

import dask.array as da
import h5py
import numpy as np
import pandas as pd
import pytest
import soundfile
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import tsvis_widgets as tv
from tests.store.samples import manifest, parts, readings, size_on_disk
from tsvis_widgets.intake import tables as intake_tables

RATE = 44_100
SOUND = np.random.default_rng(0).normal(0, 9000, 150_000).clip(-32768, 32767).astype(np.int16)


def nanoseconds(samples, rate=RATE):
    return [(2 * sample * 10**9 + rate) // (2 * rate) for sample in samples]


@pytest.mark.parametrize("way", ["array", "appends", "file"])
def test_16_bit_sound_takes_little_more_than_its_raw_size(path, tmp_path, miniature, monkeypatch, way):
    monkeypatch.setattr(intake_tables, "BLOCK_VALUES", 40_000)
    if way == "file":
        soundfile.write(tmp_path / "take.wav", SOUND, RATE)
        store = tv.SeriesStore.create(path, tmp_path / "take.wav")
    else:
        first, *later = np.array_split(SOUND, 1 if way == "array" else 7)
        store = tv.SeriesStore.create(path, first, rate=RATE)
        for part in later:
            tv.SeriesStore.open(path).append(part)
    assert size_on_disk(path) < 1.25 * SOUND.nbytes
    back = store.read().iloc[:, 0]
    assert_array_equal(back.to_numpy(), SOUND.astype(np.float32), strict=True)
    assert back.index.asi8.tolist() == nanoseconds(range(len(SOUND)))
    ours, theirs = tv.TimeSeriesChart(store), tv.TimeSeriesChart(SOUND, rate=RATE)
    assert_frame_equal(ours.envelope(70), theirs.envelope(70))


def test_start_resumes_after_a_pause(path):
    store = tv.SeriesStore.create(
        path, [1.0, 2.0], rate=0.5, start=pd.Timestamp("2025-07-01", tz="Asia/Tokyo")
    )
    store.append([3.0], start="2025-07-01 00:01")
    tv.SeriesStore.open(path).append([4.0])
    assert store.read().index.strftime("%M:%S%z").tolist() == [
        f"{time}+0900" for time in ("00:00", "00:02", "01:00", "01:02")
    ]


def test_an_empty_store_remembers_its_rate(path):
    tv.SeriesStore.create(path, {"y": np.empty(0)}, rate=3)
    tv.SeriesStore.open(path).append({"y": [1.0, 2.0, 3.0]})
    assert tv.SeriesStore.open(path).read().index.asi8.tolist() == nanoseconds(range(3), 3)


def test_rows_at_a_rate_go_on_from_the_last_time(path):
    store = tv.SeriesStore.create(path, pd.Series([1.0, 2.0], pd.to_timedelta([3, 7], "s")))
    store.append([3.0, 4.0], rate=1)
    assert store.read().index.total_seconds().tolist() == [3, 7, 8, 9]


def test_even_times_need_no_column_until_they_stop_being_even(path):
    frame = readings(40)
    store = tv.SeriesStore.create(path, frame.iloc[:1])
    for part in parts(frame.iloc[1:30], 1):
        store.append(part)
    assert [segment["runs"]["x"][0]["step"] for segment in manifest(path)["segments"]] == [1000]
    store.append(frame.iloc[31:])
    assert [segment["runs"]["x"] for segment in manifest(path)["segments"]] == [None]
    assert_frame_equal(store.read(), frame.drop(30).reset_index(drop=True), check_index_type=False)


@pytest.mark.parametrize(
    "later",
    [np.uint16([65_535]), np.int8([-128]), np.float32([0.5]), np.int32([2**31 - 1]), [np.nan]],
    ids=repr,
)
def test_16_bit_values_widen_only_as_far_as_they_must(path, later):
    store = tv.SeriesStore.create(path, np.int16([-32_768, 32_767]))
    store.append(iter([np.int16([1]), np.asarray(later)]))
    assert_array_equal(store.read()["value"], [-32_768, 32_767, 1, *np.asarray(later).tolist()])


def test_states_keep_their_labels_and_gain_more(path, miniature):
    frame = readings(5000).assign(mode=np.repeat(["idle", "run", None, "idle", "<b>stop"], 1000), on=True)
    tv.SeriesStore.create(path, frame.iloc[:1500])
    tv.SeriesStore.open(path).append(parts(frame.iloc[1500:], 1200))
    store = tv.SeriesStore.open(path)
    assert (store.columns, store.series) == (["flow", "level", "on"], ["flow", "level", "mode", "on"])
    assert list(store.read()) == ["time", "flow", "level", "on"]
    mode = store.read(columns="mode")["mode"]
    assert_array_equal(mode.astype(object).fillna(""), frame["mode"].fillna(""))
    held = store._as_dataset()
    assert [held.find(name).states for name in ("mode", "on")] == [
        ("idle", "run", "<b>stop"),
        ("False", "True"),
    ]


def test_a_column_without_values_becomes_what_it_first_holds(path):
    tv.SeriesStore.create(path, {"y": 1.0, "heat": None, "mode": None})
    tv.SeriesStore.open(path).append({"y": 2.0, "heat": 21.5, "mode": "auto"})
    last = tv.SeriesStore.open(path).read(columns=["heat", "mode"]).iloc[-1]
    assert last.tolist() == [21.5, "auto"]


@pytest.mark.parametrize("kind", ["xarray", "transposed", "netcdf", "zarr", "hdf5", "dask"])
def test_containers_stream_in_with_a_series_per_channel(path, tmp_path, monkeypatch, kind):
    monkeypatch.setattr(intake_tables, "BLOCK_VALUES", 700)
    values = np.random.default_rng(0).normal(size=(1000, 3))
    times = pd.date_range("2025", periods=1000, freq="s")
    data = labelled = xr.DataArray(values, {"time": times, "channel": list("abc")}, name="strain")
    if kind == "transposed":
        data = labelled.T
    elif kind == "netcdf":
        labelled.to_netcdf(data := tmp_path / "bridge.nc")
    elif kind == "zarr":
        labelled.to_zarr(data := tmp_path / "bridge.zarr", zarr_format=2)
    elif kind == "hdf5":
        with h5py.File(data := tmp_path / "bridge.h5", "w") as file:
            file["strain"] = values
    elif kind == "dask":
        data = da.from_array(values, chunks=(128, 3))
    store = tv.SeriesStore.create(path, data)
    back = store.read()
    assert_allclose(back.select_dtypes("number"), values, rtol=0)
    x = pd.Index(back.get("time", back.index))
    assert x.tolist() == (list(range(1000)) if kind in ("hdf5", "dask") else times.tolist())


def test_an_append_picks_the_same_candidate_of_a_file(path, tmp_path):
    with h5py.File(file := tmp_path / "rig.h5", "w") as rig:
        rig["fast/strain"], rig["slow/heat"] = np.arange(50.0), np.arange(70.0)
    store = tv.SeriesStore.create(path, file, y="fast/strain", rate=10)
    store.append(file)
    assert store.read().iloc[:, 0].tolist() == 2 * list(range(50))
