import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import tsvis_widgets as tv
from tests.browser.host import drag, pixels, point
from tests.pca import plain

BLUE, ORANGE, GREEN = (0, 114, 178), (213, 94, 0), (0, 158, 115)
PURPLE, LIME = (68, 1, 84), (202, 225, 31)
NEW = {"part": "new", "a": 4.0, "kind": "new"}


@pytest.fixture(autouse=True)
def _without_animation(host):
    host.page.emulate_media(reduced_motion="reduce")


@pytest.fixture
def frame():
    """Twenty low records in blue, on the left of the map, and twenty high ones in orange on the right."""
    values = np.random.default_rng(0).normal(size=(40, 4)) + np.repeat([0, 10], 20)[:, None]
    kinds = np.repeat(["low", "high"], 20)
    return pd.DataFrame(values, columns=list("abcd")).assign(part=[f"p{i}" for i in range(40)], kind=kinds)


@pytest.fixture
def pca(frame):
    return tv.StreamingPCA(frame, id="part", group="kind")


def part(root, name):
    return root.locator(f".tsvis-pca-{name}")


def status(root):
    return root.locator(".tsvis-status")


def where(locator, color):
    """The pixels that have about that colour, as fractions (x, y) of the element."""
    image = pixels(locator).astype(int)
    return (np.argwhere(np.abs(image - color).max(axis=2) < 48) / image.shape[:2])[:, ::-1]


def lasso(locator, left, top, right, bottom):
    mouse = locator.page.mouse
    mouse.move(*point(locator, left, top))
    mouse.down()
    for corner in [(right, top), (right, bottom), (left, bottom)]:
        mouse.move(*point(locator, *corner))
    mouse.up()


def selects(host, pca, ids):
    host.until(lambda: set(pca.selection) == set(ids))


def test_an_empty_map_fills_from_a_loop_while_the_kernel_is_busy(host, frame):
    pca = tv.StreamingPCA(id="part", group="kind")
    root = host.show(pca)
    expect(status(root)).to_have_text("0 records")
    with host.busy_kernel():
        for start in range(0, 40, 2):
            pca.push(frame[start : start + 2])
        expect(status(root)).to_have_text(re.compile("^40 records"))
        host.settle(root)
        assert min(len(where(part(root, "map"), color)) for color in (BLUE, ORANGE)) > 200
        drag(part(root, "lines"), (0.16, 0.02), (0.16, 0.5))
        expect(status(root)).to_contain_text("20 selected")
    selects(host, pca, frame.part[20:])


@pytest.mark.parametrize("estimator", ["regression", "distance"])
def test_the_page_places_and_explains_a_record_as_python_does(host, frame, estimator):
    frame[list("abcd")] = frame[list("abcd")] / 100 + 1e8  # beyond float32, were it not for the origins
    pca = tv.StreamingPCA(frame[:30], id="part", group="kind", estimator=estimator)
    root = host.show(pca)
    pca.push(frame[30:])
    for values in [{"a": 1e8 - 0.1, "b": 1e8 + 0.2}, {"c": 1e8, "d": 1e8}]:
        pca.push({"part": "new", "kind": "new", **values})
        pca.selection = "new"
        host.page.mouse.move(0, 0)  # the tooltip has a green swatch
        host.settle(root)
        host.page.mouse.move(*point(part(root, "map"), *where(part(root, "map"), GREEN).mean(axis=0)))
        expect(root.get_by_role("tooltip")).to_contain_text(f"{pca.positions.known['new']} of 4")
        tooltip, reasons = (
            node.inner_text().replace("\N{MINUS SIGN}", "-")
            for node in (root.get_by_role("tooltip"), part(root, "reasons"))
        )
        position = re.search(r"Position\s+(\S+), (\S+)", tooltip).groups()
        assert list(map(float, position)) == pytest.approx(plain.xy(pca.positions)[-1], rel=0.01)
        statistics = list(map(float, re.findall(r"(\S+) \(limit", reasons)))
        assert statistics == pytest.approx(pca.diagnose().loc["new", ["t2", "q"]].tolist(), rel=0.01)
        assert re.findall(r"^[abcd]$", reasons, re.M) == pca.explain("new").dropna().index.tolist()


def test_the_keys_work_after_a_lasso_with_shift(host, pca, frame):
    root = host.show(pca)
    host.page.keyboard.down("Shift")
    lasso(part(root, "map"), 0.52, 0.02, 0.99, 0.95)
    host.page.keyboard.up("Shift")
    selects(host, pca, frame.part[20:])
    host.page.keyboard.press("Escape")
    selects(host, pca, [])


