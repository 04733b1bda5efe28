"""Records, their model and their map: all of StreamingPCA that needs no widget. It is not thread-safe."""

from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..data import whole_number
from ..data.arrays import Integers, Reals
from ..data.checks import check_confidence, flag, number
from ..data.notes import Note, listed
from ..data.table import label_of
from ..monitor.monitor import Monitor, scorer_of
from ..monitor.scoring import rank_features
from .estimation import Beta
from .layout import Alignment, MapLayout
from .learner import Learner
from .model import RunningPCA
from .plane import Plane
from .records.colors import Coloring, choose_coloring
from .records.long_tables import LongTables
from .records.scale import Scale
from .records.schema import CheckedRows, Schema, as_list
from .records.storage import MAX_GROUPS, NO_GROUP, NOT_LEARNED, Groups, Records, Subset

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


MAX_VALUES = 500_000_000


@dataclass(frozen=True)
class ModelOptions:
    standardize: bool = True
    forgetting: float = 1.0
    components: int | None = None
    weights: Any = None
    beta: float | None = None
    keep: int | None = None
    confidence: float = 0.99

    def __post_init__(self) -> None:
        flag("standardize", self.standardize)
        if not 0 < number("forgetting", self.forgetting) <= 1:
            raise ValueError(f"forgetting must be above 0 and at most 1 (for none), not {self.forgetting}.")
        if self.beta is not None and not 0 <= number("beta", self.beta) <= 1:
            raise ValueError(f"beta must be between 0 and 1, or None to have it tuned, not {self.beta}.")
        check_confidence(self.confidence)
        if self.components is not None:
            whole_number("components", self.components, 2)
        if self.keep is not None:
            whole_number("keep", self.keep, 1)

    def weights_for(self, schema: Schema) -> Reals:
        weights = np.ones(len(schema.names))
        if self.weights is None or not schema.names:
            return weights
        if isinstance(self.weights, Mapping | pd.Series):
            given = [(schema.position(name), weight) for name, weight in self.weights.items()]
        elif len(given := list(enumerate(as_list(self.weights)))) != len(weights):
            raise ValueError(f"There are {len(weights):,} features but {len(given):,} weights. Try a dict.")
        for position, weight in given:
            name = f"The weight of {schema.labels[position]!r}"
            if number(name, weight) != 0 and not 1e-9 <= weight <= 1e9:
                raise ValueError(f"{name} must be 0, or between 1e-9 and 1e9, not {weight}.")
            weights[position] = weight
        return weights


