"""Series of several tracks side by side: at the union of their x, or by their last known values."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..data import Axis, Coordinates, read_only, written_out
from ..data.axis import INT64_MAX
from .catalogue import Catalogue, Series
from .coordinates import take
from .sampling import automatic_gap
from .track import Run, Track

BLOCK = 1 << 18
LEAST_FOR_GAPS = 4
"""With this many steady steps, a series is known to have stopped when they stop."""


class LastKnown:
    """Each series' latest value at any x. It is NaN before the first sample, and far into a gap."""

    def __init__(self, data: Catalogue, gaps: Mapping[int, float | None] | None = None) -> None:
        """`gaps` says how long the values of some tracks hold. For the others, their steps decide."""
        self._tracks = data.tracks
        self._gaps = dict(gaps or {})

    def at(self, series: Sequence[Series], x: Coordinates, axis: Axis) -> NDArray[np.float64]:
        """The values [rows, series] at ascending coordinates on that axis."""
        out = np.full((len(x), len(series)), np.nan, order="F")
        places: dict[int, list[int]] = {}
        for place, member in enumerate(series):
            places.setdefault(member.track, []).append(place)
        for first in range(0, len(x), BLOCK):
            keys, block = written_out(x[first : first + BLOCK]), out[first : first + BLOCK]
            for index, wanted in places.items():
                track = self._tracks[index]
                for run, rows, samples in _latest(track, in_units(keys, axis, track.axis), self._gap(index)):
                    for place in wanted:
                        block[:, place][rows] = run.columns[series[place].column][samples]
        return out

    def _gap(self, track: int) -> float | None:
        if track not in self._gaps:
            self._gaps[track] = automatic_gap(self._tracks[track], LEAST_FOR_GAPS)
        return self._gaps[track]


def union(coordinates: Sequence[NDArray[Any]]) -> tuple[NDArray[Any], list[NDArray[np.intp]]]:
    """A row for each x of several ascending arrays, and the rows that each array's samples go in.

    The second sample of one array at some x shares a row with the second of any other.
    """
    x = np.concatenate(coordinates)
    repeat = np.concatenate([np.arange(len(part)) - part.searchsorted(part) for part in coordinates])
    order = np.lexsort((repeat, x))
    x, repeat = x[order], repeat[order]
    is_new = np.ones(len(x), np.bool_)
    is_new[1:] = (x[1:] != x[:-1]) | (repeat[1:] != repeat[:-1])
    rows = np.empty_like(order)
    rows[order] = np.cumsum(is_new) - 1
    return x[is_new], np.split(rows, np.cumsum([len(part) for part in coordinates[:-1]], dtype=np.intp))


def in_units(x: NDArray[Any], axis: Axis, target: Axis) -> NDArray[Any]:
    """Coordinates on another axis of the same dataset, rounded down."""
    if target.kind == "number":
        return x.astype(np.float64, copy=False)
    if axis.kind == "number":
        return np.asarray(np.floor(x), np.int64)
    if target.scale > axis.scale:
        return np.asarray(x // (target.scale // axis.scale))
    return np.asarray(x * (axis.scale // target.scale))


def _latest(
    track: Track, keys: NDArray[Any], gap: float | None
) -> Iterator[tuple[Run, NDArray[np.int64], NDArray[np.int64]]]:
    """For each run, the keys for which it has the latest sample so far, and those samples."""
    is_float = keys.dtype.kind == "f"
    beyond = read_only(np.nextafter(keys, np.inf) if is_float else keys + 1)
    latest = np.full(len(keys), -np.inf if is_float else -INT64_MAX, keys.dtype)
    for run in track.runs:
        samples = run.search(beyond) - 1
        rows = np.flatnonzero(samples >= run.start)
        x = take(run.x, samples[rows])
        is_later = x >= latest[rows]
        rows, x = rows[is_later], x[is_later]
        latest[rows] = x
        if gap is not None:
            rows = rows[keys[rows] - x <= gap]
        yield run, rows, samples[rows]
