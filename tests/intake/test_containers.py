import re
import subprocess
import sys

import dask.array as da
import dask.dataframe as dd
import duckdb
import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
import zarr

from tsvis_widgets.data import Regular
from tsvis_widgets.intake import IntakeOptions, blocks_of
from tsvis_widgets.intake import tables as intake_tables
from tsvis_widgets.series.dataset import Dataset

pytestmark = [
    pytest.mark.filterwarnings("error::UserWarning"),
    pytest.mark.filterwarnings("ignore:.*(Zarr|ndarray size)"),
]
TIMES = pd.date_range("2024-03-13", periods=50, freq="min")
VALUES = np.arange(150.0).reshape(50, 3)
ARRAY = xr.DataArray(VALUES, {"when": TIMES, "probe": ["a", "b", "c"]}, name="level", attrs={"units": "m"})


def added(data, **options):
    return Dataset().added(data, IntakeOptions(**options, states=True))


@pytest.fixture(
    params=["array", "transposed", "dask", "dataset", "NETCDF4", "NETCDF3_CLASSIC", "zarr", "tree"]
)
def labelled(request, tmp_path):
    if request.param.startswith("NETCDF"):
        ARRAY.T.to_netcdf(tmp_path / "a.dat", format=request.param)
        return tmp_path / "a.dat"
    if request.param == "zarr":
        ARRAY.to_zarr(tmp_path / "a.zarr")
        return tmp_path / "a.zarr"
    dataset = ARRAY.to_dataset()
    forms = {"transposed": ARRAY.T, "dask": ARRAY.chunk(when=7), "dataset": dataset}
    return (
        xr.DataTree.from_dict({"run": dataset})
        if request.param == "tree"
        else forms.get(request.param, ARRAY)
    )


def test_labelled_arrays_give_a_series_per_channel_whole_or_in_blocks(labelled, samples, monkeypatch):
    monkeypatch.setattr(intake_tables, "BLOCK_VALUES", 40)
    streamed = Dataset()
    for block in blocks_of(labelled).tables:
        assert block[0].length < 15
        streamed = streamed.appended(block)
    for data in (added(labelled), streamed):
        assert [(series.name, series.unit) for series in data.series] == [("a", "m"), ("b", "m"), ("c", "m")]
        assert samples(data, "b").to_dict() == dict(zip(TIMES, VALUES[:, 1], strict=True))


def test_a_dataset_has_variables_on_several_times_and_some_on_none(samples):
    dataset = xr.Dataset(
        {"level": ARRAY, "rain": ("day", [1, 2]), "depth": ("probe", [5, 6, 7])}, {"day": TIMES[:2]}
    )
    with pytest.warns(UserWarning, match="'depth'.* with columns="):
        assert added(dataset).labels == ["level / a", "level / b", "level / c", "rain"]
    assert added(dataset, y="level").labels == ["level / a", "level / b", "level / c"]
    assert samples(added(dataset, y="rain"), "rain").index.tolist() == TIMES[:2].tolist()


def test_a_field_on_a_map_and_the_calendars_of_climate_models(samples):
    def field(calendar):
        times = xr.date_range("2001-02-27", periods=4, calendar=calendar, use_cftime=True)
        return xr.DataArray(np.ones((2, 4, 2)), {"lat": [1.5, 2.5], "time": times, "lon": [7, 8]})

    data = added(field("noleap"))
    assert samples(data, "lat=2.5, lon=7").index[2] == pd.Timestamp("2001-03-01")
    with pytest.warns(UserWarning, match="360_day"):
        assert added(field("360_day")).axis.kind == "duration"


class Tensor:
    def __array__(self, dtype=None, copy=None):
        return VALUES


@pytest.mark.parametrize("kind", ["h5py", "zarr", "dask", "tensor"])
def test_arrays_of_any_library(kind, tmp_path, samples):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["m"] = VALUES.astype(">f4")
        arrays = {
            "h5py": file["m"],
            "zarr": zarr.array(VALUES),
            "dask": da.from_array(VALUES, 7),
            "tensor": Tensor(),
        }
        assert samples(added(arrays[kind], rate=10), 2)[pd.Timedelta("1s")] == VALUES[10, 2]


def test_arrays_of_any_library_as_columns_and_as_x(samples):
    data = added({"a": da.arange(50), "b": ARRAY[:, 1]}, x=ARRAY.when)
    assert samples(data, "a").to_dict() == dict(zip(TIMES, range(50), strict=True))


def test_frames_that_are_queries():
    assert added(duckdb.sql("select range as a, 2.5 as b from range(5)")).labels == ["a", "b"]
    frame = dd.from_pandas(pd.DataFrame({"a": [1.0]}))
    for data in (frame, frame.a):
        with pytest.raises(TypeError, match=r"SeriesStore\.create"):
            added(data)


