import re
from base64 import b64decode
from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect
from scipy import ndimage

import tsvis_widgets as tv
from tests.browser.host import drag, pixels, point
from tsvis_widgets.data import Timeline
from tsvis_widgets.video.picture.codes import ABOVE, PALETTES
from tsvis_widgets.wire import port


@pytest.fixture
def frame():
    """Two families of three channels, interleaved."""
    rng = np.random.default_rng(0)
    waves = {"pump": np.sin(np.arange(4000) / 9), "fan": np.cos(np.arange(4000) / 31)}
    columns = {
        f"{name} {i}": wave + rng.normal(0, 0.1, 4000) for i in range(3) for name, wave in waves.items()
    }
    return pd.DataFrame(columns, pd.date_range("2024-10-27", periods=4000, freq="min", tz="Europe/Zurich"))


def picture(root):
    return root.locator(".tsvis-video-picture")


def button(root, name):
    return root.get_by_role("button", name=name)


def shown_position(root):
    return int(root.get_by_role("slider").get_attribute("aria-valuenow"))


def windows(root):
    """The RGB pixels of each window, down each column. Only the lines are both opaque and wide."""
    url = picture(root).evaluate("(canvas) => canvas.toDataURL()")
    image = np.asarray(Image.open(BytesIO(b64decode(url.partition(",")[2]))).convert("RGBA"))
    colored = (image[..., 3] == 255) & (np.ptp(image[..., :3], axis=2) > 40)
    boxes = ndimage.find_objects(ndimage.label(colored)[0])
    return [image[box][..., :3] for box in sorted(boxes, key=lambda box: (box[1].start, box[0].start))]


def assert_shows(window, expected):
    rows, columns = (
        (2 * np.arange(n) + 1) * size // (2 * n)
        for n, size in zip(expected.shape[:2], window.shape, strict=False)
    )
    np.testing.assert_array_equal(window[np.ix_(rows, columns)], expected)


def replies(host):
    bodies = [data["content"]["body"] for data, _ in host.sent if data["method"] == "custom"]
    return [body for body in bodies if isinstance(body, dict)]


def chunks_sent(host):
    return [(body["zoom"], body["first"]) for body in replies(host) if "cells" in body]


def test_play_pause_and_seek(host, frame):
    video = tv.PixelVideo(frame, window=100, speed=4)
    root = host.show(video)
    assert_shows(*windows(root), video.frame(0))
    button(root, "Play").click()
    host.until(lambda: video.position > 30)
    button(root, "Pause").click()
    host.until(lambda: not video.playing)
    host.settle(root)
    assert shown_position(root) == video.position
    assert_shows(*windows(root), video.frame())

    root.get_by_role("slider").click()
    host.until(lambda: abs(video.position - 1950) < 9)
    host.settle(root)
    assert_shows(*windows(root), video.frame())
    before = video.position
    drag(picture(root), (0.6, 0.5), (0.3, 0.5))
    host.until(lambda: 30 < video.position - before < 50)

    video.position, video.colormap = 120, "green-red"
    host.settle(root)
    assert_shows(*windows(root), video.frame(120))
    expect(root.get_by_role("timer")).to_contain_text("0:04.0 / 2:10.0")
    expect(root.get_by_role("timer")).to_contain_text(
        "2024-10-27 02:00:00 +02:00 \N{EN DASH} 2024-10-27 02:39:00 +01:00"
    )


def test_the_end_stops_play_and_a_loop_sends_each_chunk_once(host, frame):
    video = tv.PixelVideo(frame, window=100, stride=100)
    root = host.show(video)
    video.playing = True
    host.until(lambda: not video.playing)
    assert video.position == 3900
    seen = []
    video.observe(lambda change: seen.append(change.new), "position")
    for name in ("Loop", "Reverse", "Play"):
        button(root, name).click()
    host.until(lambda: (np.diff(seen) > 0).any())
    assert (video.speed, video.loop, video.playing) == (-1, True, True)
    assert seen[1] < seen[0]
    assert sorted(chunks_sent(host)) == [(0, start) for start in range(0, 4000, 512)]