class MapState:
    def __init__(self, schema: Schema, options: ModelOptions, estimator: str = "regression") -> None:
        self.schema, self.options, self.estimator = schema, options, estimator
        self.records = Records(len(schema.names), named=schema.id is not None)
        weights, forgetting = options.weights_for(schema), float(options.forgetting)
        new_model = partial(RunningPCA, weights, options.components, forgetting, options.standardize)
        self.learner = Learner(self.records, new_model, Beta(options.beta))
        self.learning = True
        self.groups = Groups()
        self.subsets = {"selection": Subset(), "hidden": Subset()}
        self.coloring = Coloring()
        self.time_scale: Scale | None = None
        self.long_tables: LongTables | None = None
        self.monitor: Monitor | None = None
        self.scoring: MonitorScoring | None = None
        """The monitor, once there are features to match to its own."""
        self.anchored: tuple[Plane, Alignment] | None = None
        self.rows_since_anchored = 0
        self.notes: list[Note] = []
        """To be announced when the scores are first read."""
        self._layout: MapLayout | None = None
        self._unlearned: Integers = np.empty(0, np.int64)
        """The keys of the records that `exclude` has taken out of the model."""

    def with_schema(self, schema: Schema) -> "MapState":
        """An empty state like this one, for the first rows that show what the features are."""
        state = MapState(schema, self.options, self.estimator)
        state.learning, state.long_tables = self.learning, self.long_tables
        state.use_monitor(self.monitor)
        state.use_color(self.coloring.name)
        return state

    def push(self, batch: CheckedRows, *, finished: bool = False) -> None:
        """The state may keep the batch's array of values."""
        records, count = self.records, len(batch.values)
        if not count:
            return
        if (len(records) + count) * max(records.features, 10) > MAX_VALUES:
            self._check_room(batch)
        coloring, shades = self.coloring.shades_of(batch)
        codes = None if batch.groups is None else self._group_codes(batch.groups)
        rows = self._store(batch)
        if codes is not None:
            records.groups[rows[codes != NO_GROUP]] = codes[codes != NO_GROUP]
        if shades is not None:
            self.coloring = coloring
            _write_known(records.shades, rows, shades)
        if batch.times is not None and (scale := self.time_scale or Scale.of(batch.times)):
            self.time_scale = scale
            _write_known(records.times, rows, scale.offsets(batch.times))
        self._layout = None
        if batch.ids is not None or not batch.complete:
            self.finish(rows, complete_only=not finished)
        elif self.learning:
            self.learner.learn_complete(rows, batch.values)
        self.rows_since_anchored += count
        # Unread, the map is still anchored now and then, while most of the records are the same ones.
        if 4 * self.rows_since_anchored >= len(records):
            self.anchored_layout()
        self._retire()

    def finish(self, rows: Integers, *, complete_only: bool = False) -> None:
        """Expect no more values for these records, and learn those that are new."""
        self._layout = None
        rows = self.records.finish(rows, self.learner.required if complete_only else 0)
        if self.learning and len(rows):
            self.learner.learn(rows, self.estimator)

    def remove(self, rows: Integers) -> None:
        self.learner.catch_up()
        self.subsets = {
            name: subset.without(self.records.keys[rows]) for name, subset in self.subsets.items()
        }
        self.records.remove(rows)
        self._layout = None

    def assign_group(self, rows: Integers, label: Hashable) -> None:
        if len(rows):
            self.records.groups[rows] = self._group_codes([label])[0]
            self.records.touch(rows)

    def refit(self) -> None:
        self.learner.refit()
        self._layout = None

    def exclude(self, rows: Integers) -> None:
        """Have the model leave out these records, in place of those that it left out before."""
        records, earlier = self.records, self._unlearned
        was_learned = (records.batches != NOT_LEARNED) | np.isin(records.keys, earlier)
        rows = np.sort(rows[was_learned[rows]])
        self._unlearned = records.keys[rows]
        if not np.array_equal(earlier, self._unlearned):
            self.learner.leave_out(rows, np.flatnonzero(np.isin(records.keys, earlier)))
            self._layout = None

    def use_estimator(self, estimator: str) -> None:
        self.estimator, self._layout = estimator, None

    def use_options(self, **changes: Any) -> None:
        """Change `keep`, `confidence` or `beta`, which the model does not depend on."""
        self.options = replace(self.options, **changes)
        if "beta" in changes:
            self.learner.beta = Beta(self.options.beta)
        self._retire()

    def use_monitor(self, monitor: Monitor | None) -> None:
        if not isinstance(monitor, Monitor | None):
            raise TypeError(f"monitor must be a Monitor or None, not a {type(monitor).__name__}.")
        self.scoring = MonitorScoring(monitor, self.schema) if monitor and self.schema.names else None
        self.monitor = monitor

    def use_color(self, color: Any) -> None:
        if self.coloring.is_by(color):
            return
        self.coloring, shades = choose_coloring(color, self.schema, self.records, self.time_scale)
        self.records.shades[:] = np.nan if shades is None else shades
        if self.coloring.name is not None:  # rows may go on bringing that column once it is no longer used
            self.schema.others.add(label_of(color))

    def disable(self, names: list[Hashable]) -> None:
        """Use all the features but these. Records that waited only for them are then complete."""
        active = np.ones(self.records.features, np.bool_)
        active[list(map(self.schema.position, names))] = False
        if np.array_equal(active, self.learner.active):
            return
        self.learner.activate(active)
        self.records.known[:] = (~np.isnan(self.records.values) & active).sum(axis=1)
        self.finish(np.arange(len(self.records)), complete_only=True)
        self.anchored_layout()

    def rows_of(self, given: Any) -> Integers:
        """Of one id, or of several."""
        ids = as_list(given)
        if len(ids) > 1 and isinstance(ids[0], bool | np.bool_):  # they would pass for the ids 0 and 1
            raise TypeError("Records are named by id, not by True and False. Pass positions.index[mask].")
        rows = self.records.find(ids)
        if len(unknown := np.flatnonzero(rows < 0)):
            rows[unknown] = self.records.find([self._as_time(ids[place]) for place in unknown])
        if (rows < 0).any():
            raise ValueError(f"There is no record {ids[rows.argmin()]!r}. The ids are in positions.index.")
        return rows

    def layout(self) -> MapLayout:
        """The map as it stands. Looking changes nothing, so results do not depend on when a page is drawn."""
        if self._layout is None:
            plane = self.learner.plane()
            alignment = self.anchored[1] if self.anchored and self.anchored[0] is plane else None
            self._layout = MapLayout(self.records, plane, self.estimator, alignment)
        return self._layout

    def anchored_layout(self) -> MapLayout:
        """The map as it stands, which later ones will then stay close to."""
        layout = self.layout()
        layout.anchor()
        self.anchored, self.rows_since_anchored = (layout.plane, layout.alignment), 0
        return layout

    def _store(self, batch: CheckedRows) -> Integers:
        records, active = self.records, self.learner.active
        if batch.ids is None:
            return records.add(batch.values, active, complete=batch.complete)
        rows = records.find_or_append(batch.ids)
        if len(corrected := records.write(rows, batch.values, active)):
            records.anchors[corrected] = np.nan
            self.learner.correct(corrected)
        return rows

    def _check_room(self, batch: CheckedRows) -> None:
        room = MAX_VALUES // max(self.records.features, 10) - len(self.records)
        new = len(batch.values)
        if batch.ids is not None:
            new = int((self.records.find(list(set(batch.ids))) < 0).sum())
        if new > room:
            raise ValueError(
                f"A map of {self.records.features:,} features stores at most {room + len(self.records):,} "
                "records. Remove some, or create it with keep= to have the oldest retired."
            )

    def _group_codes(self, labels: list[Hashable]) -> Integers:
        bounded = self.options.keep is not None and self.options.keep <= MAX_GROUPS
        return self.groups.encode(labels, self.records.groups, bounded=bounded)

    def _retire(self) -> None:
        records, keep = self.records, self.options.keep
        if keep is not None and len(records) > keep:
            self.learner.catch_up()
            records.retire(len(records) - keep)
            self.subsets = {name: subset.since(records.keys[0]) for name, subset in self.subsets.items()}
            self._layout = None

    def _as_time(self, name: Any) -> Any:
        """Where the ids are times, any way of writing a time names its record."""
        if self.records.named and self.time_scale is not None:
            with suppress(TypeError, ValueError):
                return self.time_scale.axis.value(self.time_scale.axis.parse(name))
        return name


def _write_known(column: Reals, rows: Integers, values: Reals) -> None:
    known = ~np.isnan(values)
    column[rows[known]] = values[known]
