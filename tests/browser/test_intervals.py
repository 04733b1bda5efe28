"""Exclusions, tables, searches for faults and scatters, with the mouse."""

import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect

import tsvis_widgets as tv
from tests.browser.host import drag, pixels, point
from tests.browser.test_export import open_saved  # noqa: F401

PUMP = """
import numpy as np, pandas as pd, tsvis_widgets as tv
flow = 50 + 10 * np.sin(np.arange(1008) / 23) + np.arange(1008) / 144
times = pd.date_range("2024-03-01", periods=1008, freq="10min")
pump = pd.DataFrame({"flow": flow, "power": flow**2 / 25}, times)
pump.iloc[400:450] = 0
chart = tv.TimeSeriesChart(pump, height=200, lanes=False)
chart
"""


def lasso(canvas, left, top, right, bottom):
    mouse = canvas.page.mouse
    canvas.scroll_into_view_if_needed()
    mouse.move(*point(canvas, left, top))
    mouse.down()
    for corner in [(right, top), (right, bottom), (left, bottom)]:
        mouse.move(*point(canvas, *corner), steps=2)
    mouse.up()


def test_the_tools_in_jupyterlab(lab):
    with lab.open([PUMP, 'scatter = chart.scatter("flow", "power", height=260)\nscatter']) as notebook:
        notebook.run_all()
        root, keyboard = notebook.widget("chart"), notebook.page.keyboard

        def press(name):
            root.get_by_role("button", name=name, exact=True).click()

        def choose(name, label):
            root.get_by_label(name, exact=True).select_option(label=label)

        def enter(name, text):
            root.get_by_label(name, exact=True).fill(text)
            keyboard.press("Enter")

        keyboard.down("Shift")
        drag(root.locator("canvas").first, (0.2, 0.5), (0.3, 0.5))
        keyboard.up("Shift")
        press("Exclude")
        notebook.expect("len(chart.excluded), chart.selection", "1 None")
        press("Include all")
        notebook.expect("len(chart.excluded)", 0)
        press("Undo exclusion")
        notebook.expect("len(chart.excluded)", 1)
        press("Undo exclusion")

        press("Find")
        choose("Condition", "is stuck for")
        notebook.expect("chart.hits.to_numpy().tolist() == [[times[400], times[449]]]", True)
        enter("Length without change", "soon")
        expect(root.get_by_role("alert").filter(visible=True)).to_contain_text(
            "“Length without change” needs"
        )
        choose("Condition", "pauses for over")
        notebook.expect("len(chart.hits)", 0)
        choose("Condition", "jumps by over")
        notebook.expect("len(chart.hits)", 2)
        choose("Where to search", "within these hits")
        expect(root.get_by_label("Where to search")).to_contain_text("within flow jumps by over")
        choose("Condition", "below")
        enter("Value (below)", "1")
        notebook.expect("times.get_indexer(chart.hits['start']).tolist()", [400, 449])
        choose("Where to search", "everywhere")
        notebook.expect("len(chart.hits)", 1)
        press("Exclude hits")
        notebook.expect("chart.stats()['count'].tolist()", [958, 958])

        press("Table")
        table = root.get_by_role("group", name="Table", exact=True)
        expect(table).to_contain_text("7 periods")
        for _ in range(2):
            table.get_by_role("button", name="Greatest").click()
        table.get_by_role("row").nth(1).click()
        notebook.expect("chart.x_range is not None and chart.x_range[0].day >= 3", True)
        enter("Period of the table", "8h")
        expect(table).to_contain_text("21 periods")
        choose("Figure to plot", "Plot: Count")
        press("Close the table")
        notebook.execute("chart.x_range = None")

        press("Scatter")
        panel = root.get_by_role("group", name="Scatter", exact=True)
        choose("Colour of the points", "Colour by time")
        expect(panel).to_contain_text("1,008 rows")
        lasso(panel.locator("canvas"), 0.7, 0.01, 0.95, 0.5)
        expect(panel).to_contain_text(re.compile(r"found [1-9] hit"))
        notebook.expect("chart.stats(per=chart.hits, series='flow')['min'].min() > 55", True)
        press("Close the scatter")

        scatter = notebook.widget("scatter")
        lasso(scatter.locator("canvas"), 0.02, 0.6, 0.3, 0.9)
        notebook.expect("chart.stats(per=chart.hits, series='flow')['max'].max() < 50", True)
        scatter.get_by_role("button", name="Density").click()
        notebook.page.mouse.move(*point(scatter.locator("canvas"), 0.5, 0.5))
        notebook.page.mouse.wheel(0, -300)
        notebook.expect("scatter.mode, scatter.x_limits is None", "density False")
        scatter.get_by_role("button", name="Reset zoom").click()
        scatter.get_by_label("Vertical series").select_option("flow")
        notebook.expect("scatter.y, scatter.x_limits", "flow None")


def test_saved_pages_hatch_tabulate_and_scatter(open_saved):  # noqa: F811
    frame = pd.DataFrame({"a": np.arange(100.0), "b": np.arange(100.0) ** 2})
    chart = tv.TimeSeriesChart(frame, lanes=False, selection=(0, 59))
    plain = pixels(open_saved(chart).locator("canvas").first)
    chart.excluded = [(40, 59)]
    chart._serve(
        {
            "id": "1",
            "name": "per",
            "arguments": {"choice": {"among": "periods", "period": "50", "series": "a"}},
        }
    )
    page = open_saved(chart)
    differs = (pixels(page.locator("canvas").first) != plain).any(axis=(0, 2))
    assert 0.15 < differs.mean() < 0.25
    expect(page.get_by_role("group", name="Table", exact=True).get_by_role("row").nth(2)).to_contain_text(
        "79.5"
    )
    expect(page.get_by_role("group", name="Selection").get_by_role("row").nth(1)).to_contain_text("19.5")

    page = open_saved(chart.scatter("a", "b"))
    assert (pixels(page.locator("canvas")) == (0, 114, 178)).all(axis=2).sum() >= 80
    expect(page.locator(".tsvis-status")).to_contain_text("100 rows")
