"""The teaching notebooks run from top to bottom, and so does every slider in them."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[1] / "notebooks"
TEACHING = ["pixel-preemption", "streaming-pca", "pixel-video", "plant-analysis"]

# After the last cell, as a reader would: by then a later cell may have rebound a name that a slider needs.
MOVE_SLIDERS = """
import ipywidgets, matplotlib.pyplot

matplotlib.pyplot.show = lambda: matplotlib.pyplot.close("all")  # rendering is most of the time
for _value in list(globals().values()):
    if isinstance(_panel := getattr(_value, "__dict__", {}).get("widget"), ipywidgets.interactive):
        for _slider in _panel.kwargs_widgets:
            _slider.index = 0
            _slider.index = len(_slider.options) - 1
        print("Moved", _value.__name__)
"""


class Client(NotebookClient):
    """`interact` catches errors and shows them in an Output widget. Here they stay in the cell.

    nbclient's stand-in for that widget also hangs at times: https://github.com/jupyter/nbclient/issues/312.
    """

    def __init__(self, notebook, folder):
        super().__init__(notebook, timeout=300, resources={"metadata": {"path": folder}})
        self.comm_open_handlers.clear()

    def clear_output(self, outs, msg, cell_index):
        pass


def errors_in(notebook, folder):
    """Run the notebook and move its sliders. An error in a cell itself raises."""
    sliders = sum(cell.source.count("@interact") for cell in notebook.cells if cell.cell_type == "code")
    notebook.cells.append(nbformat.v4.new_code_cell(MOVE_SLIDERS))
    Client(notebook, folder).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert "".join(output.get("text", "") for output in outputs).count("Moved ") == sliders
    return [f"{output.ename}: {output.evalue}" for output in outputs if output.output_type == "error"]


@pytest.mark.parametrize("name", TEACHING)
def test_a_teaching_notebook_runs(name, tmp_path):
    assert errors_in(nbformat.read(FOLDER / f"{name}.ipynb", as_version=4), tmp_path) == []


def test_errors_in_slider_callbacks_are_found(tmp_path):
    source = """
from ipywidgets import SelectionSlider, interact

@interact(n=SelectionSlider(options=["first", "second", "start", "last"], value="start"))
def fail(n):
    raise ValueError(n)
"""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    assert set(errors_in(notebook, tmp_path)) == {
        "ValueError: start",
        "ValueError: first",
        "ValueError: last",
    }


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_holds_no_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert "widgets" not in notebook.metadata
    assert [cell.id for cell in notebook.cells if cell.get("outputs") or cell.get("execution_count")] == []