def test_each_view_selects_by_id(host, pca, frame):
    root = host.show(pca)
    root.get_by_role("button", name="Lasso").click()
    lasso(part(root, "map"), 0.52, 0.02, 0.99, 0.95)
    selects(host, pca, frame.part[20:])
    lasso(part(root, "matrix"), 0.07, 0.25, 0.3, 0.48)
    selects(host, pca, frame.part[:20])
    drag(part(root, "lines"), (0.3, 0.02), (0.3, 0.5))
    selects(host, pca, frame.part[20:])
    pca.selection = ["p3"]
    expect(status(root)).to_contain_text("1 selected")
    expect(part(root, "explanation")).to_contain_text("Record p3 ")


def test_filters_and_groups_made_in_the_page_survive_pushes(host, pca, frame):
    root = host.show(pca)
    pca.selection = frame.part[:5]
    root.get_by_role("textbox", name="Group name").fill("suspect")
    root.get_by_role("button", name="Assign").click()
    expect(root.get_by_role("button", name="suspect")).to_be_visible()
    assert pca.groups[:6].tolist() == ["suspect"] * 5 + ["low"]
    root.get_by_role("button", name="Hide", exact=True).click()
    root.get_by_role("button", name="high").click()
    pca.remove("p0")
    pca.push(frame[5:7].assign(part=["x", "y"]))
    expect(status(root)).to_have_text(re.compile("^41 records.* 24 filtered out"))
    host.settle(root)
    assert [len(where(part(root, "map"), color)) > 0 for color in (BLUE, ORANGE)] == [True, False]
    root.get_by_role("button", name="Show all").click()
    host.until(lambda: pca.hidden == [])


def test_an_unfinished_record_has_a_ring_and_each_layer_draws(host, pca):
    pca.layers = []
    root = host.show(pca)
    pca.push(NEW)
    pca.push({"part": "new", "b": 12.0})
    host.settle(root)
    image = pixels(part(root, "map")).astype(int)
    x, y = (where(part(root, "map"), GREEN).mean(axis=0) * image.shape[1::-1]).round().astype(int)
    red, green, blue = image[y, x + 6]
    assert red > 40 + max(green, blue)
    for layer in ("Paths", "Ellipses", "Limits", "Arrows"):
        before = pixels(part(root, "map"))
        root.get_by_role("button", name=layer).click()
        host.settle(root)
        assert (pixels(part(root, "map")) != before).any(axis=2).sum() > 40, layer
    assert pca.layers == ["paths", "ellipses", "limits", "arrows"]


def test_a_line_with_a_gap_is_not_drawn_across_it(host, pca):
    pca.push({**NEW, "c": 5.0, "d": 5.0})
    pca.selection = "new"
    x = where(part(host.show(pca), "lines"), GREEN)[:, 0]
    assert (x < 0.2).any()
    assert (x > 0.7).any()
    assert not ((x > 0.2) & (x < 0.6)).any()


def test_a_far_record_is_followed_or_flagged(host, pca):
    pca.learning, far = False, {"kind": "new", **dict.fromkeys("abcd", 500.0)}
    root = host.show(pca)
    drag(part(root, "map"), (0.5, 0.5), (0.5, 0.4))
    host.until(lambda: pca.track == "off")
    pca.push({"part": "far", **far})
    host.settle(root)
    assert where(part(root, "map"), GREEN)[:, 0].max() > 0.97
    for pca.track, expected in [("all", 0.92), ("new", 0.53)]:
        host.settle(root)
        assert np.median(where(part(root, "map"), GREEN)[:, 0]) == pytest.approx(expected, abs=0.03)


def test_the_wheel_zooms_and_the_minimap_moves_the_view(host, pca):
    root = host.show(pca)
    view, whole = part(root, "map"), pixels(part(root, "map"))
    host.page.mouse.move(*point(view, *where(view, BLUE).mean(axis=0)))
    host.page.mouse.wheel(0, -450)
    host.until(lambda: pca.track == "off")
    host.settle(root)
    assert len(where(view, ORANGE)) < 80 < len(where(view, BLUE))
    host.page.mouse.click(*point(view, 0.93, 0.8))
    host.settle(root)
    assert len(where(view, BLUE)) < 80 < len(where(view, ORANGE))
    root.get_by_role("button", name="Reset").click()
    host.settle(root)
    assert (pixels(view) == whole).all()


