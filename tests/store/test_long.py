"""Long tables: a series for each tag, with its own x."""

import tempfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import tsvis_widgets as tv
from tests.store.samples import START, assert_holds, contents, expected, historian, manifest, parts
from tsvis_widgets.store import parquet, segments, sorting

LONG = historian(12_000, late=0.02)
ROWS = st.lists(st.tuples(st.sampled_from("abcd"), st.none() | st.integers(0, 9)), min_size=1, max_size=12)


@settings(max_examples=40, suppress_health_check=list(HealthCheck))
@given(
    appends=st.lists(st.lists(ROWS, min_size=1, max_size=3), min_size=1, max_size=3),
    step=st.integers(1, 30),
    piece=st.integers(1, 3000),
    bulk=st.integers(1, 2000),
)
def test_tags_in_any_order_read_back_as_a_stable_sort(monkeypatch, appends, step, piece, bulk):
    monkeypatch.setattr(sorting, "PIECE_BYTES", piece)
    monkeypatch.setattr(segments, "MERGE_BYTES", 0)
    monkeypatch.setattr(segments, "LEAST_MERGED_ROWS", step)
    monkeypatch.setattr(segments, "BULK_BYTES", bulk)
    monkeypatch.setattr(segments, "MAX_ABSORBED_BYTES", 2 * bulk)
    sent = []
    with tempfile.TemporaryDirectory() as folder:
        store = tv.SeriesStore.create(folder, historian(0), by="tag")
        for batches in appends:
            new = [historian(len(rows), seed=len(sent) + n) for n, rows in enumerate(batches)]
            for frame, rows in zip(new, batches, strict=True):
                frame["tag"], seconds = zip(*rows, strict=True)
                frame["time"] = (START + pd.to_timedelta(np.array(seconds, float), "s")).as_unit("ms")
            store.append(iter(new))
            sent += new
        if len(store):
            assert_holds(store, *sent)


@pytest.mark.parametrize("start", ["at once", "in blocks", "empty"])
def test_a_long_table_is_found_and_charted_as_in_memory(path, miniature, start):
    first = {"at once": LONG, "in blocks": parts(LONG, 1700), "empty": LONG.iloc[:0]}[start]
    store = tv.SeriesStore.create(path, first)
    if start == "empty":
        store.append(LONG)
    assert_holds(tv.SeriesStore.open(path), LONG)
    assert store.columns == LONG["tag"].unique().tolist()
    ours, theirs = tv.TimeSeriesChart(store), tv.TimeSeriesChart(LONG)
    for tag in store.columns:
        assert_frame_equal(ours.envelope(40, series=tag), theirs.envelope(40, series=tag))
        assert_frame_equal(ours.filtered(40, 20, series=tag), theirs.filtered(40, 20, series=tag))


def test_by_false_keeps_the_rows_together_also_later(path):
    store = tv.SeriesStore.create(path, LONG.iloc[:0], by=False)
    tv.SeriesStore.open(path).append(LONG)
    assert (store.columns, store.series) == (["value"], ["tag", "value"])


def test_a_tag_that_appears_later_reaches_a_chart(path):
    store = tv.SeriesStore.create(path, LONG)
    chart, more = tv.TimeSeriesChart(store), historian(1, tags=["LI-104"], start=12_000)
    chart.append(more.iloc[0].to_dict())
    assert chart.envelope(1, series="LI-104")["count"].tolist() == [1]
    assert_holds(tv.SeriesStore.open(path), LONG, more)


def test_only_the_chosen_tags_are_kept_also_later(path):
    store = tv.SeriesStore.create(path, LONG, y=["TI-102"])
    tv.SeriesStore.open(path).append(historian(50, tags=["TI-102", "new"], start=12_000))
    assert store.columns == ["TI-102"] == store.read()["tag"].unique().tolist()


def test_one_tag_reads_as_a_column_and_several_as_a_long_table(path):
    store, whole = tv.SeriesStore.create(path, LONG), expected(LONG)
    start, end = START + pd.Timedelta("10min"), START + pd.Timedelta("20min")
    within = whole[whole["time"].between(start, end)]
    one = within[within["tag"] == "TI-102"].drop(columns="tag").rename(columns={"value": "TI-102"})
    assert_frame_equal(store.read(start, end, "TI-102"), one)
    assert_frame_equal(store.read(start, end, ["TI-102", "FI-101"]), within[within["tag"] != "PI-103"])
    assert list(store.read("2030")) == ["time", "tag", "value"]


