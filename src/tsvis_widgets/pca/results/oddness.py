"""T² and Q of records: by the map's monitor if it has one, and else by its own two components."""

import numpy as np

from ...data.arrays import Reals
from ..placement.limits import contributions, q_limit, t2_limit
from ..records.scale import Scale
from ..records.schema import Batch
from ..state import MapState
from .monitor_scoring import Statistics


def score_stored(state: MapState, first: int) -> Statistics:
    """Of the stored records from this row on."""
    records, scale = state.records, state.time_scale
    if state.scoring is None:
        return _by_the_map(state, records.values[first:])
    earlier = min(first, state.scoring.scorer.smoothing - 1)  # which count in the first medians
    rows = slice(first - earlier, None)
    positions = records.keys[rows].astype(np.float64) if scale is None else records.times[rows]
    found = state.scoring.statistics(records.values[rows], positions, scale.axis.kind if scale else "rows")
    return Statistics(found.t2[earlier:], found.q[earlier:], found.t2_limit, found.q_limit)


def score_batch(state: MapState, batch: Batch) -> Statistics:
    if state.scoring is None:
        return _by_the_map(state, batch.values)
    if batch.times is not None and (scale := Scale.of(batch.times)):
        return state.scoring.statistics(batch.values, scale.offsets(batch.times), scale.axis.kind)
    return state.scoring.statistics(batch.values, np.arange(float(len(batch.values))), "rows")


def limits(state: MapState) -> tuple[float, float]:
    """Of T² and of Q."""
    if state.scoring is not None:
        return state.scoring.model.t2_limit, state.scoring.model.q_limit
    plane, confidence = state.layout().plane, state.options.confidence
    return t2_limit(plane, confidence), q_limit(plane, confidence)


def _by_the_map(state: MapState, values: Reals) -> Statistics:
    t2, q = (parts.sum(axis=1) for parts in contributions(state.layout().plane, values))
    return Statistics(t2, q, *limits(state))
