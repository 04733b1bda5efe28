"""The scenes of one video, and its answers to the page's requests. js/video/ is the other half.

As a stream goes on, each scene has only the columns that the one before it lacked.
"""

import math
from typing import Any

import numpy as np

from ...data import whole_number
from ...wire import Changes, answers
from ..analysis.periods import MAX_GROUPS, quick_periods
from ..picture.fitting import first_change
from ..picture.live import LivePicture
from ..picture.picture import Picture, check_cells
from ..picture.scale import Codes
from ..recording.ruler import Places, columns_of
from ..recording.tables import GridRecording
from .cell import describe_cell
from .lines import correlation_codes

MAX_COLUMNS = 4096
PREVIEW_CELLS = 1 << 19
OVERVIEW_COLUMNS = 1024
OVERVIEW_ROWS = 36
OVERVIEW_CELLS = 1 << 22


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
        """The `Scene` of js/video/types.js."""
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
        return {
            **scene,
            "version": self._version,
            "since": since,
            "changed": min(max(changed, -limit), limit),
        }

    @answers("strip")
    def strip(self, zoom: int, first: int, stop: int) -> dict[str, Any]:
        picture = self._served()
        check_cells(picture.lines, whole_number("The columns", stop - first, 1, MAX_COLUMNS), "")
        return picture.strip(whole_number("zoom", zoom, -64, 1000), range(first, stop)).encode()

    @answers("matrices")
    def matrices(self) -> list[Codes]:
        return correlation_codes(self._served())

    @answers("periods")
    def periods(self, runs: list[tuple[int, int]]) -> list[float]:
        """In places, for runs of lines."""
        return quick_periods(self._served(), runs[:MAX_GROUPS])

    @answers("cell")
    def cell(self, line: int, zoom: int, column: int) -> dict[str, Any]:
        """What lies behind a cell, exactly. Until it has this, the page shows what the code says."""
        picture = self._served()
        return describe_cell(picture, whole_number("line", line, 0, picture.lines - 1), zoom, column)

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
        cells = codes[:, sent.start - columns.start :]
        return {
            "zoom": zoom,
            "first": sent.start,
            "columns": len(sent),
            "cells": cells,
            "from": columns.start,
        }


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
