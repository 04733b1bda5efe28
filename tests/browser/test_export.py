"""Saved pages, opened in Chromium with every request blocked."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import tsvis_widgets as tv
from tests.browser.host import drag, pixels, point

HOSTILE = "</script><img src=x onerror=document.title=1><!--"
RNG = np.random.default_rng(0)


@pytest.fixture
def open_saved(host, tmp_path):
    context, requests = host.page.context, []

    def block(route):
        requests.append(route.request.url)
        route.abort()

    def open_page(widget, **options):
        widget.to_html(tmp_path / "page.html", **options)
        assert (tmp_path / "page.html").stat().st_size <= options.get("max_bytes", 10_000_000)
        page = context.new_page()
        page.on("pageerror", lambda error: host.errors.append(error.stack))
        page.route(re.compile("^(?!file:.*page.html$|blob:)"), block)
        page.goto((tmp_path / "page.html").as_uri())
        expect(page.locator(".tsvis").first).to_have_attribute("aria-busy", "false")
        return page

    yield open_page
    assert requests == []


def zoom(root, turns):
    root.page.mouse.move(*point(root.locator("canvas").first, 0.5, 0.4))
    for _ in range(turns):
        before = root.locator(".tsvis-status").inner_text()
        root.page.mouse.wheel(0, -500)
        expect(root.locator(".tsvis-status")).not_to_have_text(before)
        expect(root).to_have_attribute("aria-busy", "false")


@pytest.mark.parametrize(
    "options",
    [
        {"mode": "line", "step": True},
        {"mode": "points", "log_y": True},
        {"mode": "density"},
        {"stacked": True, "x_range": (9, 70.5)},
    ],
    ids=str,
)
def test_a_small_chart_is_saved_whole_and_draws_as_python_does(host, open_saved, options):
    y = RNG.normal(size=(20_000, 2)).cumsum(axis=0) + 30
    y[5000:6000, 0] = np.nan
    chart = tv.TimeSeriesChart(y, **options)
    chart.limit(20, "low")
    saved = open_saved(chart).locator(".tsvis-chart")
    live = host.show(chart, width=saved.bounding_box()["width"])
    ours, pythons = (pixels(root.locator("canvas")).astype(int) for root in (saved, live))
    assert (np.abs(ours - pythons).max(axis=2) > 60).mean() < 0.004
    assert (
        saved.locator(".tsvis-status").inner_text().split("·")[0]
        == live.locator(".tsvis-status").inner_text().split("·")[0]
    )


def test_a_long_chart_gains_detail_and_says_when_it_runs_out(open_saved):
    y = RNG.normal(size=3_000_000).cumsum()
    page = open_saved(tv.TimeSeriesChart(y), max_bytes=1_000_000)
    root, status = page.locator(".tsvis-chart"), page.locator(".tsvis-status")
    expect(status).to_have_text(
        re.compile(r"^3,000,000 samples in view · 1,\d+ columns drawn · from a saved")
    )
    zoom(root, 2)
    expect(status).to_have_text(re.compile(r"^406,\d+ samples in view · 1,\d+ columns drawn · from a saved"))
    expect(page.get_by_role("tooltip")).to_contain_text(" to ")
    zoom(root, 3)
    expect(status).to_contain_text("no finer detail was saved in this page")


def test_a_zoomed_cloud_keeps_the_very_samples_of_its_view(open_saved):
    y = RNG.normal(size=2_000_000)
    chart = tv.TimeSeriesChart(y, x_range=(1_000_000, 1_000_020))
    page = open_saved(chart, max_bytes=2_000_000)
    page.mouse.move(*point(page.locator("canvas"), 0.52, 0.4))
    expect(page.get_by_role("tooltip")).to_contain_text(f"{abs(y[1_000_010])}row1,000,010")
    page.get_by_role("button", name="Reset").click()
    expect(page.locator(".tsvis-status")).to_have_text(
        re.compile(r"^2,000,000 samples in view · \d{3},\d+ buckets")
    )


def test_hostile_labels_stay_text_and_other_widgets_stay_out(open_saved, tmp_path):
    other = tv.TimeSeriesChart({"secret column": [1.0, 2]})
    page = open_saved(tv.TimeSeriesChart({HOSTILE: [1.0, 2], "b": [2.0, 1]}, title=HOSTILE), title=HOSTILE)
    expect(page.get_by_role("button", name=HOSTILE)).to_be_visible()
    assert (page.title(), page.locator("img").count()) == (HOSTILE, 0)
    assert "secret column" not in (tmp_path / "page.html").read_text()
    other.close()


def test_a_page_over_its_budget_is_refused_before_anything_is_written(tmp_path):
    with pytest.raises(ValueError, match="max_bytes is 20,000"):
        tv.TimeSeriesChart([1.0]).to_html(tmp_path / "page.html", max_bytes=20_000)
    assert list(tmp_path.iterdir()) == []


def test_a_reduced_video_says_so_and_plays(open_saved):
    page = open_saved(tv.PixelVideo(tv.datasets.body_suit(30_000, 40), speed=30), max_bytes=900_000)
    expect(page.get_by_text("each column of the video stands for")).to_be_visible()
    page.get_by_role("button", name="Play", exact=True).click()
    expect(page.get_by_role("slider")).to_have_attribute("aria-valuenow", re.compile(r"\d{4}"))
    expect(page.get_by_role("alert")).to_be_hidden()


def test_an_explored_page_keeps_its_links(open_saved):
    frame = pd.DataFrame(RNG.normal(size=(2000, 4)).cumsum(axis=0), columns=list("abcd"))
    page = open_saved(tv.explore(frame))
    chart, video, pca = (page.locator(f".tsvis-{name}") for name in ("chart", "video", "pca"))
    zoom(chart, 1)
    expect(chart).to_contain_text(re.compile(r"2,94[04] samples"))
    expect(page.get_by_label("Window")).to_have_value(re.compile("73[56]"))
    page.get_by_role("button", name="Select").click()
    drag(chart.locator("canvas"), (0.3, 0.3), (0.6, 0.3))
    expect(pca).to_contain_text(re.compile(r"2\d\d selected"))
    before = [pixels(root.locator("canvas").first) for root in (chart, video)]
    page.get_by_role("button", name="Play", exact=True).click()
    for root, earlier in zip((chart, video), before, strict=True):
        while (pixels(root.locator("canvas").first) != earlier).mean() < 0.02:
            expect(page.get_by_role("button", name="Pause")).to_be_visible()


def test_an_explored_page_steps_through_its_alarms_and_offers_nothing_that_needs_python(open_saved):
    values = np.random.default_rng(1).normal(size=(1000, 4))
    values[600:620, 1] += 30
    values[800:820, 2] += 30
    values[900:905, 3] = -9999
    view = tv.explore(pd.DataFrame(values, columns=list("abcd")), missing=-9999, normal=(0, 500))
    page = open_saved(view)
    bar = page.get_by_role("group", name="Alarms")
    page.get_by_role("button", name="Previous alarm").click()
    expect(bar).to_contain_text("Episode 2 of 2")
    page.get_by_role("button", name="Next alarm").click()
    expect(bar).to_contain_text("Episode 1 of 2")
    first = view.episodes.features[0][0]
    expect(bar.get_by_role("table", name="Order of leaving normal")).to_contain_text(f"{first}at once↑ high")
    expect(page.locator(".tsvis-pca")).to_contain_text("20 selected")

    page.get_by_role("button", name="Select", exact=True).click()
    drag(page.locator(".tsvis-chart canvas").first, (0.2, 0.3), (0.4, 0.3))
    expect(page.locator(".tsvis-pca")).not_to_contain_text(re.compile(r"\b20 selected"))
    expect(page.get_by_role("note")).to_contain_text("is treated as missing")
    for name in ("Use as normal", "Stop monitoring", "Deviations", "Keep the values", "Assign"):
        expect(page.get_by_role("button", name=name)).to_have_count(0)
    for name in ("Estimator", "Cells", "Scale"):
        expect(page.get_by_label(name, exact=True)).to_have_count(0)


def test_long_names_give_way_to_the_numbers_in_a_narrow_explorer(open_saved):
    values = np.random.default_rng(1).normal(size=(500, 3)) + 1e5
    view = tv.explore(pd.DataFrame(values).add_prefix("Pressure at the outlet of reactor "))
    view.chart.selection = (100, 300)
    page = open_saved(view)
    page.set_viewport_size({"width": 1000, "height": 960})
    expect(page.get_by_role("columnheader", name="Slope")).to_be_in_viewport(ratio=0.99)


@pytest.mark.parametrize("max_bytes", [10_000_000, 2_000_000], ids=["samples", "summaries"])
def test_lanes_states_and_spread_are_saved(host, open_saved, max_bytes):
    rows = np.arange(60_000)
    frame = pd.DataFrame({f"v{i}": np.sin(rows / 2) / 9 + np.cos(rows / 9000) + 9 * i for i in range(7)})
    frame["mode"] = np.where(rows == 20_000, "trip", np.where(rows % 30_000 < 9000, "idle", "run"))
    chart = tv.TimeSeriesChart(frame)
    page = open_saved(chart, max_bytes=max_bytes)
    saved = page.locator(".tsvis-chart")
    live = host.show(chart, width=saved.bounding_box()["width"])
    ours, pythons = (pixels(root.locator("canvas")).astype(int) for root in (saved, live))
    assert (np.abs(ours - pythons).max(axis=2) > 90).mean() < 0.002
    assert (ours[308:326] == pythons[308:326]).all(axis=2).mean() > 0.99
    page.get_by_role("button", name="Next lanes").click()
    expect(saved.locator("canvas")).to_have_accessible_name("v3; mode; v4; v5; v6")
    page.get_by_text("Series", exact=True).click()
    page.get_by_role("button", name="One plot").click()
    expect(saved.locator("canvas")).to_have_accessible_name("v0, v1, v2, v3, v4, v5, v6; mode")
    expect(saved).to_contain_text("480,000 samples in view")
