"""One pass over every widget in an ordinary Firefox, with a live kernel and as a saved page."""

import io
import os

import numpy as np
import pytest
from PIL import Image

from scripts import firefox
from scripts.lab import run_server, write_notebook

CELLS = [
    "import numpy as np, tsvis_widgets as tv\n"
    "rows = np.random.default_rng(0).normal(size=(3000, 3)).cumsum(axis=0)",
    "tv.TimeSeriesChart(rows, height=240)",
    "tv.StreamingPCA(rows[:200], height=300)",
    "tv.PixelVideo(rows, window=1000, height=240)",
    "explorer = tv.explore(rows)\nexplorer.to_html('saved.html')\nexplorer",
]
WINDOW = (1200, 2400)


class Widget:
    """The first of its kind in the page."""

    def __init__(self, tab, name):
        self.tab, self.root = tab, f"document.querySelector('.tsvis-{name}')"
        self.wait_until_painted()

    def wait_until_painted(self):
        self.tab.wait_for(f"{self.root}?.getAttribute('aria-busy') === 'false'")

    def wait_for_text(self, pattern):
        self.tab.wait_for(f"/{pattern}/.test({self.root}.innerText)")

    def point(self, x, y, node="querySelector('canvas')"):
        box = self.tab.evaluate(f"{self.root}.{node}.getBoundingClientRect()")
        return round(box["x"] + x * box["width"]), round(box["y"] + y * box["height"])

    def press(self, text):
        button = f"querySelectorAll('button').values().find((node) => node.innerText === '{text}')"
        self.tab.drag(self.point(0.5, 0.5, button))

    def picture(self):
        corners = (*self.point(0, 0), *self.point(1, 1))
        return np.asarray(Image.open(io.BytesIO(self.tab.screenshot())).convert("RGB").crop(corners))

    def share_in_colour(self):
        return (np.ptp(self.picture(), axis=2) > 40).mean()


@pytest.fixture
def tab(tmp_path_factory):
    if firefox.find() is None and not os.environ.get("CI"):
        pytest.skip("No Firefox was found (see docs/development.md)")
    with firefox.launch(tmp_path_factory.mktemp("profile")) as tab:
        yield tab


def test_every_widget_draws_and_answers(tab, tmp_path):
    write_notebook(tmp_path / "app.ipynb", CELLS)
    with run_server(tmp_path, ["voila", "app.ipynb", "--no-browser", "--Voila.ip=127.0.0.1"]) as url:
        tab.open(url, *WINDOW)
        Widget(tab, "explorer")
        chart, pca, video = (Widget(tab, name) for name in ("chart", "pca", "video"))
        assert min(chart.share_in_colour(), pca.share_in_colour()) > 0.003
        assert video.share_in_colour() > 0.5

        chart.wait_for_text("9,000 samples")
        tab.scroll(chart.point(0.5, 0.4), -500)
        chart.wait_for_text(r"\b[1-8],\d\d\d samples")

        pca.press("Lasso")
        corners = [(0.2, 0.1), (0.9, 0.1), (0.9, 0.8), (0.2, 0.8)]
        tab.drag(*(pca.point(x, y) for x, y in corners))
        pca.wait_for_text(r"\d+ selected")

        before = video.picture()
        video.press("Play")
        tab.wait_for(f"{video.root}.querySelector('[role=slider]').getAttribute('aria-valuenow') > 30")
        assert (video.picture() != before).mean() > 0.05

        fields = "[...document.querySelectorAll('.tsvis input[type=number]')].filter((n) => n.offsetWidth)"
        assert set(tab.evaluate(f"{fields}.map((n) => n.scrollWidth <= n.clientWidth)")) == {True}
        assert tab.evaluate("document.querySelector('.tsvis-error:not([hidden])')?.innerText") is None

        tab.open((tmp_path / "saved.html").as_uri(), *WINDOW)
    assert min(Widget(tab, name).share_in_colour() for name in ("chart", "pca", "video")) > 0.003
    assert tab.errors == []
