"""Frame rate in a real JupyterLab, for 1,000 channels and a window of 500 samples."""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.measure import print_table, verdict
from scripts import chromium
from scripts.lab import serve

SAMPLES = 100_000
SECONDS = 5
CELL = f"""
import numpy as np, tsvis_widgets as tv
part = tv.datasets.body_suit(5000, 1000).to_numpy()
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


with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
    browser = chromium.launch(playwright)
    with browser.new_page() as blank:
        empty, _ = blank.evaluate(COUNT_FRAMES, SECONDS)
    with serve(browser, Path(folder)) as lab, lab.open([CELL]) as notebook:
        notebook.run_all()
        notebook.widget("video")
        page = notebook.page
        rates = []
        for speed in (1, 2, 8, 32):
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