def test_levels_and_several_columns_of_values_come_back(path, tmp_path):
    frame = historian(600, tags=["north / a", "south"]).assign(pump=np.arange(600) % 2, load=1.5)
    means = frame.set_index("time").groupby(["tag", "pump"]).resample("1min")[["value", "load"]].mean()
    store = tv.SeriesStore.create(path, means, y=["value", "load"])
    assert len(store.columns) == 8
    back = store.read().set_index(["tag", "pump"], append=True).reorder_levels([1, 2, 0]).sort_index()
    assert_frame_equal(back, means)
    copy = tv.SeriesStore.create(tmp_path / "copy", store)
    for name in store.columns:
        assert_frame_equal(copy.read(columns=name), store.read(columns=name))


def test_tags_of_words_beside_tags_of_numbers(path):
    frame = pd.DataFrame(
        {
            "last_changed": pd.date_range("2025", periods=6, freq="min"),
            "entity_id": ["sensor.heat", "switch.fan"] * 3,
            "state": ["21.5", "on", "22", "off", "22.5", "broken"],
        }
    )
    tv.SeriesStore.create(path, frame.iloc[:4]).append(frame.iloc[4:])
    store = tv.SeriesStore.open(path)
    assert store.read()["state"].tolist() == [21.5, "on", 22.0, "off", 22.5, "broken"]
    assert store.read(columns="switch.fan")["switch.fan"].tolist() == ["on", "off", "broken"]


def test_series_with_their_own_indexes_keep_them_and_read_back_side_by_side(path, tmp_path):
    times = pd.date_range("2025", periods=4, freq="s")
    given = {"a": pd.Series([1.0, 2.0], times[::2]), "b": pd.Series([3.0, 4.0], times[1:3])}
    store = tv.SeriesStore.create(path, given)
    assert [len(track) for track in store._as_dataset().tracks] == [2, 2]
    assert_frame_equal(store.read(), pd.DataFrame(given), check_freq=False)
    store.append(pd.Series([5.0], times[2:3], name="b"))
    assert store.read(times[2]).fillna(0).to_numpy().tolist() == [[2, 4], [0, 5]]
    assert store.read("2030").shape == (0, 2)
    assert tv.SeriesStore.create(tmp_path / "copy", store).read(columns="b")["b"].tolist() == [3, 4, 5]

    joined = tv.SeriesStore.create(tmp_path / "joined", pd.DataFrame(given).iloc[:0])
    joined.append(given)
    assert_frame_equal(joined.read(), pd.DataFrame(given), check_freq=False)


def test_500_tags_take_as_few_files_as_one(path):
    frame = historian(40_000, tags=[f"tag {number}" for number in range(500)], late=0.01)
    store = tv.SeriesStore.create(path, frame.iloc[:10_000])
    for part in parts(frame.iloc[10_000:], 6000):
        store.append(part)
    assert len(contents(path)) == 1 + 2 * len(manifest(path)["segments"]) <= 5
    assert len(store.columns) == 500
    assert_holds(store, frame)


def test_a_wide_store_refuses_its_series_as_tags(path):
    wide = pd.DataFrame({"a": [1.0, 2.0], "b": [3.0, 4.0]}, pd.date_range(START, periods=2, name="time"))
    store = tv.SeriesStore.create(path, wide[:1])
    with pytest.raises(ValueError, match="Pivot the new rows"):
        store.append(wide[1:].reset_index().melt("time", var_name="tag"), by="tag")
    store.append(wide[1:])
    assert_frame_equal(store.read(), wide, check_freq=False)


def test_rows_without_their_tags_change_nothing(path):
    store = tv.SeriesStore.create(path, LONG)
    before = contents(path)
    with pytest.raises(ValueError, match=r"no tags\. Put them in a column 'tag'"):
        store.append([historian(5, tags=["new"]), historian(5).drop(columns="tag")])
    assert contents(path) == before


@pytest.mark.parametrize("source", ["list", "parquet"])
def test_an_export_that_lists_one_tag_after_another_is_split(path, tmp_path, monkeypatch, source):
    frame = historian(6000).assign(site="north").sort_values("tag", kind="stable", ignore_index=True)
    monkeypatch.setattr(parquet, "BLOCK_VALUES", 1)
    frame.to_parquet(tmp_path / "export.parquet")
    data = parts(frame, 500) if source == "list" else tmp_path / "export.parquet"
    with pytest.warns(UserWarning, match="Left out: 'site'"):
        assert_holds(tv.SeriesStore.create(path, data), frame.drop(columns="site"))
