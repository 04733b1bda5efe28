import re

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

import tsvis_widgets as tv
from tests.browser.host import point
from tests.browser.shown_chart import BLUE, ORANGE, Shown

WALK = np.random.default_rng(0).normal(size=100_001).cumsum()


@pytest.fixture
def walk(host):
    return Shown(host, tv.TimeSeriesChart(WALK))


def test_wheel_drag_undo_and_double_click(walk):
    walk.wheel((0.5, 0.4), -500)
    zoomed = start, end = walk.chart.x_range
    assert end - start == pytest.approx(100_000 / np.e)
    expect(walk.status).to_contain_text(re.compile(r"36,78\d samples in view"))
    walk.press("Pan")
    walk.host.page.wait_for_timeout(450)  # so that the drag is a gesture of its own
    walk.drag((0.7, 0.4), (0.5, 0.4))
    assert np.subtract(walk.chart.x_range, zoomed) == pytest.approx([0.215 * (end - start)] * 2, rel=0.05)
    assert walk.chart.y_range is None
    walk.press("Undo")
    assert walk.chart.x_range == pytest.approx(zoomed)
    walk.canvas.dblclick()
    walk.settle()
    assert walk.chart.x_range is None


def test_box_and_axis_zoom_pin_y_until_reset(walk):
    walk.press("Zoom")
    walk.drag((0.3, 0.2), (0.6, 0.5))
    low, high = walk.chart.y_range
    assert WALK.min() < low < high < WALK.max()
    x_range = walk.chart.x_range
    walk.wheel((0.04, 0.4), -500)
    assert np.ptp(walk.chart.y_range) == pytest.approx((high - low) / np.e)
    assert walk.chart.x_range == x_range
    walk.press("Reset")
    assert (walk.chart.x_range, walk.chart.y_range) == (None, None)


def test_keys(walk):
    walk.root.focus()
    for key in ("+", "ArrowRight", "s"):
        walk.host.page.keyboard.press(key)
    walk.settle()
    assert walk.chart.x_range == walk.chart.selection == pytest.approx((25_500, 95_500))
    for key in ("Escape", "0"):
        walk.host.page.keyboard.press(key)
    walk.settle()
    assert (walk.chart.x_range, walk.chart.selection) == (None, None)


@pytest.mark.parametrize("host", [{"has_touch": True}], indirect=True)
def test_a_pinch_zooms(walk):
    touch = walk.host.page.context.new_cdp_session(walk.host.page)
    for kind, apart in [("touchStart", 0.05), ("touchMove", 0.1), ("touchMove", 0.2), ("touchEnd", None)]:
        fingers = [point(walk.canvas, 0.5 + side * apart, 0.4) for side in (-1, 1) if apart]
        touch.send(
            "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y} for x, y in fingers]}
        )
    walk.settle()
    assert np.ptp(walk.chart.x_range) == pytest.approx(25_000, rel=0.05)


def test_the_overview_window_is_drawn_and_dragged(walk):
    walk.drag((0.3, 0.96), (0.5, 0.96))
    before = walk.chart.x_range
    assert np.ptp(before) == pytest.approx(21_500, rel=0.05)
    walk.drag((0.4, 0.96), (0.6, 0.96))
    assert np.subtract(walk.chart.x_range, before) == pytest.approx([np.ptp(before)] * 2, rel=0.02)


def test_a_brush_reaches_python_and_its_observers(walk):
    seen = []
    walk.chart.observe(lambda change: seen.append(change.new), "selection")
    walk.press("Select")
    walk.drag((0.6, 0.4), (0.4, 0.5))
    ((start, end),) = seen
    assert walk.chart.selected_rows().tolist() == list(range(int(np.ceil(start)), int(end) + 1))
    assert end - start == pytest.approx(21_500, rel=0.05)


def test_scrolling_past_is_not_trapped(walk):
    page = walk.host.page
    page.add_style_tag(content="body { padding: 300px 0 3000px }")
    walk.mouse.move(400, 200)
    walk.settle()
    for amount in (50, 150, 100, -40, 150):
        target = page.evaluate("scrollY") + amount
        walk.mouse.wheel(0, amount)
        page.wait_for_function(f"scrollY === {target}")
    assert walk.chart.x_range is None
    walk.wheel((0.6, 0.6), -200)
    assert walk.chart.x_range is not None


