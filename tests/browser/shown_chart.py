"""A chart in the page, and what the browser tests do to it."""

import numpy as np

from tests.browser.host import drag, pixels, point

BLUE, ORANGE = (0, 114, 178), (213, 94, 0)


def sheets_sent(host):
    """How many sheets the charts have been sent, to draw gestures from."""
    return sum("rules" in str(data.get("content", {}).get("body")) for data, _ in host.sent)


class Shown:
    def __init__(self, host, chart, width=900):
        self.host, self.chart, self.mouse = host, chart, host.page.mouse
        self.root = host.show(chart, width)
        self.canvas, self.status = self.root.locator("canvas"), self.root.locator(".tsvis-status")
        self.tooltip = self.root.get_by_role("tooltip")

    def settle(self):
        self.host.settle(self.root)

    def press(self, name):
        self.root.get_by_role("button", name=name, exact=True).click()
        self.settle()

    def wheel(self, at, amount):
        self.mouse.move(*point(self.canvas, *at))
        self.mouse.wheel(0, amount)
        self.settle()

    def drag(self, start, end):
        drag(self.canvas, start, end)
        self.settle()

    def ink(self, color=BLUE):
        """Which pixels of the plot, above the axis and the overview, have about a colour."""
        image = pixels(self.canvas)
        return np.abs(image[: int(0.83 * len(image))].astype(int) - color).max(axis=2) < 70
