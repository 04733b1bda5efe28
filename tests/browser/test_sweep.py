"""Every control of every widget, and a random walk of gestures, with real events in a real JupyterLab."""

import random
import re
from pathlib import Path

import pytest
from playwright.sync_api import TimeoutError as PlaywrightTimeout

from tests.browser.host import point

SETUP = """
import logging, warnings, numpy as np, pandas as pd, tsvis_widgets as tv
warnings.simplefilter("ignore", UserWarning)
failures = []
class Failures(logging.Handler):
    def emit(self, record):
        if not (record.exc_info and isinstance(record.exc_info[1], ValueError)):  # which refuses a value
            failures.append(self.format(record))
logging.getLogger("tsvis_widgets").addHandler(Failures())
logging.getLogger("tsvis_widgets").propagate = False

plant = tv.datasets.plant_record().iloc[:900, [0, 1, 2, 3, 5, 6, 7, 8]].interpolate(limit_direction="both")
times = plant.index
plant.to_csv("plant.csv")
labels = pd.DataFrame({"start": times[[100, 500]], "end": times[[200, 620]], "label": ["trip", "leak"]})
widgets = {
    "chart": lambda: tv.TimeSeriesChart("plant.csv", labels=labels, selection=times[[300, 400]]),
    "video": lambda: tv.PixelVideo(plant, window=300),
    "pca": lambda: tv.StreamingPCA(plant.reset_index(drop=True), selection=range(50)),
    "runs": lambda: tv.compare(tv.datasets.batches(8), "batch"),
    "scatter": lambda: tv.TimeSeriesChart(plant, labels=labels).scatter("tag0", "tag1"),
    "explorer": lambda: tv.explore(plant, normal=times[[0, 400]]),
}
"""
WIDGETS = ["chart", "video", "pca", "explorer", "runs", "scatter"]
LEAST_CONTROLS = 3
"""That no earlier widget has had."""
PATIENCE_MS = 10_000


@pytest.fixture(scope="module")
def notebook(lab):
    cells = [SETUP, *(f"{name} = widgets[{name!r}]()\n{name}" for name in WIDGETS)]
    with lab.open(cells, viewport={"width": 1366, "height": 1000}) as notebook:
        notebook.page.set_default_timeout(30_000)
        notebook.run_cell(0)
        notebook.page.add_script_tag(path=Path(__file__).with_name("sweep.js"), type="module")
        yield notebook


@pytest.fixture
def errors(notebook):
    found = []
    listeners = {
        "pageerror": lambda error: found.append(error.stack),
        "console": lambda message: message.type == "error" and found.append(message.text),
    }
    for event, listener in listeners.items():
        notebook.page.on(event, listener)
    yield found
    for event, listener in listeners.items():
        notebook.page.remove_listener(event, listener)
    notebook.command("notebook:clear-all-cell-outputs")
    assert (found, notebook.execute("print(*failures); failures.clear()")) == ([], "")


def show(notebook, name):
    notebook.run_cell(1 + WIDGETS.index(name))
    notebook.check_outputs()
    return notebook.widget(name)


def is_usable(root):
    return root.evaluate("(root) => window.isSweptUsable(root)")


def reveal(root):
    """Open the menus that the control lies in, from the outermost on."""
    closed = root.locator("details:not([open]):has(> :not(summary) [data-swept]) > summary")
    while closed.count():
        closed.first.click()


def ignores(root, event, cause, act):
    """Whether the control gets the `cause` but fires no `event`. Python may take it away meanwhile."""
    root.page.evaluate("window.heard = []")
    try:
        if is_usable(root):
            reveal(root)
            act()
    except PlaywrightTimeout:
        if is_usable(root):
            raise
    heard = root.page.evaluate("window.heard")
    return cause in heard and event not in heard and is_usable(root)


