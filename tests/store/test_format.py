"""Release 0.1.0 wrote version-1/ from `history`. Never write it again: users have stores like it."""

import os
import shutil
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import tsvis_widgets as tv
from tests.store import make_version_2 as second
from tests.store.samples import START, assert_holds, contents, expected, manifest, readings
from tsvis_widgets.series import hierarchy
from tsvis_widgets.store import state, summaries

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
    assert ours._dataset.data.find("温度").unit == "°C"
    assert contents(old) == contents(FIXTURE)


def test_version_1_takes_appends(old):
    store, more = tv.SeriesStore.open(old), history()[1]
    store.append(more)
    assert_holds(store, *history(), more)


def assert_has_moments(store):
    """In the nodes, where a view finds them without reading samples."""
    held = store._as_dataset()
    trees = [tree for track in held.tracks for run in track.runs for tree in run.trees if len(tree.counts)]
    assert trees
    for tree in trees:
        whole = len(tree.values) // 1024 * 1024
        samples = tree.values[:whole].astype(np.float64)
        found = hierarchy.average(tree._replace(values=np.zeros_like(tree.values)), np.array([0, whole]))
        assert_allclose([found.mean[0], found.std()[0]], [np.nanmean(samples), np.nanstd(samples)], rtol=1e-9)


def test_version_1_has_means_and_spreads_before_and_after_an_append(old, miniature):
    store = tv.SeriesStore.open(old)
    assert_has_moments(store)
    store.append(history()[1])
    assert (manifest(old)["version"], manifest(old)["segments"][0]["hierarchy"]) == (
        2,
        manifest(FIXTURE)["segments"][0]["hierarchy"],
    )
    assert_has_moments(tv.SeriesStore.open(old))


def test_version_1_has_them_in_a_folder_that_cannot_be_written(old, monkeypatch):
    def refuse(*arguments, **options):
        raise PermissionError("Read-only file system")

    monkeypatch.setattr(state, "KEPT_BYTES", 0)
    monkeypatch.setattr(os, "mkdir", refuse)  # permissions would not stop root
    assert_has_moments(tv.SeriesStore.open(old))
    assert contents(old) == contents(FIXTURE)


def test_those_of_a_large_segment_are_computed_once_and_go_with_it(old, monkeypatch):
    monkeypatch.setattr(state, "KEPT_BYTES", 100_000)
    assert_has_moments(tv.SeriesStore.open(old))
    assert len(list(old.glob("derived/*"))) == 1
    compute, lengths = summaries.compute_moments, []
    monkeypatch.setattr(
        summaries, "compute_moments", lambda *own: (lengths.append(own[1][0].length), compute(*own))[1]
    )
    assert_has_moments(tv.SeriesStore.open(old))
    assert lengths == [39]
    tv.SeriesStore.open(old).rebuild()
    assert list(old.glob("derived/*")) == []


def test_version_2_opens_whole_and_takes_appends(path):
    shutil.copytree(second.FIXTURE, path)
    wide, long, signal = stores = [tv.SeriesStore.open(path / name) for name in ("wide", "long", "signal")]
    for store in stores:
        store.verify()
        assert_has_moments(store)
    assert contents(path) == contents(second.FIXTURE)

    wide.append(second.wide()[1])
    want = expected(*second.wide(), second.wide()[1]).astype({"open": np.float32})
    assert_frame_equal(wide.read(columns=wide.series).astype({"mode": want["mode"].dtype}), want)
    assert wide._as_dataset().find("温度").unit == "°C"

    long.append(second.long()[1])
    assert_holds(long, *second.long(), second.long()[1])

    before, after = second.signal()
    signal.append(after)
    back = signal.read()["value"]
    assert back.tolist() == [*before, *after, *after]
    steps = pd.to_timedelta(np.rint(np.arange(len(before)) * 1e9 / second.RATE), "ns")
    assert back.index.tolist() == [*(START + steps), *(second.RESUMED + steps[: 2 * len(after)])]


@pytest.mark.parametrize("name", ["wide", "long", "signal"])
def test_hierarchies_are_still_built_as_in_version_2(path, name):
    """If this fails, the nodes have changed: raise the format version, and convert old hierarchies."""
    fixture = second.FIXTURE / name
    tv.SeriesStore.open(shutil.copytree(fixture, path)).rebuild()
    for then, now in zip(manifest(fixture)["segments"], manifest(path)["segments"], strict=True):
        old, new = (table(root / own["hierarchy"]["path"]) for root, own in [(fixture, then), (path, now)])
        assert old.drop_columns("moments").equals(new.drop_columns("moments"))
        # The order of a vectorised sum depends on the processor.
        assert_allclose(
            *(own["moments"].combine_chunks().values for own in (old, new)), rtol=1e-9, atol=1e-12
        )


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


@pytest.mark.filterwarnings("ignore:x is the row number")
def test_a_store_that_numbers_its_rows_goes_on_doing_so(path):
    """Release 0.1.0 made such a store of any frame with epochs."""
    frame = pd.DataFrame({"timestamp": 1_700_000_000 + np.arange(6), "y": np.arange(6.0)})
    store = tv.SeriesStore.create(path, frame.iloc[:2].assign(timestamp=[5, -5]))
    store.append(frame.iloc[2:4])
    store.append(frame.iloc[4:].reset_index(drop=True))
    assert store.read()["timestamp"].to_dict() == {0: 5, 1: -5, **frame["timestamp"].iloc[2:].to_dict()}
    with pytest.warns(UserWarning, match="times in the index are left out"):
        store.append(frame.set_index([list("aabbcc"), pd.date_range("2025", periods=6)]))
    assert store.extent == (0, 11)
