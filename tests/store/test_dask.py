import itertools
import os
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster, WorkerPlugin
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import tsvis_widgets as tv
from tests.store.samples import assert_holds, contents, historian, manifest, parts, readings
from tsvis_widgets.store import cluster, pieces, summaries


@pytest.fixture(scope="module", autouse=True)
def client(tmp_path_factory):
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "local_directory": tmp_path_factory.mktemp("d"),
    }
    # Even without a dashboard the scheduler answers HTTP, by default on every interface.
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as local, Client(local) as client:
        yield client


@pytest.mark.parametrize("least_bytes", [1, 150_000])
def test_two_workers_make_what_one_process_does(path, tmp_path, monkeypatch, least_bytes):
    frame = readings(30_000, late=0.03)
    frame.loc[[5, 20_000], "time"] = pd.NaT
    alone = tv.SeriesStore.create(tmp_path / "alone", frame)
    monkeypatch.setattr(cluster, "LEAST_BYTES", least_bytes)
    for module in (pieces, summaries):
        monkeypatch.setattr(module, "write", lambda *_: pytest.fail("the client did a worker's job"))
    store = tv.SeriesStore.create(path, dd.from_pandas(frame.iloc[:25_000], npartitions=6))
    store.append(dd.from_pandas(frame.iloc[25_000:], npartitions=2))
    store.verify()
    assert len(manifest(path)["segments"]) > 2
    assert len(contents(path)) == 1 + 2 * len(manifest(path)["segments"])
    assert_holds(store, frame)
    ours, theirs = tv.TimeSeriesChart(store), tv.TimeSeriesChart(alone)
    assert_frame_equal(ours.envelope(50), theirs.envelope(50))
    assert_frame_equal(ours.filtered(50, 30), theirs.filtered(50, 30))
    assert_array_equal(ours.buckets(50, 30), theirs.buckets(50, 30))


def test_partitions_without_an_x_are_numbered_on(path, tmp_path):
    frame = pd.DataFrame({"y": np.arange(30.0)})
    (tmp_path / "in").mkdir()
    for number, part in enumerate(parts(frame, 10)):
        part.to_parquet(tmp_path / "in" / f"{number}.parquet", index=False)
    store = tv.SeriesStore.create(path, dd.read_parquet(tmp_path / "in"))
    assert store.read()["y"].to_dict() == frame["y"].to_dict()


def test_workers_agree_on_tags_and_states_that_appear_late(path, tmp_path):
    long = pd.concat(
        [historian(900, late=0.05), historian(300, tags=["new", "TI-102"], start=900)], ignore_index=True
    )
    assert_holds(tv.SeriesStore.create(path, dd.from_pandas(long, npartitions=5)), long)
    wide = readings(900).assign(mode=np.repeat(["run", "idle", "stop"], 300))
    store = tv.SeriesStore.create(tmp_path / "wide", dd.from_pandas(wide, npartitions=5))
    assert store.read(columns="mode")["mode"].tolist() == wide["mode"].tolist()


def test_partitions_go_on_at_a_rate_even_if_the_first_is_empty(path):
    data = dd.from_pandas(pd.DataFrame({"y": np.arange(40.0)}), npartitions=4)
    store = tv.SeriesStore.create(path, data[data["y"] >= 10], rate=0.5, start="2025")
    assert store.read().index.tolist() == pd.date_range("2025", periods=30, freq="2s").tolist()


def test_a_failing_partition_undoes_the_append(path):
    store = tv.SeriesStore.create(path, readings(5))
    frame = readings(4000).assign(flow=np.arange(4000))
    frame.loc[1500, "flow"] = 2**53 + 1
    with pytest.raises(ValueError, match="'flow' holds 9007199254740993"):
        store.append(dd.from_pandas(frame, npartitions=4))
    assert_holds(store, readings(5))


def test_appends_are_merged(path):
    frame = readings(2000, late=0.02)
    store = tv.SeriesStore.create(path, frame.iloc[:0])
    with dask.config.set(scheduler="synchronous"):
        for part in parts(frame, 100):
            store.append(dd.from_pandas(part, npartitions=2))
            assert len(manifest(path)["segments"]) <= cluster.LEAST_ABSORBED
    assert len(contents(path)) == 1 + 2 * len(manifest(path)["segments"])
    assert_holds(store, frame)


def test_tasks_that_outlive_a_failed_create_write_nothing(path, monkeypatch):
    write, waiting, failed = pieces.write, threading.Event(), threading.Event()

    def late_or_failing(*arguments):
        if next(calls):
            assert waiting.wait(30)
            raise ConnectionError("The share went away.")
        waiting.set()
        assert failed.wait(30)
        return write(*arguments)

    monkeypatch.setattr(pieces, "write", late_or_failing)
    data, calls = dd.from_pandas(readings(20), npartitions=2), itertools.count()
    with ThreadPoolExecutor(2) as pool, dask.config.set(scheduler="threads", pool=pool):
        with pytest.raises(ConnectionError):
            tv.SeriesStore.create(path, data)
        store = tv.SeriesStore.create(path, readings(0))
        failed.set()
    assert (list(contents(path)), len(store)) == (["manifest.json"], 0)


def test_a_build_finishes_although_workers_are_killed(path, tmp_path, client, monkeypatch):
    class Killer(WorkerPlugin):
        """Once for each kind of task, kills a worker at a seeded one of its writes, or just after a task."""

        def __init__(self, moments):
            self.moments = moments

        def setup(self, worker):
            from tsvis_widgets.store.arrow import Region
            from tsvis_widgets.store.cluster import _Sealing

            self.originals = [(Region, "write", Region.write), (_Sealing, "seal", _Sealing.seal)]
            for owner, name, function in self.originals:
                setattr(owner, name, self.deadly(function, name))

        def teardown(self, worker):
            for owner, name, function in self.originals:
                setattr(owner, name, function)

        def deadly(self, function, name):
            def call(*arguments):
                result = function(*arguments)
                self.moments[name] -= 1
                if self.moments[name] == 0 and not (tmp_path / name).exists():
                    (tmp_path / name).touch()
                    os.kill(os.getpid(), signal.SIGKILL)
                return result

            call.__name__ = name
            return call

    frame = readings(12_000, late=0.03)
    monkeypatch.setattr(cluster, "LEAST_BYTES", 60_000)
    client.register_plugin(Killer({"write": random.Random(3).randint(1, 20), "seal": 1}), name="killer")
    try:
        store = tv.SeriesStore.create(path, dd.from_pandas(frame, npartitions=12))
    finally:
        client.wait_for_workers(2)
        client.unregister_worker_plugin("killer")
    assert {"write", "seal"} <= {file.name for file in tmp_path.iterdir()}
    store.verify()
    assert len(contents(path)) == 1 + 2 * len(manifest(path)["segments"])
    assert_holds(store, frame)
