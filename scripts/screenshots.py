"""Takes the pictures in the README and the docs, in a real JupyterLab: `make screenshots`."""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Locator, expect, sync_playwright

from . import chromium
from .lab import TIMEOUT_MS, serve

FOLDER = Path(__file__).parents[1] / "docs" / "images"
ANIMATION_WIDTH = 880
CELLS = {
    "explorer": "import tsvis_widgets as tv\ntv.explore(tv.datasets.plant_record(), height=760)",
    "chart": """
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
        lab.open(list(CELLS.values()), viewport={"width": 1400, "height": 1000}) as notebook,
    ):
        notebook.run_all()
        for index, name in enumerate(CELLS):
            root = notebook.page.locator(".jp-OutputArea").nth(index).locator(".tsvis").first
            root.evaluate("(node) => node.scrollIntoView({ block: 'center' })")
            notebook.page.wait_for_timeout(2000)  # for transitions to end
            picture_of(root).save(FOLDER / f"{name}.png", optimize=True)
        animate(notebook.widget("explorer"), FOLDER / "explorer.webp")


def picture_of(root: Locator) -> Image.Image:
    expect(root).to_have_attribute("aria-busy", "false", timeout=TIMEOUT_MS)
    return Image.open(io.BytesIO(root.screenshot())).convert("RGB")


def animate(root: Locator, path: Path) -> None:
    """Zoom in and out, select a stretch, use it as normal, and look at an alarm."""
    mouse, frames, durations = root.page.mouse, [], []

    def shoot(milliseconds: int) -> None:
        root.page.wait_for_timeout(400)
        picture = picture_of(root)
        frames.append(picture.resize((ANIMATION_WIDTH, picture.height * ANIMATION_WIDTH // picture.width)))
        durations.append(milliseconds)

    def point_at(share: float) -> None:
        box = root.locator(".tsvis-chart > .tsvis-body").bounding_box()
        mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)

    def press(name: str) -> None:
        root.get_by_role("button", name=name, exact=True).click()

    shoot(1500)
    point_at(0.68)
    for _ in range(6):
        mouse.wheel(0, -150)
        shoot(250)
    durations[-1] = 1200
    press("Reset")
    press("Select")
    point_at(0.1)
    mouse.down()
    for share in (0.2, 0.32, 0.44):
        point_at(share)
        shoot(250)
    mouse.up()
    shoot(1500)
    press("Use as normal")
    shoot(1500)
    press("Next alarm")
    shoot(3000)
    frames[0].save(path, save_all=True, append_images=frames[1:], duration=durations, loop=0, quality=50)


if __name__ == "__main__":
    main()
