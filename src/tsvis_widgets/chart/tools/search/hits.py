"""The intervals that a search has found."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from ....data import Axis
from ....series.analysis.conditions import Condition
from ....series.analysis.following import find_again
from ....series.analysis.intervals import Intervals
from ....series.analysis.signal import Signal
from ....series.analysis.tables import as_frame, parse_intervals
from ..listing import Listing

_versions = count()


@dataclass(frozen=True, eq=False)
class Hits:
    intervals: Intervals
    others: dict[Any, Any] = field(default_factory=dict)
    """The columns besides start and end."""
    search: dict[str, Any] | None = None
    """What was looked for, as the `Search` of js/chart/tools/search/tool.js."""
    searched: Signal | None = None
    """The samples that were searched. None if they have grown since, or if there was no search."""
    condition: Condition | None = None
    version: int = field(default_factory=_versions.__next__)

    @classmethod
    def parse(cls, table: Any, axis: Axis | None) -> "Hits":
        frame = as_frame("hits", table)
        return cls(
            parse_intervals("hits", frame, axis), {name: frame[name].array for name in frame.columns[2:]}
        )

    def following(self, samples: Signal) -> "Hits":
        """The hits once the searched series has grown. Those of a shape stay as they are."""
        if self.searched is None or self.condition is None:
            return replace(self, searched=None)
        old, new = self.intervals, find_again(self.intervals, self.searched, samples, self.condition)
        if np.array_equal(old.ends, new.ends) and np.array_equal(old.starts, new.starts):
            return replace(self, searched=samples)
        return replace(self, intervals=new, searched=samples, version=next(_versions))

    def in_zone_of(self, axis: Axis) -> "Hits":
        return replace(self, intervals=self.intervals.in_zone_of(axis))

    def frame(self) -> pd.DataFrame:
        return self.intervals.frame(self.others)

    @cached_property
    def listing(self) -> Listing:
        if self.search is not None and "distance" in self.others:
            return Listing(self.intervals, distances=np.asarray(self.others["distance"]))
        return Listing(self.intervals, None if self.intervals.ascending else self.intervals.by_start)
