"""T² and Q of records: by the map's monitor if it has one, and else by its own two components."""

import numpy as np

from ...data.arrays import Reals
from ..placement.limits import contributions, q_limit, t2_limit
from ..records.scale import Scale
from ..records.schema import Batch
from ..stream import Stream
from .judge import Statistics


def judge_stored(stream: Stream, first: int) -> Statistics:
    """Of the stored records from this row on."""
    records, scale = stream.records, stream.time_scale
    if stream.judge is None:
        return _by_the_map(stream, records.values[first:])
    earlier = min(first, stream.judge.scorer.smoothing - 1)  # which count in the first medians
    rows = slice(first - earlier, None)
    positions = records.keys[rows].astype(np.float64) if scale is None else records.times[rows]
    found = stream.judge.statistics(records.values[rows], positions, scale.axis.kind if scale else "rows")
    return Statistics(found.t2[earlier:], found.q[earlier:], found.t2_limit, found.q_limit)


def judge_batch(stream: Stream, batch: Batch) -> Statistics:
    if stream.judge is None:
        return _by_the_map(stream, batch.values)
    if batch.times is not None and (scale := Scale.of(batch.times)):
        return stream.judge.statistics(batch.values, scale.offsets(batch.times), scale.axis.kind)
    return stream.judge.statistics(batch.values, np.arange(float(len(batch.values))), "rows")


def limits(stream: Stream) -> tuple[float, float]:
    """Of T² and of Q."""
    if stream.judge is not None:
        return stream.judge.model.t2_limit, stream.judge.model.q_limit
    plane, confidence = stream.layout().plane, stream.options.confidence
    return t2_limit(plane, confidence), q_limit(plane, confidence)


def _by_the_map(stream: Stream, values: Reals) -> Statistics:
    t2, q = (parts.sum(axis=1) for parts in contributions(stream.layout().plane, values))
    return Statistics(t2, q, *limits(stream))
