"""An explorer's views as one figure. Import this only on use: matplotlib is an extra."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ...wire.figure import NotebookFigure, plain
from .views import Views

TITLE_INCHES = 0.35
MAP_SHARE = 0.32
"""Of the width."""
CHART_SHARE = 0.6
"""Of the height."""


def draw_figure(views: Views, title: str, size: tuple[float, float]) -> Figure:
    """Each view draws a figure of its own, which becomes a picture in this one."""
    width, height = size[0], size[1] - TITLE_INCHES * bool(title)
    if "video" not in views.shown:
        parts = [(views.chart.snapshot((width, height)), 0.0, 0.0)]
    else:
        left, lower = (1 - MAP_SHARE) * width, (1 - CHART_SHARE) * height
        chart, video = views.chart.snapshot((left, height - lower)), views.wide.video.snapshot((left, lower))
        _line_up([chart, video])
        pca = views.wide.pca.snapshot((width - left, min(height, 1.5 * (width - left))))
        parts = [(chart, 0, lower), (video, 0, 0), (pca, left, (height - pca.get_figheight()) / 2)]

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
