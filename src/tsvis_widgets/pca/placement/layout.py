"""Where the stored records are on the map, at one moment."""

from functools import cached_property

import numpy as np

from ...data.arrays import Integers, Mask, Reals, thin
from ..model.plane import Plane
from ..records.storage import Records
from .alignment import Alignment
from .estimation import Estimates, estimate

MAX_LANDMARKS = 10_000
_MIN_ANCHORS = 2


class Layout:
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
