"""What the page is given to draw gestures from."""

import numpy as np
import pytest

import tsvis_widgets as tv
from tests.chart.scenes import ask, scene_of
from tsvis_widgets.chart.scene.builder import SHEET_BYTES
from tsvis_widgets.wire.codec import pack

NOISE = np.random.default_rng(0).normal(size=100_000)


def sheet_of(chart, start, end, columns, *, count=1, height=100, edition=None):
    span, series = {"origin": "0", "from": start, "to": end}, [[index, None] for index in range(count)]
    return ask(
        chart,
        "sheet",
        edition=edition or scene_of(chart)["edition"],
        span=span,
        columns=columns,
        height=height,
        breadth=4,
        series=series,
    )


def test_a_sheet_is_a_summary_until_its_samples_take_less_room():
    chart = tv.TimeSeriesChart(NOISE.cumsum())
    (summary,) = sheet_of(chart, 1000, 51_000, 500)["summaries"]
    low, high = summary["range"]
    expected = chart.envelope(500, (1000, 51_000))
    np.testing.assert_allclose(low + summary["y"][1:-1] * (high - low), expected.iloc[:, :4], atol=1e-3)
    assert summary["count"].tolist() == [1, *expected["count"], 1]
    (track,) = sheet_of(chart, 1000, 1600, 500)["tracks"]
    np.testing.assert_array_equal(track["values"][0], NOISE.cumsum()[999:1602])


def test_sheets_outlast_a_move_but_not_a_change_to_what_is_drawn():
    chart = tv.TimeSeriesChart(NOISE)
    for change, outlasts in [
        (lambda: setattr(chart, "x_range", (5, 50)), True),
        (lambda: chart.append([1.0]), False),
        (lambda: setattr(chart, "log_y", True), False),
        (lambda: setattr(chart, "max_gap", 3), False),
        (chart.clear, False),
    ]:
        edition = scene_of(chart)["edition"]
        change()
        assert (sheet_of(chart, 0, 9000, 100, edition=edition) is not None) == outlasts


def test_a_sheet_keeps_to_its_budget():
    chart = tv.TimeSeriesChart(np.tile(NOISE[:, None], 4), mode="points")
    assert 0.8 < len(pack(sheet_of(chart, 0, 99_999, 20_000, count=4, height=2000))[1]) / SHEET_BYTES <= 1.001
    with pytest.raises(ValueError, match="at most 8,000,000 bytes"):
        sheet_of(chart, 0, 99_999, 90_000, count=4)
