"""All three widgets in each host that the docs call tested."""

import base64
import json
import subprocess
import sys

import nbformat
import numpy as np
import pytest
from playwright.sync_api import expect

import tsvis_widgets as tv
from scripts.lab import TIMEOUT_MS, Notebook, run_server, write_notebook
from tests.browser.host import pixels, point

SETUP = """
import ipywidgets, numpy as np, tsvis_widgets as tv
rows = np.random.default_rng(0).normal(size=(3000, 3)).cumsum(axis=0)
chart, pca, video = tv.TimeSeriesChart(rows[:10]), tv.StreamingPCA(rows[:40]), tv.PixelVideo(rows)
for start in range(10, 3000, 10):
    chart.append(rows[start : start + 10])
""".strip()
CELLS = [SETUP, "chart", "pca", "video"]
TEXTS = {"chart": "9,000 samples in view", "pca": "40 records", "video": "3 channels"}

INK = {"light": "rgb(31, 35, 40)", "dark": "rgb(230, 233, 237)"}


def end_of_status(root):
    """What the style sheet adds to the status line."""
    return root.locator(".tsvis-status").evaluate("(node) => getComputedStyle(node, '::after').content")


def assert_shown(page):
    for name, text in TEXTS.items():
        expect(page.locator(f".tsvis-{name}").first).to_contain_text(text, timeout=TIMEOUT_MS)
    expect(page.locator(".tsvis-error:visible")).to_have_count(0)


def assert_zooms(within):
    chart = within.locator(".tsvis-chart").first
    page = chart.page
    chart.scroll_into_view_if_needed()
    expect(chart).to_have_attribute("aria-busy", "false")
    page.mouse.move(*point(chart.locator("canvas"), 0.5, 0.4))
    page.keyboard.down("Control")
    page.mouse.wheel(0, -1000)
    page.keyboard.up("Control")
    expect(chart).to_contain_text("3,3")
    expect(chart).not_to_contain_text("about")  # the page estimates the count until Python has answered


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1200, "height": 2000}) as context:
        context.route(
            lambda url: not url.startswith(("http://127.0.0.1", "blob:")), lambda route: route.abort()
        )
        context.set_default_timeout(TIMEOUT_MS)
        yield context.new_page()


def test_jupyterlab_in_tabs_at_hidpi_in_both_themes_and_after_a_reload(lab):
    cells = [SETUP, "ipywidgets.HBox([chart])", "ipywidgets.Tab([pca, video], titles=['map', 'film'])"]
    with lab.open(cells, device_scale_factor=2) as notebook:
        page = notebook.page
        notebook.run_all()
        canvas = notebook.widget("chart").locator("canvas")
        assert canvas.evaluate("(node) => [node.width / node.clientWidth, node.clientWidth > 900]") == [
            2,
            True,
        ]
        page.get_by_role("tab", name="film").click()
        expect(notebook.widget("video")).to_contain_text(TEXTS["video"])
        assert_zooms(page)
        assert pixels(canvas).mean() > 200

        notebook.reload()
        expect(notebook.widget("chart")).to_contain_text("3,3")
        notebook.command("apputils:change-theme", theme="JupyterLab Dark")
        for name in ("chart", "video"):
            expect(page.locator(f".tsvis-{name}")).to_have_css("color", INK["dark"])
        notebook.command("apputils:change-theme", theme="JupyterLab Light")
        expect(page.locator(".tsvis-chart")).to_have_css("color", INK["light"])


def test_notebook_7(lab, page):
    write_notebook(lab.folder / "classic.ipynb", CELLS)
    page.goto(f"{lab.url}/notebooks/classic.ipynb?token={lab.token}")
    notebook = Notebook(page)
    notebook.wait_for_kernel()
    notebook.run_all()
    assert_shown(page)
    assert_zooms(page)


def test_voila(page, tmp_path):
    write_notebook(tmp_path / "app.ipynb", CELLS)
    with run_server(tmp_path, ["voila", "app.ipynb", "--no-browser", "--Voila.ip=127.0.0.1"]) as url:
        page.goto(url, timeout=TIMEOUT_MS)
        assert_shown(page)
        assert_zooms(page)


def test_marimo_in_both_themes(page, tmp_path):
    cells = [
        ("", f"{SETUP}\nreturn chart, pca, video, rows, tv"),
        *((name, name) for name in TEXTS),
        ("rows, tv", "tv.explore(rows)"),
    ]
    functions = (f"@app.cell\ndef _({needs}):\n    " + code.replace("\n", "\n    ") for needs, code in cells)
    (tmp_path / "app.py").write_text(
        "\n".join(["import marimo", "app = marimo.App(width='full')", *functions])
    )
    (tmp_path / "pyproject.toml").write_text("[tool.marimo.display]\ntheme = 'system'")
    with run_server(tmp_path, ["marimo", "run", "app.py", "--headless", "--host=127.0.0.1"]) as url:
        page.goto(url)
        assert_shown(page)
        assert_zooms(page)

        explorer = page.locator(".tsvis-explorer")
        expect(explorer.locator(".tsvis-chart, .tsvis-pca, .tsvis-video")).to_have_count(3)
        assert_zooms(explorer)
        for theme, ink in INK.items():
            page.emulate_media(color_scheme=theme)
            for root in page.locator(".tsvis").all():
                expect(root).to_have_css("color", ink)
            picture = pixels(explorer.locator(".tsvis-chart"))
            assert (np.median(picture) < 128) == (theme == "dark")
            assert (np.ptp(picture, axis=2) > 40).mean() > 0.003


