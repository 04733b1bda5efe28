"""Deriving a series with the mouse, in JupyterLab."""

from playwright.sync_api import expect

from tests.browser.host import point

CELL = """
import numpy as np, pandas as pd, tsvis_widgets as tv
times = pd.date_range("2024-03-01", periods=20_000, freq="10ms")
frame = pd.DataFrame(np.random.default_rng(0).normal(size=(20_000, 3)), times, ["a", "<b>", "c"])
view = tv.explore(frame, height=560)

def equals(name, expected):
    return np.allclose(view.pca.records[name], expected[view.pca.records.index])

view
"""


def test_a_series_is_previewed_added_edited_and_removed(lab):
    with lab.open([CELL]) as notebook:
        notebook.run_all()
        root, mouse = notebook.widget("chart"), notebook.page.mouse
        panel = root.get_by_role("group", name="Derived series")

        def press(name, within=panel):
            within.get_by_role("button", name=name, exact=True).click()

        def box(name):
            return panel.get_by_role("textbox", name=name, exact=True)

        def picture():
            expect(root).to_have_attribute("aria-busy", "false")
            return root.locator("canvas").first.evaluate("(canvas) => canvas.toDataURL()")

        press("Derive", root)
        expect(box("Window")).to_have_value("310ms")
        panel.get_by_label("First series").select_option("a")
        slider = panel.get_by_role("slider", name="Drag the window")
        slider.hover()
        mouse.down()
        before = picture()
        mouse.move(*point(slider, 0.7, 0.5), steps=4)
        assert picture() != before
        mouse.up()
        window = box("Window").input_value()
        panel.get_by_label("No lag").check()
        press("Add")
        expect(panel).to_contain_text("Rolling mean of a, over")
        notebook.expect(f"equals('a mean', frame.a.rolling('{window}', center=True).mean())", True)

        press("Derive", root)
        panel.get_by_label("Operation").select_option(label="Difference")
        panel.get_by_label("First series").select_option("<b>")
        panel.get_by_label("Second series").select_option("a mean")
        box("Name").fill("c")
        box("Name").press("Enter")
        expect(root).to_contain_text("There is already a series 'c'.")
        box("Name").fill("rest")
        box("Name").press("Enter")
        expect(panel).to_contain_text("Difference of <b> and a mean")

        press("Edit a mean")
        panel.get_by_label("Operation").select_option(label="Band-pass")
        box("High cutoff").fill("60")
        box("High cutoff").press("Enter")
        expect(panel).to_contain_text("must be below 50 Hz")
        expect(panel.get_by_role("button", name="Apply")).to_be_disabled()
        panel.get_by_role("slider", name="Drag the high cutoff").click(position={"x": 100, "y": 8})
        expect(panel).not_to_contain_text("must be below")
        panel.get_by_label("Operation").select_option(label="Rolling median")
        box("Window").fill("9")
        press("Apply")
        expect(panel).to_contain_text("Rolling median of a, over 9 samples, without lag")
        notebook.expect("equals('rest', frame['<b>'] - frame.a.rolling(9, 1, center=True).median())", True)

        press("Remove a mean")
        expect(root).to_contain_text("'a mean' cannot be removed, because 'rest' depends on it.")
        press("Remove rest")
        press("Remove a mean")
        notebook.expect("len(view.chart.series), len(view.video.channels)", "3 3")
        press("Derive", root)
        press("Close without deriving")
        expect(panel).to_be_hidden()
        expect(notebook.page.get_by_role("alert").filter(visible=True, has_text="Error")).to_have_count(0)
