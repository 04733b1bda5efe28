"""The explorer's layout, the video and the map, worked by hand in JupyterLab on a laptop's screen."""

from pathlib import Path

import nbformat
from playwright.sync_api import expect

from tests.browser.host import drag, pixels, point

LESSONS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
EXPLORER = """
import numpy as np, pandas as pd, tsvis_widgets as tv
noise = np.random.default_rng(0).normal(0, 0.1, (2000, 8))
frame = pd.DataFrame(np.sin(np.arange(2000) / 9)[:, None] + noise).add_prefix("tag")
frame.iloc[1500:1506, 2] += 4
frame.iloc[400:406, 6] += 2
view = tv.explore(frame)
view
"""
MAP = """
line = tv.datasets.assembly_line(60).drop(columns="faulty")
pca = tv.StreamingPCA(line[:50], id="part", group="product", height=300)
replay = pca.replay(line[50:], playing=False)
pca
"""


def button(root, name):
    return root.get_by_role("button", name=name, exact=True)


def size(part, side):
    return part.bounding_box()[side]


def test_on_a_laptop(lab):
    with lab.open([EXPLORER, MAP], viewport={"width": 1366, "height": 768}) as notebook:
        notebook.run_all()
        root = notebook.widget("explorer")
        expect(root).to_be_in_viewport(ratio=1)
        assert size(root, "height") > 600
        share_the_room(root)
        step_through_anomalies(notebook, root)
        measure_with_the_foot_out_of_sight(root)
        find_group_and_restart(notebook, notebook.widget("pca", 1))


def share_the_room(root):
    chart, video, pca = (root.locator(f".tsvis-{name}") for name in ("chart", "video", "pca"))
    for name, side, key in [("between Chart", "height", "ArrowDown"), ("before Map", "width", "ArrowRight")]:
        divider, before = root.get_by_role("separator", name=name), size(chart, side)
        x, y = point(divider, 0.5, 0.5)
        root.page.mouse.move(x, y)
        root.page.mouse.down()
        root.page.mouse.move(x - 100, y - 100, steps=3)
        root.page.mouse.up()
        assert abs(size(chart, side) - (before - 100)) < 3
        divider.press(key)
        assert abs(size(chart, side) - (before - 76)) < 3
        divider.dblclick()
        assert size(chart, side) == before

    button(root, "Fold Map away").click()
    button(root, "Fold Video away").press("Enter")
    expect(pca.or_(video).filter(visible=True)).to_have_count(0)
    expect(button(root, "Fold Chart away")).to_be_hidden()
    assert size(chart, "width") > size(root, "width") - 40
    expect(button(root, "Show Video")).to_be_focused()
    root.page.keyboard.press("Enter")
    button(root, "Show Map").click()
    expect(pca.or_(video).filter(visible=True)).to_have_count(2)


def step_through_anomalies(notebook, root):
    def is_named():
        return (pixels(root.locator(".tsvis-video-picture")).max(axis=2) == 0).sum() > 200

    notebook.execute("view.chart.x_range = (800, 1000)")
    button(root, "Anomalies").click()
    panel = root.get_by_role("group", name="Anomalies")
    expect(panel).to_contain_text("2 anomalies")
    assert not is_named()
    button(panel, "Next anomaly").click()
    expect(panel).to_contain_text("Anomaly 1 of 2: tag2")
    notebook.expect(
        "view.chart.x_range[0] < 1500 < view.chart.x_range[1], view.video.selection", "True ['tag2']"
    )
    panel.get_by_role("cell", name="tag6").click()
    notebook.expect(
        "view.chart.x_range[0] < 400 < view.chart.x_range[1], view.video.selection", "True ['tag6']"
    )
    notebook.widget("explorer")
    assert is_named()
    button(panel, "Close").click()
    assert not is_named()


def measure_with_the_foot_out_of_sight(root):
    root.page.locator(".jp-WindowedPanel-outer").evaluate("(pane) => pane.scrollBy(0, -150)")
    expect(root).not_to_be_in_viewport(ratio=0.9)
    button(root, "Select").click()
    drag(root.locator(".tsvis-chart > .tsvis-body"), (0.3, 0.4), (0.5, 0.4))
    expect(root.get_by_role("columnheader", name="Greatest")).to_be_in_viewport()


def find_group_and_restart(notebook, root):
    expect(root.get_by_role("group", name="Key").get_by_text("estimated")).to_be_hidden()
    button(root, "Step").click()
    expect(root.get_by_role("group", name="Key").get_by_text("estimated")).to_be_visible()
    button(root, "Restart").click()
    notebook.expect("replay.position, len(pca.records)", "0 50")

    part, box = notebook.execute("print(line['part'][7])"), root.get_by_label("Find a record")
    box.click()
    root.page.keyboard.type("nothing\n")
    expect(root.get_by_role("alert")).to_contain_text("No record matches")
    box.click(click_count=3)
    root.page.keyboard.type(f"{part}\n")
    notebook.expect("pca.selection", [part])
    expect(root).to_contain_text(f"Found {part}.")

    button(root, "Assign").click()
    expect(root.get_by_role("alert")).to_have_text("Type a name for the group first.")
    notebook.expect("pca.groups.count()", 50)
    root.page.keyboard.type("suspect\n")
    notebook.expect("pca.groups.iloc[7]", "suspect")
    button(root, "Ungroup").click()
    notebook.expect("pca.groups.count()", 49)


def test_solutions_stay_folded_when_all_cells_are_run(lab, tmp_path):
    """JupyterLab opens the section of the last cell. The lesson's code is left out, to make this quick."""
    lessons = [nbformat.read(path, as_version=4) for path in LESSONS]
    lessons = [lesson for lesson in lessons if any(cell.source == "## Solutions" for cell in lesson.cells)]
    assert {lesson.cells[-1].source.splitlines()[0] for lesson in lessons} == {"## Further reading"}
    for cell in lessons[0].cells:
        if cell.cell_type == "code":
            cell.source = "print('ran')"
    nbformat.write(lessons[0], tmp_path / "lesson.ipynb")
    with lab.open(tmp_path / "lesson.ipynb") as notebook:
        notebook.run_all()
        cells = notebook.page.locator(".jp-Notebook .jp-CodeCell")
        expect(cells.last.locator(".jp-OutputArea")).to_have_text("ran")
        expect(cells.first).to_be_visible()
        expect(cells.last).to_be_hidden()