def test_gestures_and_hover_work_while_the_kernel_is_busy(walk):
    before = walk.ink()
    with walk.host.busy_kernel():
        walk.mouse.move(*point(walk.canvas, 0.5, 0.4))
        for _ in range(3):
            walk.mouse.wheel(0, -300)
        expect(walk.root).to_have_attribute("aria-busy", "true")
        expect(walk.tooltip).to_contain_text(" to ")
        walk.mouse.move(0, 0)
        assert walk.ink().sum() > 1000
        assert (walk.ink() != before).sum() > 1000
        assert walk.chart.x_range is None
    walk.settle()
    assert np.ptp(walk.chart.x_range) == pytest.approx(100_000 * np.exp(-1.8))


def test_the_tooltip_has_the_exact_row_at_any_zoom(host):
    y = np.zeros(1_000_001, np.float32)
    y[500_000] = 0.1
    times = pd.date_range("2024-10-27 01:30:00.000000001Z", periods=len(y), freq="ns").tz_convert(
        "Europe/Zurich"
    )
    shown = Shown(host, tv.TimeSeriesChart(pd.Series(y, times, name="flow"), units={"flow": "m³/h"}))
    spike = np.argwhere(shown.ink()[:100, 80:])[0]
    shown.canvas.hover(position={"x": int(spike[1]) + 82, "y": int(spike[0]) + 9})
    expect(shown.tooltip).to_have_text("2024-10-27 02:30:00.000500001 +01:00flow0.1 m³/hrow500,000")
    shown.chart.x_range = (times[499_995], times[500_005])
    shown.mouse.move(0, 0)
    shown.settle()
    with host.busy_kernel():
        shown.mouse.move(*point(shown.canvas, 0.63, 0.75))
        expect(shown.tooltip).to_have_text("2024-10-27 02:30:00.000500002 +01:00flow0 m³/hrow500,001")


@pytest.mark.parametrize("host", [{"device_scale_factor": 2}], indirect=True)
def test_points_fall_on_the_device_pixels_that_python_lit(host):
    y = np.random.default_rng(0).random(3_000_000) * np.linspace(0.2, 1, 3_000_000)
    shown = Shown(host, tv.TimeSeriesChart(y, mode="points", y_range=(0, 1)))
    ((width, height),) = shown.chart._view.sizes
    assert width > 1600
    ink, lit = shown.ink(), shown.chart.buckets(width, height, y_range=(0, 1)).T[::-1]
    bottom, left = np.flatnonzero(ink.mean(axis=1) > 0.5)[-1] + 1, ink[:, 100:].any(axis=0).argmax() + 100
    agreement = max(
        (ink[b - height : b, x : x + width] == lit).mean()
        for b in range(bottom - 2, bottom + 1)
        for x in range(left, left + 3)
    )
    assert agreement > 0.985
    expect(shown.status).to_have_text(
        f"3,000,000 samples in view · {lit.sum():,} buckets drawn · within √2 px"
    )


def test_lines_cross_empty_views_and_leave_gaps(host):
    crossing = Shown(host, tv.TimeSeriesChart([0.0, 1], x=[0, 1e12], x_range=(40, 60)))
    assert crossing.ink()[:, 130:870].any(axis=0).all()
    gapped = Shown(host, tv.TimeSeriesChart([0, 1, np.nan, 0.5, np.nan, 0, 1], mode="line"))
    edges = np.diff(gapped.ink()[:, 60:].any(axis=0).astype(int), prepend=0)
    assert (edges == 1).sum() == 3


