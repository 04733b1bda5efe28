"""The matplotlib figures that `snapshot` draws on. Import this only on use: matplotlib is an extra."""

import io
from collections.abc import Sequence
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec
from matplotlib.transforms import Bbox

from .colors import MUTED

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


class Site:
    """Where a snapshot is drawn: in the user's axes, or else in a new figure of a size."""

    def __init__(self, size: tuple[float, float], ax: Axes | None) -> None:
        if not isinstance(ax, Axes | None):
            raise TypeError(f"ax takes one matplotlib Axes, not a {type(ax).__name__}.")
        self.is_whole_figure = ax is None
        self.axes = NotebookFigure(size).subplots() if ax is None else ax
        self.figure: Figure = self.axes.figure.figure  # the axes may be in a subfigure
        width, height = (pixels / self.figure.dpi for pixels in self.axes.bbox.size)
        self.size = size if ax is None else (float(width), float(height))
        """In inches."""


def split(axes: Axes, shares: Sequence[float], *, across: bool = False, share_x: bool = False) -> list[Axes]:
    """Divide the room of some axes into rows, or into columns. They become the first of these."""
    if len(shares) == 1:
        return [axes]
    figure, box = axes.figure, axes.get_position()
    place = axes.get_subplotspec() or GridSpec(1, 1, figure.figure, *box.extents)[0]
    # A layout engine leaves room for labels by itself.
    gap = 0.02 if figure.figure.get_constrained_layout() else 0.45
    if across:
        grid = place.subgridspec(1, len(shares), width_ratios=shares, wspace=gap)
    else:
        grid = place.subgridspec(len(shares), 1, height_ratios=shares, hspace=gap)
    axes.set_subplotspec(grid[0])
    shared = axes if share_x else None
    return [axes, *(figure.add_subplot(grid[at], sharex=shared) for at in range(1, len(shares)))]


def line_up(plots: list[Axes]) -> None:
    """Give plots the same left and right edges, wherever their labels and colour bars push them."""
    for axes in plots:
        axes.set_axes_locator(partial(_between_common_edges, plots))


def _between_common_edges(plots: list[Axes], axes: Axes, _: object) -> Bbox:
    boxes, box = [plot.get_position(original=True) for plot in plots], axes.get_position(original=True)
    return Bbox.from_extents(max(one.x0 for one in boxes), box.y0, min(one.x1 for one in boxes), box.y1)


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


def draw_composite(stacked: list[Any], beside: list[Any], title: str, site: Site) -> Figure:
    """The views' `height` traits share out the height of each column."""
    figure = site.figure
    left, *right = split(site.axes, [1 - SIDE_SHARE, SIDE_SHARE] if beside else [1], across=True)
    others = set(figure.axes) - {left}
    _draw_column(stacked, left)
    line_up([axes for axes in figure.axes if axes not in others and axes.get_label() != "<colorbar>"])
    if beside:
        _draw_column(beside, right[0])
        right[0].set_box_aspect(min(TALLEST, site.size[1] / len(beside) / (SIDE_SHARE * site.size[0])))
    if title and site.is_whole_figure:
        figure.suptitle(plain(title), x=0.01, ha="left", fontsize=11)
    elif title:
        left.set_title(plain(title), loc="left", fontsize=11, pad=16)
    return figure


def _draw_column(views: list[Any], axes: Axes) -> None:
    for view, row in zip(views, split(axes, [view.height for view in views]), strict=True):
        view.snapshot(ax=row)
