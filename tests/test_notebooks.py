"""The notebooks run from top to bottom as `nbconvert --execute` runs them, and so does every slider."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient.exceptions import CellExecutionError
from nbconvert.preprocessors import ExecutePreprocessor

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)

# The tests have these packages, and `make lab` does not.
HIDE_PACKAGES = """
import sys
sys.modules.update(dict.fromkeys(["av", "dask", "polars", "sklearn", "statsmodels", "xarray"]))
"""
# After the last cell, as a reader would: by then a later cell may have rebound a name that a slider needs.
MOVE_SLIDERS = """
import gc, ipywidgets, matplotlib.pyplot

matplotlib.pyplot.savefig = lambda file: None  # rendering is most of the time
for _slider in [thing for thing in gc.get_objects() if type(thing) is ipywidgets.SelectionSlider]:
    _slider.index = 0
    _slider.index = len(_slider.options) - 1
    print("Moved", _slider.description)
"""


def code_of(notebook):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")


def run_and_move_sliders(notebook, folder):
    """Returns how many sliders there were. An error in a cell or in a slider's function raises."""
    first, last = map(nbformat.v4.new_code_cell, (HIDE_PACKAGES, MOVE_SLIDERS))
    notebook.cells = [first, *notebook.cells, last]
    ExecutePreprocessor(timeout=300).preprocess(notebook, {"metadata": {"path": folder}})
    return "".join(output.get("text", "") for output in last.outputs).count("Moved ")


@each_notebook
def test_a_notebook_runs(path, tmp_path, monkeypatch):
    if path.stem == "quickstart":  # a newcomer's cache is empty
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "numba"))
    monkeypatch.delenv("TSVIS_KERNELS")  # so that stand-ins and kernels take turns, as they do for users
    notebook = nbformat.read(path, as_version=4)
    # nbclient hangs at random on what an Output widget captures: https://github.com/jupyter/nbclient/issues/312
    assert re.findall(r"\binteract(?:ive)?\(|\bOutput\(", code_of(notebook)) == []
    sliders = code_of(notebook).count("@slider(")
    assert run_and_move_sliders(notebook, tmp_path) == sliders


def test_errors_in_slider_callbacks_are_found(tmp_path):
    source = """
from ipywidgets import SelectionSlider

slider = SelectionSlider(options=[3, 2, 1, 0], value=1)
slider.observe(lambda change: 1 / change.new, "value")
"""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    with pytest.raises(CellExecutionError, match="ZeroDivisionError"):
        run_and_move_sliders(notebook, tmp_path)


@each_notebook
def test_every_exercise_has_a_solution(path):
    text = "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "markdown")
    exercises, _, solutions = text.partition("## Exercises")[2].partition("## Solutions")
    numbers = re.findall(r"^(\d+)\. ", exercises, re.MULTILINE)
    assert re.findall(r"^[#* ]*(\d+)\.", solutions, re.MULTILINE) == numbers


@each_notebook
def test_a_notebook_holds_no_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert "widgets" not in notebook.metadata
    assert [cell.id for cell in notebook.cells if cell.get("outputs") or cell.get("execution_count")] == []
