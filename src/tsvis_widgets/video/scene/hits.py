"""The hits of a linked chart's search. However many there are, the page gets a few for each pixel."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...data import whole_number
from ...ports import LinkedIntervals
from ...wire import answers
from ..ordering.centring import Vector
from ..picture.live import LivePicture

WHOLE_PIXELS = 4096


class HitMarks:
    def __init__(self, live: LivePicture, send: Callable[[Any], None]) -> None:
        """`send` gets the marks of the whole recording, or None."""
        self._live, self._send = live, send
        self._hits: LinkedIntervals | None = None

    def show(self, hits: LinkedIntervals | None) -> None:
        self._hits = hits
        self.send()

    def send(self) -> None:
        starts, ends = self._places()
        self._send(self.among(starts.min() - 1, ends.max() + 1, WHOLE_PIXELS) if len(starts) else None)

    @answers("hits")
    def among(self, start: float, end: float, pixels: int) -> dict[str, Any]:
        """The `HitMarks` of js/video/stage/hits.js: hits are joined where they are under a pixel apart."""
        grain = (end - start) / whole_number("pixels", pixels, 1, 1 << 16)
        starts, ends = self._places()
        count = len(starts)
        among = np.flatnonzero((ends >= start) & (starts <= end))
        among = among[np.argsort(starts[among], kind="stable")]
        starts, ends = starts[among], np.maximum.accumulate(ends[among])
        is_first = starts - np.append(-np.inf, ends[:-1]) > grain
        stretches = np.column_stack([starts[is_first], ends[np.roll(is_first, -1)]])
        return {"stretches": stretches, "grain": 0 if len(stretches) == count else grain}

    def _places(self) -> list[Vector]:
        hits, ruler = self._hits, self._live.current.ruler
        if hits is None or not len(hits.starts.coordinates):
            return [np.empty(0), np.empty(0)]
        return [ruler.places(ends.axis, ends.array()) for ends in (hits.starts, hits.ends)]
