"""Frame rate and page memory in a real JupyterLab, for 1,000 channels and a window of 500 samples."""

import tempfile
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

from benchmarks.measure import print_table, verdict
from scripts import chromium
from scripts.lab import serve

SAMPLES = 1_000_000
SECONDS = 6
CELL = f"""
import numpy as np, tsvis_widgets as tv
part = tv.datasets.body_suit(20_000, 1000).to_numpy()
video = tv.PixelVideo(np.resize(part, ({SAMPLES}, 1000)), window=500, order=tv.order_channels(part))
video
"""
# Counts animation frames, and those in which the video's canvas was drawn again.
COUNT_FRAMES = """(seconds) => new Promise((resolve) => {
  const context = document.querySelector(".tsvis-video-picture")?.getContext("2d") ?? {};
  let [frames, pictures, drawn, start] = [0, 0, false];
  context.reset = () => { drawn = true; CanvasRenderingContext2D.prototype.reset.call(context); };
  requestAnimationFrame(function count(now) {
    if (start) [frames, pictures] = [frames + 1, pictures + drawn];
    drawn = false;
    const elapsed = (now - (start ??= now)) / 1000;
    if (elapsed < seconds) requestAnimationFrame(count);
    else resolve([frames / elapsed, pictures / elapsed]);
  });
})"""


def page_megabytes(page: Page) -> float:
    """The JavaScript heap, the DOM's, and the array buffers, after a collection."""
    session = page.context.new_cdp_session(page)
    session.send("HeapProfiler.collectGarbage")
    usage = session.send("Runtime.getHeapUsage")
    session.detach()
    return (usage["usedSize"] + usage["embedderHeapUsedSize"] + usage["backingStorageSize"]) / 1e6


with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
    browser = chromium.launch(playwright)
    with browser.new_page() as blank:
        empty, _ = blank.evaluate(COUNT_FRAMES, SECONDS)
    with serve(browser, Path(folder)) as lab, lab.open([CELL]) as notebook:
        notebook.run_all()
        page, root = notebook.page, notebook.widget("video")
        rates = []
        for speed in (1, 4, 32):
            notebook.execute(f"video.speed, video.playing = {speed}, True")
            page.wait_for_timeout(2000)
            frames, pictures = page.evaluate(COUNT_FRAMES, SECONDS)
            rates.append(
                [30 * speed, f"{frames:.1f}", f"{pictures:.1f}", verdict(frames / empty, at_least=0.95)]
            )
        print(f"An empty page: {empty:.1f} frames a second\n")
        print_table(
            ["Samples a second", "Frames a second", "New pictures a second", "Against the empty page"], rates
        )

        notebook.execute("video.position, video.speed, video.stride = 0, 2, 450")
        memory = []
        for mark in range(SAMPLES // 10, SAMPLES, SAMPLES // 5):
            page.wait_for_function(
                f"document.querySelector('.tsvis-video-seek').ariaValueNow >= {mark}", polling=200
            )
            memory.append([f"{mark:,}", f"{page_megabytes(page):.0f}"])
        expect(root.get_by_role("button", name="Play")).to_be_visible(timeout=60_000)
        print_table(
            ["Samples played", "Page memory, MB"], [*memory, [f"{SAMPLES:,}", f"{page_megabytes(page):.0f}"]]
        )
