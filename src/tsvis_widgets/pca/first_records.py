"""Makes a map's state from the first records and the arguments that say how to read them."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..data import Table
from ..data.aliases import By
from ..data.notes import Note, announce
from ..intake import IntakeOptions, as_column, as_table
from ..intake.mistakes import note_likely_codes
from ..intake.tables import open_tables
from ..series.grid import aligned
from .records.colors import TIME
from .records.long_tables import LongTables, tags_in
from .records.scale import read_colors
from .records.schema import Schema, as_list, is_name, read_ids
from .state import MapState, ModelOptions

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
    state.push(batch if ids is None else replace(batch, ids=ids), finished=long_tables is not None)
    if state.coloring.name is not None and state.coloring.scale is None and table.length:
        table.column(color)  # says that there is no such column, unless it is merely empty
    if not state.records.named and isinstance(given, pd.DataFrame | pd.Series):
        _note_lost_index(given.index, state)
    return state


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
