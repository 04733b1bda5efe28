"""Gestures that the page draws by itself, from the sheets that it has fetched ahead of them."""

import numpy as np
import pandas as pd
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from playwright.sync_api import expect

import tsvis_widgets as tv
from tests.browser.host import drag, pixels, point
from tests.browser.shown_chart import Shown, sheets_sent

NOISE = np.random.default_rng(0).standard_t(6, size=600_000)
LANES = pd.DataFrame(
    {"a": NOISE.cumsum(), "b": NOISE, "mode": np.where(np.arange(len(NOISE)) % 9001, "run", "trip")}
)
WATCH_BUSY = """(root) => new MutationObserver(() => { window.wasBusy ||= root.ariaBusy === "true"; })
  .observe(root, { attributes: true })"""


def stocked(host, chart):
    shown = Shown(host, chart)
    host.until(lambda: sheets_sent(host))
    shown.settle()
    return shown


def strays(ink, other):
    """The share of one picture's ink that has none of the other's within a pixel."""
    near = sliding_window_view(np.pad(other, 1), (3, 3)).any(axis=(2, 3))
    return (ink & ~near).sum() / ink.sum()


@pytest.mark.parametrize(
    ("data", "options"),
    [(NOISE.cumsum(), {"spread": False}), (np.exp(NOISE), {"mode": "points", "log_y": True}), (LANES, {})],
    ids=["line", "points", "lanes"],
)
def test_a_wheel_step_and_a_pan_are_sharp_while_the_kernel_is_busy(host, data, options):
    shown = stocked(host, tv.TimeSeriesChart(data, x_range=(200_000, 400_000), **options))
    shown.root.evaluate(WATCH_BUSY)
    with host.busy_kernel():
        drag(shown.canvas, (0.8, 0.3), (0.35, 0.3))
        shown.mouse.wheel(0, -120)
        expect(shown.status).to_contain_text("about")
        shown.mouse.move(0, 0)
        held = (pixels(shown.canvas)[:330, 70:] < 150).any(axis=2)
        assert shown.status.inner_text().count("within √2 px") == 1
        assert (host.page.evaluate("window.wasBusy"), shown.chart.x_range) == (None, (200_000, 400_000))
    expect(shown.status).not_to_contain_text("about")
    exact = (pixels(shown.canvas)[:330, 70:] < 150).any(axis=2)
    assert np.ptp(shown.chart.x_range) == pytest.approx(200_000 * np.exp(-0.24))
    assert max(strays(held, exact), strays(exact, held)) < 0.01


def test_few_samples_are_held_themselves_and_are_exact_at_any_zoom(host):
    shown = stocked(host, tv.TimeSeriesChart(NOISE[:4001].cumsum()))
    with host.busy_kernel():
        shown.mouse.move(*point(shown.canvas, 0.5, 0.4))
        for _ in range(5):
            shown.mouse.wheel(0, -500)
        expect(shown.status).to_contain_text("27 samples in view · 29 columns drawn · exact")
        expect(shown.tooltip).to_contain_text("row1,8")


def test_a_picture_beyond_what_is_held_says_so_and_new_rows_end_what_was_held(host):
    shown = stocked(host, tv.TimeSeriesChart(NOISE.cumsum()))
    with host.busy_kernel():
        shown.mouse.move(*point(shown.canvas, 0.5, 0.4))
        for _ in range(3):
            shown.mouse.wheel(0, -500)
        expect(shown.status).to_contain_text("rough picture")
        expect(shown.root).to_have_attribute("aria-busy", "true")
    shown.press("Reset")
    with host.busy_kernel():
        shown.chart.set_data(NOISE[:500_000].cumsum())
        expect(shown.status).to_contain_text("500,000 samples in view")
        shown.mouse.move(*point(shown.canvas, 0.5, 0.4))
        shown.mouse.wheel(0, -100)
        expect(shown.status).to_contain_text("rough picture")


def test_the_end_of_a_long_gesture_reaches_python(host):
    shown = stocked(host, tv.TimeSeriesChart(NOISE.cumsum()))
    shown.canvas.evaluate("""(canvas) => {
      const notch = { clientX: 400, clientY: 200, deltaY: -10 };
      for (let i = 0; i < 30; i++) canvas.dispatchEvent(new WheelEvent("wheel", notch));
    }""")
    length = pytest.approx((len(NOISE) - 1) * np.exp(-0.6))
    host.until(lambda: shown.chart.x_range and np.ptp(shown.chart.x_range) == length)
