"""Gestures in JupyterLab at 1e8 samples: against plotly-resampler, behind a delay, and with ten lanes.

Name shapes ("noise", "random walk") or "lanes" as arguments to measure only those.
"""

import os
import statistics
import sys
import tempfile
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import Locator, sync_playwright

from scripts import chromium
from scripts.lab import Lab, Notebook, serve

from .delay import LOOPBACK, Delay, delayed
from .measure import print_table, verdict

SAMPLES = int(float(os.environ.get("TSVIS_SAMPLES", "1e8")))
ROUNDS, DEPTH, WHEEL_STEPS = 3, 3, 20
ROUND_TRIP = 0.15
WINDOW = {"viewport": {"width": 1850, "height": 1100}}
START = f"""
import sys; sys.path.insert(0, {str(Path(__file__).parents[1])!r})
import tsvis_widgets as tv
from benchmarks.long_series import chart_of, times, values
"""
RESAMPLER = """
import plotly.graph_objects as go
from plotly_resampler import FigureWidgetResampler, MinMaxLTTB
figure = go.Figure(layout=dict(height=450, showlegend=False))
figure = FigureWidgetResampler(figure, default_downsampler=MinMaxLTTB(parallel={}))
figure.add_trace(go.Scatter(), hf_x=x.view("datetime64[ns]"), hf_y=y)
"""
# Leaves `window.sharp`, a promise of the milliseconds from the next release to the new data being drawn.
PLOTLY_TIMER = """(node) => {
  let released;
  addEventListener("pointerup", () => { released = performance.now(); }, { capture: true, once: true });
  const second = () => String(node._fullData[0].x[1]), before = second();
  window.sharp = new Promise((resolve) =>
    node.on("plotly_afterplot", () => second() !== before && resolve(performance.now() - released)));
}"""


def ready_chart(notebook: Notebook) -> Locator:
    """The chart at its whole range, with the pointer at rest on it for a second."""
    notebook.page.evaluate(Path(__file__).with_suffix(".js").read_text(encoding="utf-8"))
    chart = notebook.widget("chart")
    chart.get_by_role("button", name="Reset").click()
    box = chart.locator("canvas").bounding_box()
    notebook.page.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + 60)
    notebook.page.wait_for_timeout(1000)
    return notebook.widget("chart")


def plotly_zoom(notebook: Notebook, index: int) -> float:
    """The median time of a zoom to the middle 60%. Each round makes three, starting from all the data."""
    page, times = notebook.page, []
    plot = page.locator(".js-plotly-plot").nth(index)
    page.wait_for_function("(node) => node._fullData?.[0]?.x", arg=plot.element_handle())
    plot.scroll_into_view_if_needed()
    for _ in range(ROUNDS + 1):
        for _ in range(DEPTH):
            box = plot.locator(".nsewdrag").bounding_box()
            plot.evaluate(PLOTLY_TIMER)
            page.mouse.move(box["x"] + 0.22 * box["width"], box["y"] + 150)
            page.mouse.down()
            page.mouse.move(box["x"] + 0.82 * box["width"], box["y"] + 150, steps=3)
            page.wait_for_timeout(100)
            page.mouse.up()
            times.append(page.evaluate("window.sharp"))
            page.wait_for_timeout(200)
        plot.locator("[data-title='Reset axes']").dispatch_event("click")
        page.wait_for_timeout(700)
    return statistics.median(times[DEPTH:])  # the first round warms up


def one_series(lab: Lab, delay: Delay, shape: str) -> list[str]:
    data = f"{START}x, y = times({SAMPLES}), values({shape!r}, {SAMPLES})\nchart_of(x, y)"
    with lab.open([data, RESAMPLER.format(False), RESAMPLER.format(True)], **WINDOW) as notebook:
        notebook.run_all()
        chart = ready_chart(notebook)
        # First, while the page holds only what it fetched at the whole range.
        delay.round_trip = ROUND_TRIP
        sharp = statistics.mean(chart.evaluate("gestures.steadySteps"))
        delay.round_trip = 0
        notebook.run_cell(0)
        steps = ready_chart(notebook).evaluate("(root, n) => gestures.wheelSteps(root, n)", WHEEL_STEPS)
        ours, theirs = statistics.median(steps), [plotly_zoom(notebook, index) for index in range(2)]
    return [
        shape,
        f"{ours:.0f} ms",
        "{:.0f} ms; {:.0f} ms".format(*theirs),
        verdict(ours / min(theirs), at_most=0.167),
        verdict(sharp, at_least=0.9),
    ]


def ten_lanes(lab: Lab, shape: str) -> list[str]:
    columns = f"{{f'tag {{i}}': values({shape!r}, {SAMPLES // 10}, seed=i) for i in range(10)}}"
    with lab.open(
        [f"{START}tv.TimeSeriesChart({columns}, rate=1000, lanes=True, height=700)"], **WINDOW
    ) as notebook:
        notebook.run_all()
        chart = ready_chart(notebook)
        empty, ours = notebook.page.evaluate("gestures.frameRate()"), chart.evaluate("gestures.frameRate")
    return [shape, f"{empty:.1f}", f"{ours:.1f}", verdict(ours / empty, at_least=0.9)]


wanted = sys.argv[1:] or ["noise", "random walk", "lanes"]
with (
    sync_playwright() as playwright,
    tempfile.TemporaryDirectory() as folder,
    serve(chromium.launch(playwright), Path(folder)) as lab,
):
    if "lanes" in wanted:
        header = ["ten lanes of", "frames a second at rest", "in a gesture", "ratio"]
        print_table(header, (ten_lanes(lab, shape) for shape in ("noise", "random walk")))
    with delayed(urlsplit(lab.url).port) as delay:
        lab.url = f"http://{LOOPBACK}:{delay.port}"
        header = ["data", "a wheel step", "plotly-resampler; parallel", "ours / its best", "sharp with delay"]
        print_table(header, (one_series(lab, delay, shape) for shape in wanted if shape != "lanes"))
