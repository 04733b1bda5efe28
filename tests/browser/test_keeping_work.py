"""The Axes menu, a reversed x axis, and the buttons that save a picture, a page and the Python."""

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

import tsvis_widgets as tv
from tests.browser.host import drag, pixels, point
from tests.browser.shown_chart import BLUE, Shown

SPECTRA = """
import numpy as np, pandas as pd, tsvis_widgets as tv
x = np.linspace(400, 4000, 200_000)
data = pd.DataFrame({"absorbance": np.exp(-(((x - 1000) / 80) ** 2)), "it's counts": np.exp(x / 300)}, x)
chart = tv.TimeSeriesChart(data, title="Sample 7")
chart
"""


def peak_of(canvas):
    """How far across the canvas the first series is highest."""
    ink = np.abs(pixels(canvas).astype(int) - BLUE).max(axis=2) < 70
    return np.flatnonzero(ink[ink.any(axis=1).argmax()]).mean() / ink.shape[1]


def download(root, name):
    with root.page.expect_download() as saved:
        root.get_by_role("button", name=name, exact=True).click()
    return saved.value


def test_axes_are_set_by_hand_and_the_work_is_kept(lab, browser, tmp_path):
    with lab.open([SPECTRA]) as notebook:
        notebook.run_all()
        root, keys = notebook.widget("chart"), notebook.page.keyboard
        canvas = root.locator("canvas").first
        assert peak_of(canvas) < 0.3
        root.locator("summary", has_text="Axes").click()
        root.get_by_label("Log scale for it's counts").click()
        for typed in ("much", "2"):
            root.get_by_label("Highest value of absorbance").fill(typed)
            keys.press("Enter")
            expect(root.get_by_text("Type a number")).to_have_count(int(typed == "much"))
        root.get_by_text("Reverse the x axis").click()
        notebook.expect("chart.log_lanes, chart.reverse_x", """("it's counts",) True""")
        notebook.expect("chart.y_ranges['absorbance'][1]", 2.0)
        keys.press("Escape")
        peak = peak_of(notebook.widget("chart").locator("canvas").first)
        assert peak > 0.7
        keys.down("Shift")
        drag(canvas, (peak - 0.03, 0.3), (peak + 0.03, 0.3))
        keys.up("Shift")
        notebook.expect(
            "bool(chart.selection and 800 < chart.selection[0] < 1000 < chart.selection[1] < 1200)", True
        )

        root.get_by_role("button", name="Python", exact=True).click()
        expect(root.get_by_label("Python code")).to_have_value(notebook.execute("print(chart.to_python())"))
        root.get_by_role("button", name="Copy", exact=True).first.click()
        expect(root.locator(".tsvis-export")).to_contain_text("Copied")
        saved = download(root, "HTML")
        assert saved.suggested_filename == "Sample 7.html"
        saved.save_as(tmp_path / "page.html")

    with browser.new_context() as context:
        page = context.new_page()
        page.goto((tmp_path / "page.html").as_uri())
        expect(page.locator(".tsvis-chart")).to_have_attribute("aria-busy", "false")
        assert peak_of(page.locator("canvas").first) == pytest.approx(peak, abs=0.03)
        expect(page.get_by_role("button", name="Python", exact=True)).to_have_count(0)


def test_gestures_follow_a_reversed_axis(host):
    shown = Shown(host, tv.TimeSeriesChart(np.arange(1000.0), reverse_x=True, x_range=(400, 600)))
    shown.drag((0.5, 0.4), (0.7, 0.4))
    start = shown.chart.x_range[0]
    assert start > 430
    shown.root.press("ArrowRight")
    shown.settle()
    assert shown.chart.x_range[0] < start
    shown.chart.x_range = (400, 600)
    shown.settle()
    shown.mouse.move(*(at := point(shown.canvas, 0.2, 0.2)))
    expect(shown.tooltip).to_contain_text("57")
    assert shown.root.locator(".tsvis-chart-crosshair").bounding_box()["x"] == pytest.approx(at[0], abs=12)
    shown.wheel((0.01, 0.4), -300)
    assert (shown.chart.x_range, shown.chart.y_range is None) == ((400, 600), False)


def test_a_png_shows_what_is_on_screen(host):
    def png(root):
        return np.asarray(Image.open(download(root, "PNG").path()).convert("RGB"))

    video = host.show(tv.PixelVideo(tv.datasets.body_suit(400, 12)), 1200)
    video.get_by_role("button", name="Matrix", include_hidden=True).dispatch_event("click")
    host.settle(video)
    assert (png(video)[100:300, 70:130] == 255).all()

    hits = pd.DataFrame({"start": [0, 100], "end": [50, 150]})
    chart = tv.TimeSeriesChart(np.sin(np.arange(200) / 9), hits=hits)
    root = host.show(chart)
    before = len(png(root))
    root.get_by_role("button", name="Overlay hits").click()
    host.settle(root)
    assert png(root)[before + 20 :].std() > 10
