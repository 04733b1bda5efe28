"""Measuring, finding, labelling and comparing, with the pointer and the keys."""

import re
import threading

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import tsvis_widgets as tv
from tests.browser.host import drag, point
from tests.browser.shown_chart import Shown
from tests.browser.test_export import open_saved  # noqa: F401
from tsvis_widgets.chart import drawing
from tsvis_widgets.series.analysis import conditions

AMBER = (230, 159, 0)
TABS = 0.025
"""The height of the labels' tabs, as a fraction of the canvas."""
TIMES = pd.date_range("2024-03-01", periods=101, freq="min", tz="Europe/Berlin")
PLANT = pd.DataFrame({"=level": 1e9 + np.arange(101.0), "mode": ["run"] * 40 + ["<b>idle"] * 61}, TIMES)


def peaks():
    """Five bumps, of the heights 1 to 5."""
    y = np.random.default_rng(0).normal(size=10_000) / 100
    for height in range(1, 6):
        y[1800 * height : 1800 * height + 200] += height * np.hanning(200)
    return y


class Tools(Shown):
    def __init__(self, host, chart):
        super().__init__(host, chart)
        self.canvas = self.canvas.first

    def settle(self):
        """A view that the page draws from what it holds is not busy, but Python has yet to hear of it."""
        super().settle()
        expect(self.status).not_to_contain_text("about")

    def panel(self, name):
        return self.root.get_by_role("group", name=name, exact=True)

    def keys(self, *keys):
        for key in keys:
            self.host.page.keyboard.press(key)
        self.settle()

    def type(self, name, text):
        self.root.get_by_role("textbox", name=name, exact=True).fill(text)
        self.keys("Enter")

    def x_of(self, share):
        """Where a share of the view lies, as a fraction of the canvas."""
        if not hasattr(self, "ends"):
            columns = np.flatnonzero(self.ink().any(axis=0))
            self.ends = (columns[[0, -1]] + [2, -2]) / self.canvas.bounding_box()["width"]
        return float(self.ends[0] + share * (self.ends[1] - self.ends[0]))

    def select(self, start, end):
        self.host.page.keyboard.down("Shift")
        self.drag((self.x_of(start), 0.4), (self.x_of(end), 0.4))
        self.host.page.keyboard.up("Shift")

    @property
    def labels(self):
        return [tuple(row) for row in self.chart.labels.itertuples(index=False)]


def test_a_selection_is_measured_while_its_edge_is_dragged(host):
    shown = Tools(host, tv.TimeSeriesChart(PLANT["=level"]))
    expect(shown.root.get_by_role("button", name="Find similar")).to_have_count(0)
    shown.select(0.199, 0.298)
    assert shown.chart.selection == (TIMES[20], TIMES[30])
    expect(shown.panel("Selection")).to_contain_text(re.compile("10 min.*1000000025"))

    shown.mouse.move(*point(shown.canvas, shown.x_of(0.3), 0.4))
    shown.mouse.down()
    shown.mouse.move(*point(shown.canvas, shown.x_of(0.499), 0.4), steps=3)
    expect(shown.panel("Selection")).to_contain_text("1000000035")
    shown.mouse.up()
    shown.keys("]")
    assert shown.chart.selection == (TIMES[20], TIMES[51])

    shown.chart.set_data(PLANT)
    expect(shown.panel("Selection")).to_contain_text("run 20 min (65%)<b>idle 11 min (35%)")
    host.page.evaluate("document.oncopy = () => (window.copied = document.activeElement.value)")
    shown.press("Copy")
    lines = host.page.wait_for_function("window.copied").json_value().split("\n")
    (row,) = (line.split("\t") for line in lines if line.startswith("'=level"))
    expected = shown.chart.stats().iloc[0][["count", "min", "max", "mean", "std", "rms", "change", "slope"]]
    assert list(map(float, row[3:])) == expected.tolist()


def test_a_threshold_finds_as_it_moves_and_hits_are_stepped_through(host):
    shown = Tools(host, tv.TimeSeriesChart(peaks(), selection=(10, 50)))
    shown.press("Find")
    shown.type("merge", "50")
    expect(shown.panel("Hits")).to_contain_text("2 hits")
    line = shown.ink(AMBER).mean(axis=1).argmax() / shown.canvas.bounding_box()["height"]
    shown.mouse.move(*point(shown.canvas, 0.5, line))
    shown.mouse.down()
    shown.mouse.move(*point(shown.canvas, 0.5, 0.58), steps=3)
    expect(shown.panel("Hits")).to_contain_text("4 hits")
    shown.mouse.up()
    shown.keys("n", "n", "n", "p")
    expect(shown.panel("Hits")).to_contain_text("2 of 4")
    assert np.mean(shown.chart.x_range) == pytest.approx(5500, abs=3)
    shown.press("List")
    shown.panel("Hits").locator("tbody tr").nth(3).click()
    shown.settle()
    assert np.mean(shown.chart.x_range) == pytest.approx(9100, abs=3)

    shown.type("at least", "soon")
    expect(shown.root.get_by_role("alert").filter(visible=True)).to_contain_text("“at least” needs a number")
    assert len(shown.chart.hits) == 4
    shown.press("Label all")
    assert len(shown.labels) == 4
    expect(shown.panel("Hits")).to_be_hidden()