def test_legend_modes_and_hostile_names(host):
    names = ["</script><b>x", "温度 °C", 0, ("a", "b"), "twin", "twin"]
    frame = pd.DataFrame(
        WALK[:6000].reshape(-1, 6) + 30 * np.arange(6), columns=pd.Index(names, dtype=object)
    )
    shown = Shown(host, tv.TimeSeriesChart(frame, title="<img src=x onerror=alert(1)>", lanes=False))
    legend = shown.root.get_by_role("group", name="Legend").get_by_role("button")
    expect(legend).to_have_text(["</script><b>x", "温度 °C", "0", "a / b", "twin", "twin (2)"])
    assert shown.root.locator("b, img, script").count() == 0
    assert shown.ink(ORANGE).sum() > 200
    shown.press("温度 °C")
    assert (shown.chart.hidden, shown.ink(ORANGE).sum() < 200) == (("温度 °C",), True)
    legend.last.dblclick()
    shown.settle()
    assert len(shown.chart.hidden) == 5
    shown.root.get_by_text("Series", exact=True).click()
    shown.press("A lane each")
    shown.press("Log")
    shown.root.get_by_label("Mode").select_option("density")
    expect(shown.status).to_contain_text("exact counts")
    assert (shown.chart.stacked, shown.chart.log_y, shown.chart.mode) == (True, True, "density")


def test_a_stream_is_followed_until_the_user_pans_away(host):
    shown = Shown(host, tv.TimeSeriesChart(WALK[:500], x_range=(0, 99), follow=True))
    with host.busy_kernel():
        for start in range(500, 900, 10):
            shown.chart.append(WALK[start : start + 10])
        shown.chart.append([np.nan])
        expect(shown.status).to_contain_text("99 samples in view")
    shown.drag((0.3, 0.4), (0.6, 0.4))
    assert not shown.chart.follow


def test_two_widths_hiding_and_reloading(host):
    chart = tv.TimeSeriesChart(WALK)
    wide, narrow = Shown(host, chart, 1100), Shown(host, chart, 500)
    assert [width // 100 for width, _ in chart._view.sizes] == [10, 4]
    narrow.root.evaluate("(node) => { node.style.display = 'none'; }")
    chart.x_range = (0, 999)
    expect(wide.status).to_contain_text("1,000 samples in view")
    narrow.root.evaluate("(node) => { node.style.display = ''; }")
    narrow.settle()
    picture = narrow.ink()
    host.reload()
    with host.busy_kernel():
        again = Shown(host, chart, 500)
        expect(again.root).to_have_attribute("aria-busy", "false")
        np.testing.assert_array_equal(again.ink(), picture)


def test_an_error_in_an_observer_shows_in_the_widget(walk):
    walk.chart.observe(lambda change: 1 / 0, "x_range")
    walk.wheel((0.5, 0.4), -300)
    expect(walk.root.get_by_role("alert")).to_contain_text("ZeroDivisionError")
    walk.press("Dismiss")
    expect(walk.root.get_by_role("alert")).to_be_hidden()


def test_annotations_are_drawn_and_saved_in_a_png(walk, tmp_path):
    walk.chart.limit(WALK.mean(), "alarm", color="#00ff00")
    walk.chart.mark(50_000, "trip", color="#ff00ff")
    walk.settle()
    with walk.host.page.expect_download() as download:
        walk.press("PNG")
    image = np.asarray(Image.open(download.value.path()).convert("RGB")).astype(int)
    for color, least in [(BLUE, 1000), ((0, 255, 0), 300), ((255, 0, 255), 200), ((255, 255, 255), 200_000)]:
        assert (np.abs(image - color).max(axis=2) < 40).sum() > least


def test_linked_charts_share_the_crosshair_without_the_kernel(host):
    first, second, alone = (Shown(host, tv.TimeSeriesChart(WALK, height=200)) for _ in range(3))
    tv.link(first.chart, second.chart)
    first.settle()
    with host.busy_kernel():
        x, y = point(first.canvas, 0.6, 0.3)
        first.mouse.move(x, y)
        crosshair = second.root.locator(".tsvis-chart-crosshair")
        expect(crosshair).to_be_visible()
        assert crosshair.bounding_box()["x"] == pytest.approx(x, abs=1.5)
        expect(alone.root.locator(".tsvis-chart-crosshair")).to_be_hidden()
