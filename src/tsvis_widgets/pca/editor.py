"""Makes a map's state from the first records, and is the part through which every change to it goes."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..data import Table
from ..data.aliases import By, Data
from ..data.notes import Note, announce
from ..intake import IntakeOptions, as_column, as_table
from ..intake.mistakes import note_likely_codes
from ..intake.tables import open_tables
from ..series.grid import aligned
from ..wire.changes import Changes, ignore
from .records.colors import TIME
from .records.long_tables import LongTables, tags_in
from .records.scale import read_colors
from .records.schema import CheckedRows, Schema, as_list, is_name, read_ids
from .records.storage import Subset
from .state import MapState, ModelOptions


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

    def push(self, rows: Any, finished: bool = False, color: ArrayLike | None = None) -> None:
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

    def start_again(self, features: list[str], id: str, color: str) -> None:
        """Drop the records and the model. The next ones have these columns, and the groups their colours."""
        earlier = self.state
        state = earlier.with_schema(Schema(list(features), id, earlier.schema.group, [color]))
        if earlier.coloring.name not in set(earlier.schema.names).intersection(features):
            state.use_color(color)
        state.groups = earlier.groups
        self.replace(state)

    def replace(self, state: MapState) -> None:
        """Drop the records and the model, for a state that has no records yet."""
        with self.editing() as earlier:
            earlier.remove(np.arange(len(earlier.records)))
        with self.editing() as earlier:
            # A page goes by both, so they must not start again.
            state.records.version, state.records.next_key = earlier.records.version, earlier.records.next_key
            self._adopt(state)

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


INDEX_NOTE = Note(
    "guess",
    "The map numbers its records from 0, so its results do not line up with the frame's index. "
    "Pass id=frame.index to keep that index, or use frame.reset_index(drop=True).",
)


def open_state(
    data: Any,
    options: ModelOptions,
    estimator: str,
    features: Any,
    id: Any,
    group: Hashable,
    color: Any,
    by: By,
) -> MapState:
    # Long rows are looked for only if nothing says that each row is a record, or how else to read the rows.
    may_be_long = all(role is None for role in (features, id, group, by))
    may_be_long &= color is None or (isinstance(color, str) and color == TIME)
    given, long_tables = data, None
    if by is not None and by is not False:
        if id is not None or group is not None:
            raise ValueError("With by=, each x of the common grid is a record. Leave id= and group= out.")
        long_tables = LongTables(by)
        data, long_tables = (None, long_tables) if data is None else long_tables.widen(data)
    table, features = _one_table({} if data is None else data, features)
    if may_be_long and (by := tags_in(table)) is not None:
        data, long_tables = LongTables(by).widen(table)
        table, features = _one_table(data, None)
    indexed = long_tables is not None or isinstance(id, pd.Index)
    id, ids = (TIME, None) if long_tables else _ids(id)
    for role in (None if indexed or ids is not None else id, group):
        if role is not None and table.length:
            table.column(role)
    if ids is not None and len(ids) != table.length:
        raise ValueError(f"id has {len(ids):,} values for {table.length:,} rows. Give each row one.")

    state = MapState(Schema.of(table, features, id, group, indexed), options, estimator)
    state.long_tables = long_tables
    named_color = is_name(color)
    state.use_color(color if named_color or not table.length else None)
    if data is None:
        return state
    if not isinstance(data, np.ndarray | list | tuple) or not state.schema.names:
        data = table  # an array goes by position. A Series is a column here, and a file is read once
    batch = state.schema.read(data, need_ids=ids is None, color=state.coloring.name)
    note_likely_codes(given, [column for name in state.schema.labels for column in table.matches(name)])
    if not named_color:
        state.coloring = replace(state.coloring, given=color)
        batch = replace(batch, colors=read_colors(color, table.length))
    batch = batch if ids is None else replace(batch, ids=ids)
    _note_repeated_ids(batch, id)
    state.push(batch, finished=long_tables is not None)
    if state.coloring.name is not None and state.coloring.scale is None and table.length:
        table.column(color)  # says that there is no such column, unless it is merely empty
    if not state.records.named and isinstance(given, pd.DataFrame | pd.Series):
        _note_lost_index(given.index, state)
    return state


def _note_repeated_ids(batch: CheckedRows, id: Hashable) -> None:
    """Rows that each bring further features of a record are no repeats."""
    if batch.ids is None or len(batch.ids) < 2 * len(set(batch.ids)):
        return
    counts = pd.DataFrame(batch.values).groupby(pd.factorize(pd.Series(batch.ids))[0]).count().to_numpy()
    if counts.sum() >= 2 * np.count_nonzero(counts) > 0:
        text = (
            f"Each {id!r} has several rows, and only the last value of each feature counts. If they are "
            f"runs, use tv.compare(data, {id!r}), whose map places each run by its whole course."
        )
        announce([Note("left out", text)])


def _note_lost_index(index: "pd.Index[Any]", state: MapState) -> None:
    """With other row numbers, results would go to the wrong rows. With labels, they would go to none."""
    if index.equals(pd.RangeIndex(len(index))):
        return
    if pd.api.types.is_integer_dtype(index):
        announce([INDEX_NOTE])
    else:
        state.notes.append(INDEX_NOTE)


def _one_table(data: Any, features: Any) -> tuple[Table, Any]:
    """The data, and the names of the features in it. A file's channels of different rates share a grid."""
    reading = IntakeOptions(y=features, by=False, chooser="features")
    tables, features = open_tables(data, reading)
    if len(tables) == 1:
        return tables[0], features
    intake = aligned(tables, replace(reading, y=features))
    announce(intake.notes)
    (part,) = intake.parts
    times = part.timeline.axis.values(part.timeline.array())
    frame = pd.DataFrame(part.table.matrix(part.columns), times, [c.name for c in part.columns])
    return as_table(frame), None


def _ids(given: Any) -> tuple[Hashable, list[Hashable] | None]:
    """The name of the id, and the first rows' ids if they were given as values."""
    if is_name(given):
        return given, None
    name = getattr(given, "name", None) or "id"
    return name, as_list(given) if isinstance(given, pd.MultiIndex) else read_ids(as_column(name, given))
