"""Many runs of one series on their common axis, with the median and the band of the reference."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...data.arrays import Integers, Reals, thin
from ...series.comparison.band import HIGH, LOW, MEDIAN
from ...series.comparison.comparison import Comparison
from ...series.ranges import open_range
from ...wire.colors import MISSING, MUTED, PALETTE
from ..lanes.arrangement import AddedLane
from .kind import FigurePanel, Kind, Layer, Mark, Reach
from .numbers import as_fractions

NO_VALUE = 65_535
"""Among levels, which divide a range into this many steps."""
VALUES = 24_000
"""A live lane sends about this many."""
MOST_DRAWN = 120
ODDEST_DRAWN = 30
"""Where there are too many runs to draw all, this many of the oddest still are."""
REACH = 20
"""Values are sent as far as this many heights of the lane from it."""


@dataclass(frozen=True)
class RunColors:
    """The `Coloring` of js/chart/kinds/runs.js."""

    shades: NDArray[np.float32]
    """For each run: its place among the `names`, or from 0 to 1 on a ramp. NaN is grey."""
    names: list[str]
    """Of the classes, or of the ramp's two ends."""
    is_ramp: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class RunsLane(AddedLane):
    comparison: Comparison
    place: int
    """Of its series in the comparison."""
    colors: RunColors | None
    selected: list[int]


class RunsKind(Kind[RunsLane]):
    least_height = 76

    def reach(self, subject: RunsLane, width: int) -> Reach:
        """At most three times the band's height, which one broken sensor would else flatten."""
        comparison, points = subject.comparison, self._points(subject)
        values = comparison.aligned(subject.place, _drawn(subject, MOST_DRAWN))[:, points]
        forward = comparison.aligned(subject.place, _forward(subject))[:, points]
        band = _band(subject)[:, points]
        (least, most), (low, high) = _range_of(values), _range_of(band)
        if high > low:
            least, most = max(least, 2 * low - high), min(most, 2 * high - low)
        bounds = _range_of(np.append(forward, [least, most, low, high]))
        return Reach(open_range(*bounds, margin=0.04), int(np.count_nonzero(~np.isnan(values))))

    def layers(self, mark: Mark[RunsLane], width: int, height: int) -> list[Layer]:
        runs = _drawn(mark.subject, MOST_DRAWN)
        return [self._layer(mark, runs, min(width, max(VALUES // len(runs), 200)))]

    def saved(self, subject: RunsLane, budget: int) -> list[Layer]:
        """As many runs as fit, since the page may bring any of them forward."""
        mark, values = Mark(subject, self.reach(subject, 0).bounds), budget // 3
        runs = _drawn(subject, max(values // 200, ODDEST_DRAWN))
        return [self.placed(mark, self._layer(mark, runs, max(values // len(runs), 50)))]

    def _points(self, lane: RunsLane) -> Integers:
        """Those in view, and one more on either side."""
        grid, count = lane.comparison.grid, lane.comparison.points
        ends = [float(end / grid.elapsed.scale) for end in self.excerpt.span]
        first, last = np.searchsorted(grid.coordinates(np.arange(count)), ends)
        return np.arange(max(min(first, count) - 1, 0), min(last + 1, count))

    def _layer(self, mark: Mark[RunsLane], runs: list[int], columns: int) -> Layer:
        lane, points = mark.subject, thin(self._points(mark.subject), columns)
        comparison, axis = lane.comparison, lane.comparison.grid.elapsed
        values = np.vstack([_band(lane), comparison.aligned(lane.place, runs)])[:, points]
        (least, most), (low, high) = _range_of(values), mark.y_range
        low, high = open_range(max(least, low - REACH * (high - low)), min(most, high + REACH * (high - low)))
        levels = np.round(as_fractions(values, low, high).clip(0, 1) * (NO_VALUE - 1))
        blamed = np.full((len(runs), 2), np.nan)
        for row, one in zip(blamed, (comparison.runs[at] for at in runs), strict=True):
            if one.blame == lane.place:
                row[:] = (
                    comparison.grid.coordinates(one.placement.phases[list(one.verdict.rows)]) * axis.scale
                )
        return {
            "kind": "runs",
            "lines": {
                "offsets": axis.offsets(comparison.grid.coordinates(points), axis.position(0)),
                "range": (low, high),
                "levels": np.where(np.isnan(values), NO_VALUE, levels).astype(np.uint16),
                "rows": {"ids": np.array(runs, float)},
            },
            "names": [comparison.labels[at] for at in runs],
            "blamed": blamed.ravel(),
            "look": {"coloring": lane.colors and vars(lane.colors), "forward": _forward(lane)},
        }

    @staticmethod
    def draw(panel: FigurePanel[RunsLane], layer: Layer) -> dict[str, str]:
        from matplotlib.collections import LineCollection

        axes, lane, lines = panel.axes, panel.subject, layer["lines"]
        start, end = lane.comparison.grid.elapsed.decode(layer["span"])
        x = (lines["offsets"] - float(start)) / float(end - start)
        values = np.interp(lines["levels"], (0, NO_VALUE - 1), lines["range"], right=np.nan)
        runs, key = lines["rows"]["ids"].astype(int).tolist(), {}
        colors = [_color(lane.colors, lane.colors.shades[at]) if lane.colors else MUTED for at in runs]
        alpha = float(np.clip(3 / np.sqrt(len(runs)), 0.1, 0.6)) * (1.5 if lane.colors else 1)
        paths = [np.column_stack([x, run]) for run in values[3:]]
        axes.add_collection(LineCollection(paths, colors=colors, linewidths=0.5, alpha=alpha), autolim=False)
        axes.fill_between(x, values[LOW], values[HIGH], color=PALETTE[5], alpha=0.3, linewidth=0)
        axes.plot(x, values[MEDIAN], color="black", linewidth=0.9, linestyle="--")
        for at in _forward(lane):
            axes.plot(x, values[3 + runs.index(at)], color="black", linewidth=1.1)
            key[lane.comparison.labels[at]] = "black"
        key |= (
            {name: _color(lane.colors, at) for at, name in enumerate(lane.colors.names)}
            if lane.colors
            else {}
        )
        return key if lane.place == 0 else {}


def _color(colors: RunColors, shade: float) -> str:
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    if np.isnan(shade):
        return MISSING
    return (
        to_hex(colormaps["viridis"](0.92 * shade)) if colors.is_ramp else PALETTE[int(shade) % len(PALETTE)]
    )


def _forward(lane: RunsLane) -> list[int]:
    """The runs that stand out: the selected ones, or else those that are still going."""
    going = range(len(lane.comparison.analysis.runs), len(lane.comparison.runs))
    return (lane.selected or list(going))[:MOST_DRAWN]


def _drawn(lane: RunsLane, most: int) -> list[int]:
    """The oddest runs, others from all along the ranking, and those that stand out."""
    ranking = lane.comparison.ranking
    others = thin(np.array(ranking[ODDEST_DRAWN:], np.int64), most - ODDEST_DRAWN).tolist()
    return list(dict.fromkeys([*ranking[:ODDEST_DRAWN], *others, *_forward(lane)]))


def _band(lane: RunsLane) -> Reals:
    """A run that is still going may have outlasted it."""
    band = lane.comparison.analysis.band[:, :, lane.place]
    return np.pad(band, [(0, 0), (0, lane.comparison.points - band.shape[1])], constant_values=np.nan)


def _range_of(values: Reals) -> tuple[float, float]:
    return float(np.fmin.reduce(values, axis=None)), float(np.fmax.reduce(values, axis=None))
