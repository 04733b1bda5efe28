"""A minute of appends from a thread while the user zooms, in JupyterLab, with and without subshells."""

import itertools
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, expect, sync_playwright

from scripts import chromium
from scripts.lab import serve

from .measure import print_table

SECONDS = 60
START = """
import threading, time, numpy as np, tsvis_widgets as tv
chart, stop, rows = tv.TimeSeriesChart({"x": [0], "y": [0.0]}, x="x"), threading.Event(), 1

def stream():
    global rows
    while not stop.wait(0.001):
        x = np.arange(rows, rows + 200)
        for late in (x[100:], x[:100]):
            chart.append({"x": late, "y": np.sin(late / 5e4) + np.random.rand(100)})
        rows += 200

thread = threading.Thread(target=stream)
thread.start()
chart
"""
FINISH = """
alive = thread.is_alive()
stop.set(); thread.join()
chart.x_range, chart.selection = None, (None, None)
print(rows, alive, np.array_equal(chart.selected()["x"], np.arange(rows)))
"""


def soak(browser: Browser, subshells: bool) -> list[object]:
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(browser, Path(folder), subshells=subshells) as lab,
        lab.open([START]) as notebook,
    ):
        errors, page = [], notebook.page
        page.on("pageerror", errors.append)
        notebook.run_all()
        chart = notebook.widget("chart")
        chart.locator("canvas").hover()
        started, zooms = time.monotonic(), 0
        for amount in itertools.cycle([-300] * 12 + [300] * 11):
            if time.monotonic() - started > SECONDS:
                break
            page.mouse.wheel(0, amount)
            page.wait_for_timeout(50)
            zooms += 1
        expect(chart).to_have_attribute("aria-busy", "false", timeout=30_000)
        rows, alive, whole = notebook.execute(FINISH).split()
        expect(chart).to_contain_text(f"{int(rows):,} samples in view", timeout=30_000)
        failures = len(errors) + (alive != "True") + page.locator(".tsvis-error:visible").count()
        return ["on" if subshells else "off", f"{int(rows):,}", zooms, failures, whole]


with sync_playwright() as playwright:
    browser = chromium.launch(playwright)
    header = ["commsOverSubshells", "rows appended", "zooms", "errors", "every row is there"]
    print_table(header, (soak(browser, subshells) for subshells in (False, True)))
