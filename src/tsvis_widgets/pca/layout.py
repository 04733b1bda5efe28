"""Where the stored records are on the map at one moment, aligned so that the map keeps still."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..data.arrays import Integers, Mask, Reals, thin
from .estimation import Estimates, estimate
from .plane import Plane
from .records.storage import Records

MAX_SCALE = 10.0
"""Each fit starts from the last one's result, so over a long stream an unbounded scale would compound."""
MAX_LANDMARKS = 10_000
_MIN_ANCHORS = 2


def _points(rows: Reals) -> NDArray[np.complex128]:
    return np.ascontiguousarray(rows).view(np.complex128)


@dataclass(frozen=True)
class Alignment:
    """Equation 1 takes scores to positions. With points as complex numbers, it is turn * point + offset."""

    turn: complex = 1
    offset: complex = 0
    flip: bool = False

    @classmethod
    def fit(cls, scores: Reals, previous: Reals, *, rescale: bool = True) -> "Alignment":
        """The shift, scale, turn and flip that bring scores closest to the previous positions.

        In the plane the best turn is the phase of one sum of products, so no SVD is needed. Rows in which
        either is NaN are left out.
        """
        new, old = _points(scores)[:, 0], _points(previous)[:, 0]
        is_known = ~np.isnan(new.real + old.real)
        new, old = new[is_known], old[is_known]
        new_centre, old_centre = (complex(np.add.reduce(points)) / max(len(new), 1) for points in (new, old))
        new -= new_centre
        old -= old_centre
        new_size, old_size = (float(np.vdot(points, points).real) for points in (new, old))
        straight, mirrored = complex(np.vdot(new, old)), complex(new.dot(old))
        # Points on a line fit both ways, and rounding must not decide between them.
        flip = abs(mirrored) > abs(straight) * (1 + 1e-12)
        turn = mirrored if flip else straight
        turn = turn / abs(turn) if turn else 1
        if rescale and new_size and old_size:
            turn *= min(max((old_size / new_size) ** 0.5, 1 / MAX_SCALE), MAX_SCALE)
        return cls(turn, old_centre - turn * (new_centre.conjugate() if flip else new_centre), flip)

    @property
    def matrix(self) -> Reals:
        """Positions are scores @ matrix + offset."""
        turn, sign = self.turn, -1 if self.flip else 1
        return np.array([[turn.real, turn.imag], [-sign * turn.imag, sign * turn.real]], np.float64)

    def positions(self, scores: Reals) -> Reals:
        points = _points(scores)
        return (self.turn * (points.conj() if self.flip else points) + self.offset).view(np.float64)

    def covariances(self, covariances: Reals) -> Reals:
        """Rows of (var_x, var_y, cov_xy), from the plane to the map."""
        (a, b), (c, d) = self.matrix
        xx, yy, xy = covariances.T
        var_x = np.maximum(a * a * xx + c * c * yy + 2 * a * c * xy, 0)
        var_y = np.maximum(b * b * xx + d * d * yy + 2 * b * d * xy, 0)
        return np.column_stack([var_x, var_y, a * b * xx + c * d * yy + (a * d + b * c) * xy])


class MapLayout:
    """It reads the records in place, so it holds only until they change."""

    def __init__(self, records: Records, plane: Plane, estimator: str, alignment: Alignment | None) -> None:
        """Without an `alignment`, it fits one to the records' anchors."""
        self.records, self.plane, self.estimator = records, plane, estimator
        self.complete: Mask = records.known == np.count_nonzero(plane.active)
        self.partial: Integers = (~self.complete).nonzero()[0]
        self._exact_scores = plane.scores(records.values)
        self._exact_scores[self.partial] = np.nan
        self.alignment = alignment or self._align()

    @cached_property
    def estimates(self) -> Estimates:
        """For the `partial` rows."""
        return self.estimate(self.records.values[self.partial])

    @cached_property
    def scores(self) -> Reals:
        if not len(self.partial):
            return self._exact_scores
        scores = self._exact_scores.copy()
        scores[self.partial] = self.estimates.scores
        return scores

    @cached_property
    def positions(self) -> Reals:
        return self.alignment.positions(self.scores)

    def estimate(self, values: Reals, landmarks: int = MAX_LANDMARKS) -> Estimates:
        if self.estimator != "distance" or not len(values):
            return estimate(self.plane, values)
        return estimate(
            self.plane, values, self.records.values[thin(np.flatnonzero(self.complete), landmarks)]
        )

    def anchor(self) -> None:
        """Make these the positions that later layouts stay close to."""
        # Estimates move as values arrive, so the map holds on to them only for want of complete records.
        on_estimates = len(self.records) - len(self.partial) < _MIN_ANCHORS
        if on_estimates or not len(self.partial):
            self.records.anchors[:] = self.positions
        else:
            self.records.anchors[:] = self.alignment.positions(self._exact_scores)

    def _align(self) -> Alignment:
        anchors = self.records.anchors
        if np.count_nonzero(self.complete & ~np.isnan(anchors[:, 0])) >= _MIN_ANCHORS:
            return Alignment.fit(self._exact_scores, anchors)
        return Alignment.fit(self.scores, anchors, rescale=False)
