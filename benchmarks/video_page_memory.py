"""Page memory in a real JupyterLab, while a million samples of 1,000 channels play. The data takes 4 GB."""

import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from benchmarks.measure import print_table
from scripts import chromium
from scripts.lab import serve

SAMPLES, WINDOW = 1_000_000, 500
CELL = f"""
import numpy as np, tsvis_widgets as tv
part = tv.datasets.body_suit(5000, 1000).to_numpy()
video = tv.PixelVideo(np.resize(part, ({SAMPLES}, 1000)), window={WINDOW}, order=tv.order_channels(part))
video.stride = {WINDOW}  # so that every sample is shown, as fast as it can be fetched
video
"""


def megabytes_at(page: Page, position: int) -> float:
    """The JavaScript heap, the DOM's and the array buffers after a collection, once play has got so far."""
    page.wait_for_function(
        f"document.querySelector('.tsvis-video-seek').ariaValueNow >= {position}", polling=200
    )
    session = page.context.new_cdp_session(page)
    session.send("HeapProfiler.collectGarbage")
    usage = session.send("Runtime.getHeapUsage")
    session.detach()
    return (usage["usedSize"] + usage["embedderHeapUsedSize"] + usage["backingStorageSize"]) / 1e6


with (
    sync_playwright() as playwright,
    tempfile.TemporaryDirectory() as folder,
    serve(chromium.launch(playwright), Path(folder)) as lab,
    lab.open([CELL]) as notebook,
):
    notebook.run_all()
    notebook.widget("video").get_by_role("button", name="Play").click()
    print_table(
        ["Samples played", "Page memory, MB"],
        (
            [f"{mark:,}", f"{megabytes_at(notebook.page, mark - WINDOW):.0f}"]
            for mark in range(0, SAMPLES + 1, 200_000)
        ),
    )
