"""Folders, patterns, lists and `read=`, wherever a path is taken; and the shape of a file in a widget."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tsvis_widgets.intake import IntakeOptions
from tsvis_widgets.read.many import batches, joining
from tsvis_widgets.series.dataset import Dataset
from tsvis_widgets.series.roles import find_roles

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

INPUTS = Path(__file__).with_name("inputs")
TIMES = pd.date_range("2024-03-01", periods=400, freq="min", name="time")
TABLE = pd.DataFrame(np.random.default_rng(0).normal(size=(400, 3)).round(4), TIMES, ["a", "b", "c"])
READ = {"dayfirst": True}


@pytest.fixture(params=["folder", "pattern", "list", "glob"])
def files(request, tmp_path):
    """Gives the paths of files that overlap by a row, and whose dates do not show their order."""
    (folder := tmp_path / "logs").mkdir()
    for n in range(4):
        TABLE[100 * n : 100 * n + 101].to_csv(folder / f"{n}.csv", date_format="%d/%m/%Y %H:%M")
    return {
        "folder": lambda: folder,
        "pattern": lambda: f"{folder}/*.csv",
        "list": lambda: sorted(map(str, folder.iterdir())),
        "glob": lambda: folder.glob("*.csv"),
    }[request.param]


def counts(chart):
    return chart.stats()["count"].to_dict()


def test_the_chart_and_the_explorer(files):
    with pytest.raises(tv.AmbiguousFileError):
        tv.TimeSeriesChart(files())
    charts = [tv.TimeSeriesChart(files(), read=READ), tv.explore(files(), read=READ).chart]
    for method in ("append", "add_series", "set_data"):
        getattr(chart := tv.TimeSeriesChart(), method)(files(), read=READ)
        charts.append(chart)
    assert [counts(chart) for chart in charts] == [dict.fromkeys("abc", 400)] * 5


def test_the_video_the_map_and_the_monitor(files):
    assert tv.PixelVideo(files(), read=READ).channels == tv.PixelVideo(TABLE).channels
    assert len(tv.order_channels(files(), read=READ).channels) == 3
    pca = tv.StreamingPCA(files(), read=READ)
    np.testing.assert_allclose(pca.project(TABLE), tv.StreamingPCA(TABLE).project(TABLE))
    pca.append(files(), read=READ)
    scores = tv.Monitor(files(), read=READ).score(files(), read=READ)
    np.testing.assert_allclose(scores.astype(float), tv.Monitor(TABLE).score(TABLE).astype(float))


def test_a_store_takes_the_files_in_blocks(files, tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_BYTES", 1)
    monkeypatch.setattr(joining, "BLOCK_VALUES", 1)
    stored = tv.SeriesStore.create(tmp_path / "store", files(), read=READ).read()
    assert (stored.index.tolist(), stored.to_dict("list")) == (TIMES.tolist(), TABLE.to_dict("list"))


def test_columns_come_and_go_in_a_store(tmp_path, monkeypatch):
    monkeypatch.setattr(joining, "BLOCK_VALUES", 1)
    stored = tv.SeriesStore.create(tmp_path / "store", INPUTS / "daily-files").read()
    assert stored.count().to_dict() == {"flow": 72, "temp": 72, "level": 24}


def test_runs_are_not_interleaved(tmp_path):
    runs = INPUTS / "one-file-per-run"
    for chart in (
        tv.TimeSeriesChart(runs),
        tv.explore(runs).chart,
        tv.TimeSeriesChart(tv.SeriesStore.create(tmp_path / "s", runs)),
    ):
        assert sorted(counts(chart).values()) == [40, 40, 46, 46, 52, 52]


def test_clocks_come_after_measurements_and_the_wind_is_one():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"Test (Sec)": 0.5 * np.arange(99), "DD": rng.integers(0, 360, 99), "on": 1.0})
    roles = find_roles(Dataset().added(frame, IntakeOptions(x=np.arange(99))))
    assert list(roles.values()) == ["counter", "measurement", "constant"]


def test_mdf_channels_of_different_rates_in_a_chart_and_a_store(tmp_path):
    asammdf = pytest.importorskip("asammdf")
    with asammdf.MDF() as mdf:
        for name, count in {"fast": 100, "slow": 10}.items():
            mdf.append([asammdf.Signal(np.arange(count) / 2, np.arange(count) / count, "V", name)])
        path = mdf.save(tmp_path / "a.mf4")
    for data in (path, tv.SeriesStore.create(tmp_path / "store", path)):
        assert counts(tv.TimeSeriesChart(data)) == {"fast": 100, "slow": 10}


def test_mistakes_with_read():
    with pytest.raises(TypeError, match="Did you mean 'dayfirst'"):
        tv.TimeSeriesChart(INPUTS / "amounts.csv", read={"dayfirts": True})
    with pytest.raises(TypeError, match="read= says how to read files"):
        tv.TimeSeriesChart(TABLE, read=READ)


def test_a_row_for_each_day_is_one_series(tmp_path):
    path = INPUTS / "a-row-per-day.csv"
    assert counts(tv.TimeSeriesChart(path)) == counts(tv.explore(path).chart) == {"value": 336}
    stored = tv.SeriesStore.create(tmp_path / "store", path).read()
    assert (stored.index[25], stored["value"].iloc[25]) == (pd.Timestamp("2024-03-14 01:00"), 1.77)
    assert len(tv.TimeSeriesChart(path, by=False).series) == 24
    assert counts(tv.TimeSeriesChart(path, y="01:00")) == {"01:00": 14}


def test_a_slow_column_has_only_its_samples():
    path = INPUTS / "two-rates.csv"
    chart = tv.TimeSeriesChart(path)
    assert len(chart.find("slow", above=3)) == len(tv.explore(path).chart.find("slow", above=3)) == 3
    chart.append(pd.DataFrame({"fast": [1.0], "slow": [2.0]}, pd.Index([30.0], name="time")))
    assert counts(chart) == {"fast": 301, "slow": 31}
    (whole := tv.TimeSeriesChart(tv.read_table(path)[:0])).append(path)
    assert counts(whole) == {"fast": 300, "slow": 30}
