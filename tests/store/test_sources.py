import tracemalloc
from datetime import timedelta, timezone
from unittest.mock import Mock

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pandas.testing import assert_frame_equal

import tsvis_widgets as tv
from tests.store.samples import assert_holds, contents, historian, parts, readings
from tsvis_widgets.read.text import blocks
from tsvis_widgets.store import frames, segments, sorting, summaries

FRAME = readings(9000, late=0.05)
SOURCES = {
    "pandas": lambda: FRAME,
    "polars": lambda: pl.from_pandas(FRAME),
    "lazy polars": lambda: pl.from_pandas(FRAME).lazy(),
    "arrow table": lambda: pa.table(FRAME),
    "arrow batch": lambda: pa.record_batch(FRAME),
    "arrow stream": lambda: pa.table(FRAME).to_reader(700),
    "dict": lambda: {name: FRAME[name].array for name in FRAME},
    "iterator": lambda: iter([FRAME.iloc[:0], *parts(FRAME, 777)]),
    "list": lambda: parts(FRAME, 4000),
}


@pytest.mark.parametrize("source", SOURCES)
def test_every_source_reads_back_exactly(path, miniature, source):
    tv.SeriesStore.create(path, SOURCES[source]())
    assert_holds(tv.SeriesStore.open(path), FRAME)


def test_a_folder_of_parquet_files_is_read_in_natural_order(path, tmp_path, miniature):
    folder = tmp_path / "export" / "year=2025"
    folder.mkdir(parents=True)
    for number, part in enumerate(parts(FRAME, 750)):
        part.to_parquet(folder / f"part-{number}.parquet", row_group_size=200)
    (folder / "_common.parquet").write_text("not data")
    assert_holds(tv.SeriesStore.create(path, folder.parent), FRAME)


def test_a_parquet_file_keeps_its_pandas_index(path, tmp_path):
    frame = pd.DataFrame({"load": [1.0, 2.0, 3.0]}, pd.Index([0.5, 0.7, 4.0], name="depth"))
    frame.to_parquet(tmp_path / "well.parquet")
    assert_frame_equal(tv.SeriesStore.create(path, str(tmp_path / "well.parquet")).read(), frame)


def test_a_duckdb_query_is_streamed(path, miniature):
    query = duckdb.sql(
        "select timestamp '2025-01-01' + to_seconds(i) as t, i * 0.5 as half from range(20000) r(i)"
    )
    frame = tv.SeriesStore.create(path, query).read()
    assert frame["t"].tolist() == pd.date_range("2025", periods=20_000, freq="s").tolist()
    assert frame["half"].tolist() == (np.arange(20_000) / 2).tolist()


def test_a_store_is_a_source_too(path, tmp_path, miniature):
    store = tv.SeriesStore.create(path, FRAME.set_index("time"))
    assert_frame_equal(tv.SeriesStore.create(tmp_path / "copy", store).read(), store.read())
    assert len(tv.SeriesStore.create(tmp_path / "twice", [store, store])) == 2 * len(store)


def test_arrays_are_numbered_on_through_a_reused_buffer(path):
    def blocks(buffer):
        for value in range(3):
            buffer[:] = value
            yield buffer

    store = tv.SeriesStore.create(path, blocks(np.empty((2, 2))))
    store.append(np.full((1, 2), 9.0))
    assert store.read()[1].to_dict() == dict(enumerate([0, 0, 1, 1, 2, 2, 9]))


@pytest.mark.parametrize(
    "x",
    [
        pd.DatetimeIndex(np.array(["1500", "2000", "2500"], "M8[s]")),
        pd.date_range("2025", periods=3, freq="ns", tz="UTC"),
        pd.date_range("2025", periods=3, tz=timezone(timedelta(hours=-7))),
        pd.to_timedelta([1, 2, 5], "ms"),
        pd.Index([-(2**62), 2**62, 2**62 + 1]),
        pd.Index([-1e300, 0.1, 0.30000000000000004]),
    ],
    ids=lambda x: str(x.dtype),
)
def test_every_kind_of_x_and_name_is_kept(path, x):
    names = ["</script><b>x", "温度 °C", 0, ("a", "b"), "row", "x", "x"]
    frame = pd.DataFrame(np.arange(21.0).reshape(3, 7), x, pd.Index(names, tupleize_cols=False))
    tv.SeriesStore.create(path, frame.iloc[::-1])
    store = tv.SeriesStore.open(path)
    assert_frame_equal(store.read(), frame, check_freq=False, check_exact=True)
    assert (store.columns, store.extent) == (names, (x[0], x[-1]))
    assert store.read(x[1], x[1], columns=("a", "b")).to_numpy().tolist() == [[10.0]]


