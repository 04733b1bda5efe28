"""Finds the very sample under the pointer, however many share its pixel."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...data import Span
from ...series import hierarchy
from ...series.catalogue import Series
from ...series.coordinates import take
from ...series.dataset import Dataset
from ...series.hierarchy.nodes import Hierarchy
from ...series.track import Run
from ...series.viewport import MAX, MIN, Viewport

MAX_READ = 1 << 14
MAX_LISTED = 12
X_WEIGHT = 3
"""A pixel sideways counts as this many up or down, so that the crosshair keeps to the pointer's time."""


@dataclass(frozen=True)
class Target:
    """The pointer, as one series' scale sees it."""

    series: Series
    value: float
    per_pixel: float
    log: bool


def probe(
    data: Dataset, span: Span, pixels: float, targets: list[Target], shown: list[Series]
) -> dict[str, Any] | None:
    """The sample nearest to the middle of `span`, which is `pixels` wide, and its row's `shown` values."""
    viewports = {index: Viewport(data.tracks[index], span, 1) for index in {t.series.track for t in targets}}
    best: tuple[float, Series, Run, int] | None = None
    for target in targets:
        viewport, log = viewports[target.series.track], target.log
        for cut in viewport.cuts:
            tree = cut.run.bounds_tree(target.series.column, log)
            start, stop = int(cut.slot_edges[0]), int(cut.slot_edges[-1])
            positions = np.arange(*_narrowed(tree, start, stop, target.value))
            across = (viewport.fractions(take(cut.run.x, positions)) - 0.5) * pixels * X_WEIGHT
            with np.errstate(all="ignore"):
                values = tree.values[positions].astype(np.float64)
                up = ((np.log10(values) if log else values) - target.value) / target.per_pixel
                distances = np.hypot(across, up)
            nearest = int(np.where(np.isfinite(distances), distances, np.inf).argmin())
            if distances[nearest] < (best[0] if best else np.inf):
                best = float(distances[nearest]), target.series, cut.run, int(positions[nearest])
    if best is None:
        return None
    _, found, run, position = best
    others = [series for series in shown if series.track == found.track and series != found]
    at = slice(position, position + 1)
    return {
        **data.tracks[found.track].axis.encode_all(take(run.x, [position])),
        "row": int(run.rows[position]),
        "values": [
            {"label": series.label, "value": run.trees[series.column].values[at]}
            for series in [found, *others][:MAX_LISTED]
        ],
    }


def _narrowed(tree: Hierarchy, start: int, stop: int, value: float) -> tuple[int, int]:
    """A range of rows that is short enough to read, and whose values come nearest to `value`."""
    while stop - start > MAX_READ:
        edges = np.linspace(start, stop, 34).astype(np.int64)
        bounds = hierarchy.measure(tree, edges)[0][:, [MIN, MAX]]
        low, high = (np.log10(bounds) if tree.log else bounds).T / 2
        misses = np.nan_to_num(np.maximum(np.maximum(low - value / 2, value / 2 - high), 0), nan=np.inf)
        part = int(np.lexsort([np.abs(np.arange(33) - 16), misses])[0])  # of equals, the most central
        start, stop = int(edges[part]), int(edges[part + 1])
    return start, stop