def test_play_and_hover_go_on_while_the_kernel_is_busy(host, frame):
    video = tv.PixelVideo(frame, window=100, speed=16)
    root = host.show(video)
    host.until(lambda: len(chunks_sent(host)) == 8)
    host.settle(root)
    with host.busy_kernel():
        button(root, "Play").click()
        host.until(lambda: shown_position(root) > 600)
        button(root, "Pause").click()
        host.settle(root)
        position = shown_position(root)
        assert video.position == 0
        assert_shows(*windows(root), video.frame(position))
        host.page.mouse.move(*point(picture(root), 0.5, 0.05))
        expect(root.get_by_role("tooltip")).to_contain_text("≈")
    expect(root.get_by_role("tooltip")).not_to_contain_text("≈")
    name, _, time, _, value, *_ = root.get_by_role("tooltip").locator("> *").all_inner_texts()
    assert (name, video.position) == (video.channels[0], position)
    assert float(value.replace("\N{MINUS SIGN}", "-")) == pytest.approx(
        frame.loc[pd.Timestamp(time), name], abs=1e-12
    )


def test_play_waits_for_data_that_it_lacks(host, frame):
    video = tv.PixelVideo(frame, window=100)
    with host.busy_kernel():
        root = host.show(video)
        expect(root).to_have_attribute("aria-busy", "false")
        assert_shows(*windows(root), video.frame(0))  # with no round trip
        button(root, "Play").click()
        expect(root).to_have_attribute("aria-busy", "true")
        host.page.wait_for_timeout(300)
        assert shown_position(root) < 9
    host.until(lambda: video.position > 9)


def test_a_blocking_loop_streams_in_few_messages(host, frame):
    video = tv.PixelVideo(frame[:1000], window=100, position=900, colormap="green-red")
    root = host.show(video)
    host.sent.clear()
    with host.busy_kernel():
        for row in range(1000, 1200):
            video.append(frame[row : row + 1])
        host.settle(root)
        assert shown_position(root) == 1100
        assert len(host.sent) < 100
        video.colormap, video.mark_clipped = "viridis", True
        video.append(frame[1200:1201] + 9)
        host.settle(root)
        assert (windows(root)[0][:, -1] == PALETTES["viridis"][ABOVE]).all()
    root.press("ArrowLeft")
    host.until(lambda: video.position == 1100)
    host.settle(root)
    assert_shows(*windows(root), video.frame(1100))


def test_a_level_gives_windows_in_step_and_the_dendrogram_drills(host, frame):
    video = tv.PixelVideo(frame, window=60, position=700)
    root = host.show(video)
    root.get_by_label("Level").press("ArrowUp")
    host.until(lambda: video.level == 1)
    host.settle(root)
    for window, expected in zip(windows(root), np.split(video.frame(), 2), strict=True):
        assert_shows(window, expected)

    video.level = 0
    host.settle(root)
    host.page.mouse.click(*point(picture(root), 0.02, 0.7))
    host.page.mouse.move(0, 0)
    expect(root).to_contain_text("3 of 6 channels")
    host.settle(root)
    assert_shows(*windows(root), video.frame()[3:])
    button(root, "Back").click()
    host.settle(root)
    assert_shows(*windows(root), video.frame())


def test_selection_by_click_and_by_search(host, frame):
    video = tv.PixelVideo(frame)
    root = host.show(video)
    host.page.mouse.click(*point(picture(root), 0.5, 0.2))
    host.until(lambda: video.selection == [video.channels[1]])
    root.get_by_label("Find channels").fill("FAN")
    root.get_by_label("Find channels").press("Enter")
    host.until(lambda: sorted(video.selection) == ["fan 0", "fan 1", "fan 2"])
    video.selection = ["pump 1", "pump 2"]
    expect(root).to_contain_text("2 selected · 3 found")


def test_zooming_out_and_searching_in_vain_keep_the_selection(host, frame):
    video = tv.PixelVideo(frame, selection=["fan 0", "pump 1"])
    root, chosen = host.show(video), video.selection
    host.page.mouse.dblclick(*point(picture(root), 0.5, 0.5))
    host.until(lambda: video.window == len(frame))
    assert video.selection == chosen
    for text, expected in [("valve", chosen), ("", chosen), ("fan 2", ["fan 2"]), ("fan 2", ["fan 2"])]:
        root.get_by_label("Find channels").fill(text)
        root.get_by_label("Find channels").press("Enter")
        was_looping = video.loop
        button(root, "Loop").click()  # once Python has heard of this, it has heard of the search
        host.until(lambda was_looping=was_looping: video.loop != was_looping)
        assert video.selection == expected


