"""A map as a matplotlib figure."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colorbar import Colorbar
from matplotlib.colors import ListedColormap, Normalize, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...data.arrays import Integers, Reals
from ...ports import Stretch
from ...wire.colors import MISSING, MUTED, PALETTE
from ...wire.figure import Site, plain, quiet
from ..plane import t2_limit
from ..results import score_stored, shown_mask
from ..state import MapState
from .sender import DIMMED, RAMP, RecordSender, color_range, colorings, diamonds, has_ring, retraced

MAX_ELLIPSES = 100
MAX_LARGE_RINGS = 400
MAX_ARROWS = 12
MAX_LEGEND = 20
NINETY_PERCENT = -2 * np.log(0.1)
"""The squared radius that holds nine tenths of a standard normal in the plane."""
RINGS = ListedColormap(colormaps["Reds"](np.linspace(0.2, 0.9, 64)))
SHADES = ListedColormap(colormaps["viridis"](np.linspace(*RAMP, 64))).with_extremes(bad=MISSING)


@dataclass(frozen=True)
class FigureOptions:
    """What a figure needs of a widget, besides its state."""

    title: str
    layers: list[str]
    clutter: float
    color_by: str
    bounds: dict[str, float]
    """The left, right, bottom and top of the picture. It is empty for the whole map."""
    linked_range: Stretch | None


def draw_figure(sender: RecordSender, options: FigureOptions, site: Site) -> Figure:
    """It only looks at the state, so later positions do not depend on it."""
    state, clock = sender.state, sender.clock
    axes, records, layout = quiet(site.axes), state.records, state.layout()
    if options.title:
        axes.set_title(plain(options.title), loc="left", fontsize=10, fontweight="bold")
    rows = sender.first_row + np.flatnonzero(shown_mask(state)[sender.first_row :])
    selected = state.subsets["selection"].mask(records)
    if (times := clock.times(state, rows)) is None:
        times = np.full(len(rows), np.nan)
    focused = selected[rows] if selected[rows].any() else ~clock.outside(times, options.linked_range)
    opacity = np.where(focused, 1, DIMMED)
    points = layout.positions
    area = float(np.clip(8000 / max(len(rows), 1), 1, 18))

    if "paths" in options.layers:
        _draw_paths(axes, retraced(state, rows[~records.finished[rows]]), options.clutter)
    colors = _colors(site, sender, options.color_by, rows, times)
    colors[:, 3] = 0.85 * opacity
    order = np.argsort(focused, kind="stable")
    x, y = points[rows[order]].T
    axes.scatter(x, y, area, colors[order], linewidths=0, rasterized=len(rows) > 10_000, gid="records")
    uncertainty = np.zeros(len(records))
    uncertainty[layout.partial] = layout.estimates.uncertainty(state.learner.beta.value)
    ringed = ~layout.complete[rows] & has_ring(records.finished[rows], uncertainty[rows])
    _draw_rings(axes, points[rows[ringed]], uncertainty[rows[ringed]], opacity[ringed])
    if "ellipses" in options.layers:
        chosen = selected[rows] & ~layout.complete[rows] if selected[rows].any() else ringed
        _draw_errors(axes, state, points, rows[chosen])
    if "limits" in options.layers and len(rows):
        oddness = score_stored(state, int(rows[0])).oddness[rows - rows[0]]
        marked = diamonds(oddness, ~records.finished[rows] | selected[rows])
        x, y = points[rows[marked]].T
        ink = _faded(to_rgba_array([MUTED] * len(marked)), opacity[marked] * (0.5 if len(marked) > 50 else 1))
        axes.scatter(x, y, 3 * area + 8, "none", marker="D", edgecolors=ink, linewidths=0.6, gid="diamonds")
    _draw_model(axes, state, options.layers)
    if bounds := options.bounds:
        corners = [[bounds["left"], bounds["bottom"]], [bounds["right"], bounds["top"]]]
        axes.dataLim.set_points(np.array(corners))
        axes.margins(0)
    axes.set_aspect("equal", adjustable="datalim")
    return site.figure


def _colors(site: Site, sender: RecordSender, color_by: str, rows: Integers, times: Reals) -> Reals:
    """Each shown record's colour. It also draws the legend or the colour bar that explains them."""
    state, labels = sender.state, sender.clock.label_steps()
    available = colorings(state, labels)
    coloring = color_by if color_by in available else next(iter(available), None)
    if coloring == "label" and labels is not None:
        return _by_class(site, labels.at(times), dict(enumerate(labels.names)))
    if coloring == "group":
        return _by_class(site, state.records.groups[rows], state.groups.labels)
    if coloring is None or (scale := state.coloring.scale) is None:
        return np.repeat(to_rgba_array(PALETTE[0]), len(rows), axis=0)
    low, high = color_range(state, sender.first_row)
    reach = 0 if high > low else max(abs(low), 1)  # a constant gets the middle colour
    shades = ScalarMappable(Normalize(low - reach, high + reach), SHADES)
    bar = _color_bar(site.axes, shades, plain(scale.name))
    if scale.axis.temporal:
        ends = [scale.value(end) for end in (low, high)]
        bar.set_ticks(
            [low, high], labels=["\n".join(str(end).removeprefix("0 days ").rsplit(" ", 1)) for end in ends]
        )
    return np.array(shades.to_rgba(np.ma.masked_invalid(state.coloring.values(state.records, rows))))


