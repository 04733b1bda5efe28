import subprocess
import sys
from importlib.util import find_spec

import pytest

PROGRAM = """
import pandas as pd, reacton, tsvis_widgets as tv

first, second, heard = pd.DataFrame({"a": [1.0, 3.0]}), pd.DataFrame({"b": [2.0, 5.0]}), []

@reacton.component
def Page(data, title):
    return tv.TimeSeriesChart.element(data=data, title=title, on_selection=heard.append)

box, context = reacton.render(Page(first, "One"), handle_error=False)
(chart,) = box.children
context.render(Page(first, "Two"), box)
assert (box.children, chart.title, chart.series) == ((chart,), "Two", ["a"])
chart.selection = (0, 1)
assert heard == [(0, 1)]
context.render(Page(second, "Two"), box)
assert (box.children[0].series, chart.comm) == (["b"], None)
"""


@pytest.mark.skipif(not find_spec("reacton"), reason="It needs reacton, on which Solara is built.")
def test_an_element_takes_data_and_can_be_rendered_again():
    """In another process, since importing reacton changes ipywidgets and IPython."""
    subprocess.run([sys.executable, "-c", PROGRAM], check=True)
