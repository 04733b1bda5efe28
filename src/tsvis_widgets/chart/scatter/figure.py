"""A scatter as a matplotlib figure. Import this only on use: matplotlib is an extra."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...wire.colors import MISSING, PALETTE
from ...wire.figure import DPI, Site, plain, quiet
from .plot import TIME_STEPS, ScatterPlot

FEW = 5000
"""Up to this many points are drawn as larger dots."""


def draw_figure(shown: ScatterPlot, title: str, size: tuple[float, float], ax: Axes | None) -> Figure:
    site = Site(size, ax)
    width, height = (max(round(DPI * inches), 1) for inches in site.size)
    plot = ScatterPlot(shown.chart, replace(shown.options, size=(width, height)))
    picture, axes = plot.picture(), quiet(site.axes)
    if picture["kind"] == "density":
        _draw_density(axes, picture)
    else:
        _draw_points(axes, picture, plot)
    axes.set(xlim=picture["limits"][0], ylim=picture["limits"][1])
    axes.set_xlabel(plain(picture["titles"][0]), fontsize=9)
    axes.set_ylabel(plain(picture["titles"][1]), fontsize=9)
    axes.set_title(plain(title), loc="left", fontsize=11)
    return site.figure


def _draw_density(axes: Axes, picture: dict[str, Any]) -> None:
    levels, most = picture["levels"], picture["most"]
    counts = np.ma.masked_where(levels == 0, most ** ((levels - 1.0) / 254))
    x, y = (
        np.linspace(low, high, count + 1)
        for (low, high), count in zip(picture["limits"], levels.shape, strict=True)
    )
    mesh = axes.pcolormesh(x, y, counts.T, cmap="viridis_r", norm="log", vmin=1, vmax=most, rasterized=True)
    axes.figure.colorbar(mesh, ax=axes, label="samples", pad=0.01).ax.tick_params(labelsize=8)


def _draw_points(axes: Axes, picture: dict[str, Any], plot: ScatterPlot) -> None:
    cells = np.divmod(np.flatnonzero(np.unpackbits(picture["bits"], bitorder="little")), picture["rows"])
    x, y = (
        np.interp(cell + 0.5, [0, count], ends)
        for cell, count, ends in zip(cells, plot.options.size, picture["limits"], strict=True)
    )
    levels = picture["levels"]
    style: dict[str, Any] = {"s": 9 if len(x) <= FEW else 1.5, "linewidths": 0, "rasterized": True}
    if picture["color"] == "time":
        order, (start, end) = np.argsort(levels, kind="stable"), plot.chart.span
        dots = axes.scatter(x[order], y[order], c=(levels[order] - 0.5) / TIME_STEPS, vmin=0, vmax=1, **style)
        ends = [str(plot.chart.axis.value(Fraction(at))) for at in (start, end)]
        axes.figure.colorbar(dots, ax=axes, pad=0.01).set_ticks([0, 1], labels=ends, fontsize=8)
    elif picture["color"] == "label":
        names = ["no label", *picture["classes"]]
        drawn = np.unique(levels).tolist()
        colors = [PALETTE[(level - 2) % len(PALETTE)] if level > 1 else MISSING for level in drawn]
        marks = [
            axes.scatter(x[levels == at], y[levels == at], color=color, **style)
            for at, color in zip(drawn, colors, strict=True)
        ]
        axes.legend(
            marks,
            [plain(names[level - 1]) for level in drawn],
            frameon=False,
            fontsize=8,
            markerscale=2,
            loc="upper left",
            bbox_to_anchor=(1, 1),
        )
    else:
        axes.scatter(x, y, color=PALETTE[0], **style)
