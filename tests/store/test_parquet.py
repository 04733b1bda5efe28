"""Parquet files, Hive partitions, and tables that only look like them."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import tsvis_widgets as tv
from tests.store.samples import assert_holds, historian, readings
from tsvis_widgets.store import parquet

PUMPS = pd.concat(
    [readings(300, seed=n).assign(pump=name) for n, name in enumerate(["A/1", "B"])], ignore_index=True
)


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "export"


@pytest.mark.parametrize("names", [["A/1", "B"], [7, 12]], ids=["text", "numbers"])
def test_each_partition_of_pumps_is_a_series(path, folder, tmp_path, names):
    frame = PUMPS.assign(pump=np.repeat(names, 300), minute=PUMPS["time"].dt.minute)
    frame.to_parquet(folder, partition_cols=["minute", "pump"])
    store = tv.SeriesStore.create(path, folder)
    assert sorted(store.columns) == sorted(f"{n} / {column}" for n in names for column in ("flow", "level"))
    back = store.read().sort_values(["pump", "time"], ignore_index=True)
    assert_frame_equal(back, frame[["time", "pump", "flow", "level"]])
    readings(5, start=300).assign(pump=names[0]).to_parquet(tmp_path / "later", partition_cols=["pump"])
    store.append(tmp_path / "later")
    assert len(store.read(columns=f"{names[0]} / flow")) == 305


def test_by_false_ignores_the_partitions(path, folder):
    PUMPS.to_parquet(folder, partition_cols=["pump"])
    assert_holds(tv.SeriesStore.create(path, folder, by=False), PUMPS.drop(columns="pump"))


def test_partitions_that_follow_each_other_in_time_are_one_series_unless_by_names_them(
    path, folder, tmp_path
):
    frame = readings(300)
    frame.assign(Teil=np.arange(300) // 100).to_parquet(folder, partition_cols=["Teil"])
    with pytest.warns(UserWarning, match="follow each other in time.*by='Teil'"):
        assert_holds(tv.SeriesStore.create(path, folder), frame)
    assert tv.SeriesStore.create(tmp_path / "apart", folder, y="flow", by="Teil").columns == [0, 1, 2]


def test_partitions_of_long_tables_keep_their_tags_apart_too(path, folder):
    historian(400, tags=["flow", "heat"]).assign(site=["north", "south"] * 200).to_parquet(
        folder, partition_cols=["site"]
    )
    want = {f"{site} / {tag}" for site in ("north", "south") for tag in ("flow", "heat")}
    assert set(tv.SeriesStore.create(path, folder).columns) == want


def test_a_partition_can_be_x(path, folder):
    frame = pd.DataFrame({"day": ["2025-01-30", "2025-01-31", "2025-02-01"], "rain": [0.0, 4.5, 1.0]})
    frame.to_parquet(folder, partition_cols=["day"])
    back = tv.SeriesStore.create(path, folder, x="day").read()
    assert (back["day"].tolist(), back["rain"].tolist()) == (
        pd.to_datetime(frame["day"]).tolist(),
        [0, 4.5, 1],
    )


@pytest.mark.parametrize("inner", ["", "..", "pump=B"])
def test_a_delta_table_is_refused_by_name(path, folder, inner):
    PUMPS.to_parquet(folder, partition_cols=["pump"])
    (folder / "_delta_log").mkdir()
    with pytest.raises(ValueError, match=r"export is a Delta table.*deleted.*DeltaTable"):
        tv.SeriesStore.create(path, (folder / inner).resolve())
    assert not path.exists()


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"timestamp": 1_700_000_000_000 + 250 * np.arange(3000), "y": np.arange(3000.0)}),
        pd.DataFrame({"y": np.arange(3000.0)}, pd.RangeIndex(1000, 31_000, 10)),
        pd.DataFrame({"y": np.arange(3000.0)}, pd.RangeIndex(10**9, 10**9 + 3000, name="time")),
        pd.DataFrame({"y": np.arange(3000.0)}, pd.period_range("2020", periods=3000, freq="D")),
        historian(3000).set_index(["tag", "time"]),
    ],
    ids=["epochs", "range", "range of epochs", "periods", "levels"],
)
def test_the_chart_and_the_store_read_a_file_alike(path, tmp_path, monkeypatch, frame):
    monkeypatch.setattr(parquet, "BLOCK_VALUES", 1)
    frame.to_parquet(file := tmp_path / "export.parquet")
    ours, theirs = tv.TimeSeriesChart(tv.SeriesStore.create(path, file)), tv.TimeSeriesChart(file)
    assert_frame_equal(ours.envelope(9), theirs.envelope(9))
