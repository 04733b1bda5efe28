"""Cycles that lie over each other, as a chart shows them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....data import Axis, Span
from ....series.analysis.cycles import HIGH, LOW, MEDIAN, VALUES, Cycles, Profile
from ....series.ranges import open_range, open_span
from ....wire.colors import MUTED, PALETTE
from ...kinds.numbers import as_fractions
from ..listing import Listing

SERIES = {"median": MEDIAN, "10%": LOW, "90%": HIGH}
MAX_DRAWN = 1000
ALWAYS_DRAWN = 50
"""Where there are too many cycles to draw all, this many of the furthest from the median still are."""
MISSING = 65_535

_versions = count()


@dataclass(frozen=True, eq=False)
class Overlay:
    cycles: Cycles
    source: str
    """The label of the series."""
    shown: Axis
    """Of the source chart."""
    names: Sequence[str] | None = None
    period: str = ""
    version: int = field(default_factory=_versions.__next__)

    @cached_property
    def listing(self) -> Listing:
        return Listing(self.cycles.intervals, self.cycles.ranking, self.names, self.cycles.whole.distances)

    @cached_property
    def y_range(self) -> tuple[float, float]:
        """Of all cycles, but at most three times the band's, which a broken sensor would else flatten."""
        whole = self.cycles.whole
        (least, most), (low, high) = _range_of(whole.values), _range_of(whole.quantiles)
        is_flat = not np.fmax.reduce(whole.quantiles, axis=None) > np.fmin.reduce(whole.quantiles, axis=None)
        return (least, most) if is_flat else (max(least, low - (high - low)), min(most, high + (high - low)))

    def ranked(self) -> pd.DataFrame:
        names = {} if self.names is None else {"label": self.names}
        intervals = self.cycles.intervals.in_zone_of(self.shown)
        return intervals.frame({"distance": self.cycles.whole.distances, **names}).iloc[self.cycles.ranking]

    def profile(self, view: Span | None) -> Profile:
        """For a part of the cycles, at more of their samples than the whole has room for."""
        whole = self.cycles.whole
        offsets = whole.offsets if view is None else self.cycles.offsets(view)
        return whole if np.isin(offsets, whole.offsets).all() else self.cycles.read(offsets)

    def quantiles(self, detail: Profile) -> pd.DataFrame:
        """The series of an overlay's chart: those of the whole, with the detail where there is one."""
        whole = self.cycles.whole
        outside = (whole.offsets < detail.offsets[0]) | (whole.offsets > detail.offsets[-1])
        offsets = np.append(whole.offsets[outside], detail.offsets)
        quantiles = np.hstack([whole.quantiles[:, outside], detail.quantiles])
        order = np.argsort(offsets, kind="stable")
        name = "time since start" if self.cycles.axis.temporal else "since start"
        columns = {label: quantiles[row, order] for label, row in SERIES.items()}
        return pd.DataFrame(columns, self.cycles.axis.values(offsets[order]).rename(name))

    def drawn(self, profile: Profile) -> NDArray[np.int64]:
        """The furthest cycles, and others from all along the ranking."""
        ranking = self.cycles.ranking
        most = min(max(VALUES // len(profile.offsets), 2 * ALWAYS_DRAWN), MAX_DRAWN)
        if len(ranking) <= most:
            return ranking
        others = np.linspace(ALWAYS_DRAWN, len(ranking) - 1, most - ALWAYS_DRAWN).astype(np.intp)
        return np.append(ranking[:ALWAYS_DRAWN], ranking[others])

    def describe(self, profile: Profile) -> dict[str, Any]:
        """The `Cycles` of js/chart/tools/overlay/cycles.js."""
        axis, rows = self.cycles.axis, self.drawn(profile)
        values = np.vstack([profile.quantiles, profile.values[rows]])
        low, high = _range_of(values)
        levels = np.round(as_fractions(values, low, high) * (MISSING - 1))
        ends = axis.position(profile.offsets[0]), axis.position(profile.offsets[-1])
        return {
            "axis": axis.describe(),
            "sourceAxis": self.shown.describe(),
            "span": axis.encode(open_span(axis, ends)),
            "offsets": axis.offsets(profile.offsets, axis.position(0)),
            "range": (low, high),
            "levels": np.where(np.isnan(values), MISSING, levels).astype(np.uint16),
            "rows": self.listing.describe(rows),
        }

    def draw(self, axes: Any, view: Span) -> None:
        """On the matplotlib axes of a snapshot."""
        from matplotlib.collections import LineCollection

        profile = self.profile(view)
        x = self.cycles.axis.offsets(profile.offsets, view[0]) / float(view[1] - view[0])
        lines = [np.column_stack([x, values]) for values in profile.values[self.drawn(profile)]]
        alpha = float(np.clip(3 / np.sqrt(len(lines)), 0.1, 0.6))
        axes.add_collection(
            LineCollection(lines, colors=MUTED, linewidths=0.5, alpha=alpha, zorder=1), autolim=False
        )
        axes.fill_between(
            x, *profile.quantiles[[LOW, HIGH]], color=PALETTE[5], alpha=0.3, linewidth=0, zorder=1.5
        )


def _range_of(values: NDArray[np.float64]) -> tuple[float, float]:
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    return open_range(float(low), float(high), margin=0.04)
