import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import tsvis_widgets as tv
from tests.store.samples import START, assert_holds, contents, manifest, parts, readings
from tsvis_widgets.store import segments, sorting
from tsvis_widgets.store import state as reader

BATCHES = st.lists(st.lists(st.none() | st.integers(0, 12), max_size=14), min_size=1, max_size=4)


@settings(max_examples=30, suppress_health_check=list(HealthCheck))
@given(appends=st.lists(BATCHES, min_size=1, max_size=3), step=st.integers(1, 9), bulk=st.integers(1, 900))
def test_any_order_of_arrival_reads_back_as_a_stable_sort(monkeypatch, appends, step, bulk):
    monkeypatch.setattr(sorting, "PIECE_BYTES", 1)
    monkeypatch.setattr(segments, "MERGE_BYTES", 0)
    monkeypatch.setattr(segments, "LEAST_MERGED_ROWS", step)
    monkeypatch.setattr(segments, "BULK_BYTES", bulk)
    monkeypatch.setattr(segments, "MAX_ABSORBED_BYTES", 2 * bulk)
    sent = []
    with tempfile.TemporaryDirectory() as folder:
        store = tv.SeriesStore.create(folder, readings(0))
        for batches in appends:
            new = [readings(len(seconds), seed=len(sent)) for seconds in batches]
            for frame, seconds in zip(new, batches, strict=True):
                frame["time"] = (START + pd.to_timedelta(np.array(seconds, float), "s")).as_unit("ms")
            store.append(iter(new))
            sent += new
        if len(store):
            assert_holds(store, *sent)
        assert manifest(Path(folder))["received"] == sum(map(len, sent))


def test_small_appends_leave_few_segments_and_no_other_files(path, miniature):
    frame = readings(4000, late=0.02)
    store = tv.SeriesStore.create(path, frame.iloc[:0])
    for part in parts(frame, 50):
        store.append(part)
        assert len(manifest(path)["segments"]) <= 4
    assert len(contents(path)) == 1 + 2 * len(manifest(path)["segments"])
    assert_holds(store, frame)


def test_compact_leaves_one_segment(path, miniature):
    frame = readings(30_000, late=0.01)
    store = tv.SeriesStore.create(path, frame)
    assert len(manifest(path)["segments"]) > 2
    store.compact()
    assert len(contents(path)) == 3
    assert_holds(store, frame)


def test_missing_series_are_gaps_and_wider_values_stay_exact(path):
    store = tv.SeriesStore.create(path, readings(2))
    store.append({"level": 0.1, "time": (START + pd.Timedelta("1h")).tz_convert("UTC").as_unit("ns")})
    last = store.read().iloc[-1]
    assert (last["time"], last["level"], np.isnan(last["flow"])) == (START + pd.Timedelta("1h"), 0.1, True)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (lambda f: f.assign(extra=1), "no series 'extra'"),
        (lambda f: f.drop(columns="time").iloc[1:], "no x.*'time'"),
        (lambda f: f.assign(flow=["on", "off", "on"]), "'flow'.*row 0 holds 'on'"),
        (lambda f: f.assign(flow=[0, 0, 2**53 + 1]), "'flow'.*row 3,002"),
        (lambda f: f.assign(time=f["time"] + pd.Timedelta("1us")), "Row 3,000.*whole 'ms'"),
        (lambda f: f.assign(time=f["time"].dt.tz_localize(None)), "zone"),
        (lambda f: f.assign(time=[1, 2, 3]), "holds times"),
    ],
)
def test_a_bad_frame_undoes_its_whole_append(path, miniature, bad, message):
    store = tv.SeriesStore.create(path, readings(10))
    before = contents(path)
    with pytest.raises((TypeError, ValueError), match=message):
        store.append([readings(3000), bad(readings(3))])
    assert contents(path) == before


def test_integer_x_takes_whole_floats_only(path):
    store = tv.SeriesStore.create(path, {"n": [1], "y": [1.0]}, x="n")
    store.append({"n": [2.0, np.nan], "y": [2.0, 3.0]})
    with pytest.raises(ValueError, match=r"Row 1 is at 3\.5"):
        store.append({"n": [3.0, 3.5], "y": [4.0, 5.0]})
    assert store.read()["n"].tolist() == [1, 2]


def test_a_second_writer_is_refused_while_readers_go_on(path):
    first, second = tv.SeriesStore.create(path, readings(5)), tv.SeriesStore.open(path)

    def midway():
        yield readings(5, start=5)
        with pytest.raises(BlockingIOError, match="Another writer"):
            second.append(readings(1))
        assert len(second) == 5

    first.append(midway())
    with first.lock():
        first.append(readings(5, start=10))
        with pytest.raises(BlockingIOError):
            tv.SeriesStore.create(path, readings(1), overwrite=True)
    second.append(readings(5, start=15))
    assert_holds(first, *(readings(5, start=start) for start in range(0, 20, 5)))


def test_threads_that_share_a_store_take_turns(path):
    store = tv.SeriesStore.create(path, readings(0))
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(store.append, parts(readings(120), 10)))
    assert store.read()["time"].tolist() == readings(120)["time"].tolist()


WRITER = """
import sys, tsvis_widgets as tv
store = tv.SeriesStore.open(sys.argv[1])
with store.lock():
    print(flush=True)
    input()
    for batch in range(1, 16):
        store.append({"y": [float(batch)] * 25})
"""


def test_another_process_has_the_lock_and_its_appends_are_seen_whole(path):
    store = tv.SeriesStore.create(path, {"y": [0.0] * 25})
    lengths = set()
    command = [sys.executable, "-c", WRITER, path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        try:
            with pytest.raises(BlockingIOError):
                store.append({"y": 1.0})
        finally:
            writer.stdin.write(b"\n")
            writer.stdin.flush()
        while writer.poll() is None:
            values = tv.SeriesStore.open(path).read()["y"].to_numpy()
            assert values.tolist() == np.repeat(np.arange(len(values) // 25), 25).tolist()
            lengths.add(len(values))
    assert (writer.returncode, len(store)) == (0, 16 * 25)
    assert len(lengths) > 2


def test_a_reader_outlives_a_merge_between_the_manifest_and_its_files(path, monkeypatch):
    writer, check = tv.SeriesStore.create(path, readings(5)), reader.check

    def overtaken(*arguments, **options):
        monkeypatch.setattr(reader, "check", check)
        writer.append(readings(5, start=5))
        check(*arguments, **options)

    monkeypatch.setattr(reader, "check", overtaken)
    assert_holds(tv.SeriesStore.open(path), readings(5), readings(5, start=5))


@pytest.mark.parametrize("tags", [{}, {"tag": "a"}], ids=["wide", "long"])
def test_a_single_row_keeps_its_time_of_day(path, tags):
    frame = pd.DataFrame(
        {"date": "2025-03-13", "hour": [9, 10, 11, 12], "value": [1.0, 3.0, 2.0, 5.0]} | tags
    )
    tv.SeriesStore.create(path, frame.iloc[:3], by="tag" if tags else None)
    tv.SeriesStore.open(path).append(frame.iloc[3:])
    assert tv.SeriesStore.open(path).extent == (
        pd.Timestamp("2025-03-13 09:00"),
        pd.Timestamp("2025-03-13 12:00"),
    )
