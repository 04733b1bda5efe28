"""A kind of lane that this file alone defines, in a live page, a saved page and a snapshot."""

import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

import tsvis_widgets as tv
from tests.browser.host import pixels, point
from tests.browser.shown_chart import Shown
from tests.chart.scenes import lanes_of, layers_of, scene_of
from tsvis_widgets.chart.kinds import KINDS
from tsvis_widgets.chart.kinds.kind import Kind, Reach
from tsvis_widgets.chart.lanes.arrangement import AddedLane

MAGENTA = (255, 0, 255)
STEP = {"level": np.repeat([1.0, 3.0], 5000), "other": np.arange(10_000.0)}
GAUGE = AddedLane("gauge", "gauge", ("level",), unit="bar", options={"top": 4})


class Gauge(Kind):
    """An image of whole units, which is filled up to each column's greatest value."""

    is_slow = True
    gate = threading.Event()

    def reach(self, lane, width):
        return Reach((0, lane.options["top"]))

    def layers(self, mark, width, height):
        assert self.gate.wait(30)
        series, rows = self.excerpt.data.find(mark.subject.series[0]), mark.subject.options["top"]
        width = min(width, 2000)  # so that each column has a sample
        greatest = self.excerpt.viewport(series, width).moments(series.column).high
        levels = (np.arange(rows) < greatest[:, None]).astype(np.uint8)
        return [{"kind": "gauge", "range": (0, rows), "columns": width, "rows": rows, "levels": levels}]

    @staticmethod
    def draw(panel, layer):
        panel.axes.imshow(layer["levels"].T, origin="lower", aspect="auto", extent=(0, 1, *layer["range"]))


SCRIPT = """
import { KINDS } from "./js/chart/kinds/index.js";
import { drawLevels } from "./js/chart/marks/pixels.js";
export { default } from "./js/chart/index.js";

KINDS.gauge = {
  paint: (layer, { surface, frame }) => drawLevels(surface.context, layer, frame, () => "magenta"),
  colorBar: () => ({ title: "filled", color: () => "lime", ticks: [] }),
  read({ series, levels, columns, rows }, { scene, along, value }) {
    const isFull = levels[Math.floor(along * columns) * rows + Math.floor(value)];
    const { top } = scene.series[series].added.options;
    return [{ text: Math.floor(value) }, { label: `of ${top}`, text: isFull ? "full" : "empty" }];
  },
};
"""
BUILD = """
const stdin = { contents: process.argv[1], resolveDir: "." };
require("esbuild").buildSync({ stdin, bundle: true, format: "esm", write: false }).outputFiles[0].text
"""


@pytest.fixture
def chart(monkeypatch):
    monkeypatch.setitem(KINDS, "gauge", Gauge)
    Gauge.gate.set()
    chart = tv.TimeSeriesChart(STEP, overview=False, y_range=(1, 5000), lanes=True, log_y=True)
    root = Path(__file__).parents[2]
    chart._esm = subprocess.check_output(["node", "-p", BUILD, SCRIPT], cwd=root, encoding="utf-8")
    chart._view.added.put(chart._dataset.data, GAUGE)
    yield chart
    Gauge.gate.set()


def filled(canvas):
    """How high the gauge stands at its left and at its right, in pixels."""
    heights = (pixels(canvas) == MAGENTA).all(axis=2).sum(axis=0)
    return tuple(heights[heights > 0][[2, -3]])


def check_picture_and_hover(root):
    canvas = root.locator("canvas")
    expect(canvas).to_have_accessible_name("level; gauge (bar); other")
    left, right = filled(canvas)
    assert right == pytest.approx(3 * left, abs=3) == pytest.approx(75, abs=5)
    assert (pixels(canvas) == (0, 255, 0)).all(axis=2).sum() > 500
    for x, reading in [(0.2, "gauge2 barof 4empty"), (0.7, "gauge2 barof 4full")]:
        root.page.mouse.move(*point(canvas, x, 0.45))
        expect(root.get_by_role("tooltip")).to_contain_text(reading)
    root.page.mouse.move(0, 0)


def test_it_draws_in_the_live_page_which_goes_on_while_it_is_computed(host, chart):
    shown = Shown(host, chart)
    check_picture_and_hover(shown.root)
    _, right = filled(shown.canvas)

    Gauge.gate.clear()
    chart.x_range = (6000, 9000)
    expect(shown.status).to_contain_text("6,002 samples in view")
    expect(shown.root).to_have_attribute("aria-busy", "true")
    assert filled(shown.canvas) == (right, right)  # the last image, stretched
    Gauge.gate.set()
    shown.settle()
    assert [layer["span"] for layer in layers_of(chart) if "span" in layer] == [scene_of(chart)["span"]]

    shown.wheel((0.02, 0.55), -300)
    assert filled(shown.canvas)[0] > right
    assert chart.y_range == pytest.approx((1, 5000))
    assert set(scene_of(chart)["choices"]["pins"]) == {"main", "lane gauge"}
    shown.root.get_by_text("Series", exact=True).click()
    shown.root.get_by_label("Show gauge").uncheck()
    shown.settle()
    expect(shown.canvas).to_have_accessible_name("level; other")


def test_it_draws_in_a_saved_page(host, chart, tmp_path):
    chart.to_html(tmp_path / "page.html")
    host.page.goto((tmp_path / "page.html").as_uri())
    root = host.page.locator(".tsvis")
    expect(root).to_have_attribute("aria-busy", "false")
    check_picture_and_hover(root)
    host.page.mouse.move(*point(root.locator("canvas"), 0.8, 0.1))
    host.page.mouse.wheel(0, -600)
    host.until(lambda: len(set(filled(root.locator("canvas")))) == 1)


def test_it_draws_in_a_snapshot(chart):
    axes = chart.snapshot().axes[1]
    assert [text.get_text() for text in axes.get_legend().texts] == ["gauge (bar)"]
    assert (axes.get_yscale(), axes.get_ylim()) == ("linear", (0, 4))
    assert axes.images[0].get_array().sum(axis=0)[[0, -1]].tolist() == [1, 3]


def test_it_follows_its_series_and_needs_a_free_name(chart):
    chart.lanes = [["other"], ["level"]]
    assert lanes_of(chart) == [["other"], ["level"], ["gauge"]]
    with pytest.raises(ValueError, match="another name"):
        chart._view.added.put(chart._dataset.data, AddedLane("other", "gauge", ("level",)))
    chart._view.added.remove("gauge")
    assert lanes_of(chart) == [["other"], ["level"]]
    chart._view.added.put(chart._dataset.data, GAUGE)
    chart.remove_series("level")
    assert lanes_of(chart) == [["other"]]
