"""The same gestures on a live widget and on its saved page lead to the same words and the same pictures."""

import time
from functools import partial

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import tsvis_widgets as tv
from tests.browser.host import drag, pixels, point

STATEMENTS = """(root) => [
  ...[...root.querySelectorAll("canvas")].map((canvas) => canvas.getAttribute("aria-label")),
  ...[...root.querySelectorAll(".tsvis-status, [role=tooltip], table")]
    .filter((node) => node.checkVisibility())
    .map((node) => node.textContent),
]"""
WITHOUT_PYTHON = """[placeholder="Group name"], [placeholder="Group name"] + button,
.tsvis-tools > [aria-label="Tools"] { display: none }"""
"""A saved page leaves out these controls, each of which would make the live picture a line shorter."""
MOST_UNLIKE = 0.002
"""Of the pixels, since the page and Python round differently."""


def recording():
    rng = np.random.default_rng(0)
    walks = rng.normal(size=(3000, 7)).cumsum(axis=0) + 200
    times = pd.date_range("2024-03-01", periods=3000, freq="min")
    return pd.DataFrame(walks * 10.0 ** (np.arange(7) // 2), times, list("abcdefg"))


def chart():
    frame = recording().assign(mode=np.repeat(["idle", "run", "trip"], 1000))
    chart = tv.TimeSeriesChart(frame, height=330)
    chart.limit(300, "high")
    return chart


def explorer():
    values = np.random.default_rng(1).normal(size=(1000, 4))
    values[600:620, 1] += 30
    return tv.explore(pd.DataFrame(values, columns=list("abcd")), normal=(0, 500))


def canvas_of(root):
    return root.locator("canvas").first


def press(root, name):
    root.get_by_role("button", name=name, exact=True).first.click()


def key(root, name):
    root.press(name)


def hover(root, x, y):
    root.page.mouse.move(*point(canvas_of(root), x, y))


def wheel(root, x, y, amount):
    hover(root, x, y)
    root.page.mouse.wheel(0, amount)


def pull(root, start, end):
    drag(canvas_of(root), start, end)


def arrange(root, name):
    root.locator("summary", has_text="Series").click()
    press(root, name)
    root.locator("summary", has_text="Series").click()


def choose_mode(root, mode):
    root.get_by_label("Mode", exact=True).select_option(mode)


CASES = {
    "chart": (
        chart,
        [
            (wheel, 0.5, 0.2, -600),
            (hover, 0.4, 0.15),
            (pull, (0.6, 0.2), (0.4, 0.2)),
            (press, "Next lanes"),
            (arrange, "Split"),
            (arrange, "A lane each"),
            (arrange, "One plot"),
            (press, "Log"),
            (wheel, 0.02, 0.3, -200),
            (key, "s"),
            (key, "Escape"),
            (press, "Reset"),
            (choose_mode, "density"),
            (choose_mode, "line"),
            (arrange, "Auto"),
        ],
    ),
    "video": (
        lambda: tv.PixelVideo(recording()),
        [(key, "End"), (key, "+"), (key, "PageUp"), (key, "0")],  # its saved values are rounded, and say so
    ),
    "map": (
        lambda: tv.StreamingPCA(recording()[::10].reset_index(drop=True)),
        [(key, "+"), (key, "a"), (key, "Escape"), (key, "o"), (key, "0")],
    ),
    "explorer": (
        explorer,
        [(wheel, 0.5, 0.4, -400), (press, "Next alarm"), (press, "Previous alarm"), (press, "Reset")],
    ),
}


def differences(live, saved):
    said = [root.evaluate(STATEMENTS) for root in (live, saved)]
    if said[0] != said[1]:
        return said
    for ours, theirs in zip(*(root.locator("canvas:visible").all() for root in (live, saved)), strict=True):
        first, second = pixels(ours).astype(int), pixels(theirs)
        if first.shape != second.shape:
            return first.shape, second.shape
        if (unlike := (np.abs(first - second).max(axis=2) > 60).mean()) > MOST_UNLIKE:
            return f"{unlike:.2%} of the pixels of {ours.get_attribute('aria-label')}"
    return None


def check_alike(host, live, saved, step):
    """Links and animations go on after a gesture, so the two pages have some time to come to agree."""
    host.settle(live)
    expect(saved).to_have_attribute("aria-busy", "false")
    deadline = time.monotonic() + 10
    while (found := differences(live, saved)) and time.monotonic() < deadline:
        host.page.wait_for_timeout(50)
    assert not found, f"after {step}"


@pytest.mark.parametrize("name", CASES)
def test_a_saved_page_answers_gestures_as_the_live_one_does(host, tmp_path, name):
    make, gestures = CASES[name]
    widget = make()
    widget.to_html(tmp_path / "page.html")
    page = host.page.context.new_page()
    page.on("pageerror", lambda error: host.errors.append(error.stack))
    page.goto((tmp_path / "page.html").as_uri())
    saved = page.locator(".tsvis").first
    host.show(widget, saved.bounding_box()["width"])
    live = host.page.locator(".tsvis").first
    host.page.add_style_tag(content=WITHOUT_PYTHON)
    check = partial(check_alike, host, live, saved)
    check("opening")
    for gesture, *arguments in gestures:
        before = pixels(live)
        for root in (live, saved):
            gesture(root, *arguments)
        host.until(lambda before=before: not np.array_equal(pixels(live), before))
        check((gesture.__name__, *arguments))