def work(root, about):
    """Returns what is wrong with the control."""
    keyboard, control = root.page.keyboard, root.locator("[data-swept]")
    words = control.locator("xpath=ancestor::label[1]") if about["hasLabel"] else control

    def press(key):
        root.evaluate("(root) => root.querySelector('[data-swept]')?.focus()")
        keyboard.press(key)

    def type_in():
        words.click(position={"x": 4, "y": 8}, timeout=PATIENCE_MS)
        keyboard.press("Control+a")
        keyboard.type("4\n" if about["value"] == "3" else "3\n")

    def click_words():
        width = words.evaluate("(node) => node.clientWidth", timeout=PATIENCE_MS)
        words.click(position={"x": width - 4, "y": 8}, timeout=PATIENCE_MS)

    if not about["name"]:
        return "has no name"
    if about["tag"] in ("BUTTON", "SUMMARY") or about["type"] == "checkbox":
        if ignores(root, "click", "pointerdown", click_words):
            return "ignores a click on its words"
        for _ in range(2 if about["isToggle"] else 1):  # a toggle ends as the click left it
            if ignores(root, "click", "keydown", lambda: press("Enter")):
                return "ignores Enter"
    elif about["type"] in ("text", "number", "search"):
        if ignores(root, "change", "pointerdown", type_in):
            return "ignores a click on its words, or Enter"
    elif ignores(root, "keydown", "focus", lambda: press("ArrowDown")):
        return "takes no keys"
    return None


@pytest.mark.parametrize("name", WIDGETS)
def test_every_control_has_a_name_and_takes_a_click_and_enter(notebook, errors, name):
    root, verdicts = show(notebook, name), {}
    while about := root.evaluate("(root) => window.nextControl(root)"):
        try:
            verdicts[about["key"]] = work(root, about)
        except Exception as error:
            error.add_note(f"The control was {about['key']}, after {list(verdicts)[-5:]}.")
            raise
        notebook.execute("")  # by now Python has had its requests
    assert {key: verdict for key, verdict in verdicts.items() if verdict} == {}
    assert len(verdicts) >= LEAST_CONTROLS


VIEW_KEYS = [
    "ArrowLeft",
    "ArrowRight",
    "ArrowUp",
    "ArrowDown",
    "+",
    "-",
    "Home",
    "Backspace",
    "Escape",
    "n",
    "p",
]


def make_gesture(canvas, dice):
    """None of them is one that edits."""
    mouse, keyboard = canvas.page.mouse, canvas.page.keyboard
    here, there = (point(canvas, dice.uniform(0.3, 0.9), dice.uniform(0.3, 0.7)) for _ in range(2))
    mouse.move(*here)
    match dice.choice(["wheel", "wheel", "drag", "select", "click", "double click", "key", "key"]):
        case "wheel":
            mouse.wheel(0, dice.choice([-400, -150, 200]))
        case "click":
            mouse.click(*here)
        case "double click":
            mouse.dblclick(*here)
        case "key":
            keyboard.press(dice.choice(VIEW_KEYS))
        case gesture:
            if gesture == "select":
                keyboard.down("Shift")
            mouse.down()
            mouse.move(*there, steps=3)
            mouse.up()
            keyboard.up("Shift")


def number_before(root, words):
    found = re.search(rf"([\d,]+) {words}", root.locator("> .tsvis-status").inner_text())
    return int(found[1].replace(",", "")) if found else 0


def test_after_a_random_walk_the_page_and_python_agree_and_nothing_is_edited(notebook, errors):
    chart, video, pca = (show(notebook, name) for name in WIDGETS[:3])
    notebook.execute(
        "chart.lanes = False; pca.assign_group('early', range(100)); link = tv.link(chart, video)\n"
        "before = chart.labels.copy(), pca.groups.copy()"
    )
    dice = random.Random(0)
    for _ in range(12):
        root = dice.choice([chart, chart, video, pca])
        root.evaluate("(node) => { node.scrollIntoView({ block: 'center' }); node.focus(); }")
        for _ in range(5):
            make_gesture(root.locator("canvas").first, dice)

    in_view = "int(chart.stats(chart.x_range or chart.extent)['count'].sum())"
    for root, words, expression in [
        (chart, "samples in view", in_view),
        (pca, "selected", "len(pca.selection)"),
    ]:
        notebook.expect(expression, lambda root=root, words=words: number_before(root, words))
    notebook.expect(
        "video.position", lambda: video.get_by_role("slider").first.get_attribute("aria-valuenow")
    )
    assert (
        notebook.execute("print(chart.labels.equals(before[0]), pca.groups.equals(before[1]))") == "True True"
    )