def _by_class(site: Site, codes: Integers, names: Mapping[int, object]) -> Reals:
    if present := np.unique(codes[codes >= 0]).tolist()[:MAX_LEGEND]:
        dots = [Line2D([], [], color=PALETTE[code % len(PALETTE)], marker=".", ls="") for code in present]
        labels = [f" {plain(names[code])}" for code in present]  # a leading _ would hide one
        style: dict[str, Any] = {"frameon": False, "fontsize": 8, "handletextpad": 0}
        if site.is_whole_figure:
            site.figure.legend(dots, labels, loc="outside lower center", ncols=5, **style)
        else:
            site.axes.legend(dots, labels, loc="upper right", **style)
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


def _draw_errors(axes: Axes, state: MapState, points: Reals, rows: Integers) -> None:
    layout, rows = state.layout(), rows[-MAX_ELLIPSES:]
    errors = layout.alignment.covariances(layout.estimates.errors[layout.partial.searchsorted(rows)])
    for (x, y), (xx, yy, xy) in zip(points[rows], errors, strict=True):
        _draw_ellipse(axes, (x, y), NINETY_PERCENT * np.array([[xx, xy], [xy, yy]]), "-")


def _draw_model(axes: Axes, state: MapState, layers: Collection[str]) -> None:
    layout = state.layout()
    plane, matrix, centre = layout.plane, layout.alignment.matrix, layout.alignment.offset
    limit = t2_limit(plane, state.options.confidence)
    if "limits" in layers and state.scoring is None and np.isfinite(limit):
        _draw_ellipse(
            axes, (centre.real, centre.imag), limit * matrix.T @ np.diag(plane.variances) @ matrix, "--"
        )
    if "arrows" in layers and plane.loadings.any():
        arrows = plane.loadings.T @ matrix
        lengths = np.hypot(*arrows.T)
        arrows *= 2 * np.sqrt(plane.variances[0]) * abs(layout.alignment.turn) / lengths.max()
        for feature in np.argsort(-lengths)[:MAX_ARROWS]:
            tip, pointer = centre + complex(*arrows[feature]), {"arrowstyle": "<-", "color": MUTED}
            label = plain(state.schema.labels[feature])
            axes.annotate(
                label, (centre.real, centre.imag), (tip.real, tip.imag), arrowprops=pointer, fontsize=8
            )


def _draw_ellipse(axes: Axes, centre: tuple[float, float], spread: Any, style: str) -> None:
    if np.isfinite(spread).all():
        variances, directions = np.linalg.eigh(spread)
        angles = np.linspace(0, 2 * np.pi, 100)
        x, y = directions * np.sqrt(variances.clip(0)) @ [np.cos(angles), np.sin(angles)]
        axes.plot(centre[0] + x, centre[1] + y, style, color=MUTED, linewidth=0.6)
