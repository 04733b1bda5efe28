"""What a saved page holds of a chart's data. js/offline/chart.js answers the page from it."""

from typing import Any

from ...data import Span
from ...series.catalogue import Series, by_track
from ...series.dataset import Dataset
from ...series.ranges import MAX_SIDE, open_span
from .settings import Settings
from .sheets import BYTES_PER_COLUMN, Grid, SheetMaker

LEAST_COLUMNS = 64
MAX_LINE_COLUMNS = 1_000_000
GRIDS = {"points": Grid(1024), "density": Grid(256)}
GRID_BYTES = {"points": 1024 // 8, "density": 256}
BYTES_PER_SERIES = 800
"""For its JSON."""
ON_SCREEN_SHARE = 0.3
"""The lanes on screen get at least this much of the budget, however many others there are."""


def saved_sheets(data: Dataset, settings: Settings, budget: int) -> list[dict[str, Any]]:
    """The whole range; and if that is summarised and the chart is zoomed in, the view's surroundings."""
    (start, end), extent = settings.span, open_span(data.axis, data.extent)
    around = max(2 * start - end, extent[0]), min(2 * end - start, extent[1])
    zoomed = 0 < around[1] - around[0] < (extent[1] - extent[0]) / 2
    is_whole = _raw_bytes(SheetMaker(data, settings, extent)) <= budget
    spans: list[Span] = [extent, around] if zoomed and not is_whole else [extent]
    return [_sheet(SheetMaker(data, settings, span), budget // len(spans)) for span in spans]


def _raw_bytes(maker: SheetMaker) -> int:
    total = BYTES_PER_SERIES * len(maker.data.series)
    for index, members in by_track(maker.data.series).items():
        if runs := maker.data.tracks[index].runs:
            sizes = [max(run.trees[own.column].values.itemsize for run in runs) for own in members]
            total += (maker.viewport(index).size + 2 * len(runs)) * (16 + sum(sizes))
    return total


def _sheet(maker: SheetMaker, budget: int) -> dict[str, Any]:
    everything = maker.data.series
    if _raw_bytes(maker) <= budget:
        return maker.sheet([maker.samples(members) for members in by_track(everything).values()], [])
    shown = set(maker.settings.shown)
    budget -= BYTES_PER_SERIES * len(everything)
    for_shown = budget * max(ON_SCREEN_SHARE, len(shown) / len(everything)) if shown else 0
    shares = {
        True: for_shown / max(len(shown), 1),
        False: (budget - for_shown) / max(len(everything) - len(shown), 1),
    }
    return maker.sheet([], [own for s in everything for own in _summaries(maker, s, int(shares[s in shown]))])


def _summaries(maker: SheetMaker, series: Series, budget: int) -> list[dict[str, Any]]:
    """At as many columns as the budget buys. A boolean is saved twice, since it may come to share a lane."""
    summaries = []
    if series.states is not None:
        budget //= 1 if series.is_text else 2
        per_column = 4 + 4 + len(series.states) // 8 + 1
        summaries.append(maker.bands(series, max(min(budget // per_column, MAX_SIDE), LEAST_COLUMNS)))
    if not series.is_text:
        mode = maker.mode_of(series)
        affordable = budget // (BYTES_PER_COLUMN + GRID_BYTES.get(mode, 0))
        grid = GRIDS.get(mode) if affordable >= LEAST_COLUMNS else None
        columns = min(affordable, MAX_SIDE) if grid else min(budget // BYTES_PER_COLUMN, MAX_LINE_COLUMNS)
        summaries.append(maker.summary(series, maker.envelope(series, max(columns, LEAST_COLUMNS)), grid))
    return summaries
