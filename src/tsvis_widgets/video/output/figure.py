"""A video's window as a matplotlib figure."""

import math

from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap

from ...wire.figure import DPI, NotebookFigure, plain, quiet
from ..picture.scale import HIGHEST, LOWEST
from ..recording.ruler import columns_of
from .shot import Shot

LABELS_PER_INCH = 6


def draw_figure(shot: Shot, size: tuple[float, float]) -> NotebookFigure:
    """Samples and lines are merged to fewer than the figure's pixels, so that resampling loses no spike."""
    figure = NotebookFigure(size)
    axes = quiet(figure.subplots())
    picture, lines = shot.picture, shot.lines
    width, height = (max(int(0.7 * DPI * inches), 1) for inches in size)
    zoom = picture.ruler.zoom_for(shot.places, width)
    columns = columns_of(shot.places, zoom)
    codes = picture.strip(zoom, columns).lines(lines).merged(height, picture.style.reduction)
    extent = math.ldexp(columns.start, zoom), math.ldexp(columns.stop, zoom), lines.stop, lines.start
    axes.imshow(shot.palette[codes], extent=extent, aspect="auto", interpolation="nearest")
    axes.hlines(shot.cuts, *shot.places, colors="white", linewidths=1.5)

    labels = shot.line_labels(max(int(LABELS_PER_INCH * size[1]), 1))
    axes.set_yticks([line + 0.5 for line, _ in labels], [plain(text) for _, text in labels])
    ticks = shot.time_ticks(shot.places, max(int(size[0] * 0.7), 2))
    axes.set_xticks([place for place, _ in ticks], [text for _, text in ticks])
    axes.set_xlim(*shot.places)
    if shot.title:
        axes.set_title(plain(shot.title), loc="left", fontsize=11)

    ramp = ListedColormap(shot.ramp[LOWEST : HIGHEST + 1] / 255)
    bar = figure.colorbar(ScalarMappable(cmap=ramp), ax=axes, pad=0.01, aspect=30)
    marks = shot.ramp_labels()
    bar.set_ticks([at for at, _ in marks], labels=[text for _, text in marks], fontsize=8)
    bar.set_label(plain(shot.unit), fontsize=8)
    return figure
