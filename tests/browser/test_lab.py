"""The widgets in a real JupyterLab."""

import re
import time
from contextlib import nullcontext
from pathlib import Path

import pytest
from playwright.sync_api import expect

from scripts.lab import serve
from tests.browser.host import drag, pixels, point

QUICKSTART = Path(__file__).parents[2] / "notebooks" / "quickstart.ipynb"
PUSHING_CELL = 11


def test_the_quickstart(lab):
    with lab.open(QUICKSTART) as notebook:
        page = notebook.page
        for cell in range(1, PUSHING_CELL, 2):
            notebook.run_cell(cell)

        explorer = notebook.widget("explorer")
        expect(explorer).to_contain_text("3,169 rows of 108 channels")
        assert explorer.bounding_box()["height"] <= 950

        chart = notebook.widget("chart", 2)
        status = chart.locator(".tsvis-status")
        expect(status).to_contain_text("9,800,000 samples in view")
        page.mouse.move(*point(chart.locator("canvas"), 0.3, 0.4))
        for _ in range(12):
            page.mouse.wheel(0, -500)
            expect(chart).to_have_attribute("aria-busy", "false")  # or the browser merges the turns
        expect(status).to_have_text(re.compile(r"^6[12] samples in view"))
        expect(chart.get_by_role("tooltip")).to_contain_text("row")
        seconds = "print(round((furnace.x_range[1] - furnace.x_range[0]).total_seconds()))"
        deadline = time.monotonic() + 30  # the page tells Python once the gesture pauses
        while (width := notebook.execute(seconds)) != "6" and time.monotonic() < deadline:
            page.wait_for_timeout(50)
        assert width == "6"

        pca = notebook.widget("pca", 1)
        expect(pca).to_contain_text("30 records")
        before = pixels(pca.locator("canvas").first)
        notebook.run_cell(PUSHING_CELL, wait=False)
        expect(pca).to_contain_text("150 records", timeout=120_000)
        assert (pixels(notebook.widget("pca", 1).locator("canvas").first) != before).mean() > 0.005

        notebook.run_cell(PUSHING_CELL + 2)
        video = notebook.widget("video", 1)
        before = pixels(video.locator("canvas").first)
        video.get_by_role("button", name="Play", exact=True).click()
        while int(notebook.execute("print(video.position)")) < 20:
            expect(video.get_by_role("button", name="Pause")).to_be_visible()
        assert (pixels(video.locator("canvas").first) != before).mean() > 0.05
        expect(page.locator(".tsvis-error:visible, .jp-RenderedText[data-mime-type$=stderr]")).to_have_count(
            0
        )


def test_a_map_streams_selects_and_outlasts_a_reload(lab):
    cell = """
import tsvis_widgets as tv
line = tv.datasets.assembly_line(300).drop(columns="faulty")
pca = tv.StreamingPCA(line[:100], id="part", group="product")
display(pca)
for start in range(100, 280, 2):
    pca.push(line[start : start + 2])
replay = pca.replay(line[280:], interval=0.02)
"""
    with lab.open([cell]) as notebook:
        notebook.run_all()
        status = notebook.page.locator(".tsvis-status")
        expect(status).to_have_text(re.compile("^300 records.*step 31 of 31"))
        drag(notebook.widget("pca").locator(".tsvis-pca-lines"), (0.27, 0.02), (0.27, 0.5))
        expect(status).to_contain_text("selected")
        text = status.inner_text()
        assert f" {notebook.execute('print(len(pca.selection))')} selected" in text
        notebook.command("docmanager:save")
        notebook.page.reload()
        expect(status).to_have_text(text)