def test_the_boxes_hold_the_limits_that_a_diverging_scale_has(host, frame):
    video = tv.PixelVideo(frame, limits=(20, 70))
    root = host.show(video)
    root.get_by_text("Options").click()
    low, high = (root.get_by_label(f"Limits, {end}") for end in ("low", "high"))
    for colormap, expected in [("diverging", "-70"), ("viridis", "20"), ("diverging", "-70")]:
        root.get_by_label("Colours").select_option(colormap)
        expect(low).to_have_value(expected)
    high.fill("50")
    high.press("Enter")
    expect(low).to_have_value("-50")
    host.until(lambda: video.limits == (-50, 50))


def test_the_keyboard_reaches_everything(host, frame):
    video = tv.PixelVideo(frame, window=100, stride=3)
    root = host.show(video)
    for keys, done in [
        (["ArrowRight", "ArrowRight", "ArrowLeft", "PageDown"], lambda: video.position == 103),
        (["+"], lambda: (video.window, video.position) == (50, 128)),
        (["End"], lambda: video.position == 3950),
        (["]", "]", "[", "r", "l"], lambda: (video.speed, video.loop) == (-2, True)),
        (["ArrowDown", "ArrowDown", "Enter"], lambda: video.selection == [video.channels[1]]),
        (["d"], lambda: video._focus == [0, 3]),
        (["Escape", "Escape"], lambda: video._focus == [0, 6] and not video.selection),
        ([" "], lambda: video.playing),
    ]:
        for key in keys:
            root.press(key)
        host.until(done)


@pytest.mark.parametrize("host", [{"device_scale_factor": 1}, {"device_scale_factor": 1.5}], indirect=True)
def test_one_spike_shows_among_more_samples_and_channels_than_pixels(host):
    values = np.random.default_rng(0).normal(0, 0.01, (6000, 900)).astype(np.float32)
    values[0], values[4321, 555] = 1, 1
    video = tv.PixelVideo(values, window=5000, position=1000, order=None)
    root = host.show(video)
    (window,) = windows(root)
    rows, columns = np.nonzero(window[..., 1] > 200)
    assert rows.mean() / window.shape[0] == pytest.approx(555 / 900, abs=0.005)
    assert columns.mean() / window.shape[1] == pytest.approx(3321 / 5000, abs=0.005)
    (zoom,) = {zoom for zoom, _ in chunks_sent(host)}
    assert window.shape[1] / 2 < 5000 >> zoom <= window.shape[1]
    video.level = video.tree.levels - 1
    expect(root).to_contain_text("in 900 windows")
    host.settle(root)


def test_the_matrices_show_the_order_before_and_after(host, frame):
    root = host.show(tv.PixelVideo(frame))
    button(root, "Matrix").click()
    host.settle(root)
    image = pixels(root.get_by_role("img"))[:, :-70].astype(int)
    row = image[50, :, 0] - image[50, :, 2] > 60
    before, after = (
        np.count_nonzero(np.diff(half, prepend=False, append=False)) // 2 for half in np.array_split(row, 2)
    )
    assert (before, after) == (3, 1)


def test_an_anomaly_is_marked_on_the_overview(host, frame):
    frame.iloc[3000:3006, 2] += 3
    video = tv.PixelVideo(frame, window=100)
    root = host.show(video)
    marks = np.ptp(pixels(root.get_by_role("slider"))[:8], axis=2) > 100
    assert np.nonzero(marks)[1].mean() / marks.shape[1] == pytest.approx(0.75, abs=0.01)
    host.page.mouse.move(*point(root.get_by_role("slider"), 0.751, 0.1))
    expect(root.get_by_role("tooltip")).to_contain_text("pump 1anomaly score")


