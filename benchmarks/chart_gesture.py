"""From releasing a zoom box to the sharp picture, in JupyterLab at 1e8 samples, against plotly-resampler."""

import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import Locator, sync_playwright

from scripts import chromium
from scripts.lab import Notebook, serve

from .measure import print_table, verdict

ROUNDS, DEPTH = 5, 3
DATA = f"""
import sys; sys.path.insert(0, {str(Path(__file__).parents[1])!r})
import anywidget, plotly.graph_objects as go
from plotly_resampler import FigureWidgetResampler, MinMaxLTTB
from benchmarks.long_series import chart_of, times, values
x, y = times(10**8), values("random walk", 10**8)

def resampler(**options):
    figure = FigureWidgetResampler(go.Figure(layout=dict(height=450, showlegend=False)), **options)
    return figure.add_trace(go.Scatter(), hf_x=x.view("datetime64[ns]"), hf_y=y)

class Echo(anywidget.AnyWidget):
    _esm = '''export default {{ initialize({{ model }}) {{
        window.echo = () => new Promise((done) => {{
            const started = performance.now();
            model.off("msg:custom");
            model.on("msg:custom", () => done(performance.now() - started));
            model.send({{}});
        }});
    }} }}'''
echo = Echo()
echo.on_msg(lambda *_: echo.send({{}}, [bytes(50_000)]))
echo
"""
CELLS = [DATA, "chart_of(x, y)", "resampler()", "resampler(default_downsampler=MinMaxLTTB(parallel=True))"]

# Each leaves `window.sharp`, a promise of the milliseconds from the next release to the new data being drawn.
TIMER = """(node) => {
  let released;
  addEventListener("pointerup", () => { released = performance.now(); }, { capture: true, once: true });
  window.sharp = new Promise((resolve) => { const done = () => resolve(performance.now() - released); %s });
}"""
OURS = """
  const status = node.querySelector(".tsvis-status"), before = status.textContent;
  new MutationObserver(() => node.ariaBusy === "false" && status.textContent !== before && done())
    .observe(node, { attributes: true });"""
THEIRS = """
  const second = () => String(node._fullData[0].x[1]), before = second();
  node.on("plotly_afterplot", () => second() !== before && done());"""


def zoom_times(notebook: Notebook, root: Locator, area: Locator, waiter: str, reset: str) -> list[float]:
    """Each round zooms three times to the middle 60%, starting from all the data."""
    mouse, times = notebook.page.mouse, []
    root.scroll_into_view_if_needed()
    for _ in range(ROUNDS + 1):
        for _ in range(DEPTH):
            box = area.bounding_box()
            root.evaluate(TIMER % waiter)
            mouse.move(box["x"] + 0.22 * box["width"], box["y"] + 150)
            mouse.down()
            mouse.move(box["x"] + 0.82 * box["width"], box["y"] + 150, steps=3)
            notebook.page.wait_for_timeout(150)
            mouse.up()
            times.append(notebook.page.evaluate("window.sharp"))
            notebook.page.wait_for_timeout(350)
        root.locator(reset).dispatch_event("click")
        notebook.page.wait_for_timeout(1000)
    return times[DEPTH:]  # the first round warms up


with (
    sync_playwright() as playwright,
    tempfile.TemporaryDirectory() as folder,
    serve(chromium.launch(playwright), Path(folder)) as lab,
    lab.open(CELLS, viewport={"width": 1850, "height": 1000}) as notebook,
):
    notebook.run_all()
    chart = notebook.widget("chart")
    chart.get_by_role("button", name="Zoom").click()
    ours = statistics.median(
        zoom_times(notebook, chart, chart.locator("canvas"), OURS, "button:text('Reset')")
    )
    floor = statistics.median(notebook.page.evaluate("echo()") for _ in range(21))
    rows = [["a bare round trip of 50 kB", f"{floor:.0f} ms", ""], ["TimeSeriesChart", f"{ours:.0f} ms", ""]]
    for index, name in enumerate(["FigureWidgetResampler", "FigureWidgetResampler, parallel=True"]):
        plot = notebook.page.locator(".js-plotly-plot").nth(index)
        notebook.page.wait_for_function("(node) => node._fullData?.[0]?.x", arg=plot.element_handle())
        theirs = statistics.median(
            zoom_times(notebook, plot, plot.locator(".nsewdrag"), THEIRS, "[data-title='Reset axes']")
        )
        rows.append([name, f"{theirs:.0f} ms", verdict(ours / theirs, at_most=0.333)])
    print_table(["widget", "median", "ours / theirs"], rows)
