import gc
import weakref

import ipywidgets
import numpy as np
import pandas as pd
import pytest
from ipywidgets.widgets.widget import _instances

import tsvis_widgets as tv
from tests.chart.scenes import ask, layers_of, scene_of

NOISE = np.random.default_rng(0).normal(size=50_000)


def test_the_page_is_sent_what_buckets_returns():
    chart = tv.TimeSeriesChart(NOISE, mode="points")
    chart._change({"sizes": [[1600, 400]]})
    sent = np.unpackbits(layers_of(chart)[0]["bits"], bitorder="little").reshape(1600, 400)
    np.testing.assert_array_equal(
        sent, chart.buckets(1600, 400, y_range=scene_of(chart)["scales"][0]["range"])
    )
    assert len(chart._scene["buffer"]) < 100_000


def test_auto_draws_a_crowded_cloud_as_buckets_and_all_else_as_a_line():
    def kinds(chart):
        return [layer["kind"] for layer in layers_of(chart)]

    chart = tv.TimeSeriesChart(
        {"cloud": NOISE, "signal": NOISE.cumsum(), "two bands": NOISE + 9 * (NOISE > 0)}, lanes=False
    )
    assert kinds(chart) == ["points", "line", "points"]
    chart.hidden, chart.x_range = ["signal", "two bands"], (0, 100)
    assert kinds(chart) == ["line", "samples"]
    chart.mode = "points"
    assert layers_of(chart)[0]["rows"].tolist() == list(range(101))


def test_each_scale_fits_the_view_unless_it_is_pinned():
    def ranges():
        return [pytest.approx(scale["range"]) for scale in scene_of(chart)["scales"]]

    chart = tv.TimeSeriesChart({"a": np.arange(101), "b": -np.arange(101)}, secondary_y="b", x_range=(0, 50))
    assert ranges() == [[-2, 52], [-52, 2]]
    chart.y_range = (5, 6)
    assert ranges() == [[5, 6], [-52, 2]]
    chart.y_range, chart.secondary_y, chart.stacked = None, (), False
    assert ranges() == [[-54, 54]]
    chart.stacked, chart.x_range = True, None
    chart.limit(-200, series="b")
    assert ranges() == [[-4, 104], [-208, 8]]


def test_filtered_is_shaped_like_the_source():
    frame = pd.DataFrame(
        {"a": NOISE, "b": -NOISE}, pd.date_range("2025", periods=len(NOISE), freq="s", tz="UTC")
    )
    rows = tv.rppf(frame.index, frame["a"], 40, 30)
    pd.testing.assert_frame_equal(
        tv.TimeSeriesChart(frame).filtered(40, 30), frame.iloc[rows], check_freq=False
    )
    flat = frame.reset_index(names="time")
    pd.testing.assert_frame_equal(tv.TimeSeriesChart(flat).filtered(40, 30), flat.iloc[rows])


def test_the_probe_finds_one_sample_among_a_million():
    y = np.zeros(2_000_000)
    y[777_777] = 5
    chart, span = tv.TimeSeriesChart({"a": y, "b": -y}), {"origin": "0", "from": 0, "to": 1.5e6}
    hit = ask(chart, "probe", span=span, pixels=8, targets=[["a", 4.5, 0.01, False]])
    assert (hit["row"], [entry["value"][0] for entry in hit["values"]]) == (777_777, [5, -5])


def test_selection_is_inclusive_and_works_with_observe_and_link():
    chart, twin, seen = tv.TimeSeriesChart(NOISE), tv.TimeSeriesChart(NOISE), []
    assert (len(chart.selected()), len(chart.selected_rows())) == (0, 0)
    chart.observe(lambda change: seen.append(change.new), "selection")
    ipywidgets.link((chart, "selection"), (twin, "selection"))
    chart.selection = [10, 12]
    assert (seen, twin.selected_rows().tolist()) == ([(10, 12)], [10, 11, 12])


def test_a_chosen_zone_is_shown_and_ranges_are_read_in_it():
    series = pd.Series([1.0, 2], pd.date_range("2025", periods=2, tz="UTC"))
    chart = tv.TimeSeriesChart(series, x_range=("2025-01-01 09:00", None), timezone="Asia/Tokyo")
    assert (scene_of(chart)["axis"]["zone"], chart.x_range[0]) == ("Asia/Tokyo", series.index[0])


@pytest.mark.parametrize(
    ("trait", "value", "message"),
    [
        ("mode", "pionts", "Did you mean 'points'"),
        ("x_range", (5, 5), "after its start"),
        ("x_range", ("2020", "2021"), "finite number"),
        ("y_range", (1, 1), "less than"),
        ("hidden", ["valeu"], "Did you mean 'value'"),
        ("units", {"other": "m"}, "no series 'other'"),
        ("timezone", "Mars/Olympus", "not a time zone"),
        ("timezone", "UTC", "x has none"),
        ("max_gap", -1, "must be positive"),
    ],
)
def test_a_bad_option_is_refused_and_leaves_nothing_behind(trait, value, message):
    chart = tv.TimeSeriesChart([1.0, 2])
    before, widgets = getattr(chart, trait), set(_instances)
    with pytest.raises(ValueError, match=message):
        setattr(chart, trait, value)
    with pytest.raises(ValueError, match=message):
        tv.TimeSeriesChart([1.0, 2], **{trait: value})
    assert (getattr(chart, trait), set(_instances) - widgets) == (before, set())


def test_a_misspelt_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="Did you mean 'title'"):
        tv.TimeSeriesChart([1.0], titel="x")


def test_a_closed_chart_is_collected_even_with_an_update_waiting():
    widgets = set(_instances)
    chart = tv.TimeSeriesChart(NOISE)
    chart.append([1.0])
    chart.append([2.0])
    _pacer = chart._pacer  # as its timer's thread does, until it is next scheduled
    chart.close()
    reference = weakref.ref(chart)
    del chart
    gc.collect()
    assert (reference(), set(_instances) - widgets) == (None, set())


def test_every_entrance_takes_tags_rates_and_states():
    long = pd.DataFrame({"t": [0, 0, 1, 2], "tag": list("abab"), "v": [1.0, 2, 3, 4]})
    chart = tv.TimeSeriesChart(long, x="t", by="tag")
    assert chart.series == ["a", "b"]
    chart.set_data({"ecg": np.zeros(361)}, rate=360)
    chart.add_series({"mode": ["rest", "run"]}, rate=0.5, start=pd.Timedelta("1s"))
    assert chart.extent == (pd.Timedelta(0), pd.Timedelta("3s"))
    chart.selection = (None, None)
    assert chart.selected("mode")["mode"].tolist() == ["rest", "run"]


def test_a_chart_without_rows_remembers_how_to_read_them():
    chart = tv.TimeSeriesChart(rate=2)
    for _ in range(2):
        chart.append({"v": [1.0, 2, 3], "mode": ["on", "on", "off"]})
        assert (chart.series, chart.extent[1]) == (["v", "mode"], pd.Timedelta("1s"))
        chart.clear()