def test_one_button_finds_the_shape_and_a_slow_search_lets_the_user_zoom_and_cancel(host, monkeypatch):
    shown = Tools(host, tv.TimeSeriesChart(peaks(), selection=(1800, 1999)))
    shown.press("Find similar")
    assert sorted(shown.chart.hits["start"][:4]) == [3600, 5400, 7200, 9000]

    go_on, search = threading.Event(), conditions._search
    monkeypatch.setattr(conditions, "_search", lambda *arguments: go_on.wait() and search(*arguments))
    shown.root.get_by_role("button", name="Find", exact=True).click()
    expect(shown.root.get_by_role("progressbar")).to_be_visible()
    shown.mouse.move(*point(shown.canvas, 0.5, 0.4))
    shown.mouse.wheel(0, -500)
    expect(shown.status).to_contain_text(re.compile(r"^3,6\d\d samples"))
    shown.press("Cancel")
    go_on.set()
    expect(shown.panel("Hits")).to_contain_text("10 hits")


def test_labels_are_drawn_named_moved_resized_and_deleted_with_undo(host, tmp_path):
    path = tmp_path / "labels.csv"
    shown = Tools(host, tv.TimeSeriesChart(np.arange(101.0), labels_path=path, label_classes=["ok", "bad"]))
    shown.select(0.1, 0.2)
    shown.keys("2")
    shown.mouse.click(*point(shown.canvas, shown.x_of(0.15), TABS))
    shown.keys(".")
    assert shown.labels == [(11, 21, "bad")]
    shown.keys("]", "]", "{", "1")
    assert shown.labels == [(10, 23, "ok")]
    shown.drag((shown.x_of(0.15), TABS), (shown.x_of(0.35), TABS))
    shown.drag((shown.x_of(0.43), TABS), (shown.x_of(0.5), TABS))
    assert shown.labels == [(30, 50, "ok")]

    shown.drag((shown.x_of(0.7), TABS), (shown.x_of(0.8), TABS))
    host.page.keyboard.type("<b>=1")
    shown.keys("Enter")
    assert shown.labels == [(30, 50, "ok"), (70, 80, "<b>=1")]
    expect(shown.panel("Labels").get_by_role("button", name="<b>=1")).to_have_attribute(
        "aria-pressed", "true"
    )

    shown.mouse.click(*point(shown.canvas, shown.x_of(0.4), TABS))
    shown.keys("Delete")
    assert pd.read_csv(path).values.tolist() == [[70, 80, "<b>=1"]]
    shown.keys("Control+z", "Control+z", "Control+y")
    assert shown.labels == [(30, 50, "ok"), (70, 80, "<b>=1")]
    assert shown.chart.x_range is None


def test_a_cycle_is_named_on_hover_and_a_click_shows_it_in_its_chart(host):
    hours = pd.date_range("2024-03-01", periods=24 * 20, freq="h")
    chart = tv.TimeSeriesChart(pd.Series(hours.hour + 20.0 * (hours.day == 7), hours))
    days = Tools(host, chart.overlay(period="1D"))
    days.mouse.move(*point(days.canvas, 0.53, 0.26))
    expect(days.tooltip.filter(visible=True)).to_contain_text("2024-03-07")
    days.mouse.click(*point(days.canvas, 0.53, 0.26))
    days.settle()
    assert chart.selection == (hours[144], hours[167])
    days.press("Rank")
    expect(days.root.locator("tbody tr").first).to_contain_text(re.compile("2024-03-07.*23 h20"))

    chart.x_range = None
    shown = Tools(host, chart)
    shown.press("Overlay")
    expect(shown.panel("Cycles")).to_contain_text("20 cycles")
    shown.press("Next cycle")
    assert chart.x_range[0] < hours[144] < hours[167] < chart.x_range[1]
    shown.type("Period", "7D")
    assert len(chart.cycles) == 3


