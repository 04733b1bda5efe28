"""The names of series, and where each one's samples are."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..data import Column, Table
from ..data.matching import Owner, match_columns


@dataclass(frozen=True)
class Series:
    name: Hashable
    label: str
    """Unique within its dataset."""
    track: int
    column: int
    unit: str = ""


def select_series(series: Sequence[Series], names: Any) -> list[Series]:
    """Those with a name or a list of names; for None, all."""
    stand_ins = [Column(own.name, "number", lambda: np.empty(0)) for own in series]
    by_column = dict(zip(map(id, stand_ins), series, strict=True))
    if chosen := [by_column[id(column)] for column in Table(stand_ins, 0).select(names)]:
        return chosen
    raise ValueError("No series was named. Name at least one, or pass None for all.")


def match_series(series: Sequence[Series], table: Table, owner: Owner) -> dict[Series, Column]:
    """The column of new rows for each series that has one. At least one must."""
    found = match_columns([own.label for own in series], table)
    if not found:
        names = ", ".join(repr(own.label) for own in series[:8])
        raise ValueError(f"The new rows have none of the {owner.name}'s series. Name their columns {names}.")
    return {own: found[own.label] for own in series if own.label in found}
