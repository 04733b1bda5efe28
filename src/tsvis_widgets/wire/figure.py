"""The matplotlib figures that `snapshot` draws on. Import this only on use: matplotlib is an extra."""

import io
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from .colors import MUTED

TITLE_INCHES = 0.35
SIDE_SHARE = 0.32
"""Of the width, for the views that lie beside the stacked ones."""
TALLEST = 1.5
"""The height of such a view over its width."""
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


def draw_composite(stacked: list[Any], beside: list[Any], title: str, size: tuple[float, float]) -> Figure:
    """Each view draws a figure of its own, which becomes a picture in this one."""
    width, height = size[0], size[1] - TITLE_INCHES * bool(title)
    left = (1 - SIDE_SHARE) * width if beside else width
    side_height = min(height, TALLEST * (width - left) * len(beside))
    parts = _column(stacked, 0, height, (left, height))
    if len(parts) > 1:
        _line_up([part for part, _, _ in parts])
    parts += _column(beside, left, (height + side_height) / 2, (width - left, side_height))

    figure = NotebookFigure(size)
    figure.set_layout_engine("none")
    for part, x, y in parts:
        box = (x / size[0], y / size[1], part.get_figwidth() / size[0], part.get_figheight() / size[1])
        canvas: Any = FigureCanvasAgg(part)
        canvas.draw()
        axes = figure.add_axes(box)
        axes.imshow(np.array(canvas.buffer_rgba()), aspect="auto", interpolation="none")
        axes.set_axis_off()
    figure.text(0.01, 1 - 0.1 / size[1], plain(title), va="top", fontsize=11)
    return figure


def _column(
    views: list[Any], x: float, y: float, size: tuple[float, float]
) -> list[tuple[Figure, float, float]]:
    """The views' figures and their lower left corners, from (x, y) downwards."""
    parts = []
    for view in views:
        height = size[1] * view.height / sum(other.height for other in views)
        y -= height
        parts.append((view.snapshot((size[0], height)), x, y))
    return parts


def _line_up(figures: list[Figure]) -> None:
    """Give the plots along x the same left and right edges."""
    plots: list[Axes] = []
    for figure in figures:
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        plots += [axes for axes in figure.axes if axes.get_label() != "<colorbar>"]
    left = max(axes.get_position().x0 for axes in plots)
    right = min(axes.get_position().x1 for axes in plots)
    for axes in plots:
        box = axes.get_position()
        axes.set_position((left, box.y0, right - left, box.height))
