"""The matplotlib figure that `snapshot` draws on. Import this only on use: matplotlib is an extra."""

import io
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .colors import MUTED

DPI = 150


class NotebookFigure(Figure):
    """A figure that a notebook shows by itself, and that pyplot does not keep alive."""

    def __init__(self, size: tuple[float, float], **options: Any) -> None:
        super().__init__(size, dpi=DPI, layout="constrained", **options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue(), {"width": round(96 * self.get_figwidth())}


def quiet(axes: Axes) -> Axes:
    """Style axes like the widgets' own."""
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(MUTED)
    axes.tick_params(colors=MUTED, labelsize=8)
    axes.tick_params(axis="y", which="both", length=0)
    return axes


def plain(text: object) -> str:
    """Users' text, kept from being read as mathematics."""
    return str(text).replace("$", r"\$")
