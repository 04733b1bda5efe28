"""Release 0.1.0 wrote version-1/ from `history`. Never write it again: users have stores like it."""

import shutil
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import tsvis_widgets as tv
from tests.store.samples import START, assert_holds, contents, expected, manifest, readings

FIXTURE = Path(__file__).with_name("version-1")


def history():
    """Simulated rows in order, then some that are late or have no time. Exact on every platform."""
    n = np.arange(9040)
    seconds = np.where(n < 9000, n, n * 7919 % 9000)
    frame = pd.DataFrame(
        {
            "time": (START + pd.to_timedelta(seconds, "s")).as_unit("ms").where(n != 9020),
            "flow": np.where(n % 1000 < 990, n * n % 1009 / 8 - n / 16, np.nan),
            "温度": (n * 31 % 257 / 4).astype(np.float32),
        }
    )
    frame.attrs["units"] = {"温度": "°C"}
    return frame.iloc[:9000], frame.iloc[9000:]


@pytest.fixture
def old(path):
    return shutil.copytree(FIXTURE, path)


def test_version_1_opens_whole_and_is_not_written_to(old):
    store = tv.SeriesStore.open(old)
    store.verify()
    assert_holds(store, *history())
    ours, theirs = tv.TimeSeriesChart(store), tv.TimeSeriesChart(pd.concat(history()))
    for series in store.columns:
        assert_frame_equal(ours.envelope(3, series=series), theirs.envelope(3, series=series))
        assert_array_equal(ours.buckets(1, 99, series=series), theirs.buckets(1, 99, series=series))
    assert ours._data.find("温度").unit == "°C"
    assert contents(old) == contents(FIXTURE)


def test_version_1_takes_appends(old):
    store, more = tv.SeriesStore.open(old), history()[1]
    store.append(more)
    assert_holds(store, *history(), more)


def test_hierarchies_are_still_built_as_in_version_1(old):
    """If this fails, the nodes have changed: raise the format version, and convert old hierarchies."""
    tv.SeriesStore.open(old).rebuild()
    for then, now in zip(manifest(FIXTURE)["segments"], manifest(old)["segments"], strict=True):
        tables = [table(root / own["hierarchy"]["path"]) for root, own in [(FIXTURE, then), (old, now)]]
        assert tables[0].equals(tables[1].drop_columns("moments"))


def table(path):
    return pa.ipc.open_file(pa.memory_map(str(path))).read_all()


def test_other_tools_read_the_files_as_documented(path, miniature):
    frame = readings(20_000, late=0.01)
    tv.SeriesStore.create(path, frame)
    first, rest = (path / "manifest.json").read_bytes().split(b"\n", 1)
    assert f"{zlib.crc32(rest):08x}".encode() in first
    segments = manifest(path)["segments"]
    for file in (segment[kind] for segment in segments for kind in ("samples", "hierarchy")):
        table(path / file["path"]).validate(full=True)
        assert pl.read_ipc(path / file["path"]).height > 0
        assert f"{zlib.crc32((path / file['path']).read_bytes()):08x}" == file["crc32"]
    raw = pl.concat(pl.read_ipc(path / segment["samples"]["path"]) for segment in segments).to_pandas()
    raw = raw.sort_values(["time", "row"]).set_index("row").rename_axis(None)
    assert_frame_equal(raw, expected(frame))
