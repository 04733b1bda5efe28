"""Hits, labels and cycles in a snapshot, whose x runs from 0 to 1 across the view."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import NDArray

from ...data import Span
from ...series.analysis.cycles import HIGH, LOW
from ...wire.colors import MUTED, PALETTE
from ...wire.figure import plain
from .overlay import Overlay

HIT = PALETTE[4]
LEAST_NAMED = 0.08
"""Names are written at least this share of the view apart."""


def draw_intervals(rows: list[Axes], tools: dict[str, Any], view: Span) -> None:
    """`tools` is the scene's. Its bands are fractions of the view and its length to either side."""
    hits, labels = tools["hits"], tools["labels"]
    if hits:
        _draw_bands(rows, 3 * hits["view"] - 1, HIT, at_top=False)
    if not labels:
        return
    for hue, bands in enumerate(labels["view"]):
        _draw_bands(rows, 3 * bands - 1, PALETTE[hue], at_top=True)
    near = labels["near"]
    ends = (near["x"].reshape(-1, 2) + float(int(near["origin"]) - view[0])) / float(view[1] - view[0])
    for hue in np.unique(near["hues"]):
        _draw_bands(rows, ends[near["hues"] == hue], PALETTE[hue], at_top=True)
    free, top = 0.0, rows[0].get_xaxis_transform()
    for (start, end), name in zip(np.maximum(ends, 0), near["names"], strict=True):
        if end > 0 and free <= start < 1:
            rows[0].text(start, 0.955, plain(name[:40]), transform=top, va="top", fontsize=7.5, clip_on=True)
            free = start + max(LEAST_NAMED, 0.008 * len(name[:40]))


def draw_cycles(axes: Axes, overlay: Overlay, view: Span) -> None:
    profile = overlay.profile(view)
    x = overlay.cycles.axis.offsets(profile.offsets, view[0]) / float(view[1] - view[0])
    lines = [np.column_stack([x, values]) for values in profile.values[overlay.drawn(profile)]]
    alpha = float(np.clip(3 / np.sqrt(len(lines)), 0.1, 0.6))
    axes.add_collection(
        LineCollection(lines, colors=MUTED, linewidths=0.5, alpha=alpha, zorder=1), autolim=False
    )
    axes.fill_between(
        x, *profile.quantiles[[LOW, HIGH]], color=PALETTE[5], alpha=0.3, linewidth=0, zorder=1.5
    )


def _draw_bands(rows: list[Axes], bands: NDArray[Any], color: str, *, at_top: bool) -> None:
    spans = [(start, end - start) for start, end in bands.tolist() if end >= 0 and start <= 1]
    for axes in rows:
        axes.broken_barh(
            spans, (0, 1), transform=axes.get_xaxis_transform(), color=color, alpha=0.15, linewidth=0
        )
    edge, place = (rows[0], (0.97, 0.03)) if at_top else (rows[-1], (0.0, 0.03))
    edge.broken_barh(spans, place, transform=edge.get_xaxis_transform(), color=color, linewidth=0.5)
