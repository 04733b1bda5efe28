"""A chart's view as a matplotlib figure, from the same filtered layers that the page draws."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.lines import Line2D

from ...data import Axis, Span
from ...wire.colors import MUTED, PALETTE, figure_color
from ...wire.figure import DPI, NotebookFigure, plain, quiet
from ...wire.ticks import round_ticks
from .line import JOINED
from .settings import SECOND


def picture_size(size: tuple[float, float], lanes: int) -> tuple[int, int]:
    """About the pixels of one lane."""
    return max(round(DPI * size[0]), 1), max(round(DPI * size[1] / lanes), 1)


def draw_figure(scene: dict[str, Any], axis: Axis, span: Span, size: tuple[float, float]) -> NotebookFigure:
    """x runs from 0 to 1 across the view, since matplotlib's dates cannot hold nanoseconds."""
    figure, scales, stacked = NotebookFigure(size), scene["scales"], scene["choices"]["stacked"]
    lanes = list(figure.subplots(len(scales) if stacked else 1, sharex=True, squeeze=False)[:, 0])
    colors = [
        figure_color(series["color"], PALETTE[i % len(PALETTE)]) for i, series in enumerate(scene["series"])
    ]
    names = [plain(f"{s['label']} ({s['unit']})" if s["unit"] else s["label"]) for s in scene["series"]]
    for lane in lanes:
        quiet(lane).grid(alpha=0.25, linewidth=0.5)
        lane.set_axisbelow(True)
        _draw_intervals(lane, scene, axis, span, labelled=lane is lanes[0])
    for index, scale in enumerate(scales):
        axes = lanes[index] if stacked else quiet(lanes[0].twinx()) if scale["key"] == SECOND else lanes[0]
        _draw_scale(axes, scene, scale, colors)
        if len(scale["series"]) == 1:
            axes.set_ylabel(names[scale["series"][0]], fontsize=9)

    shown = [index for scale in scales for index in scale["series"]]
    if len(shown) > 1 and not stacked:
        handles = [Line2D([], [], color=colors[i]) for i in shown]
        labels = [names[i] for i in shown]
        figure.legend(handles, labels, loc="outside lower center", ncols=5, frameon=False, fontsize=8)
    ticks = round_ticks(axis, *span, max(int(size[0] * 0.8), 2))
    lanes[-1].set_xticks(
        [float((at - span[0]) / (span[1] - span[0])) for at, _ in ticks], [text for _, text in ticks]
    )
    lanes[-1].set_xlim(0, 1)
    lanes[-1].set_xlabel(plain(scene["xLabel"]), fontsize=9)
    lanes[0].set_title(plain(scene["title"]), loc="left", fontsize=11)
    return figure


def _draw_scale(axes: Axes, scene: dict[str, Any], scale: dict[str, Any], colors: list[str]) -> None:
    (low, high), (picture,), log = scale["range"], scene["pictures"], scene["choices"]["log"]

    def values(fractions: Any) -> Any:
        on_scale = low + np.asarray(fractions, np.float64) * (high - low)
        return 10 ** on_scale.clip(max=300) if log else on_scale

    axes.set_yscale("log" if log else "linear")
    for layer in (layer for layer in picture["layers"] if layer["scale"] == scale["key"]):
        color = colors[layer["series"]] if "series" in layer else None
        if layer["kind"] == "line":
            x, y = _polyline(layer)
            axes.plot(
                x,
                values(y),
                color=color,
                linewidth=0.8,
                drawstyle="steps-post" if scene["step"] else "default",
            )
            alone = ~(layer["flags"] & JOINED).astype(bool)
            alone[:-1] &= alone[1:]
            axes.plot(layer["x"][alone, 0], values(layer["y"][alone, 0]), ".", color=color, markersize=2)
        elif layer["kind"] == "samples" and not layer["onLine"]:
            viewport = scene["span"]
            x = (int(layer["origin"]) - int(viewport["origin"]) + layer["x"] - viewport["from"]) / (
                viewport["to"] - viewport["from"]
            )
            axes.plot(x, layer["values"], ".", color=color, markersize=3)
        elif layer["kind"] == "buckets":
            lit = np.flatnonzero(np.unpackbits(layer["bits"], bitorder="little"))
            column, row = np.divmod(lit, picture["height"])
            x, y = (column + 0.5) / picture["width"], values((row + 0.5) / picture["height"])
            axes.plot(x, y, "s", color=color, markersize=0.8, markeredgewidth=0, rasterized=True)
        elif layer["kind"] == "density":
            counts = np.ma.masked_where(
                layer["levels"] == 0, layer["most"] ** ((layer["levels"] - 1.0) / 254)
            )
            x, y = np.linspace(0, 1, layer["columns"] + 1), values(np.linspace(0, 1, layer["rows"] + 1))
            mesh = axes.pcolormesh(
                x, y, counts.T, cmap="viridis_r", norm=LogNorm(1, layer["most"]), rasterized=True
            )
            axes.figure.colorbar(mesh, ax=axes, label="samples", pad=0.01).ax.tick_params(labelsize=8)
    for limit in scale["limits"]:
        level, color = (
            10 ** limit["value"] if log else limit["value"],
            figure_color(limit["color"], "#d1242f"),
        )
        axes.axhline(level, color=color, linestyle="--", linewidth=0.8)
        axes.annotate(plain(limit["label"]), (1, level), ha="right", va="bottom", color=color, fontsize=8)
    axes.set_ylim(*values([0, 1]))


def _polyline(layer: dict[str, Any]) -> tuple[Any, Any]:
    """Each column's first, min, max and last, with NaN before those that are not joined."""
    x = layer["x"][:, [0, 0, 0, 1, 1]].astype(np.float64)
    y = layer["y"][:, [0, 0, 1, 2, 3]].astype(np.float64)
    y[(layer["flags"] & JOINED) == 0, 0] = np.nan
    return x.ravel(), y.ravel()


def _draw_intervals(axes: Axes, scene: dict[str, Any], axis: Axis, span: Span, *, labelled: bool) -> None:
    selection = scene["choices"]["selection"]
    brushed = [{"span": selection, "label": "", "color": PALETTE[0]}] if selection else []
    for interval in [*scene["intervals"], *brushed]:
        start, end = (float((at - span[0]) / (span[1] - span[0])) for at in axis.decode(interval["span"]))
        if end < 0 or start > 1:
            continue
        if start == end:
            axes.axvline(start, color=figure_color(interval["color"], MUTED), linewidth=0.8)
        else:
            axes.axvspan(
                start, end, color=figure_color(interval["color"], PALETTE[4]), alpha=0.18, linewidth=0
            )
        if labelled:
            place: dict[str, Any] = {
                "xycoords": axes.get_xaxis_transform(),
                "xytext": (3, -3),
                "textcoords": "offset points",
            }
            axes.annotate(plain(interval["label"]), (max(start, 0), 1), va="top", fontsize=8, **place)
