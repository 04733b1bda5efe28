"""A table as a reader delivers it, before its times and numbers are repaired."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import pandas as pd

from .sampling import Sampling

Columns: TypeAlias = "dict[Hashable, pd.Series[Any]]"


@dataclass
class Draft:
    columns: Columns
    """Their indexes mean nothing."""
    index: "pd.Index[Any]"
    units: dict[Hashable, str] = field(default_factory=dict)
    unnamed: frozenset[Hashable] = frozenset()
    """The names that were made up."""
    key: Hashable = None
    """A column that was a frame's index, and becomes that again unless a time does."""
    marks: frozenset[str] = frozenset()
    """The decimal marks that the reader saw proven."""
    point_may_group: bool = False
    """Whether a point may well mark thousands."""
    typed: bool = False
    """Whether the source has types, so that digits kept as text may have been meant so."""
    sampling: Sampling | None = None
    serials_from_1904: bool = False
