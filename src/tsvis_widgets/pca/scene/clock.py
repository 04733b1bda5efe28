"""What links tell a map about time: when its records were taken, and which stretches have labels."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from ...data.arrays import Integers, Mask, Reals
from ...ports import AskedRecords, LinkedIntervals, Membership, Stretch, TimedRecords
from ..records.scale import Scale
from ..state import MapState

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
    def __init__(self) -> None:
        self.memberships: tuple[Membership, ...] = ()
        self.labels: LinkedIntervals | None = None
        self.scale: Scale | None = None
        """None until some record has a time."""
        self._steps: tuple[LinkedIntervals, LabelSteps] | None = None

    def use_links(self, memberships: tuple[Membership, ...]) -> None:
        self.memberships, self.scale, self._steps = memberships, None, None

    def time_records(self, state: MapState, rows: Integers | slice = slice(None)) -> TimedRecords | None:
        """When these records were taken, by the first of the map's links that knows."""
        records, scale = state.records, state.time_scale
        ids = pd.Index(records.ids_at(rows), copy=True, tupleize_cols=False).infer_objects()
        asked = AskedRecords(ids, records.named)
        if self.memberships and scale is not None and not records.named:
            asked = AskedRecords(ids, False, scale.times(records.times[rows]), scale.name)
        return next(filter(None, (membership.time_records(asked) for membership in self.memberships)), None)

    def saved_detail(self, state: MapState) -> dict[str, Any]:
        """When the records were taken, if a link knows."""
        if (timed := self.time_records(state)) is None:
            return {}
        keys = state.records.keys[state.records.find(timed.ids.tolist())].astype(np.float64)
        return {"recordTimes": {"keys": keys, **timed.timeline.axis.encode_all(timed.timeline.array())}}

    def times(self, state: MapState, rows: Integers) -> Reals | None:
        """On the scale, with NaN for the records that have no time. None if the map is not linked."""
        if not self.memberships:
            return None
        times = np.full(len(rows), np.nan)
        try:
            timed = self.time_records(state, rows)
        except ValueError:  # the ids say nothing about time, which the link reports when records are selected
            return times
        if timed is not None and (scale := self.scale or Scale.of(timed.timeline)):
            self.scale = scale
            ids = pd.Index(state.records.ids_at(rows), tupleize_cols=False)
            places = slice(None) if ids.equals(timed.ids) else ids.infer_objects().get_indexer(timed.ids)
            times[places] = scale.offsets(timed.timeline)
        return times

    def outside(self, times: Reals, stretch: Stretch | None) -> Mask:
        """A record without a time is not outside."""
        if stretch is None or self.scale is None or not self.scale.suits(stretch.axis):
            return np.zeros(len(times), np.bool_)
        start, end = (float(position - Fraction(self.scale.origin)) for position in stretch.span)
        return (times < start) | (times > end)

    def label_steps(self) -> LabelSteps | None:
        labels = self.labels
        if labels is None or self.scale is None or not len(labels.starts.coordinates):
            return None
        if self._steps is None or self._steps[0] is not labels:
            self._steps = labels, _steps(labels, self.scale)
        return self._steps[1]


def _steps(labels: LinkedIntervals, scale: Scale) -> LabelSteps:
    starts, beyond = scale.offsets(labels.starts), np.nextafter(scale.offsets(labels.ends), np.inf)
    given = ["label"] * len(starts) if labels.names is None else list(labels.names)
    names = {name: code for code, name in enumerate(dict.fromkeys([*labels.classes, *given]))}
    edges = np.unique(np.append(starts, beyond))
    edges = edges[~np.isnan(edges)]
    codes = np.full(len(edges) + 1, NO_LABEL)
    for name, first, last in zip(given, edges.searchsorted(starts), edges.searchsorted(beyond), strict=True):
        codes[first + 1 : last + 1] = names[name]
    return LabelSteps(list(names), edges, codes)
