"""Seeing and correcting how a file was read, in a real JupyterLab."""

from playwright.sync_api import expect

TEXT = "Pump 3\nday;flow;level;speed\n" + "".join(f"{d:02}/02/2024;{d},5;-77;{d % 4}\n" for d in range(1, 12))


def test_an_ambiguous_file_is_chosen_for_and_then_corrected(lab):
    (lab.folder / "pump.csv").write_text(TEXT.replace("-77", "3,25", 9), encoding="utf-8")
    cells = [
        "import tsvis_widgets as tv\ntv.explore('pump.csv')",
        "view = tv.explore('pump.csv', read={'dayfirst': False})\nview",
    ]
    with lab.open(cells) as notebook:
        page = notebook.page
        notebook.run_cell(0)
        expect(page.get_by_text("AmbiguousFileError").first).to_be_visible()
        page.get_by_role("button", name="Day first").click()
        expect(notebook.widget("explorer")).to_contain_text("11 rows")

        notebook.run_cell(1)
        explorer = notebook.widget("explorer", 1)
        explorer.get_by_role("button", name="File", exact=True).click()
        panel = explorer.get_by_role("group", name="File")
        expect(panel.locator("li[aria-current]")).to_have_text("day;flow;level;speed")
        expect(panel.get_by_role("table")).to_contain_text("2024-11-02")

        panel.get_by_role("combobox", name="Dates").select_option(label="Day first")
        expect(panel.get_by_role("table")).to_contain_text("2024-02-11")
        panel.get_by_label("Zone").fill("Mars")
        page.keyboard.press("Enter")
        expect(panel.get_by_role("status")).to_contain_text("Mars")
        expect(panel.get_by_role("button", name="Apply")).to_be_disabled()
        for name, text in [("Zone", "Europe/Oslo"), ("Missing", "-77"), ("Unit of flow", "l/s")]:
            panel.get_by_label(name).fill(text)
            page.keyboard.press("Enter")
        expect(panel.get_by_role("table")).not_to_contain_text("-77")
        panel.get_by_role("button", name="Apply").click()

        notebook.expect("view.chart.extent[1]", "2024-02-11 00:00:00+01:00")
        notebook.expect("view.chart.stats().loc['level', 'count']", 9)
        explorer = notebook.widget("explorer", 1)
        expect(explorer.get_by_role("img", name="flow (l/s)")).to_be_visible()
        expect(explorer.locator(".tsvis-video")).to_have_count(0)  # since the level is now constant
        notebook.expect("'l/s' in view.to_python()", True)
        expect(explorer.locator(".tsvis-error:visible")).to_have_count(0)
