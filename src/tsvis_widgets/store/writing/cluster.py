"""Fills a store from a Dask DataFrame. The workers sort, write and summarise; only file entries come back."""

import sys
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...data import Table
from ...extras import require
from ...intake import as_table
from ...progress import progress
from ..files.damage import check
from ..files.folder import Folder
from ..files.layout import Layout
from ..files.manifest import Manifest, Segment
from . import segments
from .arrivals import Arrivals
from .pieces import Piece

SEGMENTS = 32
LEAST_BYTES = 1 << 25
"""Neighbouring partitions are joined into about `SEGMENTS` segments, of at least this size."""
LEAST_ABSORBED = 8
"""One worker merges while the others wait, so small segments are left until there are this many."""


def is_dask(data: Any) -> bool:
    module = sys.modules.get("dask.dataframe")
    return module is not None and isinstance(data, module.DataFrame | module.Series)


def empty_table(data: Any) -> Table:
    return as_table(require("dask.dataframe.utils", "dask").make_meta(data))


def extended(folder: Folder, manifest: Manifest, data: Any, x: Any) -> Manifest:
    """The manifest with the rows that a stream of the partitions would add."""
    dask, layout = require("dask", "dask"), manifest.layout
    if np.ndim(x) and not isinstance(x, tuple):
        raise TypeError("With a Dask DataFrame, x must be the name of a column or of the index.")
    partitions = data.to_delayed()
    numbers = _last_numbers(dask, manifest, partitions)
    with progress("Storing partitions", 2) as advance, folder.workshop() as workshop:
        taken = dask.compute(
            *(
                dask.delayed(_Worker(workshop, layout).take)(partition, x, number)
                for partition, number in zip(partitions, numbers, strict=True)
            )
        )
        advance(1)
        parts: list[Piece] = []
        received = manifest.received
        for own, rows in taken:
            parts += [piece.shifted(received) for piece in own]
            received += rows
        size = max(sum(part.bytes for part in parts) / SEGMENTS, LEAST_BYTES)
        groups = segments.grouped(parts, lambda _: size)
        new = dask.compute(*(dask.delayed(_Worker(workshop, layout, group).seal)() for group in groups))
        folder.adopt(workshop, [file for segment in new for file in segment.files])
    manifest = replace(manifest, segments=(*manifest.segments, *new), received=received)
    return _merged(dask, folder, manifest, len(new))


def _merged(dask: Any, folder: Folder, manifest: Manifest, added: int) -> Manifest:
    """Merge the added segments with the last ones, if those are small. If that fails, the append goes on."""
    split = len(manifest.segments) - added
    earlier, new = manifest.segments[:split], manifest.segments[split:]
    last = segments.absorbed(earlier, sum(segment.bytes for segment in new))
    if not new or len(last) < LEAST_ABSORBED:
        return manifest
    try:
        with folder.workshop() as workshop:
            merged = dask.delayed(_Worker(workshop, manifest.layout, old=(*last, *new)).merge)(
                folder.root
            ).compute()
            folder.adopt(workshop, merged.files)
    except OSError as error:
        warnings.warn(f"The store's small segments could not be merged: {error}", stacklevel=2)
        return manifest
    return replace(manifest, segments=(*earlier[: -len(last)], merged))


class _Worker:
    """A task's arguments, as an object that Dask does not look into.

    Dask runs a task again if its worker dies, so no task removes or changes what it was given.
    """

    def __init__(
        self, folder: Folder, layout: Layout, parts: Sequence[Piece] = (), old: Sequence[Segment] = ()
    ) -> None:
        self._folder, self._layout, self._parts, self._old = folder, layout, parts, old

    def take(self, partition: Any, x: Any, last_number: int) -> tuple[list[Piece], int]:
        """A partition as sorted pieces, with rows numbered from 0, and how many rows it has."""
        if not self._folder.root.is_dir():
            raise OSError(f"A worker cannot see {self._folder.root}. Put the store on a shared file system.")
        intake = Arrivals(self._folder, self._layout, x, first_row=0, last_number=last_number)
        return list(intake.pieces([as_table(partition)], lambda _: None)), intake.taken

    def seal(self) -> Segment:
        return segments.make(self._folder, self._layout, list(self._parts))

    def merge(self, root: Path) -> Segment:
        check(Folder(root), self._layout, self._old, thorough=True, hierarchy=False)
        parts = [Piece.of(Folder(root), self._layout, segment) for segment in self._old]
        return segments.make(self._folder, self._layout, parts)


def _last_numbers(dask: Any, manifest: Manifest, partitions: list[Any]) -> list[int]:
    """For each partition, the x to count on from. Only a store that numbers its rows needs this pass."""
    numbers = [manifest.last_number]
    if not manifest.layout.track.is_numbered:
        return numbers * len(partitions)
    for length, greatest in dask.compute(*map(dask.delayed(_numbering), partitions[:-1])):
        numbers.append(numbers[-1] + length if greatest is None else max(numbers[-1], greatest))
    return numbers


def _numbering(partition: pd.DataFrame) -> tuple[int, int | None]:
    """Its length, and its greatest x, unless its index is the default one."""
    has_x = len(partition) and as_table(partition).index is not None
    return len(partition), int(partition.index.max()) if has_x else None
