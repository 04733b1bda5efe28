"""Formats that are read through their libraries, on files that those libraries write."""

import datetime as dt
import gc
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv

WAVE = np.arange(200.0)
TIMES = pd.date_range("2024-03-13", periods=3, freq="h")
SPELT = TIMES.strftime("%FT%T").tolist()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "recording"


def seconds(frame):
    return frame.index.total_seconds().tolist()


def test_a_matlab_struct_has_its_rate():
    frame = tv.read_table(Path(__file__).with_name("inputs") / "struct.mat")
    assert (frame.shape, frame["vibration"].iloc[0], seconds(frame)[1]) == ((400, 1), 0.25, 1 / 2000)


@pytest.mark.parametrize("version", ["4", "5"])
def test_matlab_variables(tmp_path, version):
    io, path = pytest.importorskip("scipy.io"), tmp_path / "a.mat"
    io.savemat(path, {"fs": 100.0, "acc": np.c_[WAVE, -WAVE]}, format=version)
    assert (tv.read_table(path).iloc[3].tolist(), seconds(tv.read_table(path))[3]) == ([3, -3], 0.03)
    io.savemat(path, {"t": WAVE / 4, "level": WAVE}, format=version)
    assert tv.read_table(path)["level"].loc[2.0] == 8
    path.write_bytes(path.read_bytes()[:400])
    with pytest.raises(ValueError, match=r"Cannot read 'a\.mat'"):
        tv.read_table(path)


def test_several_matlab_structs_are_listed(path):
    structs = {"left": {"Fs": 10, "v": WAVE}, "right": {"Fs": 20, "v": -WAVE}}
    pytest.importorskip("scipy.io").savemat(path, structs, appendmat=False)
    with pytest.raises(tv.AmbiguousFileError, match="'right': 200 rows") as caught:
        tv.read_table(path)
    assert [seconds(tv.read_table(path, **choice.options))[1] for choice in caught.value.choices] == [
        0.1,
        0.05,
    ]


def test_matlab_7_3_is_transposed_and_has_single_values(path):
    with pytest.importorskip("h5py").File(path, "w", userblock_size=512) as file:
        file["rig/fs"], file["rig/acc"], file["rig/load"] = [[50.0]], [WAVE[:9], -WAVE[:9]], WAVE[:9, None]
        file["rig/unit"] = np.array([[ord("g")]], np.uint16)
        file["rig/unit"].attrs["MATLAB_class"] = np.bytes_("char")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    frame = tv.read_table(path)
    assert (frame.shape, frame.iloc[2].tolist(), seconds(frame)[2]) == ((9, 3), [2, -2, 2], 0.04)
    assert frame.attrs["units"]["load"] == "g"


@pytest.mark.parametrize(
    "document",
    [
        [{"time": time, "v": n} for n, time in enumerate(SPELT)],
        {"tags": ["a"], "result": {"rows": [{"time": time, "v": n} for n, time in enumerate(SPELT)]}},
        {"height": 4, "hourly": {"time": SPELT, "v": [0, 1, 2]}},
        {"columns": ["v"], "index": SPELT, "data": [[0], [1], [2]]},
        [["time", "v"], *([time, n] for n, time in enumerate(SPELT))],
    ],
)
@pytest.mark.parametrize("indent", [None, 1])
def test_json_documents(read, document, indent):
    frame = read(json.dumps(document, indent=indent))
    assert (frame.index.tolist(), frame.to_dict("list")) == (TIMES.tolist(), {"v": [0, 1, 2]})


def test_json_with_lists_long_lines_and_several_tables(read):
    records = [{"n": n, "at": {"xy": [n, -n]}} for n in range(20_000)]
    assert read(json.dumps(records)).iloc[-1].to_dict() == {
        "n": 19_999,
        "at.xy.0": 19_999,
        "at.xy.1": -19_999,
    }
    content = json.dumps({"a": records[:2], "b": records[:3]})
    with pytest.raises(tv.AmbiguousFileError, match="'a', 'b'"):
        read(content)
    assert len(read(content, sheet="b")) == 3


def test_sqlite_is_only_read(tmp_path):
    path = tmp_path / "a #1?.db"
    with closing(sqlite3.connect(path)) as database:
        pd.DataFrame({"time": SPELT, "v": [1.5, None, 2.5]}).to_sql("log", database, index=False)
        assert tv.read_table(path).index.tolist() == TIMES.tolist()
        database.executescript('CREATE TABLE "a ""b""" (n); INSERT INTO "a ""b""" VALUES (7);')
    before = path.read_bytes()
    with pytest.raises(tv.AmbiguousFileError, match="2 tables: 'log'"):
        tv.read_table(path)
    assert tv.read_table(path, sheet='a "b"')["n"].tolist() == [7]
    np.testing.assert_equal(next(tv.read_blocks(path, sheet=0))["v"].to_numpy(), [1.5, np.nan, 2.5])
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


