"""A map as a matplotlib figure."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap

from ...wire.colors import MISSING, MUTED, PALETTE
from ...wire.figure import NotebookFigure, plain, quiet
from .. import reports
from ..placement.limits import t2_limit
from ..stream import Stream
from .builder import retraced

MAX_ELLIPSES = 100
MAX_ODD_MARKS = 150
MAX_ARROWS = 12
MAX_LEGEND = 20
NINETY_PERCENT = -2 * np.log(0.1)
"""The squared radius that holds nine tenths of a standard normal in the plane."""
RINGS = ListedColormap(colormaps["Reds"](np.linspace(0.2, 0.9, 64)))


class Look(NamedTuple):
    """How the page shows the map."""

    hidden: list[Any]
    hidden_groups: list[int]
    selection: list[Any]
    layers: Collection[str]
    bounds: dict[str, float]
    """The left, right, bottom and top of the view. Empty for the whole map."""


def draw_figure(stream: Stream, look: Look, size: tuple[float, float]) -> NotebookFigure:
    figure, records = NotebookFigure(size), stream.records
    axes = quiet(figure.subplots())
    shown = reports.positions(stream).assign(code=records.groups, finished=records.finished)
    visible = ~shown.index.isin(look.hidden) & ~np.isin(records.groups, look.hidden_groups)
    shown, selection = shown[visible], look.selection
    if "paths" in look.layers:
        _draw_paths(axes, retraced(stream, np.flatnonzero(visible & ~records.finished)))
    labels, area = list(stream.groups), float(np.clip(8000 / max(len(shown), 1), 1, 18))
    for code in np.unique(shown["code"]):
        group = shown[shown["code"] == code]
        color = PALETTE[code % len(PALETTE)] if code >= 0 else MISSING if labels else PALETTE[0]
        opacity = np.where(group.index.isin(selection) | (not selection), 0.85, 0.15)
        style = {"color": color, "linewidths": 0, "rasterized": len(shown) > 10_000}
        axes.scatter(group["x"], group["y"], area, alpha=opacity, **style)  # type: ignore[arg-type]
        if 0 <= code < MAX_LEGEND:
            label = f" {plain(labels[code])}"  # a leading _ would hide it
            axes.scatter([], [], 18, color=color, label=label)
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=8, handletextpad=0)
    _draw_unfinished(axes, shown[~shown["finished"]], "ellipses" in look.layers)
    if "limits" in look.layers:
        odd = shown[reports.diagnose(stream, None)["odd"].to_numpy()[visible]][-MAX_ODD_MARKS:]
        axes.scatter(odd["x"], odd["y"], 3 * area + 8, "none", marker="D", edgecolors=MUTED, linewidths=0.6)
    _draw_model(axes, stream, look.layers)
    if bounds := look.bounds:
        axes.dataLim.set_points(
            np.array([[bounds["left"], bounds["bottom"]], [bounds["right"], bounds["top"]]])
        )
        axes.margins(0)
    axes.set_aspect("equal", adjustable="datalim")
    return figure


def _draw_paths(axes: Axes, paths: dict[str, Any]) -> None:
    positions, owners = paths["positions"], np.repeat(paths["keys"], paths["stages"])
    if len(steps := np.flatnonzero(owners[:-1] == owners[1:])):
        segments: Any = np.stack([positions[steps], positions[steps + 1]], axis=1)
        colors: Any = RINGS(paths["uncertainty"][steps])
        axes.add_collection(LineCollection(segments, colors=colors, linewidths=0.9, zorder=0.5))


def _draw_unfinished(axes: Axes, records: pd.DataFrame, ellipses: bool) -> None:
    if records.empty:
        return
    colors: Any = RINGS(records["uncertainty"].to_numpy())
    axes.scatter(records["x"], records["y"], 70, facecolors="none", edgecolors=colors, linewidths=1.3)
    bar = axes.figure.colorbar(ScalarMappable(cmap=RINGS), ax=axes, shrink=0.5, pad=0.01)
    bar.set_label("uncertainty", size=8, color=MUTED)
    bar.ax.tick_params(colors=MUTED, labelsize=8)
    if ellipses:
        for x, y, xx, yy, xy in records[["x", "y", "var_x", "var_y", "cov_xy"]].to_numpy()[-MAX_ELLIPSES:]:
            _draw_ellipse(axes, (x, y), NINETY_PERCENT * np.array([[xx, xy], [xy, yy]]), "-")


def _draw_model(axes: Axes, stream: Stream, layers: Collection[str]) -> None:
    layout = stream.layout()
    plane, matrix, centre = layout.plane, layout.alignment.matrix, layout.alignment.offset
    if "limits" in layers and np.isfinite(limit := t2_limit(plane, stream.options.confidence)):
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
