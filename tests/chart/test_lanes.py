"""Which series share a lane, and which lanes are computed."""

import json
from pathlib import Path

import ipywidgets
import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv
from tests.chart.scenes import ask, lanes_of, layers_of, scene_of
from tsvis_widgets.chart.kinds import KINDS
from tsvis_widgets.chart.lanes.arrangement import Lane, on_screen
from tsvis_widgets.series.viewport import Viewport

WAVE = np.sin(np.arange(500) / 20)
PLANT = pd.DataFrame(
    {
        "record": np.arange(500),
        "inlet": 20 + WAVE,
        "pressure": 1000 + 5 * WAVE,
        "mode": np.where(WAVE > 0, "on", "off"),
        "outlet": 21 - WAVE,
        "door": WAVE > 0.9,
    }
)
AUTOMATIC = [["inlet", "outlet"], ["pressure"], ["mode"], ["door"], ["record"]]
ONE_PLOT = [["record", "inlet", "pressure", "outlet", "door"], ["mode"]]


def drawn(chart):
    labels = [series["label"] for series in scene_of(chart)["series"]]
    return list(dict.fromkeys(labels[layer["series"]] for layer in layers_of(chart)))


def test_like_series_share_a_lane_and_measurements_come_first():
    chart = tv.TimeSeriesChart(PLANT)
    assert (chart.lanes, chart.stacked, lanes_of(chart)) == ("auto", False, AUTOMATIC)
    assert chart.series == list(PLANT)


@pytest.mark.parametrize(
    ("data", "units", "shared"),
    [
        ({"a": WAVE, "b": -WAVE}, {"a": "V", "b": "A"}, False),
        ({"a (V)": WAVE, "b (A)": -WAVE}, {}, False),
        ({"a": WAVE, "b": -WAVE}, {"a": "V"}, True),
        ({"a": WAVE, "b": WAVE + 30}, {}, False),
        ({"a": WAVE, "b": WAVE / 5}, {}, False),
        ({"a": WAVE, "b": WAVE / 5}, {"a": "V", "b": "V"}, True),
        ({"flow": WAVE, "flow, smoothed": WAVE / 5}, {}, True),
        ({"a": WAVE, "b": np.r_[1, -1, WAVE[2:] / 1000]}, {}, False),
        ({"a": WAVE * 1.7e308, "b": WAVE * -1.7e308}, {}, True),
    ],
)
def test_units_and_scales_decide(data, units, shared):
    assert (len(lanes_of(tv.TimeSeriesChart(data, units=units))) == 1) == shared


def test_the_axes_of_one_sensor_stay_together_in_a_wide_table():
    names = [f"{part}_{axis}acc" for part in ("T", "RA", "LA", "RL", "LL") for axis in "xyz"]
    chart = tv.TimeSeriesChart({name: np.roll(WAVE, at) for at, name in enumerate(names)})
    assert lanes_of(chart) == [names[at : at + 3] for at in range(0, 15, 3)]


def test_many_solid_signals_get_a_lane_each():
    noise = np.random.default_rng(0).uniform(size=(5000, 4))
    assert [len(lanes_of(tv.TimeSeriesChart(noise[:, :count]))) for count in (3, 4)] == [1, 4]


@pytest.mark.parametrize(
    "options",
    [{"stacked": False}, {"lanes": False}, {"y_range": (0, 5)}, {"secondary_y": "pressure"}],
    ids=str,
)
def test_the_options_of_one_plot_mean_what_they_did(options):
    assigned = tv.TimeSeriesChart(PLANT)
    for name, value in options.items():
        setattr(assigned, name, value)
    assert lanes_of(tv.TimeSeriesChart(PLANT, **options)) == lanes_of(assigned) == ONE_PLOT
    assert [layer["kind"] for layer in layers_of(assigned)].count("line") == 5


def test_zooming_the_only_y_axis_leaves_the_lanes_as_they_are():
    chart = tv.TimeSeriesChart(PLANT[["door", "inlet"]])
    chart._change({"pins": {"main": [19, 20]}})
    assert (chart.y_range, lanes_of(chart)) == ((19, 20), [["inlet"], ["door"]])


def test_stacked_and_lanes_agree():
    chart, twin, seen = tv.TimeSeriesChart(PLANT), tv.TimeSeriesChart(PLANT), []
    chart.observe(lambda change: seen.append((change.name, change.new)), ["stacked", "lanes"])
    ipywidgets.link((chart, "lanes"), (twin, "lanes"))
    chart.stacked = True
    assert (twin.stacked, lanes_of(twin)) == (True, [[name] for name in PLANT])
    chart.lanes = "auto"
    assert sorted(seen, key=str) == [
        ("lanes", "auto"),
        ("lanes", True),
        ("stacked", False),
        ("stacked", True),
    ]
    with pytest.raises(ValueError, match="Leave it out"):
        tv.TimeSeriesChart(PLANT, stacked=True, lanes=False)


