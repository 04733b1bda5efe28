"""Menus and boxes in a real JupyterLab, which handles presses and keys before the widgets do."""

from playwright.sync_api import expect

from tests.browser.host import pixels

CELLS = [
    "import numpy as np, tsvis_widgets as tv\n"
    "waves = {name: np.sin(np.arange(500) / period) for name, period in zip('abc', (7, 11, 13))}\n"
    "video = tv.PixelVideo(waves)\nvideo",
    "chart = tv.TimeSeriesChart(waves)\nchart.find('a', above=0.5)\nchart",
]


def click_words(item):
    """Slowly, and at the far end from its box."""
    box = item.bounding_box()
    item.click(position={"x": box["width"] - 6, "y": box["height"] / 2}, delay=80)


def test_a_menu_takes_a_click_on_its_words_and_a_box_takes_enter(lab):
    with lab.open(CELLS) as notebook:
        notebook.run_all()
        video = notebook.widget("video")
        video.get_by_text("Options", exact=True).click()
        item = video.locator("label", has_text="Mark clipped values")
        was_marked = item.get_by_role("checkbox").is_checked()
        click_words(item)
        expect(item.get_by_role("checkbox")).to_be_checked(checked=not was_marked)
        notebook.expect("video.mark_clipped", not was_marked)

        video.get_by_label("Stride").focus()
        notebook.page.keyboard.press("Tab")
        expect(item).to_be_hidden()

        box = video.get_by_label("Window")
        box.click(click_count=3)
        notebook.page.keyboard.type("40\n")
        notebook.expect("video.window", 40)
        expect(box).to_be_focused()

        chart = notebook.widget("chart")
        box = chart.get_by_role("group", name="Hits").get_by_role("textbox").first
        box.click(click_count=3)
        notebook.page.keyboard.type("2\n")
        notebook.expect("len(chart.hits)", 0)


def test_the_tools_of_a_chart_work_on_what_the_others_show(lab):
    cells = [CELLS[0].partition("video =")[0], "chart = tv.TimeSeriesChart(waves, selection=(0, 44))\nchart"]
    with lab.open(cells) as notebook:
        notebook.run_all()
        chart = notebook.widget("chart")
        selection, hits, labels, cycles = (
            chart.get_by_role("group", name=name, exact=True)
            for name in ("Selection", "Hits", "Labels", "Cycles")
        )
        selection.page.get_by_role("button", name="Find", exact=True).click()
        expect(hits).to_contain_text("12 hits")
        selection.get_by_role("button", name="Clear the selection").click()
        notebook.page.keyboard.press("n")
        expect(hits).to_contain_text("1 of 12")
        hits.get_by_role("button", name="Label all").click()
        notebook.expect("(len(chart.labels), chart.hits)", (12, None))
        notebook.page.keyboard.press("n")
        expect(labels).to_contain_text("1 of 12")
        labels.get_by_role("button", name="Overlay").click()
        expect(cycles).to_contain_text("12 cycles")
        notebook.page.keyboard.press("n")
        notebook.page.keyboard.press("Shift+N")
        expect(cycles).to_contain_text("1 of 12")
        expect(labels).to_contain_text("2 of 12")


def test_keys_reach_the_host_and_a_reopened_notebook_shows_its_last_picture(lab):
    cell = "import tsvis_widgets as tv\nruns = globals().get('runs', 0) + 1\n"
    with lab.open([cell + "tv.TimeSeriesChart([1.0, 3.0, 2.0], title='<b>Tank')", "1"]) as notebook:
        page = notebook.page
        notebook.run_cell(0)
        notebook.widget("chart").locator("canvas").click()
        page.keyboard.type("xdd2")  # in a notebook these cut, delete and convert the cell
        page.keyboard.press("Shift+Enter")
        notebook.expect("runs", 2)

        chart, reopened = notebook.widget("chart"), page.locator(".tsvis-reopened")
        expect(reopened.locator("img")).to_have_count(1)
        expect(reopened).to_be_hidden()
        chart.locator("canvas").click()
        with page.expect_response(
            lambda response: response.request.method == "PUT" and ".ipynb" in response.url
        ):
            page.keyboard.press("Control+s")

        page.evaluate("window.jupyterapp.shell.currentWidget.sessionContext.shutdown()")
        chart.get_by_role("button", name="Log", exact=True).click()
        expect(chart.get_by_role("alert")).to_contain_text("Run its cell again")
        chart.get_by_role("button", name="Dismiss").press("Enter")
        expect(chart).to_be_focused()

        path = page.evaluate("window.jupyterapp.shell.currentWidget.context.path")
    with lab.open(lab.folder / path) as notebook:
        reopened = notebook.page.locator(".tsvis-reopened")
        expect(reopened).to_be_visible()
        expect(reopened).to_contain_text("TimeSeriesChart '<b>Tank' of 1 series. Run this cell again")
        assert pixels(reopened.locator("img")).std() > 5
