"""What a notebook shows of a widget when it is opened again. js/shared/last-picture.js is the other half.

By default JupyterLab saves no widget's state. It then writes "model not found" in the widget's place,
whatever else that output holds. So the cell gets one more output, with advice and the last picture. A style
rule of its own shows that output only beside a widget that has failed in this way.
"""

import re
import sys
from collections.abc import Callable
from functools import cache
from html import escape
from typing import Any

from .requests import answers

MAX_PER_CELL = 4
"""Further widgets of a cell get no picture, since JupyterLab shows only 50 outputs."""
MAX_CHARACTERS = 2_000_000
ADVICE = "Run this cell again to explore it."

_PICTURE = re.compile(r"data:image/(png|webp);base64,[A-Za-z0-9+/=]+")
_FAILED = ".jp-OutputArea:not(:has(.tsvis)):has(.jupyter-widgets.jp-OutputArea-output)"
"""ipywidgets gives an output the class jupyter-widgets only when it shows an error."""
_STYLE = (
    ".tsvis-reopened,.jp-OutputArea-child:has(.tsvis-reopened){display:none}"
    f"{_FAILED} .jp-OutputArea-child:has(.tsvis-reopened){{display:flex}}"
    f"{_FAILED} .tsvis-reopened{{display:block}}"
)

_displayed: list["LastPicture"] = []
"""By the cell that is running."""


class LastPicture:
    def __init__(self, on_wanted: Callable[[], None]) -> None:
        self._on_wanted = on_wanted
        self._summary = ""
        self._output: Any = None

    def displayed(self, summary: str) -> None:
        if _watch_cells() and self not in _displayed and len(_displayed) < MAX_PER_CELL:
            self._summary = summary
            _displayed.append(self)

    def add_output(self) -> None:
        from IPython.display import display

        self._output = display(self._bundle(""), raw=True, display_id=True)
        self._on_wanted()

    @answers("picture")
    def _take(self, picture: str, width: int) -> None:
        if self._output and len(picture) <= MAX_CHARACTERS and _PICTURE.fullmatch(picture):
            image = f'<img alt="The last picture" width="{int(width)}" src="{picture}">'
            self._output.update(self._bundle(image), raw=True)

    def _bundle(self, image: str) -> dict[str, str]:
        words = f"<p>{escape(self._summary)}. {ADVICE}</p>"
        return {"text/html": f'<style>{_STYLE}</style><div class="tsvis-reopened">{words}{image}</div>'}


@cache
def _watch_cells() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell:
        shell.events.register("pre_run_cell", lambda *_: _displayed.clear())
        shell.events.register("post_run_cell", _add_outputs)
    return bool(shell)


def _add_outputs(result: Any) -> None:
    """Hosts that give cells no ids, such as nbconvert and Voila, keep the widgets' state themselves."""
    if result and getattr(result.info, "cell_id", None):
        for picture in _displayed:
            picture.add_output()
    _displayed.clear()