def test_two_views_hiding_and_a_reload(host, frame):
    video = tv.PixelVideo(frame, window=400)
    wide, narrow = host.show(video, 1100), host.show(video, 420)
    narrow.evaluate("(node) => { node.parentNode.hidden = true; }")
    wide.press("PageDown")
    host.until(lambda: video.position == 400)
    narrow.evaluate("(node) => { node.parentNode.hidden = false; }")
    host.until(lambda: shown_position(narrow) == 400)
    host.settle(narrow)
    assert {zoom for zoom, _ in chunks_sent(host)} == {0, 1}
    host.until(lambda: video._scene["body"]["preview"]["first"] == 400)
    host.reload()
    with host.busy_kernel():
        root = host.show(video, 1100)
        host.settle(root)
        assert_shows(*windows(root), video.frame(400))


@pytest.mark.parametrize("shape", [(1, 1), (2, 3)])
def test_tiny_data_and_odd_names(host, shape):
    names = ["</script><b>x", "温度 °C", ("a", "b")][: shape[1]]
    data = pd.DataFrame(np.random.default_rng(0).random(shape), columns=names)
    video = tv.PixelVideo(data, window=50, order=None)
    root = host.show(video)
    assert_shows(*windows(root), video.frame(0)[:, : shape[0]])
    host.page.mouse.move(*point(picture(root), 0.5, 0.1))
    expect(root.get_by_role("tooltip")).to_contain_text("</script><b>x")
    button(root, "Play").click()
    host.until(lambda: not video.playing)
    expect(button(root, "Play")).to_be_visible()


def test_the_live_video_is_still_answered_after_it_is_saved(host, frame, tmp_path):
    video = tv.PixelVideo(frame, window=100)
    root = host.show(video)
    video.to_html(tmp_path / "page.html")
    host.page.mouse.move(*point(picture(root), 0.5, 0.05))
    expect(root.get_by_role("tooltip")).to_be_visible()
    expect(root.get_by_role("tooltip")).not_to_contain_text("≈", timeout=10_000)


def canvas_of(root):
    url = picture(root).evaluate("(canvas) => canvas.toDataURL()")
    return np.asarray(Image.open(BytesIO(b64decode(url.partition(",")[2]))).convert("RGBA"))


def plot_of(root):
    """The pixels of the only window, grey ones included, and the canvas's column at which it starts."""
    image = canvas_of(root)
    columns = np.flatnonzero(image[20, :, 3] == 255)
    rows = np.flatnonzero(
        (image[:, columns, 3] == 255).all(axis=1) & (np.ptp(image[:, columns, :3], axis=2) > 40).any(axis=1)
    )
    return image[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1, :3], columns[0]