@pytest.mark.parametrize("repeats", [1, 100])
def test_a_saved_page_steps_through_hits_and_labels_and_measures(open_saved, repeats):  # noqa: F811
    y = np.repeat(peaks(), repeats)
    labels = [(100 * repeats, 900 * repeats, "</script><b>calm")]
    chart = tv.TimeSeriesChart(
        {"y": y, "on": y > 0.5}, lanes=False, labels=labels, selection=(0, 5000 * repeats)
    )
    chart.find(above=2.5, merge=50 * repeats)
    page = open_saved(chart, max_bytes=900_000)
    cells = page.get_by_role("row").nth(1).get_by_role("cell").all_inner_texts()
    expected = chart.stats().loc["y", ["count", "min", "max", "mean", "std", "rms"]].astype(float)
    numbers = [float(cell.replace(",", "").replace("−", "-")) for cell in cells[1:7]]  # noqa: RUF001
    np.testing.assert_allclose(numbers, expected, rtol=2e-4 if repeats == 1 else 2e-3)
    expect(page.get_by_role("row").nth(2)).to_contain_text(re.compile(r"False.*\(95%\).*True.*\(5%\)"))
    expect(page.get_by_text("About, from a saved summary")).to_have_count(int(repeats > 1))
    expect(page.get_by_role("button", name=re.compile("Find|Delete"))).to_have_count(0)

    before = page.locator(".tsvis-status").inner_text()
    page.get_by_role("button", name="Previous hit").click()
    expect(page.get_by_role("group", name="Hits")).to_contain_text("3 of 3")
    expect(page.locator(".tsvis-status")).not_to_have_text(before)
    page.get_by_role("button", name="Next label").click()
    page.get_by_role("group", name="Labels").get_by_role("button", name="List").click()
    expect(page.get_by_role("group", name="Labels").locator("tbody tr")).to_contain_text("</script><b>calm")
    expect(page.locator(".tsvis")).to_have_attribute("aria-busy", "false")
    page.mouse.move(*point(page.locator("canvas"), 0.22, TABS))
    expect(page.get_by_role("tooltip").filter(visible=True)).to_have_text("</script><b>calm")


def test_a_saved_overlay_ranks_its_cycles(open_saved):  # noqa: F811
    y = peaks()
    y[5400:7200] *= 3
    page = open_saved(tv.TimeSeriesChart(y).overlay(period=1800))
    page.get_by_role("button", name="Rank").click()
    expect(page.locator("tbody tr").first).to_contain_text("5,400")
    expect(page.locator("tbody tr").last).to_contain_text("9,000")  # it is incomplete
    page.get_by_role("button", name="Start").click()
    expect(page.locator("tbody tr").nth(1)).to_contain_text("1,800")
    drag(page.locator("canvas"), (0.5, 0.5), (0.4, 0.5))
    expect(page.get_by_role("alert").filter(visible=True)).to_have_count(0)


def test_the_page_keeps_up_with_the_hits_of_a_stream(host):
    chart = tv.TimeSeriesChart(np.sin(np.arange(100.0)))
    chart.find(above=2)
    root = host.show(chart)
    chart.append([3.0, 0.0, 3.0])
    expect(root).to_contain_text("2 hits")
    expect(root).not_to_contain_text("not searched")
    chart.find_similar((0, 9))
    chart.append([0.0])
    expect(root).to_contain_text("Newer rows were not searched")


def test_labels_leave_the_highest_samples_in_sight_and_to_the_pointer(host):
    labels = pd.DataFrame({"start": [0], "end": [9999], "label": ["all"]})
    chart = tv.TimeSeriesChart({"y": peaks()}, y_range=(0, 4), colors={"y": "black"}, labels=labels)
    shown = Tools(host, chart)
    dark = shown.ink((20, 20, 20))
    assert dark[27, dark.shape[1] // 2 :].any()
    shown.mouse.move(*point(shown.canvas, 0.9, 27 / 400))
    expect(shown.tooltip.filter(visible=True)).to_contain_text("row")


def test_the_reply_to_a_hover_may_name_a_series_that_has_gone(host, monkeypatch):
    chart = tv.TimeSeriesChart({"a": peaks(), "b": peaks() + 1}, lanes=False)
    probe = drawing.probe

    def remove_meanwhile(*arguments):
        if "b" in chart.series:
            chart.remove_series("b")
            chart._flush()
        return probe(*arguments)

    monkeypatch.setattr(drawing, "probe", remove_meanwhile)
    shown = Tools(host, chart)
    shown.mouse.move(*point(shown.canvas, 0.5, 0.3))
    host.until(lambda: chart.series == ["a"])
    shown.settle()
    expect(shown.tooltip.filter(visible=True)).to_contain_text(re.compile(r"a[^b]*row"))
    expect(shown.root.get_by_role("alert").filter(visible=True)).to_have_count(0)
