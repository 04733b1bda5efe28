"""In a real JupyterLab, the kernel keeps a widget for as long as a page shows it, and no longer."""

import time

from playwright.sync_api import expect

from tests.browser.host import point

SETUP = """
import gc, tracemalloc, ipywidgets, numpy as np, tsvis_widgets as tv
runs = 0

def new_data(rows):
    return np.random.default_rng(rows).normal(size=rows).cumsum()

def zooms():
    charts = [thing for thing in gc.get_objects() if tv.TimeSeriesChart in type(thing).__mro__]
    return [chart.x_range for chart in charts if chart.x_range]

def megabytes_in_arrays():
    large = (trace.size for trace in tracemalloc.take_snapshot().traces if trace.size > 1e5)
    return sum(large) / 1e6

tv.TimeSeriesChart(new_data(900_000)).close()  # or we would trace numba's compiler
tracemalloc.start()
"""
ROWS = 900_000
DATA_MEGABYTES = 8 * ROWS / 1e6


def megabytes(notebook):
    return float(notebook.execute("print(megabytes_in_arrays())"))


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def assert_memory_returns_to(notebook, start):
    """The page says that a view has gone a moment after it has."""
    eventually(lambda: megabytes(notebook) < start + DATA_MEGABYTES / 2)


def assert_python_hears_a_zoom(notebook):
    before = notebook.execute("print(zooms())")
    notebook.page.mouse.move(*point(notebook.widget("chart").locator("canvas").first, 0.5, 0.4))
    notebook.page.mouse.wheel(0, -1000)
    eventually(lambda: notebook.execute("print(zooms())") not in (before, "[]"))


def test_running_a_cell_again_leaves_the_memory_flat(lab):
    cell = f"runs += 1\nchart = tv.TimeSeriesChart(new_data({ROWS} + runs))\ndisplay(chart)"
    with lab.open([SETUP, cell]) as notebook:
        notebook.run_cell(0)
        for run in range(1, 11):
            notebook.run_cell(1)
            expect(notebook.widget("chart")).to_contain_text(f"{ROWS + run:,} samples")
            if run == 1:
                start = megabytes(notebook)
        assert start >= DATA_MEGABYTES
        assert_memory_returns_to(notebook, start)


def test_moving_a_slider_leaves_the_memory_flat(lab):
    cell = f"""
@ipywidgets.interact(more=ipywidgets.IntSlider(0))
def show(more):
    display(tv.TimeSeriesChart(new_data({ROWS} + more)))
"""
    with lab.open([SETUP, cell]) as notebook:
        notebook.run_all()
        notebook.widget("chart")
        start = megabytes(notebook)
        for more in range(1, 11):
            notebook.page.locator(".widget-slider [role=slider]").press("ArrowRight")
            expect(notebook.page.locator(".tsvis-chart").last).to_contain_text(f"{ROWS + more:,} samples")
        assert start >= DATA_MEGABYTES
        assert_memory_returns_to(notebook, start)
        assert_python_hears_a_zoom(notebook)


def test_a_widget_without_a_variable_works_until_no_page_shows_it(lab):
    with lab.open([SETUP, f"display(tv.TimeSeriesChart(new_data({ROWS})))"]) as notebook:
        notebook.run_cell(0)
        start = megabytes(notebook)
        notebook.run_cell(1)
        notebook.execute("gc.collect()")
        assert_python_hears_a_zoom(notebook)

        notebook.reload()
        notebook.widget("chart")
        notebook.execute("gc.collect()")
        assert_python_hears_a_zoom(notebook)

        assert megabytes(notebook) >= start + DATA_MEGABYTES
        notebook.command("notebook:clear-all-cell-outputs")
        assert_memory_returns_to(notebook, start)
