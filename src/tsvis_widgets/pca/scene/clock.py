"""What links tell a map about time: when its records were taken, and which stretches have labels."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from ...data.arrays import Integers, Mask, Reals
from ...wire.port import Intervals, Stretch, TimedRecords
from ..records.scale import Scale
from ..records.storage import Records

NO_LABEL = -1


@dataclass(frozen=True)
class LabelSteps:
    """The label at each time, as a step function. Where labels overlap, the later one counts."""

    names: list[str]
    edges: Reals
    codes: Integers
    """One more than the edges: the place in `names` before the first edge, and from each edge on."""

    def at(self, times: Reals) -> Integers:
        return self.codes[np.searchsorted(self.edges, times, side="right")]  # NaN sorts last, where none is


class Clock:
    def __init__(self, time_records: Callable[["pd.Index[Any]"], TimedRecords | None] | None = None) -> None:
        """`time_records` asks the links. It is None while there are none."""
        self._time_records = time_records
        self.scale: Scale | None = None
        """None until some record has a time."""
        self._steps: tuple[Intervals, LabelSteps] | None = None

    def times(self, records: Records, rows: Integers) -> Reals | None:
        """On the scale, with NaN for the records that have no time. None if the map is not linked."""
        if self._time_records is None:
            return None
        ids = pd.Index(records.ids_at(rows), tupleize_cols=False).infer_objects()
        times = np.full(len(rows), np.nan)
        try:
            timed = self._time_records(ids)
        except ValueError:  # the ids say nothing about time, which the link reports when records are selected
            return times
        if timed is not None and (scale := self.scale or Scale.of(timed.timeline)):
            self.scale = scale
            times[slice(None) if timed.ids is ids else ids.get_indexer(timed.ids)] = scale.offsets(
                timed.timeline
            )
        return times

    def outside(self, times: Reals, stretch: Stretch | None) -> Mask:
        """A record without a time is not outside."""
        if stretch is None or self.scale is None or not self.scale.suits(stretch.axis):
            return np.zeros(len(times), np.bool_)
        start, end = (float(position - Fraction(self.scale.origin)) for position in stretch.span)
        return (times < start) | (times > end)

    def steps(self, labels: Intervals | None) -> LabelSteps | None:
        if labels is None or self.scale is None or not len(labels.starts.coordinates):
            return None
        if self._steps is None or self._steps[0] is not labels:
            self._steps = labels, _steps(labels, self.scale)
        return self._steps[1]


def _steps(labels: Intervals, scale: Scale) -> LabelSteps:
    starts, beyond = scale.offsets(labels.starts), np.nextafter(scale.offsets(labels.ends), np.inf)
    own = ["label"] * len(starts) if labels.names is None else list(labels.names)
    names = {name: code for code, name in enumerate(dict.fromkeys([*labels.classes, *own]))}
    edges = np.unique(np.append(starts, beyond))
    edges = edges[~np.isnan(edges)]
    codes = np.full(len(edges) + 1, NO_LABEL)
    for name, first, last in zip(own, edges.searchsorted(starts), edges.searchsorted(beyond), strict=True):
        codes[first + 1 : last + 1] = names[name]
    return LabelSteps(list(names), edges, codes)
