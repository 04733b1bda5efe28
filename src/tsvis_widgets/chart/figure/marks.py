"""A scene's layers on matplotlib axes, as js/chart/marks/ draws them in the page."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, to_hex, to_rgb
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...series.catalogue import Series
from ...wire.colors import PALETTE, figure_color
from ...wire.figure import plain
from ..scene.line import JOINED, SPREAD_PER_COLUMN

ToValues = Callable[[Any], Any]
"""From fractions of a y axis to the values there."""

ENVELOPE_ALPHA, BAND_ALPHA = 0.28, 0.4
SPIKE_REACH, SPIKE_RIVALS, SPIKE_MARGIN = 6, 2, 0.35
"""A column is a spike if few of its neighbours reach nearly as far from its mean."""
BRIEF = 3
"""A band of fewer columns is easy to miss."""
OFF = "#dfe2e5"
STATE_TINTS = (0.25, 0.6, 0.0)
"""How much white the states' colours hold, each time round the palette."""


def draw_scale(axes: Axes, scene: dict[str, Any], scale: dict[str, Any], colors: list[str]) -> None:
    (low, high), (picture,), log = scale["range"], scene["pictures"], scene["choices"]["log"]

    def values(fractions: Any) -> Any:
        on_scale = low + np.asarray(fractions, np.float64) * (high - low)
        return 10 ** on_scale.clip(max=300) if log else on_scale

    axes.set_yscale("log" if log else "linear")
    for layer in (layer for layer in picture["layers"] if layer["series"] in scale["series"]):
        color = colors[layer["series"]]
        if layer["kind"] == "line":
            _draw_line(axes, layer, values, color, step=scene["step"])
        elif layer["kind"] == "samples" and not layer["onLine"]:
            view = scene["span"]
            offsets = int(layer["origin"]) - int(view["origin"]) + layer["x"] - view["from"]
            axes.plot(offsets / (view["to"] - view["from"]), layer["values"], ".", color=color, markersize=3)
        elif layer["kind"] == "buckets":
            lit = np.flatnonzero(np.unpackbits(layer["bits"], bitorder="little"))
            column, row = np.divmod(lit, picture["height"])
            x, y = (column + 0.5) / picture["width"], values((row + 0.5) / picture["height"])
            axes.plot(x, y, "s", color=color, markersize=0.8, markeredgewidth=0, rasterized=True)
        elif layer["kind"] == "density":
            _draw_density(axes, layer, values)
    for limit in scale["limits"]:
        level = 10 ** limit["value"] if log else limit["value"]
        color = figure_color(limit["color"], "#d1242f")
        axes.axhline(level, color=color, linestyle="--", linewidth=0.8)
        axes.annotate(plain(limit["label"]), (1, level), ha="right", va="bottom", color=color, fontsize=8)
    axes.set_ylim(*values([0, 1]))


def draw_states(axes: Axes, scene: dict[str, Any], index: int, series: Series, own: str) -> dict[str, str]:
    """Returns the colour of each state in view. States that share a column share its height."""
    (picture,) = scene["pictures"]
    layer = next(layer for layer in picture["layers"] if layer["series"] == index)
    occurs = np.unpackbits(layer["sets"], axis=1, bitorder="little").astype(np.int64)
    edges, shares = layer["edges"] / picture["width"], 1 / np.maximum(occurs.sum(axis=1), 1)
    tops = 1 - (occurs.cumsum(axis=1) - 1) * shares[:, None]
    colors = {}
    for code in np.flatnonzero(occurs.any(axis=0)).tolist():
        color = state_color(code) if series.is_text else (OFF, own)[code]
        colors[(series.states or ())[code]] = color
        at = np.flatnonzero(occurs[:, code])
        # An edge of its own colour keeps a band of one column from falling between the figure's pixels.
        style: dict[str, Any] = {"color": color, "edgecolor": color, "linewidth": 0.3, "align": "edge"}
        axes.bar(edges[at], -shares[at], np.diff(edges)[at], tops[at, code], **style)
    for band, code in _brief_states(occurs, np.diff(layer["edges"])):
        color = colors[(series.states or ())[code]]
        axes.vlines([edges[band]] * 2, 0, 1, colors=["white", color], linewidths=[2.4, 1.2])
    axes.set(ylim=(0, 1), yticks=[])
    return colors