def test_hdf5_with_times_rates_packed_values_and_tables(tmp_path, samples):
    path = tmp_path / "a.h5"
    with h5py.File(path, "w") as file:
        file["log/time"], file["log/flow"] = np.arange(50), np.r_[-1, 1:50].astype(np.int16)
        file["log/time"].attrs["units"] = "minutes since 2024-03-13"
        file["log/flow"].attrs.update(units=np.bytes_(b"l/s"), scale_factor=0.5, _FillValue=-1)
        file["log/probes"] = VALUES.T
        file["log/probes"].attrs["channel_names"] = ["a", "b", "c"]
        file["scope/fast"], file["scope/slow"] = np.arange(100), np.arange(10)
        file["scope"].attrs.update(start_time="2024-03-13", sample_rate=np.float32(0.1))
        file["scope/fast"].attrs["fs"] = [100]
        file["events"] = np.array(
            [(0.5, b"run", 1), (1.5, b"stop", 2)], [("t", "f8"), ("mode", "S4"), ("v", "i4")]
        )
        file["scope/loop"], file["nowhere"] = file["scope"], h5py.SoftLink("/gone")
    with pytest.raises(ValueError, match="3 candidates") as refusal:
        added(path)
    assert re.findall(r"\n  '(\w+)'", str(refusal.value)) == ["events", "log", "scope"]
    log, scope, events = (added(path, y=name) for name in ("log", "/scope", "events"))
    np.testing.assert_array_equal(samples(log, "log/flow")[TIMES[:3]], [np.nan, 0.5, 1])
    assert (log.find().unit, samples(log, "log/probes / b").iloc[1]) == ("l/s", 4)
    assert [samples(scope, name).index[1] - TIMES[0] for name in scope.labels] == [
        pd.Timedelta("10ms"),
        pd.Timedelta("10s"),
    ]
    assert isinstance(scope.tracks[0].runs[0].x, Regular)
    assert samples(events, "mode").to_dict() == {0.5: "run", 1.5: "stop"}
    assert added(path, y="scope/slow").labels == ["scope/slow"]
    with h5py.File(path, "w"):  # which fails while a reader has it open
        pass


def test_a_zarr_folder_without_names_for_its_dimensions(tmp_path, samples):
    group = zarr.open_group(tmp_path / "a.zarr", mode="w", attributes={"sampling_rate": 500})
    group["eeg"] = np.arange(4000, dtype=np.int16).reshape(2, 2000)
    with pytest.warns(UserWarning, match="2 series of 2,000 samples"):
        assert samples(added(tmp_path / "a.zarr"), 1)[pd.Timedelta("1s")] == 2500


def test_what_cannot_fit_is_refused_unread_unless_a_part_that_fits_is_chosen(tmp_path):
    with pytest.raises(ValueError, match=r"SeriesStore\.create\('data.store', data\)"):
        added(da.zeros(10**13, chunks=10**10))
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("huge", (10**13,), "f4", chunks=(1024,))
        file["small"] = [1.0, 2.0]
    with pytest.raises(ValueError, match=r"40,000\.0 GB.*SeriesStore\.create\('a.store', '.*a.h5'\)"):
        added(tmp_path / "a.h5", y="huge")
    assert len(added(tmp_path / "a.h5", y="small")) == 2


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces this limit")
def test_a_memory_cap_lowers_the_limit(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("zeros", (10**8,), "f8", chunks=(1024,), compression="gzip")
    code = (
        "import resource, sys, h5py, psutil; from tsvis_widgets.intake import IntakeOptions, take_in\n"
        "cap = psutil.Process().memory_info().vms + 500_000_000\n"
        "resource.setrlimit(resource.RLIMIT_AS, (cap, cap)); take_in(sys.argv[1], IntakeOptions())"
    )
    error = subprocess.run(
        [sys.executable, "-c", code, tmp_path / "a.h5"], capture_output=True, text=True
    ).stderr
    assert re.search(r"ValueError: The data would take 800 MB of memory, and the limit is 2\d\d MB", error)


def test_x_can_name_any_dimension_and_a_dict_of_labelled_arrays_keeps_their_times(samples):
    profile = ARRAY.assign_coords(depth=("probe", [1.5, 2.5, 3.5])).drop_vars("probe")[:2]
    assert samples(added(profile, x="depth"), str(TIMES[1])).to_dict() == {1.5: 3, 2.5: 4, 3.5: 5}
    line = ARRAY[:, 0].drop_vars("probe")
    assert len(added({"a": line, "b": line}).tracks) == 1
    assert samples(added({"a": line, "b": line[::10]}), "b").index.tolist() == TIMES[::10].tolist()


@pytest.mark.parametrize("shape", [(1, 50), (50, 1)])
def test_hdf5_vectors_that_are_kept_as_matrices(tmp_path, samples, shape):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["time"], file["flow"] = np.arange(50).reshape(shape) / 4, np.arange(50).reshape(shape)
    data = added(path)
    assert data.labels == ["flow"]
    assert samples(data, "flow").to_dict() == {row / 4: row for row in range(50)}
