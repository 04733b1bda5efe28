"""How new rows are matched to the columns that a chart, a video, a map or a store already has."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .checks import suggest
from .column import Column
from .frames import UNNAMED
from .table import Table, label_of


@dataclass(frozen=True)
class Owner:
    """Who holds the columns, as errors should put it."""

    name: str
    """Such as "chart"."""
    noun: str
    """What it calls a column, such as "series"."""
    remedy: str
    """How a user gives it one more."""


def as_rows(data: Any, labels: Sequence[str]) -> Any:
    """`data`, as a table if it is one row: a row of a frame, or a value for each column."""
    if isinstance(data, pd.Series) and _is_row(data, labels):
        return one_row(data)
    if len(labels) > 1 and _is_flat(data):
        return data[None] if isinstance(data, np.ndarray) else [data]
    return data


def one_row(row: "pd.Series[Any]") -> Any:
    """A row that was taken from a frame, as a table. Its name is its place in that frame's index."""
    return row.to_dict() if row.name is None else row.to_frame().T.infer_objects()


def match_columns(labels: Sequence[str], table: Table) -> dict[str, Column]:
    """The table's column for each label that has one: by name, or by position if the columns have none."""
    by_label = {column.label: column for column in table.columns}
    found = {label: by_label[label] for label in labels if label in by_label}
    names = [column.name for column in table.columns]
    nameless = names in ([UNNAMED], list(range(len(names))))
    if not found and nameless and len(names) == len(labels):
        return dict(zip(labels, table.columns, strict=True))
    return found


def refuse_strangers(
    table: Table, used: Iterable[Column | None], ignored: Collection[str], labels: Sequence[str], owner: Owner
) -> None:
    """Raise if a numeric column would be lost, though the user never chose to leave it out."""
    known = set(used)
    for column in table.columns:
        if column not in known and column.label not in ignored and column.holds_numbers:
            raise ValueError(
                f"The {owner.name} has no {owner.noun} {column.label!r}, so nothing was added. "
                f"Leave the column out, or {owner.remedy}. {suggest(column.label, list(labels))}"
            )


def _is_row(series: "pd.Series[Any]", labels: Sequence[str]) -> bool:
    index = series.index
    if len(index) == len(labels) and list(map(label_of, index)) == list(labels):
        return len(labels) > 1 or label_of(series.name) not in labels
    if label_of(series.name) in labels:
        return False
    return index.inferred_type == "string" and (len(labels) != 1 or labels[0] in index)


def _is_flat(data: Any) -> bool:
    if not isinstance(data, np.ndarray | list | tuple) or not len(data):
        return False
    return not isinstance(data[0], Mapping | list | tuple | np.ndarray | np.void | Table)