@pytest.mark.parametrize("animated", [True, False])
def test_changes_are_animated_unless_motion_is_reduced(host, pca, animated):
    host.page.emulate_media(reduced_motion="no-preference" if animated else "reduce")
    root = host.show(pca)
    part(root, "map").locator("canvas").first.evaluate(
        """(canvas) => {
          window.pictures = new Set();
          (function watch() { pictures.add(canvas.toDataURL()); requestAnimationFrame(watch); })();
        }"""
    )
    pca.push({**NEW, "b": 60.0, "c": -60.0, "d": 0.0})
    host.settle(root)
    assert (host.page.evaluate("pictures.size") > 2) == animated


def test_the_keyboard_does_it_all(host, pca, frame):
    root, keyboard = host.show(pca), host.page.keyboard
    root.focus()
    for key, ids in [("n", ["p0"]), ("p", ["p39"]), ("a", frame.part), ("Escape", [])]:
        keyboard.press(key)
        selects(host, pca, ids)
    root.get_by_role("button", name="a", exact=True).focus()
    for key in ["ArrowRight"] * 3 + ["Enter", "ArrowUp"]:
        keyboard.press(key)
    selects(host, pca, frame.part[frame.d >= frame.d.max() - 0.2 * np.ptp(frame.d)])
    assert pca.matrix_features == list("abcd")
    root.get_by_text("Features", exact=True).press("Enter")
    root.get_by_role("checkbox", name="c", exact=True).press("Space")
    host.until(lambda: pca.disabled_features == ["c"])
    root.get_by_text("Options").press("Enter")
    root.get_by_role("checkbox", name="Parallel coordinates").press("Space")
    expect(part(root, "parallel")).to_be_hidden()


def test_the_matrix_is_green_or_pink_by_correlation(host, frame):
    root = host.show(tv.StreamingPCA(frame.assign(c=-frame.c), id="part", panels=["matrix"]))
    image = pixels(part(root, "matrix")).astype(int)
    (red, green, _), (other_red, other_green, _) = (
        np.median(image[y : y + 40, 40:80], (0, 1)) for y in (60, 340)
    )
    assert green > red + 10
    assert other_red > other_green + 10


def test_a_hundred_features_scroll_and_brush(host):
    values = plain.correlated(50, 100)
    pca = tv.StreamingPCA(values)
    root = host.show(pca)
    root.get_by_role("button", name="Raw").click()
    name = root.get_by_role("button", name="90", exact=True)
    name.click()
    host.until(lambda: pca.matrix_features == [0, 1, 2, 90])
    box = part(root, "lines").bounding_box()
    x = (point(name, 0.5, 0)[0] - box["x"]) / box["width"]
    drag(part(root, "lines"), (x, 0.01), (x, 0.5))
    selects(host, pca, np.flatnonzero(values[:, 90] > (values.min() + values.max()) / 2))


def test_the_replay_is_controlled_from_the_page(host, frame):
    pca = tv.StreamingPCA(id="part")
    root = host.show(pca)
    pca.replay(frame, interval=0.01, playing=False)
    root.get_by_role("button", name="Step").click()
    expect(status(root)).to_have_text(re.compile("^1 record · .*no values yet for b, c, d · step 1 of 43"))
    root.get_by_role("button", name="Play").click()
    expect(status(root)).to_have_text(re.compile("^40 records.*step 43 of 43"))


def test_two_views_hiding_and_reloading(host, pca, frame):
    wide, narrow = host.show(pca), host.show(pca, width=420)
    narrow.evaluate("(node) => { node.parentNode.hidden = true; }")
    for start in range(0, 40, 4):
        pca.push(frame[start : start + 4].assign(part=lambda rows: "q" + rows.part, kind="new"))
        pca._flush()
    pca.selection = ["qp3", "qp30"]
    narrow.evaluate("(node) => { node.parentNode.hidden = false; }")
    for root in (narrow, wide):
        root.scroll_into_view_if_needed()
        host.settle(root)
        assert len(where(part(root, "map"), GREEN)) > 20
    text = status(wide).inner_text()
    host.reload()
    with host.busy_kernel():
        root = host.show(pca)
        host.settle(root)
        expect(status(root)).to_have_text(text)
        assert len(where(part(root, "map"), GREEN)) > 20


def test_a_lost_update_is_asked_for_again(host, pca):
    root, send = host.show(pca), pca.comm.send
    pca.comm.send = lambda data, buffers=None: None
    pca.push(plain.parts(200).drop(columns="e"))
    pca._flush()
    pca.comm.send = send
    pca.push(NEW)
    pca.selection = ["p150"]
    expect(status(root)).to_have_text(re.compile("^201 records · 1 unfinished.* 1 selected"))


