"""A composite widget of a chart and a view of a kind that only this file knows."""

import subprocess
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

import tsvis_widgets as tv
from tests.browser.host import point
from tsvis_widgets.wire import CanvasWidget, CompositeWidget, Pane, as_parts, widget

ROOT = Path(__file__).parents[2]
BUILD = """
const stdin = { contents: process.argv[1], resolveDir: "." };
require("esbuild").build({ stdin, bundle: true, format: "esm" });
"""
SCRIPT = """
import { widget as chart } from "./js/chart/index.js";
import { defineComposite } from "./js/shared/composite.js";

const readout = {
  name: "readout",
  label: "Readout",
  createState: (connection) => connection,
  createView(connection, shell) {
    const show = () => (shell.body.textContent = connection.scene.text);
    connection.on("scene", show, shell.signal);
    show();
    shell.setBusy(false);
  },
};
export default defineComposite({ name: "pair", label: "Pair", kinds: [chart, readout] });
"""


class Readout(CanvasWidget):
    _bundle = "readout"
    _text = ""

    def link_port(self):
        return tv.ports.Port(takes=[tv.ports.Take(tv.ports.RANGE, self._show)])

    def snapshot(self, ax):
        ax.set_facecolor("red")

    def _show(self, stretch):
        self._text = "From {:.0f} to {:.0f}".format(*stretch.values) if stretch else "Everything"
        self._changes.redraw()

    def _draw_scene(self):
        return {"text": self._text}


class Pair(CompositeWidget):
    _bundle = "pair"

    def _draw_scene(self):
        return {}


def test_a_view_of_a_new_kind_is_laid_out_and_linked(host, monkeypatch):
    build = ["node", "--input-type=commonjs", "-e", BUILD, SCRIPT]
    script = subprocess.check_output(build, cwd=ROOT, encoding="utf-8")
    style = widget.read_bundle("explorer.css")
    monkeypatch.setattr(widget, "read_bundle", lambda name: script if name.endswith(".js") else style)
    with as_parts():
        chart, readout = tv.TimeSeriesChart(np.arange(1000.0)), Readout()
    tv.link(chart, readout)
    pair = Pair([Pane("Chart", chart, stacked=True), Pane("Ends", readout)])

    host.show(pair)
    lanes, ends = (host.page.locator(f".tsvis-{kind}") for kind in ("chart", "readout"))
    expect(ends).to_contain_text("Everything")
    expect(host.page.locator("summary", has_text="Ends")).to_be_visible()
    assert ends.bounding_box()["x"] > point(lanes, 1, 0)[0]
    chart.x_range = (10, 20)
    expect(ends).to_contain_text("From 10 to 20")

    left, right = pair.snapshot().axes
    assert right.get_position().x0 >= left.get_position().x1 - 1e-9
    assert right.get_facecolor() == (1, 0, 0, 1)
