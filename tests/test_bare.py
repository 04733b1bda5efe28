"""What must work with no extras. `make test-lowest` runs this on the oldest versions that we allow, too."""

import json

import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv

ROWS = 3000
FRAME = pd.DataFrame(
    np.random.default_rng(0).normal(size=(ROWS, 3)).cumsum(axis=0),
    pd.date_range("2024-03-30", periods=ROWS, freq="min", tz="Europe/Berlin", name="time"),
    ["Ofen °C", "温度", "flow"],
)
INDEXES = {
    "times": FRAME.index,
    "durations": pd.to_timedelta(np.arange(ROWS), "h"),
    "numbers": pd.Index(np.arange(ROWS) / 4),
    "rows": pd.RangeIndex(ROWS),
}


def scene_of(widget):
    """What a page would get on being reloaded."""
    widget._repr_mimebundle_()
    return json.loads(json.dumps(widget.get_state()["_scene"]["body"], allow_nan=False))


@pytest.mark.parametrize("index", INDEXES)
def test_a_chart_streams_and_zooms(index):
    frame = FRAME.set_axis(INDEXES[index])
    chart = tv.TimeSeriesChart(frame.iloc[:2000])
    chart.append(frame.iloc[2000:])
    for mode in ("points", "density", "line"):
        chart.mode = mode
        assert scene_of(chart)["samples"] == frame.size
    chart.selection = frame.index[10], frame.index[19]
    np.testing.assert_array_equal(chart.selected(), frame.iloc[10:20])


def test_a_long_series_keeps_its_extremes():
    values = np.random.default_rng(0).normal(size=3_000_000)
    envelope = tv.TimeSeriesChart(values).envelope(100)
    assert (envelope["min"].min(), envelope["max"].max()) == (values.min(), values.max())


def test_a_map_finds_the_principal_components():
    pca = tv.StreamingPCA(FRAME[:100], standardize=False)
    pca.push(FRAME[100:])
    variances = np.linalg.eigvalsh(FRAME.cov())[::-1]
    np.testing.assert_allclose(pca.explained_variance.ratio, variances[:2] / variances.sum(), rtol=1e-6)
    assert scene_of(pca)["count"] == ROWS


def test_a_video_puts_like_channels_side_by_side():
    video = tv.PixelVideo(FRAME[:2000].assign(twin=2 * FRAME["温度"] + FRAME["flow"] / 100), window=100)
    assert abs(video.channels.index("twin") - video.channels.index("温度")) == 1
    assert video.frame(0).shape[:2] == (4, 100)


def test_a_file_is_explored_and_saved_as_a_page(tmp_path):
    FRAME.to_csv(tmp_path / "plant.csv", sep=";", decimal=",", encoding="utf-8")
    explorer = tv.explore(tmp_path / "plant.csv")
    assert sorted(explorer.video.channels) == sorted(FRAME.columns)
    explorer.to_html(tmp_path / "plant.html", title="温度 in °C")
    assert "<title>温度 in °C</title>" in (tmp_path / "plant.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1252", "Temperatur im Rührkessel °C"), ("cp1251", "Температура воды на входе")]
)
def test_a_file_in_a_legacy_encoding_is_read(encoding, name, tmp_path):
    (tmp_path / "old.csv").write_text(f"{name},b\n1,2\n3,4\n", encoding=encoding)
    with pytest.warns(UserWarning, match="encoding"):
        assert list(tv.read_table(tmp_path / "old.csv")) == [name, "b"]
