"""What a saved page holds of a chart's data. js/offline/chart-data.js describes and filters it."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from ...data import Span
from ...series.catalogue import Series
from ...series.hierarchy import pixel_rows
from ...series.ranges import MAX_SIDE, open_range, open_span
from ...series.sampling import is_cloud
from ...series.viewport import Viewport
from ..queries import EXACT_COUNTS
from . import builder as scene
from . import probe
from .builder import SceneBuilder, density_levels
from .line import as_fractions

LEAST_COLUMNS = 200
MAX_LINE_COLUMNS = 1_000_000
BYTES_PER_COLUMN = 2 * 4 + 4 * 4 + 4 + 1
GRID_ROWS = {"points": 1024, "density": 256}
GRID_BYTES = {"points": 1024 // 8, "density": 256}
BYTES_PER_SERIES = 800
"""For its JSON."""
RULES = {
    "margin": scene.MARGIN,
    "maxMarkers": scene.MAX_MARKERS,
    "pixelsPerMarker": scene.PIXELS_PER_MARKER,
    "maxCells": scene.MAX_CELLS,
    "cloudPerColumn": scene.CLOUD_PER_COLUMN,
    "xWeight": probe.X_WEIGHT,
    "maxListed": probe.MAX_LISTED,
}
"""The numbers that the saved page draws and probes by, so that it does as Python would."""


def saved_detail(builder: SceneBuilder, budget: int) -> dict[str, Any]:
    """The `Saved` of js/offline/chart.js."""
    data, settings = builder.data, builder.settings
    index_of = {series.label: index for index, series in enumerate(data.series)}
    about = {
        "rules": RULES,
        "intervals": [interval.describe(settings.axis) for interval in settings.intervals],
        "limits": [
            {**asdict(limit), "series": index_of.get(limit.series or "")} for limit in settings.limits
        ],
        "secondary": [index_of[series.label] for series in settings.secondary],
        "clouds": [
            len(data.tracks[s.track]) > 0 and is_cloud(data.tracks[s.track], s.column) for s in data.series
        ],
    }
    return {**about, "levels": _levels(builder, budget - len(str(about)))}


def _levels(builder: SceneBuilder, budget: int) -> list[dict[str, Any]]:
    """The whole range; and if that is summarised and the chart is zoomed in, the view's surroundings."""
    data, (start, end) = builder.data, builder.settings.span
    extent = open_span(data.axis, data.extent)
    around = max(2 * start - end, extent[0]), min(2 * end - start, extent[1])
    zoomed = 0 < around[1] - around[0] < (extent[1] - extent[0]) / 2
    spans = [extent, around] if zoomed and _raw_bytes(builder, extent) > budget else [extent]
    return [_level(builder, span, budget // len(spans)) for span in spans]


def _raw_bytes(builder: SceneBuilder, span: Span) -> int:
    total = BYTES_PER_SERIES * len(builder.data.series)
    for track in builder.data.tracks:
        if track.runs:
            row_bytes = 16 + sum(
                max(r.trees[i].values.itemsize for r in track.runs) for i in range(len(track.runs[0].trees))
            )
            total += (Viewport(track, span, 1).size + 2 * len(track.runs)) * row_bytes
    return total


def _level(builder: SceneBuilder, span: Span, budget: int) -> dict[str, Any]:
    data = builder.data
    level = {"span": data.axis.encode(span)}
    if _raw_bytes(builder, span) > budget:
        share = budget // max(len(data.series), 1) - BYTES_PER_SERIES
        return {**level, "summaries": [_summary(builder, series, span, share) for series in data.series]}
    tracks = []
    for index, track in enumerate(data.tracks):
        members = [series for series in data.series if series.track == index]
        x, rows, values = Viewport(track, span, 1).samples(
            [series.column for series in members], neighbours=True
        )
        step = builder.max_steps[index]
        tracks.append(
            {
                **track.axis.encode_all(x),
                "rows": rows.astype(np.float64),
                "series": [data.series.index(series) for series in members],
                "values": values,
                "maxStep": None if step is None else step * track.axis.scale,
            }
        )
    return {**level, "tracks": tracks}


def _summary(builder: SceneBuilder, series: Series, span: Span, budget: int) -> dict[str, Any]:
    """A series' envelope, and for points or density its grid too, at as many columns as the budget buys."""
    track, log = builder.data.tracks[series.track], builder.settings.log
    mode = builder.mode_of(series, Viewport(track, span, builder.width))
    affordable = budget // (BYTES_PER_COLUMN + GRID_BYTES.get(mode, 0))
    columns = max(min(affordable, MAX_LINE_COLUMNS if mode == "line" else MAX_SIDE), LEAST_COLUMNS)
    viewport = Viewport(track, span, columns)
    envelope = viewport.envelope(series.column, log)
    low, high = open_range(*envelope.bounds(log))
    values = np.log10(envelope.values[1:-1]) if log else envelope.values[1:-1]
    summary = {
        "columns": columns,
        "range": (low, high),
        # Within each column, which keeps float32 exact enough at any zoom.
        "x": (viewport.fractions(envelope.valid_x)[1:-1] * columns - np.arange(columns)[:, None]).astype(
            np.float32
        ),
        "y": as_fractions(values, low, high),
        "count": envelope.count[1:-1].clip(max=2**32 - 1).astype(np.uint32),
        "joined": envelope.joined(builder.max_steps[series.track])[1:-1],
    }
    if mode == "line":
        return summary
    rows = pixel_rows(low, high, GRID_ROWS[mode])
    if mode == "points":
        return {
            **summary,
            "rows": rows.height,
            "bits": np.packbits(viewport.buckets(series.column, rows, log), bitorder="little"),
        }
    share = min(10 * EXACT_COUNTS / max(viewport.size, 1), 1.0)
    counts = viewport.counts(series.column, rows, log, share)
    most = max(math.ceil(counts.max()), 2)
    return {
        **summary,
        "rows": rows.height,
        "levels": density_levels(counts, most),
        "most": most,
        "share": share,
    }