def assert_draws_its_picture(root, video):
    """The browser may round a cell's edge to the next pixel."""
    plot, _ = plot_of(root)
    expected = video.picture(plot.shape[1])
    lines = plot[(2 * np.arange(len(expected)) + 1) * len(plot) // (2 * len(expected))]
    matches = [(lines == np.roll(expected, shift, axis=1)).all(axis=2) for shift in (-1, 0, 1)]
    assert np.any(matches, axis=0)[:, 1:-1].all()


def wheel(host, root, at, amount, times):
    host.page.mouse.move(*point(picture(root), at, 0.5))
    for _ in range(times):
        host.page.mouse.wheel(0, amount)
    host.page.mouse.move(0, 0)


def test_the_wheel_goes_from_the_whole_recording_to_one_sample_and_play_keeps_its_pace(host):
    x = np.r_[0:150_000, 250_000:400_000]
    values = np.sin(x / 9000)[:, None] / 2 + np.random.default_rng(0).normal(size=(len(x), 4))
    video = tv.PixelVideo(values, x=x, x_range=(None, None))
    root = host.show(video)
    assert_draws_its_picture(root, video)
    assert (plot_of(root)[0][0] == PALETTES["viridis"][0]).all(axis=1).mean() == pytest.approx(0.25, abs=0.01)
    wheel(host, root, 0.25, -500, 14)
    host.until(lambda: video.window == 1)
    assert 70_000 < video.position < 95_000
    host.page.mouse.dblclick(*point(picture(root), 0.5, 0.5))
    host.until(lambda: video.x_range == (0, 399_999))
    button(root, "Play").click()
    host.until(lambda: video.window == 50_000 and video.position > 2000)
    button(root, "Pause").click()
    host.until(lambda: not video.playing)
    host.settle(root)
    assert_draws_its_picture(root, video)
    video.x_range, video.playing = (150_500, 150_600), True
    host.until(lambda: video.x_range[0] > 240_000)


def test_uneven_samples_are_drawn_and_dragged_by_their_times(host):
    rng = np.random.default_rng(0)
    times = pd.Timestamp("2024-03-01") + pd.to_timedelta(rng.exponential(60, 500).cumsum(), "s")
    video = tv.PixelVideo(pd.DataFrame(rng.random((500, 3)), times), window=40, position=100)
    root = host.show(video)
    assert_draws_its_picture(root, video)
    before = video.x_range
    drag(picture(root), (0.6, 0.5), (0.3, 0.5))
    host.page.mouse.move(0, 0)
    host.until(lambda: video.x_range[0] > before[0] + pd.Timedelta("8min"))
    host.settle(root)
    assert_draws_its_picture(root, video)


def test_the_reduction_and_the_scale_change_live_both_ways(host, frame):
    video = tv.PixelVideo(frame, window=4000)
    root = host.show(video)
    root.get_by_text("Options").click()

    def limit(end, value):
        root.get_by_label(end).fill(value)
        root.get_by_label(end).press("Enter")

    for act, done in [
        (lambda: root.get_by_label("Cells").select_option("rms"), lambda: video.reduction == "rms"),
        (lambda: limit("Percentiles, high", "90"), lambda: video.percentiles == (0, 90)),
        (lambda: root.get_by_label("Scale", exact=True).select_option("shared"), lambda: video.limits),
        (lambda: limit("Limits, low", "0.25"), lambda: video.limits[0] == 0.25),
        (lambda: root.get_by_label("Contrast").fill("1"), lambda: video.contrast == 2),
        (lambda: video.set_data(frame[["fan 1", "pump 0"]] ** 2), lambda: True),
        (lambda: setattr(video, "reduction", "extreme"), lambda: True),
    ]:
        act()
        host.until(done)
        host.settle(root)
        assert_draws_its_picture(root, video)
    limit("Limits, low", "99")
    expect(root.get_by_label("Limits, low")).to_have_attribute("aria-invalid", "true")
    expect(root).to_contain_text("2 channels")
    assert video.limits[0] == 0.25


def test_a_stream_is_drawn_from_its_new_columns_alone(host, frame):
    video = tv.PixelVideo(frame[:3000], window=2000, follow=True, max_rows=3000)
    root = host.show(video)
    host.until(lambda: video._scenes.pixels != 1024)
    host.settle(root)
    host.sent.clear()
    for row in range(3000, 3300, 30):
        video.append(frame[row : row + 30])
        host.settle(root)
    assert_draws_its_picture(root, video)
    assert sum(len(buffer) for _, buffers in host.sent for buffer in buffers) < 6 * 500
    video.append(frame[2500:2600].shift(1, "s") + 5)  # late
    host.settle(root)
    assert_draws_its_picture(root, video)
    video.append(frame[3300:3330])
    host.settle(root)
    host.reload()
    assert_draws_its_picture(host.show(video), video)


def test_a_groups_period_shows(host, frame):
    video = tv.PixelVideo(frame)
    root = host.show(video)
    for key in ["ArrowDown", "d"]:
        root.press(key)
    expect(root).to_contain_text(
        re.compile(r"period 56\.\d min" if "pump" in video.channels[0] else r"period 3\.2\d h")
    )


def test_a_million_hits_are_drawn_by_the_pixel(host):
    video = tv.PixelVideo(np.random.default_rng(0).random(4_000_000, np.float32), x_range=(None, None))
    root = host.show(video)
    (show,) = (take.write for take in video.link_port().takes if take.topic is port.HITS)
    starts = Timeline(video._dataset.data.axis, np.r_[1_000_000:2_000_000:1, 3_000_000:3_001_000:100])

    def marked():
        host.settle(root)
        plot, left = plot_of(root)
        return (canvas_of(root)[4, left : left + plot.shape[1], :3] == (230, 159, 0)).all(axis=1)

    host.sent.clear()
    show(port.Intervals(starts, starts))
    assert marked().mean() == pytest.approx(0.25, abs=0.01)
    video.x_range = (2_999_950, 3_000_450)
    host.until(lambda: np.count_nonzero(np.diff(marked())) == 10)
    assert sum(len(buffer) for _, buffers in host.sent for buffer in buffers) < 200_000
    show(None)
    assert not marked().any()


def test_linked_videos_share_their_range_and_crosshair_while_the_kernel_is_busy(host, frame):
    first, second = (tv.PixelVideo(frame, window=100, height=200) for _ in range(2))
    tv.link(first, second)
    upper, lower = host.show(first), host.show(second)
    with host.busy_kernel():
        upper.press("PageDown")
        host.until(lambda: shown_position(lower) == 100)
        host.page.mouse.move(*point(picture(upper), 0.5, 0.5))
        host.until(lambda: (canvas_of(lower)[40] == 255).all(axis=1).any())
    host.until(lambda: second.x_range == first.x_range == tuple(frame.index[[100, 199]]))


def test_a_saved_page_draws_the_picture_and_the_overview_and_zooms(host, frame, tmp_path):
    video = tv.PixelVideo(
        frame[:3000].drop(frame.index[900:1300]), x_range=(None, None), reduction="rms", limits=(0, 1)
    )
    video.append(frame[3000:])
    video.to_html(tmp_path / "page.html")
    host.page.goto((tmp_path / "page.html").as_uri())
    root = host.page.locator(".tsvis-video")
    expect(root).to_have_attribute("aria-busy", "false")
    assert_draws_its_picture(root, video)
    assert (np.ptp(pixels(root.get_by_role("slider"))[25], axis=1) > 40).mean() > 0.8
    root.press("+")
    video.x_range = frame.index[[1000, 2999]]
    expect(root.get_by_label("Window")).to_have_value("2000")
    host.settle(root)
    assert_draws_its_picture(root, video)


@pytest.mark.parametrize("saved", [False, True], ids=["live", "saved"])
def test_the_matrix_and_the_search_follow_the_drilling(host, frame, tmp_path, saved):
    video = tv.PixelVideo(frame)
    if saved:
        video.to_html(tmp_path / "page.html")
        host.page.goto((tmp_path / "page.html").as_uri())
    root = host.page.locator(".tsvis-video") if saved else host.show(video)
    search, family = root.get_by_label("Find channels"), video.channels[-1].split()[0]
    search.fill("1")
    expect(root).to_contain_text("2 found")
    for key in ("m", "ArrowUp", "d"):
        root.press(key)
    expect(root).to_contain_text(re.compile("3 of 6 channels.* 1 found"))
    for x, y in [(0.15, 0.1), (0.55, 0.9)]:
        host.settle(root)
        host.page.mouse.move(*point(root.get_by_role("img"), x, y))
        expect(root.get_by_role("tooltip")).to_have_text(
            re.compile(rf"^{family} \d . {family} \d.*(1|0.9\d)$")
        )
    search.fill(video.channels[0])
    search.press("Enter")
    expect(root.get_by_role("alert")).to_contain_text("No channel in this group matches")
    root.press("Escape")
    expect(root).to_contain_text("1 found")


def test_an_exact_name_is_singled_out_and_bad_values_get_a_sentence(host, frame):
    video = tv.PixelVideo(frame.set_axis(["tag10", "tag1", "tag11", "a", "b", "c"], axis=1), window=50)
    root = host.show(video)

    def enter(label, text):
        root.get_by_label(label).fill(text)
        root.get_by_label(label).press("Enter")
        return root.get_by_role("alert")

    enter("Find channels", "tag1")
    host.until(lambda: video.selection == ["tag1"])
    expect(enter("Window", "")).to_have_text("Window takes a whole number from 1 to 4,000, so it is 50.")
    expect(enter("Level", "-3")).to_contain_text("Split level takes a whole number from 0 to")
    expect(enter("Level", "1")).to_be_hidden()
    expect(root.get_by_role("toolbar")).to_contain_text("2 groups")
    root.locator("summary").click()
    for text, sentence in [("", "a number in each box"), ("-1", "from 0 to 100"), ("100", "must be smaller")]:
        expect(enter("Percentiles, low", text)).to_contain_text(sentence)
    assert (video.window, video.percentiles) == (50, (0, 100))
