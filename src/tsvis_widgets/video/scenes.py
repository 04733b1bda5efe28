"""The scenes of one video, and its answers to the page's requests. js/video/ is the other half.

As a stream goes on, each scene has only the columns that the one before it lacked.
"""

import math
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from ..data import whole_number
from ..wire import Changes, answers
from .analysis import MAX_GROUPS, quick_periods
from .ordering.centring import Vector
from .ordering.chains import Channels
from .picture.codes import HIGHEST, LOWEST, PALETTES, Codes
from .picture.live import LivePicture, first_change
from .picture.picture import Picture, check_cells
from .picture.ruler import Places, columns_of
from .recording import GridRecording

MAX_COLUMNS = 4096
PREVIEW_CELLS = 1 << 19
OVERVIEW_COLUMNS = 1024
OVERVIEW_ROWS = 36
OVERVIEW_CELLS = 1 << 22
FRAMES_PER_SECOND = 30
CHUNK_CELLS = 1 << 19
MATRIX_PIXELS = 512
NARROWEST = 64
"""Zooms are saved down to that of the whole recording at this many pixels."""
FINEST_UNEVEN = -3
MAX_SEARCHED = 1 << 22


class VideoScenes:
    def __init__(self, live: LivePicture, changes: Changes) -> None:
        self._live, self._changes = live, changes
        self.pixels = 1024
        """How wide the page last said that its picture is."""
        self._version = 0
        """Counts the states of the picture that scenes were drawn from."""
        self._drawn = live.current
        """The latest of them. The page's requests are answered from it, so that they agree with its scene."""
        self._needs_whole = True
        self._preview: tuple[int, range] | None = None
        """The zoom and the columns of the window that the page holds."""
        self._overview: tuple[int, range, Codes] | None = None

    def redraw_whole(self) -> None:
        """Have a scene sent that does not rely on those before it."""
        with self._changes.atomic():
            self._needs_whole = True
            self._changes.redraw()

    def draw(self, shown: Places) -> dict[str, Any]:
        """The `Scene` of js/video/state.js."""
        earlier, picture, since = self._drawn, self._live.current, self._version
        whole = self._needs_whole or picture is earlier  # only new rows come in part
        changed = math.inf
        if picture is not earlier:
            changed = first_change(earlier, picture) if earlier.tones is picture.tones else -math.inf
        scene = {
            "length": len(picture.recording),
            "ruler": picture.ruler.encode(picture.recording.axis),
            "extent": picture.extent,
            "notes": _notes(picture),
            "style": picture.style._asdict(),
            "valueRange": _bounds(picture),
            "preview": self._draw_preview(picture, shown, -math.inf if whole else changed),
            "overview": self._draw_overview(picture, changed, whole),
        }
        self._drawn, self._version = picture, since + (picture is not earlier)
        self._needs_whole = False
        limit = float(np.finfo(float).max)  # JSON has no infinity
        return scene | {"version": self._version, "since": since, "changed": min(max(changed, -limit), limit)}

    @answers("strip")
    def strip(self, zoom: int, first: int, stop: int) -> dict[str, Any]:
        picture = self._served()
        check_cells(picture.lines, whole_number("The columns", stop - first, 1, MAX_COLUMNS), "")
        return picture.strip(whole_number("zoom", zoom, -64, 1000), range(first, stop)).encode()

    @answers("matrices")
    def matrices(self, first: int, stop: int) -> list[Codes]:
        """Of a run of lines. There are none if the lines have changed since the page asked."""
        picture = self._served()
        order = picture.tree.order[first:stop]
        return correlation_codes(picture, order) if len(order) else []

    @answers("periods")
    def periods(self, runs: list[tuple[int, int]]) -> list[float]:
        """In places, for runs of lines."""
        return quick_periods(self._served(), runs[:MAX_GROUPS])

    @answers("cell")
    def cell(self, line: int, zoom: int, column: int) -> dict[str, Any]:
        """The `ExactCell` of js/video/stage/pointer.js. Until then, the page shows what the code says."""
        picture = self._served()
        cells, value = picture.cell(whole_number("line", line, 0, picture.lines - 1), zoom, column)
        count, low, high = (float(field[0, 1]) for field in (cells.count, cells.low, cells.high))
        kind = "rms" if picture.style.reduction == "rms" else "sample" if value in (low, high) else "mean"
        position = _position_of(picture, line, zoom, column, value) if kind == "sample" else None
        at = None if position is None else picture.recording.axis.encode((position, position))
        return {"kind": kind, "value": value, "count": count, "low": low, "high": high, "at": at}

    @answers("rest")
    def rest(self, pixels: int) -> None:
        """The page has come to rest at this resolution. Keep a picture of the place, for a reload."""
        self.pixels = whole_number("pixels", pixels, 1)
        self.redraw_whole()

    def _served(self) -> Picture:
        with self._changes.lock:  # a scene may be on its way
            return self._drawn

    def _draw_preview(self, picture: Picture, shown: Places, changed: float) -> dict[str, Any]:
        zoom = picture.ruler.zoom_for(shown, min(self.pixels, PREVIEW_CELLS // picture.lines))
        columns = columns_of(shown, zoom)
        new = _new_columns(self._preview, zoom, columns, changed)
        strip = picture.strip(zoom, new)
        self._preview = zoom, columns
        return {**strip.encode(continued=new != columns), "from": columns.start}

    def _draw_overview(self, picture: Picture, changed: float, whole: bool) -> dict[str, Any]:
        zoom = picture.ruler.zoom_for(picture.whole, min(OVERVIEW_COLUMNS, OVERVIEW_CELLS // picture.lines))
        columns = columns_of(picture.whole, zoom)
        new = _new_columns(self._overview and self._overview[:2], zoom, columns, changed)
        codes = picture.strip(zoom, new).merged(OVERVIEW_ROWS, picture.style.reduction)
        if self._overview and new != columns:
            _, held, earlier = self._overview
            codes = np.hstack([earlier[:, columns.start - held.start : new.start - held.start], codes])
        self._overview = zoom, columns, codes
        sent = columns if whole else new
        place = {"zoom": zoom, "first": sent.start, "columns": len(sent), "from": columns.start}
        return {**place, "cells": codes[:, sent.start - columns.start :]}


def _new_columns(held: tuple[int, range] | None, zoom: int, columns: range, changed: float) -> range:
    """Those of the columns that are not held, or no longer true: always at least the last."""
    if held is None or held[0] != zoom or held[1].start > columns.start or changed == -math.inf:
        return columns
    first = min(held[1].stop, columns.stop - 1)
    if changed < math.inf:  # a cell is judged by its neighbours too
        first = min(first, math.floor(math.ldexp(changed, -zoom)) - 1)
    return range(max(first, columns.start), columns.stop)


def _bounds(picture: Picture) -> tuple[float, float]:
    """Limits that would hold those of all the channels."""
    low, high = float(np.fmin.reduce(picture.value_limits[0])), float(np.fmax.reduce(picture.value_limits[1]))
    return (low, high) if low < high else (0, 1)


def _notes(picture: Picture) -> list[str]:
    skipped = sum(track.skipped for track in picture.data.tracks)
    notes = [f"{skipped:,} skipped for having no time"] if skipped else []
    return [*notes, "each holds its last value"] if isinstance(picture.recording, GridRecording) else notes


def chunk_columns(lines: int) -> int:
    """How many columns the page asks for at a time."""
    return min(max(CHUNK_CELLS >> (lines - 1).bit_length(), 32), 512)


def describe_lines(picture: Picture) -> dict[str, Any]:
    """The `Channels` of js/video/state.js."""
    tree, labels = picture.tree, picture.labels
    line_of = {tree.channels[channel]: line for line, channel in enumerate(tree.order.tolist())}
    notes = {name: f"same as {labels[line_of[first]]}" for name, first in tree.duplicates.items()}
    notes |= dict.fromkeys(tree.constant, "constant") | dict.fromkeys(tree.empty, "empty")
    return {
        "labels": labels,
        "values": line_values(picture),
        "units": {str(line): unit for line, at in enumerate(tree.order) if (unit := picture.series[at].unit)},
        "unit": picture.unit,
        "notes": {str(line_of[name]): note for name, note in notes.items()},
        "positions": tree.order.astype(np.int32),
        "heights": tree._heights,
        "splits": tree._splits().astype(np.int32),
        "levels": tree.levels,
        "palettes": PALETTES,
        "chunkColumns": chunk_columns(picture.lines),
        "framesPerSecond": FRAMES_PER_SECOND,
    }


def group_edges(picture: Picture, level: int) -> list[int]:
    """The first line of each group, and the one after the last."""
    return [0, *accumulate(map(len, picture.tree.groups(level)))]


def line_values(picture: Picture) -> Vector | None:
    """The names as numbers, such as depths, if they rise or fall along lines in the data's own order."""
    if not np.array_equal(picture.tree.order, np.arange(picture.lines)):
        return None
    try:
        values = np.array(picture.labels, np.float64)
    except ValueError:
        return None
    steps = np.diff(values)
    is_axis = len(steps) > 1 and np.isfinite(values).all() and ((steps > 0).all() or (steps < 0).all())
    return values if is_axis else None


def correlation_codes(picture: Picture, channels: Channels) -> list[Codes]:
    """Their correlations in the data's order and in this one, averaged down to `MATRIX_PIXELS` a side."""
    size = min(MATRIX_PIXELS, len(channels))
    starts = np.arange(size) * len(channels) // size

    def averaged(order: Channels) -> Codes:
        rows = np.array([picture.tree.correlation[run].mean(axis=0) for run in np.split(order, starts[1:])])
        means = np.add.reduceat(rows[:, order], starts, axis=1) / np.diff(starts, append=len(channels))
        return np.asarray(np.rint(LOWEST + (means + 1) / 2 * (HIGHEST - LOWEST)), np.uint8)

    return [averaged(np.sort(channels)), averaged(channels)]


def saved_detail(picture: Picture, level: int, budget: int) -> dict[str, Any]:
    """What js/offline/model.js answers from: the whole recording at each zoom, from the finest that fits."""
    levels = [group_edges(picture, shown) for shown in {*range(min(picture.tree.levels, 8)), level}]
    runs = {run for edges in levels if len(edges) - 1 <= MAX_GROUPS for run in pairwise(edges)}
    periods = {f"{first}:{stop}": quick_periods(picture, [(first, stop)])[0] for first, stop in sorted(runs)}
    matrices = correlation_codes(picture, picture.tree.order)
    spare = budget - sum(matrix.size for matrix in matrices) - 40 * len(periods)
    return {"matrices": matrices, "periods": periods, **_strips(picture, spare)}


def _strips(picture: Picture, budget: int) -> dict[str, Any]:
    sharpest = 0 if picture.ruler.even else FINEST_UNEVEN
    coarsest = max(picture.ruler.zoom_for(picture.whole, NARROWEST), sharpest)

    def size(zoom: int) -> int:
        """A cell takes a byte and a bit, a line's tones 17 bytes, and the JSON a few hundred."""
        return (len(columns_of(picture.whole, zoom)) * 9 // 8 + 18) * picture.lines + 400

    finest, spent = coarsest, size(coarsest)
    while finest > sharpest and (spent := spent + size(finest - 1)) <= budget:
        finest -= 1
    zooms = range(finest, coarsest + 1)
    strips = [picture.strip(zoom, columns_of(picture.whole, zoom)).encode() for zoom in zooms]
    note = f"To keep this page small, each column of the video stands for {2**finest:,} samples."
    return {"strips": strips, "note": note if finest > 0 else ""}


def _position_of(picture: Picture, line: int, zoom: int, column: int, value: float) -> Fraction | None:
    """Where the cell has its first sample of this value, if it is not one that it holds from before."""
    recording, size = picture.recording, Fraction(2) ** zoom
    first, stop = recording.rows_within(*(picture.ruler.position(at * size) for at in (column, column + 1)))
    values = recording.read(first, min(stop, first + MAX_SEARCHED), picture.tree.order[[line]])[:, 0]
    matches = np.flatnonzero(values == value)
    return recording.position(first + int(matches[0])) if len(matches) else None
