"""The explorer, driven with the mouse."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import tsvis_widgets as tv
from tests.browser.host import drag, pixels, point
from tests.chart.scenes import lanes_of
from tests.family.samples import FRAME, TIMES, later

NOISE = pd.DataFrame(np.random.default_rng(1).normal(size=(1001, 6)), TIMES, list("abcdef"))
DIVIDER = 7
OVERVIEW = 32  # The height of the strip above the lanes, with its dark frame.


def show(host, view, width=900):
    host.show(view, width)
    root = host.page.locator(".tsvis-explorer").last
    host.settle(root)
    return root


def lanes(root):
    return root.locator(".tsvis-chart > .tsvis-body")


def button(root, name):
    return root.get_by_role("button", name=name, exact=True)


@pytest.mark.parametrize("width", [700, 900, 1180])
def test_it_is_one_instrument_whose_views_line_up(host, width):
    step = (np.arange(1001) >= 300) * 1.0
    view = tv.explore(pd.DataFrame({name: step + 1e-3 * NOISE[name] for name in "abc"}))
    root = show(host, view, width)
    assert root.bounding_box()["height"] <= 950
    expect(root.get_by_role("toolbar")).to_have_count(1)
    chart, video, pca = (root.locator(f".tsvis-{name}").bounding_box() for name in ("chart", "video", "pca"))
    assert (pca["x"] > chart["x"]) == (width > 740)
    assert video["y"] == pytest.approx(chart["y"] + chart["height"] + DIVIDER, abs=1)
    assert chart["width"] > 2 * width / 3

    for x_range in (None, TIMES[[200, 700]]):
        view.chart.x_range = x_range
        host.settle(root)
        line, cells = (
            pixels(root.locator(f".tsvis-{name} > .tsvis-body")).astype(int) for name in ("chart", "video")
        )
        rise = (np.ptp(line[60:-50], axis=2) > 60).sum(axis=0).argmax()
        row = cells[len(cells) // 2, 100:-30]
        edge = 100.5 + np.abs(np.diff(row, axis=0)).sum(axis=1).argmax()
        assert abs(rise - edge) <= 1.5


def test_the_charts_panels_lie_below_the_video(host):
    view = tv.explore(FRAME)
    root = show(host, view)
    view.chart.selection = TIMES[[100, 300]]
    expect(button(root, "Find similar")).to_be_visible()
    video, panels = root.locator(".tsvis-video"), root.locator(".tsvis-tools")

    def bottom(part):
        box = part.bounding_box()
        return box["y"] + box["height"]

    host.until(lambda: bottom(video) <= panels.bounding_box()["y"] + 1)
    host.settle(root)
    assert video.bounding_box()["y"] == pytest.approx(bottom(lanes(root)) + DIVIDER, abs=1)


def test_zoom_play_pick_and_append_reach_every_view(host):
    view = tv.explore(FRAME)
    root = show(host, view)
    undimmed = pixels(root.locator(".tsvis-pca canvas").first)
    host.page.mouse.move(*point(lanes(root), 0.3, 0.5))
    host.page.mouse.wheel(0, -900)
    host.until(lambda: view.chart.x_range is not None)
    host.settle(root)
    assert view.video.x_range[1] - view.video.x_range[0] < (TIMES[-1] - TIMES[0]) / 2
    host.until(lambda: (pixels(root.locator(".tsvis-pca canvas").first) != undimmed).mean() > 0.002)

    start = view.chart.x_range[0]
    button(root, "Play").click()
    host.until(lambda: view.chart.x_range[0] > start + pd.Timedelta("10min"))
    button(root, "Pause").click()
    button(root, "Reset").click()
    host.until(lambda: view.video.x_range == (TIMES[0], TIMES[-1]))

    host.page.mouse.click(*point(root.locator(".tsvis-video > .tsvis-body"), 0.5, 0.05))
    host.until(lambda: set(FRAME) - set(view.chart.hidden) == {view.video.channels[0]})
    view.append(later(9))
    for name in ("video", "pca"):
        expect(root.locator(f".tsvis-{name}")).to_contain_text("1,010")
    expect(root).to_contain_text("1,010 rows of 6 channels")


def test_the_menus_hold_each_views_own_controls(host):
    view = tv.explore(FRAME)
    root = show(host, view)
    root.locator("summary", has_text="Video").click()
    root.get_by_label("Colours").select_option("diverging")
    root.locator("summary", has_text="Map").click()
    expect(root.get_by_label("Colours")).to_be_hidden()
    root.locator("summary", has_text="Options").last.click()
    root.get_by_label("Explanation").first.check()
    host.until(lambda: (view.video.colormap, view.pca.panels) == ("diverging", ["explanation"]))
    button(root, "Full screen").click()
    host.until(lambda: root.bounding_box()["height"] == host.page.viewport_size["height"])


def test_a_code_is_treated_as_missing_with_one_click(host):
    view = tv.explore(
        NOISE.rename(columns={"b": "<b>"}).assign(**{"<b>": NOISE["b"].mask(NOISE["a"] > 1, -200)})
    )
    root = show(host, view)
    expect(root.get_by_role("note")).to_contain_text("200 in '<b>' looks like a code")
    button(root, "Treat as missing").press("Enter")
    expect(root.get_by_role("note")).to_contain_text("is treated as missing")
    assert "tv.explore(data, missing={'<b>': -200})" in view.to_python()
    expect(root).to_be_focused()
    assert view.chart.envelope(1, series="<b>")["min"][0] > -10
    button(root, "Keep the values").click()
    host.until(lambda: view.missing is None)


def test_a_selection_becomes_normal_and_a_click_on_an_alarm_says_why(host):
    faulty = NOISE.copy()
    faulty.iloc[700:760, 4] += 12
    view = tv.explore(faulty)
    root = show(host, view)
    expect(button(root, "Use as normal")).to_be_hidden()
    button(root, "Select").click()
    drag(lanes(root), (0.08, 0.5), (0.55, 0.5))
    button(root, "Use as normal").click()
    alarms = root.get_by_role("group", name="Alarms")
    expect(alarms).to_contain_text(re.compile("1 episode"))
    host.settle(root)
    assert view.normal[1] < TIMES[600]

    box = lanes(root).bounding_box()
    host.page.mouse.click(box["x"] + 0.73 * box["width"], box["y"] + 70)
    expect(alarms.get_by_role("table", name="Order of leaving normal")).to_contain_text("e")
    host.until(lambda: lanes_of(view.chart)[:2] == [["monitor"], ["e"]])
    host.until(lambda: view.chart.selection == tuple(view.episodes.loc[0, ["start", "end"]]))
    button(root, "Stop monitoring").click()
    expect(alarms).to_be_hidden()
    expect(root).to_be_focused()


@pytest.mark.parametrize("saved", [False, True], ids=["live", "saved"])
def test_step_to_the_last_alarm_and_then_pick_a_channel(host, tmp_path, saved):
    faulty = NOISE.copy()
    faulty.iloc[980:, 4] += 100
    view = tv.explore(faulty, normal=(None, TIMES[500]))
    view.chart.x_range, last = TIMES[[0, 200]], view.episodes.iloc[-1]
    if saved:
        view.to_html(tmp_path / "page.html")
        host.page.goto((tmp_path / "page.html").as_uri())
    root = host.page.locator(".tsvis-explorer") if saved else show(host, view)
    picture = lanes(root).get_by_role("img")
    button(root, "Previous alarm").click()
    expect(root.get_by_role("group", name="Alarms")).to_contain_text("Episode 1 of 1")
    expect(picture).to_have_accessible_name(re.compile(r"^monitor[^;]*; e; [a-df]"))
    expect(root.locator(".tsvis-pca")).to_contain_text(f" {len(faulty[last.start : last.end])} selected")
    if not saved:
        host.until(lambda: view.chart.x_range == (TIMES[940], TIMES[-1]))

    first = view.video.channels[0]
    assert first != "e"
    host.page.mouse.click(*point(root.locator(".tsvis-video > .tsvis-body"), 0.5, 0.05))
    expect(picture).to_have_accessible_name(re.compile(f"^monitor[^;]*; {first}$"))
    button(root, "Reset").click()
    expect(picture).to_have_accessible_name(re.compile(r"^monitor[^;]*; e; [a-df]"))


def test_a_view_also_shows_by_itself_and_a_reload_keeps_the_picture(host):
    view = tv.explore(FRAME)
    root = show(host, view)
    alone = host.show(view.chart)
    view.chart.x_range = TIMES[[0, 9]]
    for chart in (alone, root.locator(".tsvis-chart")):
        expect(chart).to_contain_text(re.compile(r"[^,\d][1-6]0 samples in view"))
    host.reload()
    with host.busy_kernel():
        host.show(view)
        expect(host.page.locator(".tsvis-pca")).to_contain_text("1,001 records")


@pytest.mark.parametrize("background", ["white", "#111"])
def test_the_records_of_a_selection_make_no_heavy_bar_in_the_lanes(host, background):
    host.page.evaluate("(color) => (document.body.style.background = color)", background)
    view = tv.explore(NOISE)
    root = show(host, view)
    view.chart.selection = TIMES[[200, 700]]
    expect(button(root, "Find similar")).to_be_visible()
    host.settle(root)
    picture = pixels(lanes(root))[OVERVIEW:].astype(int)
    is_ink = (np.ptp(picture, axis=2) < 30) & (np.abs(picture - picture[-1, 0]).min(axis=2) > 150)
    assert is_ink.mean(axis=1).max() < 0.3


@pytest.mark.parametrize("host", [{"viewport": {"width": 1200, "height": 650}}], indirect=True)
def test_the_height_follows_the_window_until_one_is_given(host):
    view = tv.explore(NOISE)
    root = show(host, view)
    host.until(lambda: 600 < root.bounding_box()["height"] <= 650)
    host.page.set_viewport_size({"width": 1200, "height": 800})
    host.until(lambda: 750 < root.bounding_box()["height"] <= 800)
    view.height = 900
    host.until(lambda: root.bounding_box()["height"] == 900)


def test_the_map_takes_new_features_and_ids_while_it_is_shown(host):
    view = tv.explore(NOISE[:300].assign(a=0.5))
    root = show(host, view)
    view.append(NOISE[300:400])
    expect(root.locator(".tsvis-pca")).to_contain_text("400 records")
    view.append(NOISE[350:400])
    expect(root.locator(".tsvis-pca")).to_contain_text("450 records")
    root.locator(".tsvis-pca").press("a")
    host.until(lambda: len(view.pca.selection) == 450)
    assert list(view.pca.records) == list(NOISE)
