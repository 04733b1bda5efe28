"""A newcomer's way through the chart's tools, with the mouse in a real JupyterLab."""

from playwright.sync_api import expect

from tests.browser.host import drag, point

CELL = """
import numpy as np, pandas as pd, tsvis_widgets as tv
times = pd.date_range("2024-03-01", periods=24 * 60, freq="h")
wave = np.sin(np.arange(len(times)) * np.pi / 12) * np.linspace(1, 2, len(times))
names = ["tag40", "tag41", *(f"tag{i}" for i in range(20))]
frame = pd.DataFrame({n: wave + i for i, n in enumerate(names)}, times)
chart = tv.TimeSeriesChart(frame, lanes=True, height=300)
chart
"""


def test_the_tools_by_hand(lab):
    with lab.open([CELL], viewport={"width": 1366, "height": 768}) as notebook:
        notebook.run_all()
        page, root = notebook.page, notebook.widget("chart")
        canvas, keyboard = root.locator("canvas").first, page.keyboard
        pointed = root.get_by_label("Series for the tools")

        def button(name):
            return root.get_by_role("button", name=name, exact=True)

        def panel(name):
            return root.get_by_role("group", name=name, exact=True)

        def enter(name, text):
            root.get_by_role("textbox", name=name, exact=True).fill(text)
            keyboard.press("Enter")

        def select(start, end, y):
            canvas.scroll_into_view_if_needed()
            keyboard.down("Shift")
            drag(canvas, (start, y), (end, y))
            keyboard.up("Shift")

        # The series that was pointed at stays the tools', also on another page of lanes.
        page.mouse.click(*point(canvas, 0.5, 0.7))
        expect(pointed).not_to_have_value("tag40")
        series = pointed.input_value()
        button("Next lanes").click()
        button("Overlay").click()
        keyboard.type("soon\n")
        expect(panel("Problem")).to_contain_text("“every” needs a length of time")
        enter("Period", "1D")
        expect(panel("Cycles")).to_contain_text(f"of {series},")
        pointed.select_option(index=0)
        enter("Period", "7D")
        expect(panel("Cycles")).to_contain_text(f"9 cycleseveryof {series},")
        button("Close the overlay").click()

        # The menu puts an exact match first, hides all, picks several, and joins what is visible.
        root.locator("summary", has_text="Series").click()
        button("Hide all").click()
        notebook.expect("len(chart.hidden)", 22)
        root.get_by_label("Search series").fill("tag4")
        expect(root.get_by_role("table", name="Series").locator("tbody tr").first).not_to_contain_text(
            "tag40"
        )
        root.get_by_label("Search series").fill('"tag4", tag7, tag9')
        button("Show these").click()
        root.get_by_role("row").filter(has_text="tag9").get_by_role("button", name="Join").click()
        notebook.expect("[lane for lane in chart.lanes if len(lane) > 1]", [["tag7", "tag9"]])
        root.get_by_label("Search series").fill("tag4")
        keyboard.press("Enter")
        expect(pointed).to_have_value("tag4")

        # A label asks for its name. After that, neither the view's keys nor the next name change it.
        select(0.3, 0.5, 0.2)
        button("Label").dblclick()
        keyboard.type("steam leak \n")
        notebook.expect("chart.labels.label.tolist()", ["steam leak"])
        before = notebook.execute("print(chart.labels.values.tolist())")
        enter("Label name", "next")
        canvas.scroll_into_view_if_needed()
        page.mouse.click(*point(canvas, 0.4, 0.03))
        expect(panel("Labels")).to_contain_text("This label")
        for key in ("+", "ArrowLeft", "Backspace", *["+"] * 8, *["ArrowRight"] * 12, "Delete", "Escape", "0"):
            keyboard.press(key)
        keyboard.press("Escape")
        enter("Label name", " ")
        expect(panel("Problem")).to_contain_text("A label needs a name")
        notebook.expect("chart.labels.values.tolist()", before)
        button("Label").click()
        drag(canvas, (0.7, 0.2), (0.8, 0.2))
        keyboard.type("trip\n")
        notebook.expect("chart.labels.label.tolist()", ["steam leak", "trip"])

        # Find needs no selection. Its list says that it scrolls, is sorted by a head, and is worked by keys.
        button("Find").click()
        enter("Value (above)", "high")
        expect(panel("Problem")).to_contain_text("must be a number, not “high”")
        enter("Value (above)", "6.5")
        notebook.expect("len(chart.hits)", 60)
        hits = panel("Hits")
        hits.get_by_role("button", name="List").click()
        expect(hits).to_contain_text("of 60 · scroll for more")
        hits.get_by_role("button", name="Start").dblclick()
        expect(hits.locator("tbody tr").first).to_contain_text("2024-04-29")
        hits.locator("tbody tr").first.click()
        keyboard.press("ArrowDown")
        keyboard.press("Enter")
        expect(hits.locator("[aria-current]")).to_contain_text("2024-04-28")
        enter("Name for all hits", "peak")
        button("Label all").click()
        notebook.expect(
            "chart.labels.label.value_counts().to_dict()", {"peak": 60, "steam leak": 1, "trip": 1}
        )

        # With a label chosen, Shift+Enter is still the notebook's.
        button("Next label").click()
        expect(panel("Labels")).to_contain_text("This label")
        expect(page.locator(".tsvis-error:visible")).to_have_count(0)
        keyboard.press("Shift+Enter")
        expect(page.locator(".jp-Cell")).to_have_count(2)
