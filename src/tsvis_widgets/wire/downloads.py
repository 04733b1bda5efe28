"""The files that the page's buttons save. js/shared/exports.js is the other half."""

import os
import re
import sys
from base64 import b64decode
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..data.drafts import replacing
from .requests import answers

PIECE_BYTES = 1_000_000
"""Large messages are slow in some hosts, and would hold up the pictures."""
MAX_NAME_LENGTH = 60


class Downloads:
    def __init__(self, name: Callable[[], str], render: Callable[[str], bytes]) -> None:
        """`render` makes the saved page, and takes its title."""
        self._name, self._render = name, render
        self._page = b""

    @answers("page", once=True)
    def prepare_page(self) -> int:
        """Returns its size in bytes."""
        self._page = self._render(self._name())
        return len(self._page)

    @answers("page-piece")
    def piece(self, start: int) -> NDArray[np.uint8]:
        return np.frombuffer(self._page[start : start + PIECE_BYTES], np.uint8)

    @answers("page-end")
    def forget_page(self) -> None:
        self._page = b""

    @answers("write", once=True)
    def write(self, png: str | None = None) -> dict[str, Any]:
        """For VS Code, whose outputs cannot download: write the picture, or else the page, to a new file.

        It is refused in other hosts, where the viewer of a dashboard could fill the server's disk.
        """
        in_notebook = hasattr(sys.modules["__main__"], "__vsc_ipynb_file__")
        if not in_notebook and not any(name.startswith("VSCODE_") for name in os.environ):
            return {"problem": "This host cannot save files from the page. Call to_html or snapshot."}
        stem = re.sub(r"[^\w -]+", "_", self._name()).strip()[:MAX_NAME_LENGTH]
        suffix, content = (".png", b64decode(png)) if png else (".html", self._render(self._name()))
        names = (f"{stem} {number}{suffix}" if number > 1 else stem + suffix for number in count(1))
        path = Path(next(name for name in names if not os.path.lexists(name))).resolve()
        with replacing(path) as draft:
            draft.write_bytes(content)
        return {"path": str(path)}