def test_python_can_steer_a_playing_video(lab):
    cells = [
        "import time, tsvis_widgets as tv\nvideo = tv.PixelVideo(tv.datasets.plant_record())\n"
        "video.position = 50\nvideo",
        "time.sleep(1)\nvideo.playing = False\nvideo.position = 2000",
    ]
    with lab.open(cells) as notebook:
        notebook.run_cell(0)
        root = notebook.widget("video")
        expect(root.get_by_role("slider")).to_have_attribute("aria-valuenow", "50")
        root.get_by_role("button", name="Play", exact=True).click()
        notebook.run_cell(1)
        expect(root.get_by_role("slider")).to_have_attribute("aria-valuenow", "2000")
        notebook.page.wait_for_timeout(500)
        assert notebook.execute("print(video.position, video.playing)") == "2000 False"
        root.get_by_role("button", name="Next frame", exact=True).click()
        while (position := notebook.execute("print(video.position)")) == "2000":
            notebook.page.wait_for_timeout(50)
        assert position == "2001"


@pytest.mark.parametrize(
    ("subshells", "sleep"),
    [(False, "time.sleep"), (True, "time.sleep"), (False, "await asyncio.sleep")],
    ids=["one shell", "subshells", "await"],
)
def test_a_loop_streams_while_the_user_zooms(lab, tmp_path, subshells, sleep):
    stop = tmp_path / "stop"
    cells = [
        "import asyncio, pathlib, time, numpy as np, tsvis_widgets as tv\n"
        "chart = tv.TimeSeriesChart(np.zeros(10), mode='line')\n"
        "chart",
        "rows = 10\n"
        f"while not pathlib.Path({str(stop)!r}).exists():\n"
        "    chart.title = 'Python knows of the zoom' if chart.x_range else ''\n"
        "    chart.append(np.random.rand(100))\n"
        "    rows += 100\n"
        f"    {sleep}(0.002)",
    ]
    server = serve(lab.browser, tmp_path, subshells=True) if subshells else nullcontext(lab)
    with server as lab, lab.open(cells) as notebook:
        notebook.run_cell(0)
        chart = notebook.widget("chart")
        notebook.run_cell(1, wait=False)
        expect(chart).to_contain_text(re.compile(r"\d\d,\d\d\d samples"), timeout=120_000)
        notebook.page.mouse.move(*point(chart.locator("canvas"), 0.5, 0.4))
        for amount in (-200, -200, 100, -200):
            notebook.page.mouse.wheel(0, amount)
        if subshells or "await" in sleep:
            expect(chart).to_contain_text("Python knows of the zoom")
        stop.touch()
        expect(chart).to_have_attribute("aria-busy", "false")
        rows, zoomed = notebook.execute("print(rows, chart.x_range is not None)").split()
        assert zoomed == "True"
        chart.get_by_role("button", name="Reset").click()
        expect(chart).to_contain_text(f"{int(rows):,} samples in view")
        expect(chart.get_by_role("alert")).to_be_hidden()


def test_a_wait_for_the_compiler_is_named_in_the_cell_or_in_the_widget(lab, tmp_path):
    go_on = tmp_path / "go on"
    setup = f"""
import os, time, numba, tsvis_widgets as tv

def compile_slowly(_=None):
    def slow(): ...
    @numba.extending.overload(slow)
    def _():
        while not os.path.exists({str(go_on)!r}):
            time.sleep(0.05)
        return lambda: 1
    kernel = lambda: slow()
    kernel.__module__ = "tsvis_widgets.new"
    numba.njit(kernel)()
    os.remove({str(go_on)!r})

chart = tv.TimeSeriesChart([1.0, 3.0, 2.0])
chart.observe(compile_slowly, "log_y")
chart
"""
    with lab.open([setup, "compile_slowly()"]) as notebook:
        notebook.run_cell(0)
        chart = notebook.widget("chart")
        notebook.run_cell(1, wait=False)
        notice = notebook.page.locator(".jp-Cell").nth(1).get_by_text("Compiling the numerical code")
        expect(notice).to_be_visible()
        go_on.touch()
        expect(notice).to_have_count(0)

        chart.get_by_role("button", name="Log", exact=True).click()
        expect(chart.locator(".tsvis-compiling")).to_have_count(1)
        go_on.touch()
        expect(chart.locator(".tsvis-compiling")).to_have_count(0)
