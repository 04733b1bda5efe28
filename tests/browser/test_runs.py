"""The page of `compare`: in real JupyterLab with the mouse, and saved."""

from playwright.sync_api import expect

import tsvis_widgets as tv
from tests.browser.host import pixels, point

CELL = """
import tsvis_widgets as tv
rows = tv.datasets.batches(21)
runs = tv.compare(rows[rows["batch"] != "B021"], title="Reactor")
new = rows[rows["batch"] == "B021"]
runs
"""


def test_every_control_works_in_jupyterlab(lab):
    with lab.open([CELL], viewport={"width": 1366, "height": 768}) as notebook:
        notebook.run_all()
        root = notebook.widget("runs")
        rows, lanes = root.locator("tbody tr"), root.locator("canvas").first
        expect(root).to_contain_text("20 runs of 5 series · 20 in the reference")

        root.get_by_role("button", name="Warp").click()
        notebook.expect("runs.align", "warp")
        root.get_by_label("Colour the runs").select_option("outcome")
        notebook.expect("runs.color, set(runs.pca.groups) == {'good', 'off spec'}", "outcome True")
        expect(root.locator(".tsvis-runs-key")).to_contain_text("off spec")

        oddest = notebook.execute("print(runs.table.index[0])")
        reason = notebook.execute("print(runs.table['reason'].iloc[0])")
        expect(rows.first).to_contain_text(reason)
        rows.first.get_by_text(oddest).click()
        notebook.expect("runs.selection, runs.pca.selection", f"{[oddest]} {[oddest]}")
        root.get_by_role("button", name="Leave out selected").click()
        notebook.expect(f"len(runs.reference), {oddest!r} in runs.reference", "19 False")
        root.get_by_label(f"{oddest} is in the reference").check()
        notebook.expect("len(runs.reference)", 20)
        root.get_by_role("button", name="Selected runs", exact=True).click()
        notebook.expect("runs.reference", [oddest])
        root.get_by_label(f"{oddest} is in the reference").click()
        expect(root).to_contain_text("The reference needs at least one finished run.")
        root.get_by_role("button", name="All runs").press("Enter")
        notebook.expect("runs.reference", None)

        notebook.execute("runs.selection = []")
        expect(root.locator(".tsvis-runs-key")).not_to_contain_text(oddest)
        tooltip = root.locator(".tsvis-runs-tooltip")
        for height in range(3, 20):  # down through the first lane, until a run is near
            notebook.page.mouse.move(*point(lanes, 0.5, height / 100))
            if tooltip.is_visible():
                break
        name = tooltip.locator("strong").inner_text()
        notebook.page.mouse.down()
        notebook.page.mouse.up()
        notebook.expect("runs.selection", [name])

        notebook.execute("runs.append(new[:30])")
        expect(root).to_contain_text("1 still going")
        notebook.execute("runs.append(new[30:70].assign(level=200.0))")
        expect(root.locator(".tsvis-runs-key [role=alert]")).to_have_text(
            "Run B021 has left the usual: level"
        )


def test_a_saved_page_colours_and_selects_without_python(host, tmp_path):
    tv.compare(tv.datasets.batches(12), align="warp").to_html(tmp_path / "page.html")
    page = host.page.context.new_page()
    page.on("pageerror", lambda error: host.errors.append(error.stack))
    page.goto((tmp_path / "page.html").as_uri())
    root = page.locator(".tsvis-runs")
    expect(root).to_have_attribute("aria-busy", "false")
    expect(root.get_by_role("button", name="Warp")).to_be_hidden()
    lanes = root.locator("canvas").first
    colors = root.get_by_label("Colour the runs")
    for act in (root.locator("tbody tr").first.click, lambda: colors.select_option("order")):
        before = pixels(lanes)
        act()
        host.until(lambda before=before: (pixels(lanes) != before).any(axis=2).mean() > 0.005)
    expect(root.locator(".tsvis-pca .tsvis-status")).to_contain_text("1 selected")
