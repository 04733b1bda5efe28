"""Sheets: series over a span, in enough detail for the page to draw other views of them by itself.

A saved page consists of them, and a live one asks for them ahead of gestures. js/chart/sheets/ reads them.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from ...compute import spread_over
from ...series.catalogue import Series, by_track
from ...series.dataset import Dataset
from ...series.hierarchy import SERIES_PER_JOB
from ...series.ranges import open_span
from ..kinds import KINDS, density, line, numbers
from ..kinds.kind import Fineness, Layer
from . import builder
from .builder import kind_of_numbers
from .settings import Excerpt, Settings

SHEET_BYTES = 8_000_000
"""What a live page's sheet takes at most."""
SAMPLES_PER_COLUMN = 1.5
"""Up to this many, it has the samples themselves, which then take no more room than their summary."""
BYTES_PER_SERIES = 800
"""For its JSON."""
ON_SCREEN_SHARE = 0.3
"""The lanes on screen get at least this much of a saved page's budget, however many others there are."""
ADDED_SHARE = 0.4
RULES = {
    "margin": builder.MARGIN,
    "cloudPerColumn": builder.CLOUD_PER_COLUMN,
    "maxMarkers": numbers.MAX_MARKERS,
    "maxCells": density.MAX_CELLS,
    "pixelsPerMarker": line.PIXELS_PER_MARKER,
    "spreadPerColumn": line.SPREAD_PER_COLUMN,
    "maxInOverview": builder.MAX_IN_OVERVIEW,
}
"""The numbers that the page draws a sheet by, so that it does as Python would."""


def sheet_ahead(
    excerpt: Excerpt, wanted: Sequence[tuple[Series, str | None]], columns: int, height: int, breadth: float
) -> dict[str, Any]:
    """Each series comes with its lane's kind. `Fineness` explains the numbers."""
    fineness = Fineness(columns, height, breadth, SHEET_BYTES // (max(len(wanted), 1) * columns))
    if fineness.bytes_per_column < numbers.BYTES_PER_COLUMN:
        raise ValueError(f"A sheet takes at most {SHEET_BYTES:,} bytes. Ask for fewer columns or series.")
    tracks = by_track([series for series, _ in wanted])
    sparse = {at for at in tracks if excerpt.viewport(tracks[at][0]).size <= SAMPLES_PER_COLUMN * columns}
    crowded = [
        (series, KINDS[kind or kind_of_numbers(excerpt, series)](excerpt))
        for series, kind in wanted
        if series.track not in sparse
    ]
    each = spread_over(lambda pair: pair[1].ahead(pair[0], fineness), crowded, grain=SERIES_PER_JOB)
    return _sheet(excerpt, [tracks[at] for at in sparse], [summary for made in each for summary in made])


def saved_sheets(data: Dataset, settings: Settings, budget: int) -> list[dict[str, Any]]:
    """The whole range; and if that lacks detail and the chart is zoomed in, the view's surroundings."""
    (start, end), extent = settings.span, open_span(data.axis, data.extent)
    around = max(2 * start - end, extent[0]), min(2 * end - start, extent[1])
    zoomed = 0 < around[1] - around[0] < (extent[1] - extent[0]) / 2
    is_whole = not settings.roster.added and _raw_bytes(Excerpt(data, settings, extent)) <= budget
    spans = [extent, around] if zoomed and not is_whole else [extent]
    return [_saved_sheet(Excerpt(data, settings, span), budget // len(spans)) for span in spans]


def _saved_sheet(excerpt: Excerpt, budget: int) -> dict[str, Any]:
    everything, added = excerpt.data.series, excerpt.settings.roster.added
    for_each = int(budget * ADDED_SHARE / max(len(added), 1))
    layers = [layer for lane in added for layer in KINDS[lane.kind](excerpt).saved(lane, for_each)]
    budget -= for_each * len(added)
    if _raw_bytes(excerpt) <= budget:
        return _sheet(excerpt, by_track(everything).values(), [], layers)
    shown = set(excerpt.settings.shown)
    budget -= BYTES_PER_SERIES * len(everything)
    for_shown = budget * max(ON_SCREEN_SHARE, len(shown) / len(everything)) if shown else 0
    summaries, others = [], len(everything) - len(shown)
    for series in everything:
        part, among = (for_shown, len(shown)) if series in shown else (budget - for_shown, others)
        # A boolean is saved twice, since it may come to share a lane.
        names = [] if series.states is None else ["states"]
        names += [] if series.is_text else [kind_of_numbers(excerpt, series)]
        for name in names:
            summaries += KINDS[name](excerpt).saved(series, int(part / among) // len(names))
    return _sheet(excerpt, [], summaries, layers)


def _raw_bytes(excerpt: Excerpt) -> int:
    total = BYTES_PER_SERIES * len(excerpt.data.series)
    for index, members in by_track(excerpt.data.series).items():
        if runs := excerpt.data.tracks[index].runs:
            sizes = [max(run.trees[series.column].values.itemsize for run in runs) for series in members]
            total += (excerpt.viewport(members[0]).size + 2 * len(runs)) * (16 + sum(sizes))
    return total


def _sheet(
    excerpt: Excerpt, tracks: Iterable[Sequence[Series]], summaries: list[Layer], added: Sequence[Layer] = ()
) -> dict[str, Any]:
    span, samples = excerpt.data.axis.encode(excerpt.span), list(map(excerpt.samples, tracks))
    layers = [{**layer, "span": span} for layer in added]
    return {"span": span, "rules": RULES, "tracks": samples, "summaries": summaries, "layers": layers}
