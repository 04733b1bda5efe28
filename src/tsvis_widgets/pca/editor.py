"""The part of a map through which every change to its state goes."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from ..data.aliases import Data
from ..wire.changes import Changes, ignore
from .records.scale import read_colors
from .records.schema import CheckedRows, Schema
from .records.storage import Subset
from .state import MapState


class Editor:
    def __init__(
        self,
        state: MapState,
        changes: Changes,
        on_features: Callable[[], None] = ignore,
        on_records_lost: Callable[[str, Subset, Subset], None] = ignore,
    ) -> None:
        """Both callbacks run under the lock.

        `on_features` is called once rows have shown what the features are, which replaces the state.
        `on_records_lost` gets the name of a subset that records have left, and that subset before and after.
        """
        self.state, self.changes = state, changes
        self._on_features, self._on_records_lost = on_features, on_records_lost

    @contextmanager
    def editing(self) -> Iterator[MapState]:
        """Make one change of all that the block does, and have the map drawn again."""
        with self.changes.atomic():
            before = self.state.subsets
            yield self.state
            self._end_change(before)

    def push(self, rows: Data, finished: bool = False, color: ArrayLike | None = None) -> None:
        with self.changes.atomic():  # `editing` would add a twentieth to a small push
            before, long_tables = self.state.subsets, self.state.long_tables
            if long_tables is not None:
                (rows, long_tables), finished = long_tables.widen(rows), True
            state, batch = self._read(rows)
            if color is not None:
                if state.coloring.name is not None:
                    raise ValueError(f"The map is coloured by {state.coloring.name!r}. Leave color= out.")
                batch = replace(batch, colors=read_colors(color, len(batch.values)))
            state.push(batch, finished=finished)
            state.long_tables = long_tables
            self._adopt(state)
            self._end_change(before)

    def push_events(self, events: Data, feature: Hashable, value: Hashable) -> None:
        with self.editing() as state:
            if not state.schema.names:
                raise ValueError(
                    "Events cannot say which features are to come. Create the map with features=."
                )
            state.push(state.schema.read_events(events, feature, value))

    def correct(self, id: Hashable, values: Data) -> None:
        with self.editing() as state:
            ids = state.records.ids_at(state.rows_of([id])).tolist()
            batch = state.schema.read(values, need_ids=False, color=state.coloring.name)
            if len(batch.values) != 1:
                raise ValueError(f"correct takes one row of values, not {len(batch.values):,}. Use push.")
            state.push(replace(batch, ids=ids))

    def read_for_later(self, rows: Data) -> CheckedRows:
        """Check rows without storing them. A map that has no features takes theirs."""
        with self.editing() as state:
            state, batch = self._read(state.long_tables.widen(rows)[0] if state.long_tables else rows)
            self._adopt(state)
        return batch

    def configure(self, trait: str, value: Any) -> None:
        with self.editing() as state:
            if trait == "estimator":
                state.use_estimator(value)
            elif trait == "learning":
                state.learning = value
            elif trait == "confidence":
                state.use_options(confidence=value)
            elif trait == "max_rows":
                state.use_options(keep=value)
            else:
                state.disable(value)

    def _end_change(self, before: dict[str, Subset]) -> None:
        if (after := self.state.subsets) is not before:
            for name, old in before.items():
                if len(after[name].keys) < len(old.keys):
                    self._on_records_lost(name, old, after[name])
        self.changes.redraw()

    def _read(self, rows: Data) -> tuple[MapState, CheckedRows]:
        """The rows, checked, and the state for them: a new one, if they are the first to show features."""
        state, schema = self.state, self.state.schema
        if not schema.names:
            state = state.with_schema(
                Schema.of(schema.table(rows), None, schema.id, schema.group, schema.indexed)
            )
        return state, state.schema.read(rows, color=state.coloring.name)

    def _adopt(self, state: MapState) -> None:
        if state is not self.state:
            self.state = state
            self._on_features()
