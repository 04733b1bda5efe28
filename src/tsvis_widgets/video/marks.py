"""The marks along a video: the worst anomaly in each column of the overview, and a linked chart's hits."""

import hashlib
import math
import threading
import weakref
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..data import whole_number
from ..ports import LinkedIntervals
from ..wire import Changes, answers
from .analysis import THRESHOLD, Predictor
from .ordering.centring import Vector
from .picture.live import LivePicture, StoreCache
from .picture.picture import Picture
from .scenes import OVERVIEW_COLUMNS

SCORED_AT_ONCE = 1 << 20
"""Up to this many new values are scored for the next scene. More wait for a page, and then for a thread."""
SCORED_PER_STEP = 1 << 24
MARK = np.dtype([("place", np.float64), ("score", np.float32), ("line", np.int32)])
WHOLE_PIXELS = 4096


class Scored(NamedTuple):
    """The marks of the rows up to a position."""

    predictor: Predictor
    marks: NDArray[np.void]
    until: Fraction | None

    def unscored(self, picture: Picture) -> range:
        recording = picture.recording
        first = 0 if self.until is None else recording.rows_within(self.until, self.until)[1]
        return range(first, len(recording))

    def after(self, picture: Picture, rows: range) -> "Scored":
        """The marks with those of the next rows."""
        recording, found = picture.recording, [self.marks]
        for start, stop in recording.blocks(rows.start, rows.stop):
            scores = self.predictor.scores(recording, start, stop)
            peaks = scores.max(axis=0)
            if len(high := np.flatnonzero(peaks > THRESHOLD)):
                marks = np.empty(len(high), MARK)
                coordinates = recording.coordinates(start, stop)[high]
                marks["place"] = picture.ruler.places(recording.axis, coordinates)
                marks["score"], marks["line"] = peaks[high], scores[:, high].argmax(axis=0)
                found.append(_worst(marks, picture))
        until = recording.position(rows.stop - 1) if rows else self.until
        return Scored(self.predictor, _worst(np.concatenate(found), picture), until)


class AnomalyMarks:
    _scored: Scored

    def __init__(self, live: LivePicture, changes: Changes, send: Callable[[Any], None]) -> None:
        self._live, self._changes, self._send = live, changes, send
        self._basis: object = None
        self._is_closed = False
        self.thread: threading.Thread | None = None

    def close(self) -> None:
        self._is_closed = True

    def catch_up(self) -> int:
        """Under the lock: score the new rows if they are few. Returns how many are left."""
        picture = self._renewed()
        rows = self._scored.unscored(picture)
        if len(rows) * picture.lines > SCORED_AT_ONCE or self.thread:
            return len(rows)
        self._show(self._scored.after(picture, rows))
        return 0

    @answers("score")
    def score_in_background(self) -> None:
        """A page shows the overview, and so wants the marks of a recording that is too long to wait for."""
        with self._changes.lock:
            if self.thread is None:
                self.thread = threading.Thread(target=self._work, args=[weakref.ref(self)], daemon=True)
                self.thread.start()

    def score_more(self) -> bool:
        """Score some rows without holding the lock. Returns whether there are more."""
        with self._changes.atomic():
            picture, earlier = self._renewed(), self._scored
        if not (rows := earlier.unscored(picture)):
            return False
        scored = earlier.after(picture, rows[: max(SCORED_PER_STEP // picture.lines, 1)])
        if not (has_more := bool(scored.unscored(picture))):
            texts = {"basis": _digest(picture, scored.predictor), "until": str(scored.until)}
            arrays = {"marks": scored.marks} | {name: np.array(text) for name, text in texts.items()}
            StoreCache(picture.data, picture.series).keep("marks", arrays)
        with self._changes.atomic():
            if self._scored is earlier:
                self._show(scored)
        return has_more

    @staticmethod
    def _work(reference: "weakref.ref[AnomalyMarks]") -> None:
        """It holds the marks only for a step at a time, so that a video that is no longer wanted can go."""
        while (marks := reference()) is not None and not marks._is_closed:
            try:
                if not marks.score_more():
                    marks.thread = None
                    marks._changes.redraw()
                    return
            except Exception as error:
                marks._changes.show_error(error)
                return
            del marks

    def _renewed(self) -> Picture:
        """The picture. If its lines or places are others, start again from what its store has kept."""
        picture = self._live.current
        if picture.basis != self._basis:
            self._basis, predictor = picture.basis, Predictor(picture.tree)
            kept = StoreCache(picture.data, picture.series).recall("marks")
            if kept is None or kept.late or str(kept.arrays["basis"]) != _digest(picture, predictor):
                self._show(Scored(predictor, np.empty(0, MARK), None))
            else:
                until = Fraction(str(kept.arrays["until"]))
                self._show(Scored(predictor, np.array(kept.arrays["marks"]), until))
        return picture

    def _show(self, scored: Scored) -> None:
        self._scored = scored
        self._send({f"{name}s": scored.marks[name].copy() for name in ("place", "score", "line")})


def _worst(marks: NDArray[np.void], picture: Picture) -> NDArray[np.void]:
    zoom = picture.ruler.zoom_for(picture.whole, OVERVIEW_COLUMNS)
    marks = marks[marks["place"] >= picture.extent[0] - 0.5]
    marks = marks[np.argsort(-marks["score"], kind="stable")]
    return marks[np.unique(marks["place"] // math.ldexp(1, zoom), return_index=True)[1]]


def _digest(picture: Picture, predictor: Predictor) -> str:
    """Marks that were kept are true for as long as this stays the same."""
    ruler = f"{picture.ruler.first} {picture.ruler.step}".encode()
    return hashlib.sha256(ruler + predictor.fingerprint()).hexdigest()


class HitMarks:
    """However many hits a search has, the page gets a few for each pixel."""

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
        """The `HitMarks` of js/video/findings.js: hits are joined where they are under a pixel apart."""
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
