import gc
import time
import weakref
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

import tsvis_widgets as tv
from tests.chart.scenes import scene_of
from tsvis_widgets.chart.scatter import pairs, plot
from tsvis_widgets.compute import stand_ins


@pytest.fixture(autouse=True)
def short_blocks(monkeypatch):
    monkeypatch.setattr(pairs, "BLOCK", 257)


def loop(seed, rows=3000):
    random = np.random.default_rng(seed)
    angle = np.arange(rows) / 40
    values = np.column_stack([np.cos(angle), np.sin(angle)]) + random.normal(0, 0.05, (rows, 2))
    values[random.random((rows, 2)) < 0.02] = np.nan
    return pd.DataFrame(values, pd.date_range("2024-03-01", periods=rows, freq="s"), ["a", "b"])


def levels_of(scatter):
    picture = scene_of(scatter)["picture"]
    levels = np.unpackbits(picture["bits"], bitorder="little")[: picture["columns"] * picture["rows"]]
    if picture["levels"] is not None:
        levels[levels > 0] = picture["levels"]
    return levels.reshape(picture["columns"], -1), picture


@pytest.mark.parametrize("policy", ["numpy", "compiled"])
@pytest.mark.parametrize("seed", range(2))
def test_pixels_are_those_of_a_histogram_of_the_charts_range(seed, policy):
    frame = loop(seed)
    chart = tv.TimeSeriesChart(frame[:0])
    chart.append(frame[:10])
    with patch.object(stand_ins, "POLICY", policy):
        scatter = chart.scatter("a", "b")
        for rows in np.split(10 + np.random.default_rng(seed).permutation(2990), [2000, 2800]):
            chart.append(frame.iloc[rows])
        chart.x_range, chart.excluded = frame.index[[100, 2500]], [frame.index[[500, 900]].tolist()]
        shown = frame.iloc[[*range(100, 500), *range(901, 2501)]]
        ranges, (a, b) = shown.agg(["min", "max"]).T.to_numpy(), shown.dropna().to_numpy().T
        np.testing.assert_array_equal(scatter.density(37, 23), np.histogram2d(a, b, (37, 23), ranges)[0])
        lit, picture = levels_of(scatter)
    np.testing.assert_array_equal(lit, np.histogram2d(a, b, lit.shape, picture["limits"])[0] > 0)


def test_later_times_and_labels_lie_on_top():
    chart = tv.TimeSeriesChart(
        {"a": [0.0, 1, 2, 0], "b": [0.0, 1, 2, 0]}, labels=[(0, 0, "cold"), (2, 2, "hot")]
    )
    scatter = chart.scatter("a", "b", color="time")
    levels = levels_of(scatter)[0]
    assert levels[levels > 0].tolist() == [32, 11, 22]
    scatter.color = "label"
    levels, picture = levels_of(scatter)
    assert (levels[levels > 0].tolist(), picture["classes"]) == ([2, 1, 3], ["cold", "hot"])
    assert [text.get_text() for text in scatter.snapshot().axes[0].get_legend().texts] == [
        "no label",
        "cold",
        "hot",
    ]
    for scatter.color, scatter.mode in [("time", "points"), (None, "points"), (None, "density")]:
        assert scatter.snapshot().axes[0].get_xlim() == pytest.approx((-0.06, 2.06))


@pytest.mark.parametrize("seed", range(3))
def test_a_lasso_marks_the_times_inside_it(seed):
    frame = loop(seed)
    chart = tv.TimeSeriesChart(frame, excluded=[frame.index[[500, 900]].tolist()])
    angles = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    radii = np.random.default_rng(seed).uniform(0.6, 1.6, 40)
    polygon = np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])
    inside = Path(polygon).contains_points(frame.to_numpy())
    inside[500:901] = False
    firsts, stops = np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2).T
    hits = chart.scatter("a", "b").select(polygon)
    assert (list(hits["start"]), list(hits["end"])) == (
        list(frame.index[firsts]),
        list(frame.index[stops - 1]),
    )
    pd.testing.assert_frame_equal(chart.hits, hits)


def test_a_slower_series_gives_its_last_known_value():
    chart = tv.TimeSeriesChart({"fast": np.arange(10.0)}, x_range=(3, 9))
    chart.add_series({"slow": [1.0, 2.0]}, x=[0, 6])
    assert chart.scatter("slow", "fast").density(2, 1).tolist() == [[3], [4]]


def test_many_pairs_are_drawn_on_a_thread(monkeypatch):
    monkeypatch.setattr(plot, "QUICK", 10)
    frame = loop(0)
    chart = tv.TimeSeriesChart(frame)
    scatter = chart.scatter("a", "b")
    assert scene_of(scatter)["picture"]["count"] == 3000
    chart.x_range = frame.index[[0, 99]]
    deadline = time.monotonic() + 30
    while not scene_of(scatter)["isFresh"] and time.monotonic() < deadline:
        time.sleep(0.01)
    assert scene_of(scatter)["picture"]["count"] == 100


def test_bad_input_is_refused_and_a_lost_series_is_named():
    chart = tv.TimeSeriesChart({"a": [1.0, 2.0], "b": [1.0, 3.0], "mode": ["on", "off"]})
    for options, message in [
        ({"y": "c"}, "no series 'c'"),
        ({"y": "mode"}, "holds states"),
        ({"y": "b", "color": "red"}, "color"),
    ]:
        with pytest.raises(ValueError, match=message):
            chart.scatter("a", **options)
    scatter = chart.scatter("a", "b", color="time")
    with pytest.raises(ValueError, match="3 to 10,000 corners"):
        scatter.select([(0, 0), (1, 1)])
    made = {"data": {"a": [1.0, 2.0], "b": [1.0, 3.0]}}
    exec(scatter.to_python(), made)
    assert (made["scatter"].y, made["scatter"].color) == ("b", "time")
    chart.remove_series("b")
    assert "no series 'b'" in scene_of(scatter)["problem"]


def test_the_chart_does_not_keep_its_scatter():
    chart = tv.TimeSeriesChart(loop(0))
    gc.disable()
    try:
        reference = weakref.ref(chart.scatter("a", "b"))
        assert reference() is None
    finally:
        gc.enable()
