"""One series of a track as a single sequence in x order, however many runs hold it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compute import spread
from ...data import Axis, Span, Timeline, written_out
from ..coordinates import take, thresholds
from ..hierarchy.nodes import Hierarchy, Values
from ..run import Run
from ..track import Track

MOST_MERGED = 1 << 16
"""Where runs overlap, about this many samples are sorted at a time."""
KEYS_PER_JOB = 10_000


class Part(NamedTuple):
    """The samples of one series of a run, from `start` up to `stop`."""

    run: Run
    series: int
    start: int
    stop: int

    @property
    def size(self) -> int:
        return self.stop - self.start

    @property
    def tree(self) -> Hierarchy:
        return self.run.trees[self.series]


@dataclass(frozen=True)
class Section:
    """Consecutive samples of the sequence: a part of one run, or a few parts that interleave."""

    axis: Axis
    parts: tuple[Part, ...]

    def __len__(self) -> int:
        return sum(part.size for part in self.parts)

    def as_part(self) -> Part:
        """Interleaved parts are merged anew each time, so that they take no memory meanwhile."""
        if len(self.parts) == 1:
            return self.parts[0]
        x = np.concatenate([written_out(part.run.x[part.start : part.stop]) for part in self.parts])
        values = np.concatenate([part.tree.values[part.start : part.stop] for part in self.parts])
        return Part(Run.of(Timeline(self.axis, x), [values]), 0, 0, len(x))


class Ordered:
    """Samples are numbered from 0. At equal x, those of earlier runs come first."""

    def __init__(self, track: Track, series: int) -> None:
        self.track, self.axis = track, track.axis
        parts = [Part(run, series, run.start, len(run.x)) for run in track.runs]
        self._sections = [Section(self.axis, own) for own in _untangled(parts)]
        self._firsts = np.cumsum([0, *map(len, self._sections)])

    def __len__(self) -> int:
        return int(self._firsts[-1])

    def within(self, span: Span) -> range:
        """The numbers of the samples in a span, with both its ends included."""
        return range(*self.count_before(thresholds(self.axis, span, 1)).tolist())

    def count_before(self, keys: NDArray[Any]) -> NDArray[np.int64]:
        """For each of the ascending coordinates, the number of samples before it."""
        counts = np.zeros(len(keys), np.int64)

        def job(start: int, stop: int) -> None:
            for run in self.track.runs:
                ends = take(run.x, [run.start, len(run.x) - 1])
                first, last = start + np.searchsorted(keys[start:stop], ends, side="right")
                if first < last:
                    counts[first:last] += run.search(keys[first:last]) - run.start
                counts[last:stop] += len(run)

        spread(job, len(keys), grain=KEYS_PER_JOB)
        return counts

    def sections(self, samples: range, most: int) -> Iterator[Section]:
        """These samples in order, in sections of at most about `most`."""
        for section, start, stop in self._overlaps(samples.start, samples.stop):
            if len(section.parts) > 1 and stop - start == len(section):
                yield section
                continue
            part = section.as_part()
            for first in range(part.start + start, part.start + stop, most):
                own = part._replace(start=first, stop=min(first + most, part.start + stop))
                yield Section(self.axis, (own,))

    def values(self, start: int, stop: int) -> Values:
        """The values of consecutive samples, which are not copied if one run holds them."""
        found = []
        for section, first, end in self._overlaps(start, stop):
            part = section.as_part()
            part.run.prefetch(part.series, np.array([[part.start + first, part.start + end]]))
            found.append(part.tree.values[part.start + first : part.start + end])
        return found[0] if len(found) == 1 else np.concatenate(found, dtype=np.float64)

    def take(self, samples: NDArray[np.int64]) -> tuple[NDArray[Any], NDArray[np.float64]]:
        """The coordinates and the values of the samples with these ascending numbers."""
        x, values = np.empty(len(samples), coordinate_type(self.axis)), np.empty(len(samples))
        edges = np.searchsorted(samples, self._firsts)
        for index in np.flatnonzero(np.diff(edges)):
            own, part = slice(edges[index], edges[index + 1]), self._sections[index].as_part()
            positions = samples[own] + (part.start - self._firsts[index])
            x[own], values[own] = take(part.run.x, positions), part.tree.values[positions]
        return x, values

    def _overlaps(self, start: int, stop: int) -> Iterator[tuple[Section, int, int]]:
        """The sections that hold these samples, and which of their own they are."""
        index = int(np.searchsorted(self._firsts, start, side="right")) - 1
        while index < len(self._sections) and start < stop:
            first, end = self._firsts[index : index + 2].tolist()
            yield self._sections[index], start - first, min(stop, end) - first
            index, start = index + 1, end


def coordinate_type(axis: Axis) -> type[np.float64] | type[np.int64]:
    return np.float64 if axis.kind == "number" else np.int64


def _untangled(parts: list[Part]) -> Iterator[tuple[Part, ...]]:
    """Groups of parts, in x order. A long overlap is halved until it is short, or is an overlap no more."""
    parts = [part for part in parts if part.size]
    firsts = [(part.run.x[part.start], age) for age, part in enumerate(parts)]
    lasts = [(part.run.x[part.stop - 1], age) for age, part in enumerate(parts)]
    order = sorted(range(len(parts)), key=firsts.__getitem__)
    if all(lasts[earlier] < firsts[later] for earlier, later in pairwise(order)):
        yield from ((parts[index],) for index in order)
        return
    longest = max(parts, key=lambda part: part.size)
    key = take(longest.run.x, [longest.start + longest.size // 2])
    if longest.size <= MOST_MERGED or key[0] == min(firsts)[0]:
        yield tuple(parts)
        return
    cuts = [min(max(int(part.run.search(key)[0]), part.start), part.stop) for part in parts]
    yield from _untangled([part._replace(stop=cut) for part, cut in zip(parts, cuts, strict=True)])
    yield from _untangled([part._replace(start=cut) for part, cut in zip(parts, cuts, strict=True)])
