"""The scenes of one video. As a stream goes on, each has only the columns that the one before it lacked."""

import math
from typing import Any

import numpy as np

from ..picture.fitting import first_change
from ..picture.picture import Picture
from ..picture.scale import Codes
from ..recording.ruler import Places, columns_of
from ..recording.tables import GridRecording

PREVIEW_CELLS = 1 << 19
OVERVIEW_COLUMNS = 1024
OVERVIEW_ROWS = 36
OVERVIEW_CELLS = 1 << 22


class Feed:
    def __init__(self) -> None:
        self.pixels = 1024
        """How wide the page last said that its picture is."""
        self.version = 0
        """Counts the states of the picture that scenes were drawn from."""
        self.picture: Picture | None = None
        """The latest of them. The page's requests are answered from it, so that they agree with its scene."""
        self._preview: tuple[int, range] | None = None
        """The zoom and the columns of the window that the page holds."""
        self._overview: tuple[int, range, Codes] | None = None

    def draw(self, picture: Picture, shown: Places, *, whole: bool) -> dict[str, Any]:
        """The `Scene` of js/video/state.js. One that is `whole` does not rely on the scenes before it."""
        earlier, since = self.picture, self.version
        changed = math.inf
        if picture is not earlier:
            is_stream = earlier is not None and earlier.tones is picture.tones
            changed = first_change(earlier, picture) if earlier and is_stream else -math.inf
        scene = {
            "length": len(picture.recording),
            "ruler": picture.ruler.encode(picture.recording.axis),
            "extent": picture.extent,
            "notes": _notes(picture),
            "style": picture.style._asdict(),
            "ownLimits": _bounds(picture),
            "preview": self._draw_preview(picture, shown, -math.inf if whole else changed),
            "overview": self._draw_overview(picture, changed, whole),
        }
        self.picture, self.version = picture, since + (picture is not earlier)
        limit = float(np.finfo(float).max)  # JSON has no infinity
        return {**scene, "version": self.version, "since": since, "changed": min(max(changed, -limit), limit)}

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
    low, high = float(np.fmin.reduce(picture.own_limits[0])), float(np.fmax.reduce(picture.own_limits[1]))
    return (low, high) if low < high else (0, 1)


def _notes(picture: Picture) -> list[str]:
    skipped = sum(track.skipped for track in picture.data.tracks)
    notes = [f"{skipped:,} skipped for having no time"] if skipped else []
    return [*notes, "each holds its last value"] if isinstance(picture.recording, GridRecording) else notes
