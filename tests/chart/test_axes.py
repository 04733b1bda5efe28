"""Each lane's y range and scale, and the direction of x."""

import numpy as np
import pandas as pd
import pytest

import tsvis_widgets as tv

FRAME = pd.DataFrame({"flow": np.linspace(-5, 5, 50), "count": np.logspace(0, 6, 50), "level": 3.0})


def test_each_lane_has_its_range_and_its_scale():
    chart = tv.TimeSeriesChart(
        FRAME, lanes=True, y_range=(-9, 9), y_ranges={"level": (2, 4)}, log_lanes="count"
    )
    flow, count, level = chart.snapshot().axes
    assert [axes.get_yscale() for axes in (flow, count, level)] == ["linear", "log", "linear"]
    assert (flow.get_ylim(), level.get_ylim()) == ((-9, 9), (2, 4))
    assert count.get_ylim() == pytest.approx((10**-0.24, 10**6.24))
    assert np.nanmax(count.lines[0].get_ydata()) == pytest.approx(1e6, rel=1e-4)
    chart.y_ranges = {"count": (10, 1000)}
    assert chart.snapshot().axes[1].get_ylim() == pytest.approx((10, 1000))
    all_log = tv.TimeSeriesChart(FRAME, log_y=True)
    np.testing.assert_array_equal(chart.buckets(9, 9, series="count"), all_log.buckets(9, 9, series="count"))


def test_what_an_axis_cannot_show_is_refused_or_dropped():
    chart = tv.TimeSeriesChart(FRAME, y_ranges={"flow": (-1, 1), "level": (1, 4)}, log_lanes="count")
    for ranges, error in [
        ({"count": (0, 1)}, ValueError),
        ({"flow": (2, 1)}, ValueError),
        ((0, 1), TypeError),
    ]:
        with pytest.raises(error):
            chart.y_ranges = ranges
    with pytest.raises((KeyError, ValueError), match="flw"):
        chart.log_lanes = "flw"
    chart.log_y = True
    assert chart.y_ranges == {"level": (1, 4)}
    chart.remove_series(["level", "count"])
    assert (chart.y_ranges, chart.log_lanes) == ({}, ())


def test_a_figure_has_x_reversed():
    chart = tv.TimeSeriesChart(FRAME, reverse_x=True, x_range=(10, 30))
    assert {axes.get_xlim() for axes in chart.snapshot().axes} == {(30, 10)}
