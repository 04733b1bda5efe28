"""Records, their model and their map: all of StreamingPCA that needs no widget. It is not thread-safe."""

from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np

from ..data.arrays import Integers
from .learner import Learner
from .model.incremental import Model
from .model.plane import Plane
from .options import ModelOptions
from .placement.alignment import Alignment
from .placement.beta import Beta
from .placement.layout import Layout
from .records.schema import Batch, Schema
from .records.storage import NO_GROUP, Records

MAX_VALUES = 500_000_000
MAX_GROUPS = 100_000


class Stream:
    def __init__(self, schema: Schema, options: ModelOptions, estimator: str = "regression") -> None:
        self.schema, self.options = schema, options
        self.records = Records(len(schema.names), named=schema.id is not None)
        weights, forgetting = options.weights_for(schema), float(options.forgetting)
        new_model = partial(Model, weights, options.components, forgetting, options.standardize)
        self.learner = Learner(self.records, new_model, Beta(options.beta))
        self.learning = True
        self.groups: dict[Hashable, int] = {}
        """Each label's number, in order of appearance, so that its colour never changes."""
        self._estimator = estimator
        self._layout: Layout | None = None
        self._anchored: tuple[Plane, Alignment] | None = None
        self._rows_since_anchored = 0

    def push(self, batch: Batch, *, finished: bool = False) -> None:
        records, count = self.records, len(batch.values)
        if not count:
            return
        self._check_room(batch)
        codes = None if batch.groups is None else self._group_codes(batch.groups)
        rows = records.append(count) if batch.ids is None else records.find_or_append(batch.ids)
        if len(corrected := records.write(rows, batch.values, self.learner.active)):
            records.anchors[corrected] = np.nan
            self.learner.correct(corrected)
        if codes is not None:
            records.groups[rows[codes != NO_GROUP]] = codes[codes != NO_GROUP]
        self.finish(rows, complete_only=not finished)
        self._rows_since_anchored += count
        # Unread, the map is still anchored now and then, while most of the records are the same ones.
        if 4 * self._rows_since_anchored >= len(records):
            self.anchored_layout()
        if self.options.keep is not None and len(records) > self.options.keep:
            self.learner.catch_up()
            records.retire(len(records) - self.options.keep)
            self._layout = None

    def finish(self, rows: Integers, *, complete_only: bool = False) -> None:
        """Expect no more values for these records, and learn those that are new."""
        self._layout = None
        rows, stepwise = self.records.finish(rows, self.learner.required if complete_only else 0)
        if self.learning and len(rows):
            self.learner.learn(rows, stepwise, self._estimator)

    def remove(self, rows: Integers) -> None:
        self.learner.catch_up()
        self.records.remove(rows)
        self._layout = None

    def assign_group(self, rows: Integers, label: Hashable) -> None:
        if len(rows):
            self.records.groups[rows] = self._group_codes([label])[0]
            self.records.touch(rows)

    def refit(self) -> None:
        self.learner.refit()
        self._layout = None

    def use_estimator(self, estimator: str) -> None:
        self._estimator, self._layout = estimator, None

    def disable(self, positions: list[int]) -> None:
        """Use all the features but these. Records that waited only for them are then complete."""
        active = np.ones(self.records.features, np.bool_)
        active[positions] = False
        self.learner.activate(active)
        self.records.known[:] = (~np.isnan(self.records.values) & active).sum(axis=1)
        self.finish(np.arange(len(self.records)), complete_only=True)
        self.anchored_layout()

    def rows_of(self, ids: list[Any]) -> Integers:
        rows = self.records.find(ids)
        if (rows < 0).any():
            raise ValueError(f"There is no record {ids[rows.argmin()]!r}. The ids are in positions.index.")
        return rows

    def layout(self) -> Layout:
        """The map as it stands. Looking changes nothing, so results do not depend on when a page is drawn."""
        if self._layout is None:
            plane = self.learner.plane()
            alignment = self._anchored[1] if self._anchored and self._anchored[0] is plane else None
            self._layout = Layout(self.records, plane, self._estimator, alignment)
        return self._layout

    def anchored_layout(self) -> Layout:
        """The map as it stands, which later ones will then stay close to."""
        layout = self.layout()
        layout.anchor()
        self._anchored, self._rows_since_anchored = (layout.plane, layout.alignment), 0
        return layout

    def _check_room(self, batch: Batch) -> None:
        room = MAX_VALUES // max(self.records.features, 10) - len(self.records)
        new = len(batch.values)
        if new > room and batch.ids is not None:
            new = int((self.records.find(list(set(batch.ids))) < 0).sum())
        if new > room:
            raise ValueError(
                f"A map of {self.records.features:,} features stores at most {room + len(self.records):,} "
                "records. Remove some, or create it with keep= to have the oldest retired."
            )

    def _group_codes(self, labels: list[Hashable]) -> Integers:
        fresh = [label for label in dict.fromkeys(labels) if label is not None and label not in self.groups]
        if len(self.groups) + len(fresh) > MAX_GROUPS:
            raise ValueError(
                f"That makes more than {MAX_GROUPS:,} groups. Group by a column with fewer labels."
            )
        self.groups.update({label: len(self.groups) + i for i, label in enumerate(fresh)})
        return np.array([self.groups.get(label, NO_GROUP) for label in labels], np.int64)
