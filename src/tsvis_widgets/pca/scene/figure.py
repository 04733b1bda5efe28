"""A map as a matplotlib figure."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colorbar import Colorbar
from matplotlib.colors import ListedColormap, Normalize, to_rgba_array
from matplotlib.lines import Line2D

from ...data.arrays import Integers, Mask, Reals
from ...wire.colors import MISSING, MUTED, PALETTE
from ...wire.figure import NotebookFigure, plain, quiet
from ..placement.limits import t2_limit
from ..results.contrast import shown_mask
from ..results.oddness import judge_stored
from ..stream import Stream
from .builder import retraced
from .look import DIMMED, RAMP, Look, color_range, coloring_in_use, colorings, diamonds, has_ring

MAX_ELLIPSES = 100
MAX_LARGE_RINGS = 400
MAX_ARROWS = 12
MAX_LEGEND = 20
NINETY_PERCENT = -2 * np.log(0.1)
"""The squared radius that holds nine tenths of a standard normal in the plane."""
RINGS = ListedColormap(colormaps["Reds"](np.linspace(0.2, 0.9, 64)))
SHADES = ListedColormap(colormaps["viridis"](np.linspace(*RAMP, 64))).with_extremes(bad=MISSING)


def draw_figure(stream: Stream, look: Look, size: tuple[float, float]) -> NotebookFigure:
    """It only looks at the stream, so later positions do not depend on it."""
    figure, records, layout = NotebookFigure(size), stream.records, stream.layout()
    axes = quiet(figure.subplots())
    if look.title:
        axes.set_title(plain(look.title), loc="left", fontsize=10, fontweight="bold")
    shown = shown_mask(stream)[look.rows]
    rows, selected = look.rows[shown], stream.subsets["selection"].mask(records)
    focused = selected[rows] if selected[rows].any() else ~look.outside[shown]
    opacity = np.where(focused, 1, DIMMED)
    points = layout.alignment.positions(layout.scores)
    area = float(np.clip(8000 / max(len(rows), 1), 1, 18))

    if "paths" in look.layers:
        _draw_paths(axes, retraced(stream, rows[~records.finished[rows]]), look.clutter)
    colors = _colors(axes, stream, look, shown)
    colors[:, 3] = 0.85 * opacity
    order = np.argsort(focused, kind="stable")
    x, y = points[rows[order]].T
    axes.scatter(x, y, area, colors[order], linewidths=0, rasterized=len(rows) > 10_000, gid="records")
    uncertainty = np.zeros(len(records))
    uncertainty[layout.partial] = layout.estimates.uncertainty(stream.learner.beta.value)
    ringed = ~layout.complete[rows] & has_ring(records.finished[rows], uncertainty[rows])
    _draw_rings(axes, points[rows[ringed]], uncertainty[rows[ringed]], opacity[ringed])
    if "ellipses" in look.layers:
        _draw_errors(
            axes,
            stream,
            points,
            rows[selected[rows] & ~layout.complete[rows] if selected[rows].any() else ringed],
        )
    if "limits" in look.layers and len(rows):
        oddness = judge_stored(stream, int(rows[0])).oddness[rows - rows[0]]
        marked = diamonds(oddness, ~records.finished[rows] | selected[rows])
        x, y = points[rows[marked]].T
        ink = _faded(to_rgba_array([MUTED] * len(marked)), opacity[marked] * (0.5 if len(marked) > 50 else 1))
        axes.scatter(x, y, 3 * area + 8, "none", marker="D", edgecolors=ink, linewidths=0.6, gid="diamonds")
    _draw_model(axes, stream, look.layers)
    if bounds := look.bounds:
        corners = [[bounds["left"], bounds["bottom"]], [bounds["right"], bounds["top"]]]
        axes.dataLim.set_points(np.array(corners))
        axes.margins(0)
    axes.set_aspect("equal", adjustable="datalim")
    return figure


def _colors(axes: Axes, stream: Stream, look: Look, shown: Mask) -> Reals:
    """Each shown record's colour. It also draws the legend or the colour bar that explains them."""
    rows, coloring = look.rows[shown], coloring_in_use(look.color_by, colorings(stream, look.labels))
    if coloring == "label" and look.labels is not None:
        return _by_class(axes, look.labels.at(look.times[shown]), dict(enumerate(look.labels.names)))
    if coloring == "group":
        return _by_class(axes, stream.records.groups[rows], stream.groups.labels)
    if coloring is None or (scale := stream.coloring.scale) is None:
        return np.repeat(to_rgba_array(PALETTE[0]), len(rows), axis=0)
    low, high = color_range(stream, int(look.rows[0]) if len(look.rows) else 0)
    reach = 0 if high > low else max(abs(low), 1)  # a constant gets the middle colour
    shades = ScalarMappable(Normalize(low - reach, high + reach), SHADES)
    bar = _color_bar(axes, shades, plain(scale.name))
    if scale.axis.temporal:
        ends = [scale.value(end) for end in (low, high)]
        bar.set_ticks([low, high], labels=[str(end).replace(" ", "\n", 1) for end in ends])
    return np.array(shades.to_rgba(np.ma.masked_invalid(stream.coloring.values(stream.records, rows))))


