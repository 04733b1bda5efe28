"""The intervals that a search has found."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from ...data import Axis
from ...series.analysis.intervals import Intervals
from ...series.analysis.tables import as_frame, parse_intervals
from .listing import Listing

_versions = count()


@dataclass(frozen=True, eq=False)
class Hits:
    intervals: Intervals
    others: dict[Any, Any] = field(default_factory=dict)
    """The columns besides start and end."""
    search: dict[str, Any] | None = None
    """What was looked for, as the `Search` of js/chart/tools/scene.js."""
    version: int = field(default_factory=_versions.__next__)

    @classmethod
    def parse(cls, table: Any, axis: Axis | None) -> "Hits":
        frame = as_frame("hits", table)
        return cls(
            parse_intervals("hits", frame, axis), {name: frame[name].array for name in frame.columns[2:]}
        )

    def in_zone_of(self, axis: Axis) -> "Hits":
        return replace(self, intervals=self.intervals.in_zone_of(axis))

    def frame(self) -> pd.DataFrame:
        return self.intervals.frame(self.others)

    @cached_property
    def listing(self) -> Listing:
        if self.search is not None and "distance" in self.others:
            return Listing(self.intervals, distances=np.asarray(self.others["distance"]))
        return Listing(self.intervals, None if self.intervals.ascending else self.intervals.by_start)