def test_a_range_includes_both_ends_in_the_stores_zone(path, monkeypatch):
    store = tv.SeriesStore.create(path, readings(600))
    part = store.read("2025-03-30 00:01", "2025-03-30 00:02", "level")
    assert (list(part), list(part.index)) == (["time", "level"], list(range(60, 121)))
    assert [len(store.read(*ends)) for ends in [("2026",), (None, "2020"), ("2020",)]] == [0, 0, 600]
    with pytest.raises(ValueError, match="Did you mean 'flow'"):
        store.read(columns="flwo")
    monkeypatch.setattr(frames, "MAX_READ_VALUES", 1000)
    with pytest.raises(ValueError, match=r"600 rows.*shorter range"):
        store.read()


def test_free_text_is_left_out_aloud_unless_y_chooses(path, tmp_path):
    frame = readings(50).assign(remark=[f"see page {'i' * number}" for number in range(50)])
    with pytest.warns(UserWarning, match="'remark' is left out"):
        tv.SeriesStore.create(path, frame)
    store = tv.SeriesStore.create(tmp_path / "flow", frame, y="flow")
    store.append(frame)
    assert (store.columns, len(store)) == (["flow"], 100)


def test_nothing_is_overwritten_unasked(path, tmp_path):
    tv.SeriesStore.create(path, readings(5))
    (tmp_path / "thesis.txt").write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(FileExistsError, match="overwrite=True"):
        tv.SeriesStore.create(path, readings(7))
    for other in (tmp_path, tmp_path / "thesis.txt"):
        with pytest.raises(FileExistsError, match="not a store"):
            tv.SeriesStore.create(other, readings(7), overwrite=True)
    with pytest.raises(ValueError, match="no series 'other'"):
        tv.SeriesStore.create(path, [readings(7), readings(1).assign(other=1)], overwrite=True)
    assert contents(tmp_path) == before
    assert_holds(tv.SeriesStore.create(path, readings(7), overwrite=True), readings(7))
    assert len(contents(path)) == 3


def test_a_failed_create_leaves_nothing(tmp_path, miniature):
    def interrupted():
        yield FRAME
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tv.SeriesStore.create(tmp_path / "new" / "store", interrupted())
    with pytest.raises(ValueError, match="no frames"):
        tv.SeriesStore.create(tmp_path, iter([]))
    assert list(tmp_path.iterdir()) == []


def test_memory_does_not_follow_the_length(path, monkeypatch):
    for module, name in [(sorting, "PIECE_BYTES"), (sorting, "SLICE_BYTES"), (segments, "MERGE_BYTES")]:
        monkeypatch.setattr(module, name, 1 << 19)
    monkeypatch.setattr(summaries, "CHUNK_LEVEL", 3)
    rng = np.random.default_rng(0)

    def shuffled(count):
        return ({"x": rng.random(20_000), "y": rng.random(20_000)} for _ in range(count))

    tv.SeriesStore.create(path, shuffled(8), x="x")  # compiles
    tracemalloc.start()
    store = tv.SeriesStore.create(path, shuffled(50), x="x", overwrite=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(store) == 1_000_000
    assert peak < 16 * len(store) / 3


def test_a_compressed_csv_streams_in_as_it_reads_whole(path, tmp_path, monkeypatch):
    frame = historian(6000).sort_values("tag", kind="stable")
    frame.to_csv(file := tmp_path / "export.csv.gz", sep=";", decimal=",", index=False)
    whole = tv.SeriesStore.create(tmp_path / "whole", tv.read_table(file))
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 8000)
    monkeypatch.setattr(sorting, "match_rows", Mock(wraps=sorting.match_rows))
    store = tv.SeriesStore.create(path, file)
    assert sorting.match_rows.call_count > 5
    assert store.columns == ["FI-101", "PI-103", "TI-102"]
    assert_frame_equal(store.read(), whole.read())
