"""Applies a monitor to a map's records."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..data.arrays import Integers, Reals
from ..data.notes import listed
from ..monitor.monitor import Monitor, scorer_of
from ..monitor.scoring import rank_features
from .records.schema import Schema

_BLOCK_VALUES = 1 << 20


@dataclass(frozen=True)
class Oddness:
    t2: Reals
    q: Reals
    t2_limit: float
    q_limit: float

    @property
    def oddness(self) -> Reals:
        """T² or Q over its limit, whichever is more."""
        return np.asarray(np.fmax(self.t2 / self.t2_limit, self.q / self.q_limit))


class MonitorScoring:
    def __init__(self, monitor: Monitor, schema: Schema) -> None:
        self.scorer = scorer_of(monitor)
        self.model = self.scorer.model
        if lacking := sorted(set(self.scorer.labels) - set(schema.labels), key=self.scorer.labels.index):
            if self.scorer.names != list(range(len(schema.names))):
                raise ValueError(
                    f"The monitor watches {listed(lacking)}, which the map does not have. "
                    "Make the two with the same features=."
                )
            self.positions: Integers = np.arange(len(schema.names))  # an array's columns, in order
        else:
            self.positions = np.array([schema.position(label) for label in self.scorer.labels], np.int64)
        self._names = [schema.names[position] for position in self.positions]

    def statistics(self, values: Reals, positions: Reals, kind: str) -> Oddness:
        """The records are a stream in the order given. `positions` are their x, on an axis of that kind."""
        t2, q = self.scorer.score_as_they_stand(values[:, self.positions], positions, kind)
        return Oddness(t2, q, self.model.t2_limit, self.model.q_limit)

    def explain(self, values: Reals) -> pd.DataFrame:
        return rank_features(self.model, lambda: [values[:, self.positions]], self._names)

    def reasons(self, values: Reals, origins: Reals, most: int) -> Reals:
        """By record, for each of the features most to blame: its position, blame and expected offset."""
        reasons, step = np.full((len(values), most, 3), np.nan), _BLOCK_VALUES // len(self.positions)
        for start in range(0, len(values), step):
            blame = self.model.blame(values[start : start + step, self.positions])
            ranked = np.argsort(-blame.weights, axis=1)[:, :most]
            weights, expected = (
                np.take_along_axis(a, ranked, axis=1) for a in (blame.weights, blame.expected)
            )
            features = self.positions[ranked]
            found = np.stack([features, weights, expected - origins[features]], axis=2)
            reasons[start : start + step, : ranked.shape[1]] = found
        return reasons
