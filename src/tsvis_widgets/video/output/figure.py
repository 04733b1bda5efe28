"""A video's window as a matplotlib figure."""

import math

from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap

from ...wire.figure import DPI, NotebookFigure, plain, quiet
from ..picture.scale import HIGHEST, LOWEST
from ..recording.ruler import columns_of
from .view import FrozenView

LABELS_PER_INCH = 6


def draw_figure(view: FrozenView, size: tuple[float, float]) -> NotebookFigure:
    """Samples and lines are merged to fewer than the figure's pixels, so that resampling loses no spike."""
    figure = NotebookFigure(size)
    axes = quiet(figure.subplots())
    picture, lines = view.picture, view.lines
    width, height = (max(int(0.7 * DPI * inches), 1) for inches in size)
    zoom = picture.ruler.zoom_for(view.places, width)
    columns = columns_of(view.places, zoom)
    codes = picture.strip(zoom, columns).lines(lines).merged(height, picture.style.reduction)
    extent = math.ldexp(columns.start, zoom), math.ldexp(columns.stop, zoom), lines.stop, lines.start
    axes.imshow(view.palette[codes], extent=extent, aspect="auto", interpolation="nearest")
    axes.hlines(view.cuts, *view.places, colors="white", linewidths=1.5)

    labels = view.line_labels(max(int(LABELS_PER_INCH * size[1]), 1))
    axes.set_yticks([line + 0.5 for line, _ in labels], [plain(text) for _, text in labels])
    ticks = view.time_ticks(view.places, max(int(size[0] * 0.7), 2))
    axes.set_xticks([place for place, _ in ticks], [text for _, text in ticks])
    axes.set_xlim(*view.places)
    if view.title:
        axes.set_title(plain(view.title), loc="left", fontsize=11)

    ramp = ListedColormap(view.ramp[LOWEST : HIGHEST + 1] / 255)
    bar = figure.colorbar(ScalarMappable(cmap=ramp), ax=axes, pad=0.01, aspect=30)
    marks = view.ramp_labels()
    bar.set_ticks([at for at, _ in marks], labels=[text for _, text in marks], fontsize=8)
    bar.set_label(plain(view.unit), fontsize=8)
    return figure