def _by_class(axes: Axes, codes: Integers, names: Mapping[int, object]) -> Reals:
    if present := np.unique(codes[codes >= 0]).tolist()[:MAX_LEGEND]:
        dots = [Line2D([], [], color=PALETTE[code % len(PALETTE)], marker=".", ls="") for code in present]
        labels = [f" {plain(names[code])}" for code in present]  # a leading _ would hide one
        axes.figure.legend(
            dots, labels, loc="outside lower center", ncols=5, frameon=False, fontsize=8, handletextpad=0
        )
    return np.asarray(to_rgba_array([*PALETTE, MISSING])[np.where(codes < 0, -1, codes % len(PALETTE))])


def _color_bar(axes: Axes, colors: ScalarMappable, label: str) -> Colorbar:
    bar = axes.figure.colorbar(colors, ax=axes, shrink=0.5, pad=0.01, aspect=24)
    bar.set_label(label, size=8, color=MUTED)
    bar.ax.tick_params(colors=MUTED, labelsize=8)
    bar.ax.spines[:].set_visible(False)
    return bar


def _faded(colors: Reals, opacity: Reals) -> Any:
    colors[:, 3] = opacity
    return colors


def _draw_paths(axes: Axes, paths: dict[str, Any], clutter: float) -> None:
    """Without those that are shorter than the share `clutter` of the longest."""
    positions, owners = paths["positions"], np.repeat(np.arange(len(paths["keys"])), paths["stages"])
    if len(steps := np.flatnonzero(owners[:-1] == owners[1:])):
        lengths = np.bincount(owners[steps], np.hypot(*(positions[steps + 1] - positions[steps]).T))
        steps = steps[lengths[owners[steps]] >= clutter * lengths.max()]
        segments: Any = np.stack([positions[steps], positions[steps + 1]], axis=1)
        colors: Any = RINGS(paths["uncertainty"][steps])
        axes.add_collection(LineCollection(segments, colors=colors, linewidths=0.9, zorder=0.5, gid="paths"))


def _draw_rings(axes: Axes, points: Reals, uncertainty: Reals, opacity: Reals) -> None:
    if len(points):
        (x, y), colors = points.T, _faded(RINGS(uncertainty), opacity)
        area, width = (70, 1.3) if len(points) <= MAX_LARGE_RINGS else (12, 0.5)
        axes.scatter(x, y, area, facecolors="none", edgecolors=colors, linewidths=width, gid="rings")
        _color_bar(axes, ScalarMappable(cmap=RINGS), "uncertainty")


def _draw_errors(axes: Axes, stream: Stream, points: Reals, rows: Integers) -> None:
    layout, rows = stream.layout(), rows[-MAX_ELLIPSES:]
    errors = layout.alignment.covariances(layout.estimates.errors[layout.partial.searchsorted(rows)])
    for (x, y), (xx, yy, xy) in zip(points[rows], errors, strict=True):
        _draw_ellipse(axes, (x, y), NINETY_PERCENT * np.array([[xx, xy], [xy, yy]]), "-")


def _draw_model(axes: Axes, stream: Stream, layers: Collection[str]) -> None:
    layout = stream.layout()
    plane, matrix, centre = layout.plane, layout.alignment.matrix, layout.alignment.offset
    limit = t2_limit(plane, stream.options.confidence)
    if "limits" in layers and stream.judge is None and np.isfinite(limit):
        _draw_ellipse(
            axes, (centre.real, centre.imag), limit * matrix.T @ np.diag(plane.variances) @ matrix, "--"
        )
    if "arrows" in layers and plane.loadings.any():
        arrows = plane.loadings.T @ matrix
        lengths = np.hypot(*arrows.T)
        arrows *= 2 * np.sqrt(plane.variances[0]) * abs(layout.alignment.turn) / lengths.max()
        for feature in np.argsort(-lengths)[:MAX_ARROWS]:
            tip, pointer = centre + complex(*arrows[feature]), {"arrowstyle": "<-", "color": MUTED}
            label = plain(stream.schema.labels[feature])
            axes.annotate(
                label, (centre.real, centre.imag), (tip.real, tip.imag), arrowprops=pointer, fontsize=8
            )


def _draw_ellipse(axes: Axes, centre: tuple[float, float], spread: Any, style: str) -> None:
    if np.isfinite(spread).all():
        variances, directions = np.linalg.eigh(spread)
        angles = np.linspace(0, 2 * np.pi, 100)
        x, y = directions * np.sqrt(variances.clip(0)) @ [np.cos(angles), np.sin(angles)]
        axes.plot(centre[0] + x, centre[1] + y, style, color=MUTED, linewidth=0.6)
