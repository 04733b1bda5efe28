"""The worst anomaly in each column of the overview. Finding them takes a pass over the samples."""

import hashlib
import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..analysis.anomalies import THRESHOLD, Predictor
from ..picture.fitting import Keeper
from ..picture.picture import Picture
from .feed import OVERVIEW_COLUMNS

Mark = np.dtype([("place", np.float64), ("score", np.float32), ("line", np.int32)])


class AnomalyMarks:
    """Like a picture, it never changes. `after` gives the marks of more rows."""

    def __init__(self, marks: NDArray[np.void] | None = None, until: Fraction | None = None) -> None:
        self._marks = np.empty(0, Mark) if marks is None else marks
        self._until = until
        """The position of the last row that was scored."""

    @classmethod
    def recalled(cls, picture: Picture, predictor: Predictor) -> "AnomalyMarks":
        kept = Keeper(picture.data, picture.series).recall("marks")
        if kept is None or kept.late or str(kept.arrays["basis"]) != _basis(picture, predictor):
            return cls()
        return cls(np.array(kept.arrays["marks"]), Fraction(str(kept.arrays["until"])))

    def keep(self, picture: Picture, predictor: Predictor) -> None:
        texts = {"basis": np.array(_basis(picture, predictor)), "until": np.array(str(self._until))}
        Keeper(picture.data, picture.series).keep("marks", {"marks": self._marks, **texts})

    def unscored(self, picture: Picture) -> range:
        recording = picture.recording
        first = 0 if self._until is None else recording.rows_within(self._until, self._until)[1]
        return range(first, len(recording))

    def after(self, picture: Picture, predictor: Predictor, rows: range) -> "AnomalyMarks":
        """The marks with those of the next rows."""
        recording, found = picture.recording, [self._marks]
        for start, stop in recording.blocks(rows.start, rows.stop):
            scores = predictor.scores(recording, start, stop)
            peaks = scores.max(axis=0)
            if len(high := np.flatnonzero(peaks > THRESHOLD)):
                marks = np.empty(len(high), Mark)
                marks["place"] = picture.ruler.places(
                    recording.axis, recording.coordinates(start, stop)[high]
                )
                marks["score"], marks["line"] = peaks[high], scores[:, high].argmax(axis=0)
                found.append(_worst(marks, picture))
        until = recording.position(rows.stop - 1) if rows else self._until
        return AnomalyMarks(_worst(np.concatenate(found), picture), until)

    def encode(self) -> dict[str, Any]:
        return {f"{name}s": np.ascontiguousarray(self._marks[name]) for name in ("place", "score", "line")}


def _worst(marks: NDArray[np.void], picture: Picture) -> NDArray[np.void]:
    zoom = picture.ruler.zoom_for(picture.whole, OVERVIEW_COLUMNS)
    marks = marks[marks["place"] >= picture.extent[0] - 0.5]
    marks = marks[np.argsort(-marks["score"], kind="stable")]
    return marks[np.unique(marks["place"] // math.ldexp(1, zoom), return_index=True)[1]]


def _basis(picture: Picture, predictor: Predictor) -> str:
    """Marks that were kept are true for as long as this stays the same."""
    ruler = f"{picture.ruler.first} {picture.ruler.step}".encode()
    return hashlib.sha256(ruler + predictor.fingerprint()).hexdigest()
