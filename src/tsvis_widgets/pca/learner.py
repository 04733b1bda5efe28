"""When and how finished records enter the model."""

import math
from collections.abc import Callable
from copy import deepcopy

import numpy as np

from ..data.arrays import Integers, Mask, Reals, reciprocal, thin
from .estimation import MIN_LANDMARKS, Beta, distance_errors, estimate, ideal_beta
from .model import RunningPCA
from .plane import Plane, regress
from .records.storage import NOT_LEARNED, Records

ENOUGH_RECORDS = 20
"""Until the model has learned this many, unfinished records that outnumber them help to shape the plane."""
_MAX_STAND_INS = 2_000
# Beta moves by a few thousandths a step, so a sample of each batch guides it as well as the whole.
_TUNING_RECORDS, _TUNING_STAGES, _TUNING_LANDMARKS = 8, 16, 128


class Learner:
    def __init__(self, records: Records, new_model: Callable[[], RunningPCA], beta: Beta) -> None:
        self.records, self.beta = records, beta
        self.active: Mask = np.ones(records.features, np.bool_)
        self.required = records.features
        """How many features a complete record knows: the active ones."""
        self._new_model = new_model
        self.model = new_model()
        self._plane: Plane | None = None
        self.batches = 0
        self.stale = False
        """Whether corrections wait to be applied."""

    @property
    def provisional(self) -> bool:
        """Whether unfinished records have to stand in, so that the map is not empty while they wait."""
        return self.model.learned < ENOUGH_RECORDS and self.records.unfinished > 2 * self.model.learned

    def plane(self) -> Plane:
        if not self.provisional:
            return self._learned_plane()
        self.catch_up()
        model = deepcopy(self.model)
        model.learn(self.records.values[thin(np.flatnonzero(~self.records.finished), _MAX_STAND_INS)])
        return Plane(model, self.active)

    def holds(self, plane: Plane) -> bool:
        """Whether `plane()` would give this very one."""
        return plane is self._plane and not self.stale and not self.provisional

    def activate(self, active: Mask) -> None:
        self.active, self.required, self._plane = active, int(active.sum()), None

    def learn(self, rows: Integers, estimator: str) -> None:
        """Take in finished records, as one batch. Those that came in steps had estimates to judge."""
        staged = rows[:0]
        if self.beta.automatic:
            complete = rows[self.records.known[rows] == self.required]
            staged = thin(complete[self.records.came_in_steps(complete)], _TUNING_RECORDS)
        before = self._learned_plane() if len(staged) else None
        self.learn_complete(rows, self._completed(rows))
        if before is not None:
            self._tune(staged, before, estimator)

    def learn_complete(self, rows: Integers, values: Reals) -> None:
        self.model.learn(values)
        self.records.batches[rows] = self.batches
        self.batches += 1
        self._plane = None

    def correct(self, rows: Integers) -> None:
        """Values have changed. The model cannot take one back, but can start again while nothing is lost."""
        batches = self.records.batches
        if (batches[rows] != NOT_LEARNED).any() and np.count_nonzero(
            batches != NOT_LEARNED
        ) == self.model.learned:
            self.stale = True

    def refit(self) -> None:
        """Start again from the stored records that were learned, in the batches in which they came."""
        self.model, self._plane, self.stale = self._new_model(), None, False
        batches, forgetting = self.records.batches, self.model.forgetting
        rows = np.flatnonzero(batches != NOT_LEARNED)
        parts = [rows]
        if forgetting < 1:
            rows = rows[np.argsort(batches[rows], kind="stable")]
            starts = np.flatnonzero(np.diff(batches[rows])) + 1
            remembered = math.ceil(math.log(1e-16) / math.log(forgetting))
            parts = np.split(rows, starts[-remembered:])
        for part in parts:
            if len(part):
                self.model.learn(self._completed(part))

    def leave_out(self, rows: Integers, returning: Integers) -> None:
        """Start again without some records, and with some that were left out before."""
        self.records.batches[returning] = self.batches
        self.records.batches[rows] = NOT_LEARNED
        self.batches += 1
        self.refit()

    def catch_up(self) -> None:
        """Apply the corrections that are waiting. It has to happen before any record is dropped."""
        if self.stale:
            self.refit()

    def _learned_plane(self) -> Plane:
        self.catch_up()
        if self._plane is None:
            self._plane = Plane(self.model, self.active)
        return self._plane

    def _completed(self, rows: Integers) -> Reals:
        """Estimate what is missing, or else the gaps would weaken every correlation that they touch."""
        records = self.records
        gaps = np.flatnonzero(records.known[rows] < self.required)
        if not len(gaps):
            are_all = len(rows) == len(records) and (np.diff(rows) == 1).all()
            return records.values if are_all else records.values[rows]
        values = records.values[rows]
        model = deepcopy(self.model)
        model.learn(values)
        plane = Plane(model, self.active)
        filled = plane.mean + regress(plane, values[gaps])[0] * reciprocal(plane.scale)
        values[gaps] = np.where(np.isnan(values[gaps]) & (plane.scale > 0), filled, values[gaps])
        return values

    def _tune(self, rows: Integers, before: Plane, estimator: str) -> None:
        records, after = self.records, self._learned_plane()
        earlier = (records.known == self.required) & records.finished & (records.batches != self.batches - 1)
        landmarks = records.values[thin(np.flatnonzero(earlier), _TUNING_LANDMARKS)]
        if len(landmarks) < MIN_LANDMARKS:
            return
        values, stages = records.stages(rows, _TUNING_STAGES)
        estimates = estimate(before, values, landmarks if estimator == "distance" else None)
        true = np.repeat(after.scores(records.values[rows]), stages, axis=0)
        errors = distance_errors(estimates.scores, before.scores(landmarks), true, after.scores(landmarks))
        if (target := ideal_beta(estimates, errors, stages)) is not None:
            self.beta.step(target)
