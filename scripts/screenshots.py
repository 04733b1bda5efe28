"""Takes the pictures in the README and the docs, in a real JupyterLab: `make screenshots`."""

import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from . import chromium
from .lab import serve

FOLDER = Path(__file__).parents[1] / "docs" / "images"
CELLS = {
    "chart": """
import tsvis_widgets as tv
trace = tv.datasets.sensor_trace(20_000_000)
chart = tv.TimeSeriesChart(trace, title="Furnace (simulated)", units={"temperature": "°C"}, height=340)
chart.x_range = ("2025-03-13", "2025-03-20")
chart.shade("2025-03-15 08:27", "2025-03-15 19:33", "outage")
chart""",
    "pca": """
line = tv.datasets.assembly_line(400).drop(columns="faulty")
pca = tv.StreamingPCA(line[:388], id="part", group="product")
for station in range(1, 8):
    pca.push(line[388 : 402 - 2 * station + 2][["part", "product", f"station {station}"]])
pca""",
    "video": "tv.PixelVideo(tv.datasets.plant_record(), window=1500)",
    "video-windows": "tv.PixelVideo(tv.datasets.body_suit(6000), level=5, position=1000)",
}


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    with (
        sync_playwright() as playwright,
        tempfile.TemporaryDirectory() as folder,
        serve(chromium.launch(playwright), Path(folder)) as lab,
        lab.open(list(CELLS.values())) as notebook,
    ):
        notebook.run_all()
        for name in CELLS:
            path = FOLDER / f"{name}.png"
            root = notebook.widget(name.partition("-")[0], nth=name.count("-"))
            notebook.page.wait_for_timeout(2000)  # for transitions to end
            root.screenshot(path=path)
            Image.open(path).convert("RGB").save(path, optimize=True)


if __name__ == "__main__":
    main()
