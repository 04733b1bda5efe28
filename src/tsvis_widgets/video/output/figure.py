"""A video's window as a matplotlib figure."""

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap

from ...wire.figure import DPI, NotebookFigure, plain, quiet
from ...wire.ticks import round_ticks
from ..ordering.chains import Channels
from ..picture.film import Film, zoom_for
from ..picture.reduction import merge_lines
from ..picture.scale import HIGHEST, LOWEST, Codes

LABELS_PER_INCH = 6


def draw_figure(
    film: Film, rows: tuple[int, int], lines: range, cuts: Channels, palette: Codes, size: tuple[float, float]
) -> NotebookFigure:
    """Samples and lines are merged to fewer than the figure's pixels, so that resampling loses no spike."""
    figure = NotebookFigure(size)
    axes = quiet(figure.subplots())
    (start, stop), times, shown = rows, film.recording.times, slice(lines.start, lines.stop)
    zoom = zoom_for(stop - start, max(int(0.7 * DPI * size[0]), 1))
    cells = film.cells(start, stop, zoom)[shown]
    cells = merge_lines(cells, film.usual[shown], min(len(lines), max(int(0.7 * DPI * size[1]), 1)))
    extent = start, start + (cells.shape[1] << zoom), lines.stop, lines.start
    axes.imshow(palette[cells], extent=extent, aspect="auto", interpolation="nearest")
    axes.hlines(cuts, start, stop, colors="white", linewidths=1.5)

    labelled = lines[:: -(-len(lines) // max(int(LABELS_PER_INCH * size[1]), 1))]
    axes.set_yticks(np.add(labelled, 0.5), [plain(film.labels[line]) for line in labelled])
    ticks = round_ticks(
        times.axis, times.position(start), times.position(stop - 1), max(int(size[0] * 0.7), 2)
    )
    axes.set_xticks([times.row_at(at) + 0.5 for at, _ in ticks], [text for _, text in ticks])
    axes.set_xlim(start, stop)
    ramp = ListedColormap(palette[LOWEST : HIGHEST + 1] / 255)
    bar = figure.colorbar(ScalarMappable(cmap=ramp), ax=axes, pad=0.01, aspect=30)
    names = [{0: "min", 100: "max"}.get(int(p) if p in (0, 100) else -1, f"{p:g}%") for p in film.percentiles]
    bar.set_ticks([0, 1], labels=names, fontsize=8)
    return figure
