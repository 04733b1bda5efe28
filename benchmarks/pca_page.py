"""A map of 100,000 records in Chromium: its frame rate, what updates cost, and memory with retirement."""

import gc
import json
import statistics
import tracemalloc

import numpy as np
from playwright.sync_api import sync_playwright

import tsvis_widgets as tv
from benchmarks.measure import print_table, verdict
from scripts import chromium
from tests.browser.host import Host, point

RECORDS = 100_000

# The pointer moves in every frame. Moves come from the page itself, since a driver's would set the pace.
FRAME_RATE = """async ({ x, y, selector }) => {
  const target = selector ? [...document.querySelectorAll(selector)].at(-1) : document.body;
  const [frames, started] = [120, performance.now()];
  for (let frame = 0; frame < frames; frame++) {
    const [clientX, clientY] = [x + 90 * Math.sin(frame / 19), y + 90 - 90 * Math.cos(frame / 19)];
    target.dispatchEvent(new PointerEvent("pointermove", { pointerId: 1, clientX, clientY }));
    await new Promise(requestAnimationFrame);
  }
  return (1000 * frames) / (performance.now() - started);
}"""


def frame_rates(ratio: int) -> list[list[object]]:
    line = tv.datasets.assembly_line(RECORDS).drop(columns="faulty")
    with sync_playwright() as playwright:
        window = {"viewport": {"width": 1200, "height": 900}, "device_scale_factor": ratio}
        host = Host(chromium.launch(playwright).new_context(**window).new_page())
        page = host.page
        empty = page.evaluate(FRAME_RATE, {"x": 300, "y": 300})
        pca = tv.StreamingPCA(line, id="part", group="product")
        root, rows = host.show(pca, width=1100), []
        x, y = point(root.locator(".tsvis-pca-map"), 0.5, 0.35)
        for tool in ("Pan", "Lasso"):
            root.get_by_role("button", name=tool).click()
            rates = []
            for _ in range(3):
                page.mouse.move(x, y)
                page.mouse.down()
                rates.append(page.evaluate(FRAME_RATE, {"x": x, "y": y, "selector": ".tsvis-pca-map canvas"}))
                page.mouse.up()
                host.settle(root)
            rate = statistics.median(rates)
            rows.append([tool, ratio, f"{rate:.0f}", f"{empty:.0f}", verdict(rate / empty, at_least=0.5)])
        assert pca.track == "off", "the pan did not reach the map"
        assert pca.selection, "the lasso did not reach the map"
        host.close()
    return rows


def update_sizes(updates: int = 1000) -> list[str]:
    line = tv.datasets.assembly_line(RECORDS + 2 * updates).drop(columns="faulty")
    pca, sizes = tv.StreamingPCA(line[:RECORDS], id="part", group="product"), []

    def size(state: dict) -> int:
        return len(state["buffer"]) + len(json.dumps(state["body"]))

    whole = size(pca._archive)
    pca.observe(lambda change: sizes.append(size(change.new)), ["_scene", "_recent", "_archive"])
    for start in range(RECORDS, len(line), 2):
        pca.push(line[start : start + 2])
        pca._flush()
    pca.close()
    return [f"{whole / 1e3:,.0f} kB", f"{sum(sizes) / updates / 1e3:.1f} kB"]


def memory() -> list[str]:
    rng, used = np.random.default_rng(0), []
    tracemalloc.start()
    pca = tv.StreamingPCA(id="id", keep=10_000)
    for start in range(0, 1_000_000, 1000):
        pca.push({"id": start + np.arange(1000), **dict(enumerate(rng.normal(size=(10, 1000))))})
        if start + 1000 in (100_000, 500_000, 1_000_000):
            gc.collect()
            used.append(f"{tracemalloc.get_traced_memory()[0] / 1e6:.1f} MB")
    tracemalloc.stop()
    pca.close()
    return used


if __name__ == "__main__":
    print(f"Frames a second while dragging over {RECORDS:,} records\n")
    header = ["Gesture", "Pixel ratio", "Map", "Empty page", "Share"]
    print_table(header, (row for ratio in (1, 2) for row in frame_rates(ratio)))
    print(f"On the wire, for {RECORDS:,} records of 12 features\n")
    print_table(["All records", "Mean update of two"], [update_sizes()])
    print("Memory allocated by Python and NumPy, with 10 features and keep=10,000\n")
    print_table(["After 100,000", "After 500,000", "After 1,000,000"], [memory()])