def _brief_states(occurs: NDArray[np.int64], widths: NDArray[Any]) -> list[tuple[int, int]]:
    """Each narrow band that lies between two wide ones, with the one state that is in neither."""
    own = occurs[1:-1] & ~(occurs[:-2] | occurs[2:])
    is_brief = (
        (widths[1:-1] < BRIEF) & (np.minimum(widths[:-2], widths[2:]) > 2 * BRIEF) & (own.sum(axis=1) == 1)
    )
    return [(int(band) + 1, int(own[band].argmax())) for band in np.flatnonzero(is_brief)]


def state_color(code: int) -> str:
    tint = STATE_TINTS[code // len(PALETTE) % len(STATE_TINTS)]
    red, green, blue = (own * (1 - tint) + tint for own in to_rgb(PALETTE[code % len(PALETTE)]))
    return to_hex((red, green, blue))


def _draw_line(axes: Axes, layer: dict[str, Any], values: ToValues, color: str, *, step: bool) -> None:
    joined = (layer["flags"] & JOINED).astype(bool)
    strength = 0.0
    if layer["band"] is not None:
        strength = min(math.log2(layer["count"] / len(joined) / SPREAD_PER_COLUMN) / 2, 1)
    x, y = layer["x"][:, [0, 0, 0, 1, 1]], layer["y"][:, [0, 0, 1, 2, 3]]
    style: dict[str, Any] = {"color": color, "drawstyle": "steps-post" if step else "default"}
    axes.plot(
        *_broken(x, values(y), joined), linewidth=0.8, alpha=1 - strength * (1 - ENVELOPE_ALPHA), **style
    )
    if layer["band"] is not None:
        band, x = layer["band"], layer["x"][:, [0, 0, 1]]
        axes.plot(*_broken(x, values(band[:, [0, 0, 2]]), joined), linewidth=0.8, alpha=BAND_ALPHA, **style)
        axes.plot(*_broken(x, values(band[:, [1, 1, 1]]), joined), linewidth=0.9, **style)
        for side, extreme in ((-1, layer["y"][:, 1]), (1, layer["y"][:, 2])):
            at = _spikes(side * extreme, side * band[:, 1])
            axes.vlines(x[at, 0], values(band[at, 1]), values(extreme[at]), color=color, linewidth=0.8)
    alone = ~joined
    alone[:-1] &= alone[1:]
    axes.plot(layer["x"][alone, 0], values(layer["y"][alone, 0]), ".", color=color, markersize=2)


def _broken(x: NDArray[Any], y: NDArray[Any], joined: NDArray[np.bool_]) -> tuple[Any, Any]:
    """Points by column as one path. Each column's first point is spare: it breaks the path where need be."""
    y[~joined, 0] = np.nan
    return x.astype(np.float64).ravel(), y.ravel()


def _spikes(tops: NDArray[Any], means: NDArray[Any]) -> NDArray[np.bool_]:
    around = sliding_window_view(np.pad(tops, SPIKE_REACH, constant_values=-np.inf), 2 * SPIKE_REACH + 1)
    rivals = (around >= (tops - SPIKE_MARGIN * (tops - means))[:, None]).sum(axis=1) - 1
    return np.asarray(rivals <= SPIKE_RIVALS)


def _draw_density(axes: Axes, layer: dict[str, Any], values: ToValues) -> None:
    counts = np.ma.masked_where(layer["levels"] == 0, layer["most"] ** ((layer["levels"] - 1.0) / 254))
    x, y = np.linspace(0, 1, layer["columns"] + 1), values(np.linspace(0, 1, layer["rows"] + 1))
    mesh = axes.pcolormesh(x, y, counts.T, cmap="viridis_r", norm=LogNorm(1, layer["most"]), rasterized=True)
    axes.figure.colorbar(mesh, ax=axes, label="samples", pad=0.01).ax.tick_params(labelsize=8)
