"""Figures agree with the page. tests/js/shared/fixtures.test.js reads the same fixtures."""

import json
from fractions import Fraction
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.dates import date2num

import tsvis_widgets as tv
from tsvis_widgets.data import Axis
from tsvis_widgets.wire import colors
from tsvis_widgets.wire.ticks import round_ticks


def fixture(name):
    return json.loads((Path(__file__).parents[1] / "fixtures" / name).read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", fixture("ticks.json"), ids=lambda case: case["name"])
def test_ticks_lie_where_the_page_has_them(case):
    axis = Axis(case["kind"], zone=case["zone"] and ZoneInfo(case["zone"]))
    start, end = Fraction(case["start"]), Fraction(case["end"])
    ticks = round_ticks(axis, start, end, case["count"])
    assert [float((at - start) / (end - start)) for at, _ in ticks] == pytest.approx(case["at"], abs=1e-6)


@pytest.mark.parametrize(("start", "end"), [("2024-10-20", "2024-11-05"), ("2014-01-01", "2024-01-01")])
def test_a_date_is_written_at_its_own_midnight(start, end):
    times = pd.date_range(start, end, freq="h", tz="Europe/Zurich")
    (axes,) = tv.TimeSeriesChart(pd.Series(np.arange(len(times)), times)).snapshot().axes
    labelled = [pd.Timestamp(label.get_text(), tz="Europe/Zurich") for label in axes.get_xticklabels()]
    assert len(labelled) > 3
    assert date2num(labelled) == pytest.approx(axes.get_xticks(), abs=1e-8)


def test_the_palette_is_that_of_the_page():
    own = {"palette": list(colors.PALETTE), "missing": colors.MISSING, "muted": colors.MUTED}
    assert own == fixture("light-theme.json")


@pytest.mark.parametrize(
    ("color", "expected"),
    [
        ("rgb(200, 0, 0)", "#c80000ff"),
        ("RGBA(0 100% 0 / 50%)", "#00ff0080"),
        ("hsl(240deg, 100%, 50%)", "#0000ffff"),
        ("#f00", "#ff0000ff"),
        ("Crimson", "#dc143cff"),
        ("tab:blue", "#1f77b4ff"),
        ("oklch(70% 0.1 200)", "#0072b2ff"),
    ],
)
def test_a_figure_takes_css_colours(color, expected):
    chart = tv.TimeSeriesChart({"a": [1.0, 2.0]}, colors={"a": color})
    chart.shade(0, 1, color=color)
    chart.mark(1, color=color)
    chart.limit(1.5, color=color)
    drawn = [to_hex(line.get_color(), keep_alpha=True) for line in chart.snapshot().axes[0].lines]
    assert expected in drawn


def test_what_is_no_colour_is_refused():
    with pytest.raises(ValueError, match="'redd' is not a colour"):
        tv.TimeSeriesChart({"a": [1.0]}, colors={"a": "redd"})
