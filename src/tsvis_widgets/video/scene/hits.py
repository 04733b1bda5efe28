"""The hits of a linked chart's search. However many there are, the page gets a few for each pixel."""

import numpy as np

from ...data import Timeline
from ...wire.port import Intervals
from ..ordering.centring import Vector
from ..recording.ruler import Places, Ruler


def merged_hits(hits: Intervals, ruler: Ruler, places: Places, pixels: int) -> Vector:
    """[stretches, start and end]: the hits among these places, joined where they are under a pixel apart."""

    def places_of(timeline: Timeline) -> Vector:
        return ruler.places(timeline.axis, timeline.array())

    starts, ends = places_of(hits.starts), places_of(hits.ends)
    among = np.flatnonzero((ends >= places[0]) & (starts <= places[1]))
    if not len(among):
        return np.empty((0, 2))
    among = among[np.argsort(starts[among], kind="stable")]
    starts, ends = starts[among], np.maximum.accumulate(ends[among])
    breaks = np.flatnonzero(starts[1:] - ends[:-1] > (places[1] - places[0]) / pixels)
    return np.column_stack([starts[np.append(0, breaks + 1)], ends[np.append(breaks, -1)]])


def hit_extent(hits: Intervals, ruler: Ruler) -> Places | None:
    if not len(hits.starts.coordinates):
        return None
    start, end = hits.starts.array().min(), hits.ends.array().max()
    return ruler.place(hits.starts.axis.position(start)) - 1, ruler.place(hits.ends.axis.position(end)) + 1