def test_a_crowd_of_unfinished_records_is_ringed_too(host):
    values = plain.correlated(1200, 4)
    values[200:, 1:] = np.nan
    image = pixels(part(host.show(tv.StreamingPCA(values)), "map")).astype(int)
    assert (image[..., 0] > image[..., 2] + 60).sum() > 200


def test_users_text_stays_text(host):
    names = ["</script><b>x", "温度 °C", 0, ("a", "b"), "t", "t"]
    frame = pd.DataFrame(plain.correlated(9, 6), columns=names).assign(id="<b>", kind="<img src=x>")
    root = host.show(tv.StreamingPCA(frame, id="id", group="kind"))
    expect(part(root, "names").get_by_role("button")).to_have_text([*names[:2], "0", "a / b", "t", "t (2)"])
    expect(root.get_by_role("button", name="<img src=x>")).to_be_visible()
    expect(part(root, "explanation")).to_contain_text("Record <b> ")
    expect(root.locator("b, img")).to_have_count(0)


def test_the_view_and_the_legend_reach_a_snapshot_and_outlast_a_reload(host, pca):
    root = host.show(pca)
    root.get_by_role("button", name="low", exact=True).click()
    host.page.mouse.move(*point(part(root, "map"), 0.6, 0.4))
    host.page.mouse.wheel(0, -300)
    host.until(lambda: pca._bounds)
    host.page.mouse.move(0, 0)
    host.settle(root)
    before, (axes,) = pixels(part(root, "map")), pca.snapshot().axes
    positions = plain.xy(pca.positions)[20:]
    assert axes.collections[0].get_offsets().tolist() == positions.tolist()
    assert axes.get_xlim() == pytest.approx((pca._bounds["left"], pca._bounds["right"]))
    assert np.ptp(axes.get_ylim()) < np.ptp(positions[:, 1])
    host.reload()
    assert (pixels(part(host.show(pca), "map")) != before).mean() < 0.001


def test_a_colour_bar_explains_numbers_and_a_menu_switches_to_the_groups(host, frame):
    pca = tv.StreamingPCA(frame, id="part", group="kind", color=np.repeat([100, 300], 20), panels=[])
    root = host.show(pca)
    expect(root.get_by_role("group", name="Colour bar")).to_have_text("100300")
    assert where(part(root, "map"), PURPLE)[:, 0].max() < 0.5 < where(part(root, "map"), LIME)[:, 0].min()
    root.get_by_text("Options").click()
    root.get_by_role("combobox", name="Colour by").select_option("group")
    expect(root.get_by_role("group", name="Legend")).to_have_text("lowhigh")
    host.until(lambda: pca.color_by == "group")


def test_a_lasso_says_what_sets_its_records_apart(host, frame):
    frame[["a", "b"]] = np.random.default_rng(1).normal(size=(40, 2))
    pca = tv.StreamingPCA(frame, id="part", group="kind")
    root = host.show(pca)
    pca.selection = frame.part[20:]
    expect(part(root, "explanation")).to_contain_text("What sets these 20 apart")
    expected = pca.contrast()
    reasons = part(root, "reasons").inner_text()
    assert re.findall(r"^[abcd]$", reasons, re.M) == expected.index.tolist()
    assert float(re.search(r"(\S+) vs", reasons)[1]) == pytest.approx(expected.selected.iloc[0], rel=1e-3)
    pca.panels = []
    expect(part(root, "remarks")).to_contain_text(f"Set apart by high {expected.index[0]}, high")


def test_the_page_shows_a_monitors_verdict(host, pca, frame):
    rows = pd.concat([frame] * 3)[list("abcd")]
    pca.monitor = monitor = tv.Monitor(rows.reset_index(drop=True))
    root = host.show(pca)
    row = {"a": 5.0, "b": 5.0, "c": 25.0, "d": 5.0}
    pca.push({"part": "new", **row})
    expect(part(root, "explanation")).to_contain_text("Record new is odd")
    expect(status(root)).to_contain_text(f"{pca.diagnose().odd.sum()} odd by the monitor")
    name, expected = re.search(
        r"^(\w)\n.*expected (\S+)\)", part(root, "reasons").inner_text(), re.M
    ).groups()
    assert (name, float(expected)) == ("c", pytest.approx(monitor.explain(row).expected["c"], rel=1e-3))


