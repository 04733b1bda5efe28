"""The spectrum's panel and the spectrogram's lane, on a simulated bearing."""

import re

import numpy as np
from playwright.sync_api import expect

from tests.browser.host import drag, pixels, point

BEARING = """
import numpy as np, tsvis_widgets as tv

seconds = np.arange(120_000) / 24_000
since_knock = seconds % (1 / 96)
ringing = np.exp(-900 * since_knock) * np.sin(2 * np.pi * 4000 * since_knock)
whine = np.sin(2 * np.pi * np.where(seconds < 2.5, 8000, 10_000) * seconds)
noise = np.random.default_rng(0).normal(0, 0.2, len(seconds))
chart = tv.TimeSeriesChart({"housing": whine + ringing + noise}, rate=24_000, units={"housing": "g"})
chart
"""


def brightness(canvas):
    """Of the middle of a spectrogram that is the lower of two lanes."""
    image = pixels(canvas)
    height, width = image.shape[:2]
    return image[int(0.6 * height) : int(0.7 * height), width // 4 : width // 2].mean()


def type_in(root, name, text):
    root.get_by_label(name).fill(text)
    root.get_by_label(name).press("Enter")


def test_every_control_in_jupyterlab(lab):
    with lab.open([BEARING]) as notebook:
        notebook.run_all()
        root, mouse = notebook.widget("chart"), notebook.page.mouse
        canvas, picture = root.locator("canvas").first, root.get_by_role("img", name="Spectrum of")

        def press(name):
            root.get_by_role("button", name=name, exact=True).click()
            expect(root).to_have_attribute("aria-busy", "false")

        def expect_peaks(pattern):
            expect(picture).to_have_accessible_name(re.compile(f"Peaks: {pattern}"))

        notebook.execute("chart.selection = ('0s', '2s')")
        press("Spectrum")
        expect_peaks(r"8000 Hz, 40\d\d Hz")
        press("Compare")
        notebook.execute("chart.selection = ('3s', '5s')")
        expect_peaks("10000 Hz")
        expect(root).to_contain_text("Kept: housing, 00:00:00 to 00:00:02")
        press("Compare")
        press("Period")
        press("Log axis")
        expect_peaks("100 µs")
        press("Period")
        press("Log axis")
        root.get_by_label("Scale of the density").select_option("linear")
        root.get_by_label("Segment of the spectrum").select_option("16384")
        notebook.execute("chart.selection = None")

        press("Spectrogram")
        expect(canvas).to_have_accessible_name("housing (g); housing spectrogram (Hz)")
        mouse.move(*point(canvas, 0.3, 0.6))
        expect(root.get_by_role("tooltip")).to_contain_text(re.compile(r"\d Hz.*period.*\d.* dB of g²/Hz"))
        mouse.move(*point(canvas, 0.02, 0.6))
        mouse.wheel(0, -200)
        notebook.expect("list(chart.y_ranges)", ["housing spectrogram"])
        before = brightness(canvas)
        type_in(root, "Lowest level", "low")
        expect(root.get_by_role("alert").first).to_contain_text("Lowest level must be a number")
        type_in(root, "Lowest level", "-150")
        press("Mean")
        assert brightness(canvas) > before + 30
        press("Log frequency")
        notebook.expect("chart.log_lanes, chart.y_ranges", "('housing spectrogram',) {}")
        root.get_by_label("Segment of the spectrogram").select_option("256")
        call = 'chart.spectrogram("housing", segment=256, reduction="mean", limits=(-150.0, None))'
        notebook.expect(f"{call!r} in chart.to_python().replace(chr(39), chr(34))", True)
        press("Remove the lane")
        expect(canvas).to_have_accessible_name("housing (g)")

        drag(picture, (0.3, 0.5), (0.45, 0.5))
        expect(root.get_by_label("Start of the band")).to_have_value(re.compile(r"^[23]\d\d\d$"))
        type_in(root, "Start of the band", "3000")
        type_in(root, "End of the band", "5000")
        press("Band-pass")
        press("RMS in band")
        envelope = "RMS of housing 3000 to 5000 Hz"
        notebook.expect("chart.series", ["housing", "housing 3000 to 5000 Hz", envelope])
        root.get_by_label("Series of the spectrum").select_option(envelope)
        expect_peaks(r"9(5\.9|6)")
        mouse.move(*point(picture, 0.06, 0.5))
        for _ in range(3):
            mouse.wheel(0, -500)
            notebook.page.evaluate("new Promise(requestAnimationFrame)")
        expect_peaks(r"9[\d.]+ Hz, 19[12]")
        mouse.move(*point(picture, 0.5, 0.5))
        expect(root.get_by_role("tooltip")).to_contain_text("period")
        press("Close the spectrum")
        expect(picture).to_be_hidden()
        expect(notebook.page.locator(".tsvis-error:visible")).to_have_count(0)


def test_a_saved_page_has_the_lane_and_the_spectrum(host, tmp_path):
    exec(BEARING, scope := {})
    chart = scope["chart"]
    chart.spectrogram()
    chart.selection = ("0s", "1s")
    live = host.show(chart)
    live.get_by_role("button", name="Spectrum", exact=True).click()
    host.settle(live)
    before = brightness(live.locator("canvas").first)
    chart.to_html(tmp_path / "page.html")
    host.page.goto((tmp_path / "page.html").as_uri())
    root = host.page.locator(".tsvis")
    expect(root.get_by_role("img", name="Spectrum of housing. Peaks: 8000 Hz")).to_be_visible()
    assert np.isclose(brightness(root.locator("canvas").first), before, atol=15)
    type_in(root, "Lowest level", "-150")
    host.until(lambda: brightness(root.locator("canvas").first) > before + 30)