@pytest.mark.filterwarnings("ignore:Exception ignored")  # asammdf cannot close a file that it failed to open
@pytest.mark.parametrize("version", ["3.30", "4.10"])
def test_mdf_channels_keep_their_x_and_unit(path, version):
    asammdf = pytest.importorskip("asammdf")
    with asammdf.MDF(version=version) as mdf:
        mdf.header.start_time = dt.datetime(2024, 3, 13, tzinfo=dt.UTC)
        counts = np.arange(200, dtype=np.int16)
        mdf.append([asammdf.Signal(counts, WAVE / 100, "rpm", "speed", {"a": 0.5, "b": 1})])
        mdf.append([asammdf.Signal(WAVE[:4], WAVE[:4] + 0.5, "bar", "oil", invalidation_bits=WAVE[:4] == 2)])
        path = mdf.save(path)
    with pytest.raises(ValueError, match="different x"):
        tv.read_table(path)
    speed, oil = tv.read_table(path, columns="speed"), tv.read_table(path, columns="oil")
    assert (speed["speed"].iloc[3], speed.attrs["units"]) == (2.5, {"speed": "rpm"})
    assert oil.index[1].tz_localize(None) == pd.Timestamp("2024-03-13 00:00:01.5")
    assert oil["oil"].count() == (3 if version > "4" else 4)
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(ValueError, match="damaged"):
        tv.read_table(path)
    gc.collect()


@pytest.mark.parametrize(
    ("content", "library"),
    [
        (b"ULog\x01\x12\x35\x01" + bytes(40), "pyulog"),
        (b"\x0e\x10\x43\x08\x78\x06\x09\x00.FIT" + bytes(40), "fitdecode"),
        (b"LOGG\x90\0\0\0" + bytes(40), "python-can"),
        ("(1710316800.123456) can0 1A0#00FF\n" * 3, "python-can"),
        ("date Wed Mar 13 08:00:00 2024\r\nbase hex  timestamps absolute\r\n", "python-can"),
    ],
)
def test_a_known_kind_is_refused_with_its_library(read, content, library):
    with pytest.raises(ValueError, match=library):
        read(content)


@pytest.fixture
def netcdf(path):
    """Adds a variable to a file with the dimensions time (3), station (2) and obs (5)."""
    library = pytest.importorskip("netCDF4")
    with library.Dataset(path, "w") as file:
        for name, size in {"time": 3, "station": 2, "obs": 5}.items():
            file.createDimension(name, size)

    def add(name, dims, values, dtype="f8", **attributes):
        with library.Dataset(path, "a") as file:
            variable = file.createVariable(name, dtype, dims.split())
            variable[: len(values)] = np.array(values, object if dtype is str else dtype)
            variable.setncatts(attributes)

    return add


HOURS = {"units": "hours since 2024-03-13"}


def test_netcdf_masks_what_is_unwritten_or_invalid_and_groups_inherit_time(path, netcdf):
    netcdf("time", "time", [0, 1, 2], **HOURS)
    netcdf("mast/unwritten", "time", [1, 2], "f4")
    netcdf("mast/counts", "time", [1, 2], "i2")
    netcdf("mast/packed", "time", [10, 20, 21], "i2", scale_factor=0.1, valid_range=np.int16([10, 20]))
    netcdf("mast/whole", "time", [1, 2, 3], "i4")
    frame = tv.read_table(path)
    assert (frame.index.tolist(), frame.pop("whole").dtype) == (TIMES.tolist(), np.int32)
    np.testing.assert_equal(frame.to_numpy(), [[1] * 3, [2] * 3, [np.nan] * 3])


def test_netcdf_months_are_those_of_the_calendar(path, netcdf):
    netcdf("time", "time", [0, 1.5, 13], units="months since 2023-01-01")
    netcdf("v", "time", [1, 2, 3])
    assert tv.read_table(path).index.strftime("%F").tolist() == ["2023-01-01", "2023-02-15", "2024-02-01"]