def test_a_list_comes_first_and_the_rest_follow():
    chart = tv.TimeSeriesChart(PLANT, lanes=["mode", ("pressure", "inlet"), []], secondary_y="inlet")
    assert chart.lanes == [["mode"], ["pressure", "inlet"]]
    assert lanes_of(chart) == [["mode"], ["pressure", "inlet"], ["outlet"], ["door"], ["record"]]
    assert [scale["series"] for scale in scene_of(chart)["scales"]] == [[2], [1], [4], [0]]
    chart.remove_series("pressure")
    assert chart.lanes == [["mode"], ["inlet"]]


@pytest.mark.parametrize(
    ("lanes", "message"),
    [
        (None, "must be 'auto'"),
        ("inlet", "must be 'auto'"),
        (3, "must be 'auto'"),
        ([["inlte"]], "Did you mean 'inlet'"),
        ([["inlet"], ["outlet", "inlet"]], "twice"),
        ([["inlet", "mode"]], "lane of its own"),
    ],
)
def test_bad_lanes_are_refused(lanes, message):
    chart = tv.TimeSeriesChart(PLANT, stacked=True)
    with pytest.raises(ValueError, match=message):
        chart.lanes = lanes
    assert (chart.lanes, chart.stacked) == (True, True)


def test_lanes_that_were_named_before_the_first_rows_are_checked_with_them():
    chart = tv.TimeSeriesChart(lanes=[["outlet", "mode"], ["inlet", "outlet"]])
    with pytest.raises(ValueError, match="lane of its own"):
        chart.append(PLANT)
    chart.lanes = [["outlet"]]
    chart.append(PLANT)
    assert lanes_of(chart)[:2] == [["outlet"], ["inlet"]]


def test_only_the_lanes_on_screen_are_computed(monkeypatch):
    chart = tv.TimeSeriesChart(WAVE[:, None] + np.arange(300), lanes=True, overview=False, height=360)
    measured, envelope = set(), Viewport.envelope
    monkeypatch.setattr(Viewport, "envelope", lambda *args: measured.add(args[1]) or envelope(*args))
    chart._change({"top": 100})
    assert drawn(chart) == ["100", "101", "102", "103", "104"]
    assert measured == set(range(100, 105))
    chart.hidden = range(2, 300)
    assert drawn(chart) == ["0", "1"]


def test_lanes_settle_as_a_stream_grows_and_start_afresh_with_new_data():
    chart, arrangements = tv.TimeSeriesChart(), []
    for start in range(0, 500, 4):
        chart.append(PLANT[start : start + 4])
        arrangements.append(lanes_of(chart))
    assert all(lanes == AUTOMATIC for lanes in arrangements[64:])
    chart.set_data(PLANT.assign(outlet=PLANT["pressure"]))
    assert lanes_of(chart)[:2] == [["inlet"], ["pressure", "outlet"]]


def test_choices_that_cross_with_new_data_still_mean_the_same_series():
    chart = tv.TimeSeriesChart(PLANT)
    chart.set_data(PLANT[["outlet", "record", "inlet"]])
    chart._change({"hidden": ["inlet", "pressure"], "lanes": [["pressure"], ["record", "door", "outlet"]]})
    assert (chart.hidden, chart.lanes) == (("inlet",), [["record", "outlet"]])
    assert (
        ask(
            chart,
            "probe",
            span={"origin": "0", "from": 0, "to": 9},
            pixels=8,
            targets=[["pressure", 0, 1, False]],
        )
        is None
    )


@pytest.mark.parametrize(
    "case",
    json.loads((Path(__file__).parents[1] / "fixtures/lanes.json").read_text(encoding="utf-8")),
    ids=str,
)
def test_the_lanes_that_fit(case):
    lanes = [
        Lane([], [], least_height=KINDS["line" if kind == "n" else "states"].least_height)
        for kind in case["kinds"]
    ]
    assert on_screen(lanes, case["top"], case["room"]) == range(*case["shown"])


def test_a_figure_has_the_lanes_their_names_and_their_states():
    figure = tv.TimeSeriesChart(PLANT, units={"inlet": "°C"}).snapshot()
    assert [[text.get_text() for text in axes.get_legend().texts] for axes in figure.axes] == [
        ["inlet (°C)", "outlet"],
        ["pressure"],
        ["mode", "off", "on"],
        ["door", "False", "True"],
        ["record"],
    ]
    wide = tv.TimeSeriesChart(WAVE[:, None] + np.arange(20), lanes=[[name] for name in range(20)])
    assert wide.snapshot().axes[-1].get_xlabel() == "Lanes 1 to 6 of 20"
    assert len(wide.snapshot((9, 10)).axes) == 20
    assert len(tv.TimeSeriesChart(WAVE[:, None] + np.arange(8), stacked=True).snapshot().axes) == 8
