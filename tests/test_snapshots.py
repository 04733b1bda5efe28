import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import tsvis_widgets as tv


def share_of(figure, color):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return (np.abs(np.asarray(canvas.buffer_rgba())[..., :3].astype(int) - color).max(axis=2) < 30).mean()


def test_a_charts_line_is_its_view_with_its_spike_its_gap_and_its_labels():
    y = np.zeros(1_000_000)
    y[[100, 600_000]], y[700_000:710_000] = (50, 7), np.nan
    series = pd.Series(y, pd.date_range("2025", periods=len(y), freq="s"), name="cost in $^$")
    chart = tv.TimeSeriesChart(series, title="Line 2", x_range=("2025-01-05", None))
    chart.limit(3, "high")
    figure = chart.snapshot()
    (axes,) = figure.axes
    drawn = axes.lines[0].get_ydata()
    assert (np.nanmax(drawn), np.isnan(drawn[1:]).sum()) == (pytest.approx(7), 1)
    assert (axes.get_title("left"), axes.get_xticklabels()[0].get_text()) == ("Line 2", "2025-01-06")
    assert figure._repr_png_()[0].startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "color", "panels"),
    [
        ({"mode": "points", "secondary_y": 1, "log_y": True}, (213, 94, 0), 2),
        ({"mode": "points", "x_range": (0, 1500)}, (213, 94, 0), 1),
        ({"mode": "density", "stacked": True}, (253, 231, 37), 4),
    ],
)
def test_other_modes_and_layouts(options, color, panels):
    figure = tv.TimeSeriesChart(np.random.default_rng(0).lognormal(size=(50_000, 2)), **options).snapshot()
    assert len(figure.axes) == panels
    assert share_of(figure, color) > 0.002


def test_a_maps_figure_has_its_positions_less_the_hidden():
    iris = tv.datasets.iris()
    pca = tv.StreamingPCA(iris, group="species", hidden=[0], layers=["limits", "ellipses", "arrows"])
    pca.push({"petalLength": 1.4})
    figure = pca.snapshot()
    drawn = {tuple(xy) for dots in figure.axes[0].collections for xy in dots.get_offsets()}
    assert drawn == set(map(tuple, pca.positions[["x", "y"]].to_numpy()[1:]))
    assert [text.get_text().strip() for text in figure.legends[0].texts] == list(iris["species"].unique())
    assert share_of(figure, (38, 173, 136)) > 0.0005


def test_a_maps_figure_has_the_paths_of_unfinished_records():
    line = tv.datasets.assembly_line(31).drop(columns="faulty")
    pca = tv.StreamingPCA(line[:30], id="part", group="product")
    visited = []
    for station in ("station 1", "station 2", "station 3"):
        pca.push(line[30:][["part", station]])
        visited.append(pca.positions[["x", "y"]].to_numpy()[-1])
    segments = pca.snapshot().axes[0].collections[0].get_segments()
    np.testing.assert_allclose(segments, [visited[:2], visited[1:]])


def test_a_videos_figure_is_its_frame():
    video = tv.PixelVideo(tv.datasets.body_suit(400, 12), window=100, position=30)
    axes = video.snapshot().axes[0]
    np.testing.assert_array_equal(axes.images[0].get_array(), video.frame(30))
    assert [label.get_text() for label in axes.get_yticklabels()] == video.channels


def test_without_matplotlib_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"\[snapshot\]"):
        tv.TimeSeriesChart([1.0]).snapshot()


def across(artist, x):
    """Where an x of an artist lies in its axes, from 0 to 1."""
    return artist.axes.transAxes.inverted().transform(artist.get_transform().transform((x, 0)))[0]


@pytest.mark.parametrize(
    "x",
    [
        pd.date_range("2024-03-30", periods=101, freq="h", tz="Europe/Zurich"),
        pd.date_range("2024-03-30", periods=101, freq="ns"),
        pd.timedelta_range("1h", periods=101, freq="ms"),
        pd.Index(np.linspace(400, 4000, 101)),
    ],
    ids=["zone", "nanoseconds", "durations", "numbers"],
)
def test_the_x_axis_takes_the_datas_own_values(x):
    frame = pd.DataFrame({"a": np.arange(101) == 25, "b": np.arange(101)}, x, dtype=float)
    chart = tv.TimeSeriesChart(frame, lanes=True, selection=(x[50], x[75]))
    top, bottom = chart.snapshot().axes
    spike = top.lines[0]
    assert across(spike, spike.get_xdata()[np.nanargmax(spike.get_ydata())]) == pytest.approx(0.25)
    assert across(top.patches[0], 0) == pytest.approx(0.5)
    bottom.set_xlim(x[20], x[70])
    line = top.axvline(x[30])
    assert across(line, line.get_xydata()[0, 0]) == pytest.approx(0.2)
    assert across(top.patches[0], 0) == pytest.approx(0.6)
    (again,) = bottom.plot(frame.index, frame["b"])
    assert across(again, again.get_xydata()[45, 0]) == pytest.approx(0.5)
    assert len({label.get_text() for label in bottom.get_xticklabels()}) > 2

    axes = tv.PixelVideo(frame, x_range=(None, None)).snapshot().axes[0]
    line = axes.axvline(x[50])
    assert across(line, line.get_xydata()[0, 0]) == pytest.approx(0.5)


@pytest.mark.parametrize("layout", [None, "constrained"])
@pytest.mark.parametrize("make", [tv.TimeSeriesChart, tv.PixelVideo, tv.StreamingPCA, tv.explore])
def test_a_snapshot_stays_in_the_users_axes(make, layout):
    figure = Figure((12, 12), layout=layout)
    other, mine = figure.subplots(2)
    assert make(tv.datasets.body_suit(300, 6)).snapshot(ax=mine) is figure
    figure.draw_without_rendering()
    assert mine.has_data()
    assert not other.has_data()
    assert all(axes.bbox.y1 < other.bbox.y0 for axes in figure.axes if axes is not other)


def test_small_values_need_no_scale_factor_under_the_names():
    chart = tv.TimeSeriesChart({"a": [1e-9, 3e-9], "b": [5.0, 6.0]}, lanes=True)
    axes = chart.snapshot().axes[0]
    assert "2e\N{MINUS SIGN}09" in [label.get_text() for label in axes.get_yticklabels()]
    with pytest.raises(TypeError, match="one matplotlib Axes"):
        chart.snapshot(ax=[axes])
