"""Fills a store from a Dask DataFrame. The workers sort, write and summarise; only file entries come back.

Dask runs a task again if its worker dies, so no task removes or changes what it was given.
"""

import sys
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from ..data.notes import Note, announce, gathered
from ..extras import require
from ..intake import IntakeOptions, tables_of
from ..progress import progress
from . import segments
from .folder import Folder
from .layout import StoreLayout
from .manifest import Manifest, Segment
from .matching import match_rows
from .pieces import SamplesPiece
from .sorting import PieceWriter

SEGMENTS = 32
LEAST_BYTES = 1 << 25
"""Neighbouring partitions are joined into about `SEGMENTS` segments, of at least this size."""
LEAST_ABSORBED = 8
"""One worker merges while the others wait, so small segments are left until there are this many."""


def is_dask(data: Any) -> bool:
    module = sys.modules.get("dask.dataframe")
    return module is not None and isinstance(data, module.DataFrame | module.Series)


def extended(folder: Folder, manifest: Manifest, data: Any, options: IntakeOptions) -> Manifest:
    """The manifest with the rows that a stream of the partitions would add."""
    dask = require("dask", "dask")
    if np.ndim(options.x) and not isinstance(options.x, tuple):
        raise TypeError("With a Dask DataFrame, x must be the name of a column or of the index.")
    with progress("Storing partitions", 2) as advance, folder.staging() as staging:
        layout, parts = _pieces(dask, _Job(staging, manifest.layout, options), data.to_delayed())
        advance(1)
        size = max(sum(part.bytes for part in parts) / SEGMENTS, LEAST_BYTES)
        groups = segments.grouped(parts, lambda _: size)
        new = dask.compute(*(dask.delayed(_Sealing(staging, layout, group).seal)() for group in groups))
        folder.adopt(staging, [file for segment in new for file in segment.files])
    return replace(manifest, layout=layout, segments=_merged(dask, folder, layout, manifest.segments, new))


class _Taken(NamedTuple):
    pieces: list[SamplesPiece]
    first_row: int
    """What the pieces' row numbers count from."""
    rows: int
    notes: list[Note]


class _Job:
    """How to take in a partition, as an object that Dask does not look into."""

    def __init__(self, folder: Folder, layout: StoreLayout, options: IntakeOptions) -> None:
        self.folder, self.layout, self.options = folder, layout, options

    def after(self, partition: Any) -> "_Job":
        """The job for the partition that follows this one."""
        with gathered():
            layout, batches = match_rows(self.layout, tables_of(partition), self.options)
        return _Job(self.folder, layout, replace(self.options, start=None) if batches else self.options)

    def take(self, partition: Any) -> _Taken:
        if not self.folder.root.is_dir():
            store = self.folder.root.parents[1]
            raise OSError(f"A worker cannot see {store}. Put the store on a shared file system.")
        piece_writer = PieceWriter(self.folder, self.layout, self.options)
        with gathered() as notes:
            pieces = list(piece_writer.pieces([tables_of(partition)], lambda _: None))
        return _Taken(pieces, self.layout.received, piece_writer.taken, notes)


class _Sealing:
    """What to make a segment of, as an object that Dask does not look into."""

    def __init__(self, folder: Folder, layout: StoreLayout, parts: Sequence[Any]) -> None:
        self._folder, self._layout, self._parts = folder, layout, parts

    def seal(self) -> Segment:
        return segments.make(self._folder, self._layout, self._parts)

    def merge(self) -> Segment:
        store = Folder(self._folder.root.parents[1])
        return segments.make(self._folder, self._layout, segments.verified(store, self._layout, self._parts))


def _pieces(dask: Any, first: _Job, partitions: list[Any]) -> tuple[StoreLayout, list[SamplesPiece]]:
    """The layout after all the partitions, and their rows as pieces."""
    after, take = dask.delayed(_Job.after), dask.delayed(_Job.take)
    is_known = _is_settled(first.layout) and first.options.rate is None and first.options.by is None
    second = first if is_known else after(first, partitions[0]).compute()
    is_settled = _is_settled(second.layout)
    if is_settled:
        jobs = [first, *[second] * len(partitions)]
    else:  # each partition must know the tags, states and counts of those before it
        jobs = [first, *accumulate(partitions[1:], after, initial=second)]
    last, *taken = dask.compute(jobs[-1], *map(take, jobs, partitions))
    announce(note for result in taken for note in result.notes)
    if not is_settled:
        return last.layout, [piece for result in taken for piece in result.pieces]
    pieces, received = [], first.layout.received
    for result in taken:
        pieces += [piece.shifted(received - result.first_row) for piece in result.pieces]
        received += result.rows
    catalogue = second.layout.catalogue
    track = replace(catalogue.tracks[0], received=received)
    return replace(second.layout, catalogue=replace(catalogue, tracks=(track,))), pieces


def _is_settled(layout: StoreLayout) -> bool:
    """Whether further rows can change nothing in it but their count."""
    if not layout.received or not layout.is_wide or layout.catalogue.tracks[0].upcoming is not None:
        return False
    return not any(series.blank or series.states is not None for series in layout.series)


def _merged(
    dask: Any, folder: Folder, layout: StoreLayout, earlier: tuple[Segment, ...], new: tuple[Segment, ...]
) -> tuple[Segment, ...]:
    """All the segments. The new ones are merged with the last ones, if those are small."""
    last = segments.absorbed(earlier, sum(segment.bytes for segment in new))
    if new and len(last) >= LEAST_ABSORBED:
        with segments.optional_merge(), folder.staging() as staging:
            merged = dask.delayed(_Sealing(staging, layout, (*last, *new)).merge)().compute()
            folder.adopt(staging, merged.files)
            return (*earlier[: -len(last)], merged)
    return (*earlier, *new)
