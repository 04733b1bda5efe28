"""The explorer's monitor, driven with the mouse in JupyterLab."""

from playwright.sync_api import expect

from tests.browser.host import drag, point

CELL = """
import numpy as np, pandas as pd, tsvis_widgets as tv

times = pd.date_range("2024-03-01", periods=2000, freq="min")
frame = pd.DataFrame(np.random.default_rng(0).normal(size=(2000, 6)), times).add_prefix("f")
frame.iloc[1300:, 2] += 30
frame.iloc[1000:1100, 4] -= 20
frame.iloc[1010:1100, 1] += 20
view = tv.explore(frame, normal=(None, times[400]))
view
"""


def test_episodes_are_listed_opened_and_thinned_and_normal_is_edited(lab):
    with lab.open([CELL]) as notebook:
        notebook.run_all()
        root = notebook.widget("explorer")
        picture, alarms = root.locator(".tsvis-chart > .tsvis-body"), root.get_by_role("group", name="Alarms")
        episodes = alarms.get_by_role("table", name="Episodes").locator("tbody tr")
        expect(episodes).to_contain_text(["f2", "f4, f1"])

        def press(name):
            root.get_by_role("button", name=name, exact=True).click()

        press("Start")
        expect(episodes).to_contain_text(["f4, f1", "f2"])
        for text, shown in [("soon", "must be a length"), ("3 h", "1 of 2 episodes"), ("", "2 episodes")]:
            alarms.get_by_label("Least duration").fill(text)
            alarms.get_by_label("Least duration").press("Enter")
            expect(alarms).to_contain_text(shown)

        press("Select")
        drag(picture, (0.33, 0.6), (0.43, 0.6))
        press("Add to normal")
        notebook.expect("type(view.normal).__name__", "list")
        expect(root).not_to_have_attribute("aria-busy", "true")
        x, _ = point(picture, 0.38, 0)
        mouse, y = notebook.page.mouse, foot_of_first_lane(notebook.page, picture, x)
        notebook.execute("before = view.normal[1][0]")
        mouse.down()
        mouse.move(x + 25, y, steps=4)
        mouse.up()
        notebook.expect("view.normal[1][0] > before", True)
        expect(root).not_to_have_attribute("aria-busy", "true")
        mouse.click(x + 25, foot_of_first_lane(notebook.page, picture, x + 25))
        press("Remove from normal")
        notebook.expect("view.normal == (times[0], times[400])", True)

        episodes.first.click()
        onsets = alarms.get_by_role("table", name="Order of leaving normal").locator("tbody tr")
        expect(onsets).to_contain_text(["↓ low", "↑ high"])
        expect(alarms).to_contain_text("The first to move need not be the cause.")
        notebook.expect("[lane[0] for lane in view.chart.lanes[:3]]", ["monitor", "f4", "f1"])
        notebook.expect("view.chart.x_range[0] < times[1000] < view.chart.x_range[1] < times[1100]", True)

        press("Deviations")
        press("Expected")
        notebook.expect("(view.video.limits, view.show_expected)", ((-2.0, 2.0), False))
        press("Leave out f2")
        expect(episodes).to_have_count(1)
        press("Bring back f2")
        expect(episodes).to_have_count(2)


def foot_of_first_lane(page, picture, x):
    """Moves the pointer down from the top until it is on a normal stretch's tab."""
    canvas, top = picture.locator("canvas").first, picture.bounding_box()["y"]
    for y in range(20, 140, 6):
        page.mouse.move(x, top + y)
        if canvas.evaluate("node => getComputedStyle(node).cursor") == "move":
            return top + y
    raise AssertionError("There is no tab.")