@pytest.mark.parametrize("form", ["contiguous", "indexed", "rows"])
def test_netcdf_stations_with_different_times_make_a_long_table(path, netcdf, form):
    netcdf("name", "station", ["up", "down"], str, cf_role="timeseries_id")
    if form == "rows":
        netcdf("t", "station time", [[0, 1, 2], [0, 2, np.nan]], **HOURS)
        netcdf("v", "station time", [[1, 2, 3], [4, 5, np.nan]])
    else:
        netcdf("t", "obs", [0, 1, 2, 0, 2], **HOURS)
        netcdf("v", "obs", [1, 2, 3, 4, 5])
    if form == "contiguous":
        netcdf("size", "station", [3, 2], "i4", sample_dimension="obs")
    if form == "indexed":
        netcdf("which", "obs", [0, 0, 0, 1, 1], "i4", instance_dimension="station")
    frame = tv.read_table(path)
    assert frame.index.hour.tolist() == [0, 1, 2, 0, 2]
    assert frame.to_dict("list") == {"v": [1, 2, 3, 4, 5], "station": ["up"] * 3 + ["down"] * 2}


def test_hdf5_takes_the_plainest_time_and_spreads_array_fields(path):
    with pytest.importorskip("h5py").File(path, "w") as file:
        file["day"], file["dt"], file["temps"], file["time"] = WAVE * 0, WAVE * 0 + 1, -WAVE, WAVE
    assert (tv.read_table(path).index.name, list(tv.read_table(path))) == ("time", ["day", "dt", "temps"])
    with pytest.importorskip("h5py").File(path, "w") as file:
        file["log"] = np.array([(0.5, (1, 2)), (1.5, (3, 4))], [("time", "f8"), ("acc", "f4", 2)])
    assert tv.read_table(path).to_dict("list") == {"acc / 0": [1, 3], "acc / 1": [2, 4]}


def test_nwb_conversion_and_rate(path):
    with pytest.importorskip("h5py").File(path, "w") as file:
        file["probe/data"], file["probe/starting_time"] = np.int16([2, 4]), 10.0
        file["probe/data"].attrs.update(conversion=np.float32(0.5), offset=1.0, unit="volts")
        file["probe/starting_time"].attrs.update(rate=np.float32(4), unit="seconds")
    frame = tv.read_table(path)
    assert (frame["data"].tolist(), seconds(frame)) == ([2, 3], [10, 10.25])


def test_a_gps_start(path):
    with pytest.importorskip("h5py").File(path, "w") as file:
        file["strain"] = WAVE
        file["strain"].attrs.update(Xstart=1126259462, Xspacing=0.25, Xlabel="GPS time")
    assert tv.read_table(path).index[0] == pd.Timestamp("2015-09-14 09:50:45Z")


@pytest.mark.parametrize(
    ("properties", "second"),
    [
        ({"wf_increment": 2.0, "wf_xunit_string": "ms"}, pd.Timedelta("2ms")),
        ({"wf_increment": 2e-10}, 2e-10),
        (
            {"wf_increment": 1.0, "wf_start_time": np.datetime64("1904-01-01T00:00:05", "us")},
            pd.Timedelta("6s"),
        ),
    ],
)
def test_tdms_steps_and_relative_starts(path, properties, second):
    nptdms = pytest.importorskip("nptdms")
    with nptdms.TdmsWriter(path) as writer:
        writer.write_segment([nptdms.ChannelObject("group", "v", WAVE, properties)])
    assert tv.read_table(path).index[1] == second


def test_parquet_with_old_times_and_half_floats(path):
    import pyarrow as pa
    from pyarrow import parquet

    times = np.array(["1500-01-01", "2024-03-13", "9999-12-31"], "M8[us]")
    table = pa.table({"time": times, "v": np.float16([0.5, 1.5, 2.5])})
    parquet.write_table(table, path, use_deprecated_int96_timestamps=True, store_schema=False)
    frame = tv.read_table(path)
    assert (frame.index.year.tolist(), frame["v"].tolist()) == ([1500, 2024, 9999], [0.5, 1.5, 2.5])


def test_a_wav_of_many_channels(path):
    pytest.importorskip("soundfile")
    pytest.importorskip("scipy.io.wavfile").write(path, 100, np.arange(3000, dtype=np.int16).reshape(2, 1500))
    frame = tv.read_table(path)
    assert (frame["channel 1500"].tolist(), seconds(frame)) == ([1499, 2999], [0, 0.01])


def test_an_edf_without_its_date_keeps_its_time_of_day(path):
    edfio = pytest.importorskip("edfio")
    edfio.Edf([edfio.EdfSignal(WAVE, 100, label="eeg")], starttime=dt.time(22, 30)).write(path)
    assert tv.read_table(path).index[0] == pd.Timedelta("22:30:00")