def test_a_link_dims_records_and_marks_the_one_under_the_crosshair(host, frame):
    frame.index = pd.date_range("2024-03-01", periods=40, freq="h", name="time")
    chart, pca = tv.TimeSeriesChart(frame[["a"]]), tv.StreamingPCA(frame, id="time", group="kind")
    tv.link(chart, pca)
    chart_root, root = host.show(chart), host.show(pca)
    bright = len(where(part(root, "map"), BLUE))
    chart.x_range = frame.index[[20, 39]]
    host.until(lambda: len(where(part(root, "map"), BLUE)) < bright / 3)
    assert len(where(part(root, "map"), ORANGE)) > 200
    before = pixels(part(root, "map"))
    chart_root.scroll_into_view_if_needed()
    host.page.mouse.move(*point(chart_root.locator("canvas").first, 0.5, 0.4))
    expect(part(root, "explanation")).to_contain_text(re.compile("Record 2024-03-02 0[456]:00"))
    host.until(lambda: (pixels(part(root, "map")) != before).any())


def test_a_saved_page_keeps_the_labels_the_colour_bar_and_the_dimming(host, frame, tmp_path):
    frame.index = pd.date_range("2024-03-01", periods=40, freq="h", name="time")
    chart, pca = tv.TimeSeriesChart(frame[["a"]]), tv.StreamingPCA(frame, id="time", color="time")
    tv.link(chart, pca)
    starts, ends = frame.index[[0, 20]], frame.index[[19, 34]]
    chart.labels = pd.DataFrame({"start": starts, "end": ends, "label": ["<b>idle", "run"]})
    chart.x_range = frame.index[[20, 39]]
    pca.to_html(tmp_path / "map.html")
    host.page.goto((tmp_path / "map.html").as_uri())
    root = host.page.locator(".tsvis-pca")
    expect(root.get_by_role("group", name="Labels")).to_have_text("<b>idlerunNo label")
    expect(root).to_have_attribute("aria-busy", "false")
    assert len(where(part(root, "map"), BLUE)) < 50 < len(where(part(root, "map"), ORANGE))
    root.get_by_text("Options").click()
    root.get_by_role("combobox", name="Colour by").select_option("color")
    expect(root.get_by_role("group", name="Colour bar")).to_contain_text("2024-03-02 15:00")


def test_the_page_and_python_agree_on_a_selection_when_records_are_hidden(host, pca, frame):
    root = host.show(pca)
    root.press("a")
    selects(host, pca, frame.part)
    root.get_by_role("button", name="high").click()
    selects(host, pca, frame.part[:20])
    expect(status(root)).to_contain_text("20 selected ·")
    pca.selection = frame.part[15:]
    expect(status(root)).to_contain_text("25 selected (5 in sight)")
    root.get_by_label("Find a record").fill("p33")
    root.get_by_label("Find a record").press("Enter")
    expect(root.get_by_role("alert")).to_contain_text("is filtered out")


@pytest.mark.parametrize("keep", [None, 30])
def test_a_brush_selects_the_records_that_come_later(host, frame, keep):
    pca = tv.StreamingPCA(frame[10:30], id="part", max_rows=keep)
    root = host.show(pca)
    root.get_by_role("button", name="a", exact=True).press("ArrowUp")
    host.until(lambda: pca.selection)
    low, high = frame.a[10:30].min(), frame.a[10:30].max()
    replay = pca.replay(frame.drop(index=range(10, 30)), playing=False)
    for _ in range(replay.steps):
        replay.step()
    values = pca.records["a"]
    inside = values.index[values.between(high - 0.2 * (high - low), high)]
    assert set(inside) & set(frame.part[30:])
    selects(host, pca, inside)
    pca.selection = ["p25"]
    pca.push({"part": "late", "a": high - 0.1})
    expect(status(root)).to_contain_text(re.compile("1 unfinished.* 1 selected"))


def test_a_crowd_of_rings_leaves_the_cloud_in_sight(host):
    values = np.random.default_rng(0).normal(size=(2000, 6))
    values[:390, 0] = np.nan
    pca = tv.StreamingPCA(values, layers=[], panels=[], height=350)
    root = host.show(pca, width=400)
    image = pixels(part(root, "map")).astype(int)
    red, blue = (
        np.count_nonzero(image[..., one] - image[..., other] > 30) for one, other in [(0, 2), (2, 0)]
    )
    assert 0 < red < blue
    assert root.get_by_role("group", name="Key").inner_text().split() == ["record", "estimated"]
