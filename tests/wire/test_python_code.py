"""The text of `to_python` is run, and the widget that it makes is compared with the first."""

import numpy as np
import pandas as pd
import pytest
from anywidget import AnyWidget

import tsvis_widgets as tv

HOSTILE = ["a'); raise SystemExit #", 'b"""\nraise SystemExit\n', "c\\", "{d}\u202e"]
TIMES = pd.date_range("2024-10-27", periods=400, freq="min", tz="Europe/Zurich", name="time")
FRAME = pd.DataFrame(np.random.default_rng(0).lognormal(size=(400, 4)), TIMES, HOSTILE)


def rebuilt(widget, **placeholders):
    text = widget.to_python()
    exec(text, placeholders)
    again = placeholders[text.splitlines()[-1]]
    assert again.to_python() == text
    for first, second in zip(*([one, *getattr(one, "children", ())] for one in (widget, again)), strict=True):
        for name in set(first.trait_names()) - {*AnyWidget.class_trait_names(), "monitor", "color"}:
            if isinstance(value := getattr(first, name), pd.DataFrame):
                assert value.to_dict("list") == getattr(second, name).to_dict("list")
            elif not name.startswith("_"):
                assert value == getattr(second, name), name
    return again


def test_a_chart_with_hostile_names():
    a, b, c, d = HOSTILE
    chart = tv.TimeSeriesChart(FRAME, title=b, units={a: b}, lanes=[[d, a]], hidden=c, timezone="Asia/Tokyo")
    chart.x_range, chart.selection, chart.max_gap = TIMES[[130, 190]], TIMES[[140, 150]], None
    chart.labels = pd.DataFrame({"start": TIMES[[1]], "end": TIMES[[5]], "label": [b]})
    chart.find(a, above=5)
    chart.y_ranges, chart.log_lanes, chart.reverse_x = {b: (0, 3)}, a, True
    chart.shade(TIMES[135], TIMES[145], b, color="red")
    chart.mark(TIMES[160], a)
    chart.limit(2, c, series=d)
    again = rebuilt(chart, data=FRAME)
    first, second = (one.snapshot()._repr_png_() for one in (chart, again))
    assert first == second


def test_a_path_is_written_out_and_other_data_is_named(tmp_path):
    path = tmp_path / "it's.csv"
    pd.DataFrame({"a": [1.5, 2.5, 4.0], "b": [3.5, 1.0, 2.0]}).to_csv(path, index=False)
    chart = tv.TimeSeriesChart(path, rate=2, start="2024-01-01", read={"decimal": "."})
    assert "Set these" not in chart.to_python()
    assert "read={'decimal': '.'}" in chart.to_python()
    assert rebuilt(chart).extent == chart.extent
    x = pd.to_datetime(["2024-01-02"])
    chart.add_series({"lab": [1.0]}, x=x)
    chart.remove_series("a")
    chart.hidden = "lab"
    assert "# Set these first: data_2, x_2\n" in chart.to_python()
    assert rebuilt(chart, data_2={"lab": [1.0]}, x_2=x).series == ["b", "lab"]
    chart.set_data(FRAME, y=HOSTILE[1])
    assert rebuilt(chart, data=FRAME).series == [HOSTILE[1]]


@pytest.mark.parametrize(
    "options", [{}, {"x_range": (None, None)}, {"window": 30, "position": 7, "stride": 4}]
)
def test_a_video(options):
    video = tv.PixelVideo(FRAME, order=HOSTILE[::-1], limits=(0, 2), selection=HOSTILE[1], **options)
    np.testing.assert_array_equal(rebuilt(video, data=FRAME).frame(), video.frame())


def test_a_map():
    pca = tv.StreamingPCA(FRAME, standardize=False, keep=300, selection=[200, 201], layers=[], follow=True)
    pca.assign_group(HOSTILE[1])
    pca.beta, pca.disabled_features = 0.3, HOSTILE[0]
    again = rebuilt(pca, data=FRAME)
    assert (again.groups.tolist(), again.beta) == (pca.groups.tolist(), 0.3)
    pd.testing.assert_frame_equal(again.positions, pca.positions)


def test_an_explorer():
    frame = FRAME.reset_index()
    view = tv.explore(frame, x="time", columns=HOSTILE[:3], title=HOSTILE[1])
    assert "view.video" not in view.to_python()
    view.missing, view.normal = {HOSTILE[0]: -200}, TIMES[[0, 200]]
    view.chart.x_range, view.chart.selection = TIMES[[100, 300]], TIMES[[120, 130]]
    view.chart.mark(TIMES[150], HOSTILE[1])
    view.derive("gap", "difference", HOSTILE[:2])
    view.excluded = [TIMES[[10, 20]]]
    view.video.percentiles, view.video.selection = (0, 100), "gap"
    again = rebuilt(view, data=frame)
    pd.testing.assert_frame_equal(again.alarms, view.alarms)
