"""Lanes, states and the spread, in the page."""

import json

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import tsvis_widgets as tv
from tests.browser.host import pixels, point
from tests.browser.shown_chart import BLUE, Shown, sheets_sent

WAVE = np.sin(np.arange(2000) / 50)
WIDE = pd.DataFrame({f"tag {index}": WAVE + 10 * index for index in range(40)})
TRIP = (224, 134, 64)
"""The colour of a second state."""
IN_A_STACK = """
const bundle = await import(URL.createObjectURL(new Blob([%s], { type: "text/javascript" })));
const { createView } = bundle.widget;
const stack = { agree: () => ({ left: 130, right: 40 }), on() {} };
bundle.widget.createView = (state, shell) => createView(state, Object.assign(shell, { stack }));
export default bundle.default;
"""


def names(first, stop):
    return "; ".join(WIDE.columns[first:stop])


def test_lanes_page_scroll_and_are_searched(host):
    shown = Shown(host, tv.TimeSeriesChart(WIDE))
    expect(shown.canvas).to_have_accessible_name(names(0, 5))
    shown.press("Next lanes")
    expect(shown.canvas).to_have_accessible_name(names(5, 10))
    assert [series.label for series in shown.chart._view.settings().shown] == list(WIDE.columns[5:10])
    shown.wheel((0.995, 0.5), 100)
    expect(shown.root).to_contain_text("7\N{EN DASH}11 of 40")
    shown.drag((0.995, 0.17), (0.995, 0.95))
    expect(shown.canvas).to_have_accessible_name(names(35, 40))
    host.page.keyboard.press("PageUp")
    expect(shown.canvas).to_have_accessible_name(names(30, 35))

    shown.root.get_by_text("Series", exact=True).click()
    search = shown.root.get_by_role("searchbox")
    search.fill("TAG 7")
    expect(shown.root.locator("tbody tr")).to_have_count(4)
    shown.press("Only these")
    shown.root.get_by_label("Show tag 27").uncheck()
    shown.settle()
    assert set(WIDE) - set(shown.chart.hidden) == {"tag 7", "tag 17", "tag 37"}
    search.fill("")
    shown.press("Show all")
    search.fill("22")
    search.press("Enter")
    expect(shown.canvas).to_have_accessible_name(names(22, 27))


def test_lanes_are_regrouped_by_dragging_a_name_and_from_the_list(host):
    shown = Shown(host, tv.TimeSeriesChart(WIDE.iloc[:, :3]))
    shown.drag((0.07, 0.575), (0.5, 0.15))
    assert shown.chart.lanes == [["tag 0", "tag 2"], ["tag 1"]]
    shown.drag((0.075, 0.025), (0.5, 0.82))
    assert shown.chart.lanes == [["tag 2"], ["tag 1"], ["tag 0"]]
    shown.root.get_by_text("Series", exact=True).click()
    shown.root.get_by_role("button", name="Join").first.click()
    expect(shown.canvas).to_have_accessible_name("tag 2, tag 1; tag 0")
    shown.press("One plot")
    assert (shown.chart.lanes, shown.chart.stacked) == (False, False)


def test_a_state_of_one_sample_shows_and_is_read(host):
    mode = np.full(200_001, "run", object)
    mode[100_000] = "<b>trip"
    shown = Shown(host, tv.TimeSeriesChart({"v": np.sin(np.arange(200_001) / 9000), "mode": mode}))
    rows, columns = np.nonzero((pixels(shown.canvas)[308:] == TRIP).all(axis=2))
    assert (len(set(columns)), len(set(rows)) > 15) == (2, True)
    shown.canvas.hover(position={"x": int(columns[0]) + 1, "y": 315})
    expect(shown.tooltip).to_contain_text("100,000mode<b>trip")
    shown.chart.x_range = (100_000.2, 100_000.8)
    shown.settle()
    assert (pixels(shown.canvas)[310] == TRIP).all(axis=1).mean() > 0.9
    expect(shown.tooltip).to_contain_text("100,000mode<b>trip")


def test_the_envelope_is_lighter_than_the_mean_and_a_spike_is_not(host):
    y = np.sin(np.arange(400_000) / 3)
    y[200_000] = 3
    shown = Shown(host, tv.TimeSeriesChart(y, mode="line", y_range=(-1, 3)))

    def tints(values):
        """How blue the picture is at some values: along a stretch without the spike, and at most."""
        rows = pixels(shown.canvas)[[round(332 - 81 * (value + 1)) for value in values], :, 0].astype(int)
        return 255 - np.median(rows[:, 100:400], axis=1), 255 - rows[:, 100:].min(axis=1)

    (above, envelope, band, mean), most = tints([2.2, 0.85, 0.4, 0])
    assert above == 0 < envelope < band - 40 < mean - 80
    assert most[0] == 255 - BLUE[0]
    shown.press("Spread")
    assert (shown.chart.spread, tints([0.85])[0][0]) == (False, 255)


def test_a_linked_chart_shows_the_range_at_once_and_python_has_the_last_word(host):
    first, second = (Shown(host, tv.TimeSeriesChart(WAVE, height=200)) for _ in range(2))
    tv.link(first.chart, second.chart)
    host.until(lambda: sheets_sent(host) == 2)
    first.settle()
    before = second.ink()
    with host.busy_kernel():
        first.mouse.move(*point(first.canvas, 0.5, 0.3))
        first.mouse.wheel(0, -500)
        first.mouse.move(0, 0)
        host.until(lambda: (second.ink() != before).sum() > 1000)
        np.testing.assert_array_equal(second.ink()[:110], first.ink()[:110])
        assert second.chart.x_range is None
    first.settle()
    second.settle()
    assert second.chart.x_range == pytest.approx(first.chart.x_range)
    second.chart.x_range = (0, 9)
    expect(second.status).to_contain_text("10 samples in view")


def test_in_a_stack_the_overview_is_on_top_and_the_plot_has_the_agreed_margins(host):
    chart = tv.TimeSeriesChart(WIDE, height=380)
    chart._esm = IN_A_STACK % json.dumps(chart._esm)
    shown = Shown(host, chart)
    expect(shown.canvas).to_have_accessible_name(names(0, 4))  # a stack shows fewer and higher lanes
    image = pixels(shown.canvas)
    for row in (27, 70, 335):  # the overview, the first lane and the last
        painted = np.flatnonzero((image[row, 126:-14] < 255).any(axis=1)) + 126
        assert (painted[0], painted[-1] + 1) == (130, image.shape[1] - 40)
    shown.drag((0.3, 0.04), (0.5, 0.04))
    assert np.ptp(chart.x_range) == pytest.approx(2000 * 0.2 * 892 / 722, rel=0.02)
    expect(shown.root.locator("[data-essential]")).to_have_count(4)