def assert_last_pictures_are_in(path):
    models = nbformat.read(path, 4).metadata.widgets["application/vnd.jupyter.widget-state+json"].state
    by_class = {model.state.get("_anywidget_id", "").rpartition(".")[2]: model for model in models.values()}
    chart, pca, video = (by_class[name] for name in ("TimeSeriesChart", "StreamingPCA", "PixelVideo"))
    bodies = [model.state["_scene"]["body"] for model in (chart, pca, video)]
    assert (bodies[0]["samples"], bodies[1]["count"], bodies[2]["length"]) == (9000, 40, 3000)
    (picture,) = (base64.b64decode(b.data) for b in chart.buffers if b.path == ["_scene", "buffer"])
    ends = []

    def note_end(value):
        if "$array" in value:
            ends.append(value["offset"] + value["length"] * np.dtype(value["$array"]).itemsize)

    json.loads(json.dumps(bodies[0]), object_hook=note_end)
    assert len(picture) >= max(ends)


def show_saved_outputs(notebook):
    """Draw the outputs once more, when JupyterLab has restored the notebook's models.

    ipywidgets looks for an output's model ten times a second, and gives up after two seconds without a last
    look. If the models arrive during the last pause, any widget's output says "model not found" for good.
    """
    page = notebook.page
    page.locator(".tsvis").or_(page.get_by_text("model not found")).first.wait_for(state="attached")
    page.evaluate("window.jupyterapp.shell.currentWidget.context.revert()")


def test_nbconvert_saves_last_pictures_which_wait_for_no_kernel(lab, tmp_path):
    """A page from `nbconvert --to html` has the same models, but loads its scripts from the network."""
    path = write_notebook(tmp_path / "report.ipynb", CELLS)
    subprocess.run([sys.executable, "-m", "nbconvert", "--execute", "--inplace", path], check=True)
    assert_last_pictures_are_in(path)
    with lab.open(path) as notebook:
        show_saved_outputs(notebook)
        assert_shown(notebook.page)
        for name in TEXTS:
            assert "a saved picture" in end_of_status(notebook.widget(name))
        notebook.run_all()
        for name in TEXTS:
            assert "a saved picture" not in end_of_status(notebook.widget(name))


def test_a_host_may_pass_no_signals(host):
    scope = {}
    exec(SETUP, scope)
    for name, text in TEXTS.items():
        expect(host.show(scope[name], signals=False)).to_contain_text(text)
        scope[name].close()
        expect(host.page.locator(".tsvis")).to_have_count(0)


def test_a_dark_page_is_noticed_however_it_is_written(host):
    root = host.show(tv.TimeSeriesChart([1.0, 3.0, 2.0]))
    for dark, light in [
        ("background: color(srgb 0.09 0.11 0.1)", "background: color(srgb 1 1 1)"),
        ("background: oklch(0.2 0.01 250)", "background: lab(98 0 0)"),
        ("color: #eee", "color: #111; background: color(srgb 0 0 0 / 0.1)"),
    ]:
        for style, ink in [(dark, INK["dark"]), (light, INK["light"])]:
            host.page.evaluate("(style) => { document.body.style.cssText = style; }", style)
            expect(root).to_have_css("color", ink)


def test_safari_is_told_not_to_select_text_in_a_drag():
    for kind in (tv.TimeSeriesChart, tv.StreamingPCA, tv.PixelVideo):
        css = kind([[1.0, 2.0], [2.0, 1.0], [0.0, 4.0]])._css
        assert css.count("user-select:") == 2 * css.count("-webkit-user-select:") > 0


def test_two_hundred_widgets_leave_nothing_in_the_kernel_or_the_page(lab):
    make = """
import gc, weakref
from ipywidgets.widgets.widget import _instances
kinds = [tv.TimeSeriesChart, tv.StreamingPCA, tv.PixelVideo]
widgets = [kinds[i % 3](rows[:50], height=120) for i in range(50)]
display(*widgets)
"""
    close = """
references = [weakref.ref(widget) for widget in widgets]
while widgets:
    widgets.pop().close()
gc.collect()
print(sum(reference() is not None for reference in references), len(_instances))
"""
    with lab.open([SETUP, make]) as notebook:
        page = notebook.page
        devtools = page.context.new_cdp_session(page)
        notebook.run_cell(0)
        registered = set()
        page.evaluate("void (window.roots = [])")
        for _ in range(4):  # JupyterLab shows no more than 50 outputs of a cell
            notebook.run_cell(1)
            expect(page.locator(".tsvis")).to_have_count(50)
            page.locator(".tsvis").evaluate_all("(nodes) => roots.push(...nodes.map((n) => new WeakRef(n)))")
            alive, instances = notebook.execute(close).split()
            assert alive == "0"
            registered.add(instances)
            expect(page.locator(".tsvis")).to_have_count(0)
        assert len(registered) == 1
        notebook.command("notebook:clear-all-cell-outputs")
        for _ in range(20):  # the last frames and timers hold on for a moment
            page.wait_for_timeout(200)
            devtools.send("HeapProfiler.collectGarbage")
            if not (kept := page.evaluate("roots.filter((root) => root.deref()).length")):
                break
        assert (page.evaluate("roots.length"), kept) == (200, 0)


def test_every_control_has_a_name_and_takes_the_focus(host):
    scope = {}
    exec(SETUP, scope)
    for name in TEXTS:
        controls = (
            host.show(scope[name])
            .locator("button, select, input, summary, [role=slider]")
            .locator("visible=true")
        )
        assert controls.count() > 5
        for control in controls.all():
            expect(control).not_to_have_accessible_name("")
            # Of a long row of buttons one takes the Tab key, and the arrow keys lead to the rest.
            assert control.evaluate("(node) => [...node.parentNode.children].some((n) => n.tabIndex >= 0)")
