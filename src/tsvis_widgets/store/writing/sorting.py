"""Takes rows in, and writes them as sorted pieces of bounded size."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...data import Coordinates, Table, Timeline, written_out
from ...data.timeline import common_axis
from ...intake import IntakeOptions
from ...series.coordinates import join
from ...series.routing import TrackBatch
from ...series.run import in_order
from ..files.folder import Folder
from ..files.layout import FileShape, StoreLayout
from ..files.manifest import RunEntry, SamplesContents
from ..files.samples import widest
from ..files.spacing import without_array
from . import pieces
from .exact import stored_values, stored_x
from .matching import match_rows
from .pieces import Columns, SamplesPiece

PIECE_BYTES = 1 << 26
SLICE_BYTES = 1 << 24
ARRAY_BYTES = 128
"""What an array takes besides its values, which counts when rows come one by one."""


class Slice(NamedTuple):
    """Some rows of one track."""

    x: Coordinates
    rows: Coordinates
    values: list[NDArray[Any]]

    @property
    def bytes(self) -> int:
        """x counts even if it is no array, since sorting may make it one."""
        arrays = [*self.values, *([self.rows] if isinstance(self.rows, np.ndarray) else [])]
        return 8 * len(self.x) + ARRAY_BYTES + sum(array.nbytes + ARRAY_BYTES for array in arrays)


class PieceWriter:
    def __init__(self, folder: Folder, layout: StoreLayout, options: IntakeOptions) -> None:
        self._folder, self._options = folder, options
        self._waiting: dict[int, list[Slice]] = {}
        self.layout = layout
        """With all that the rows so far have added to it."""
        self.taken = 0
        """Rows so far, those without an x included."""

    def pieces(
        self, blocks: Iterable[list[Table]], advance: Callable[[float], None]
    ) -> Iterator[SamplesPiece]:
        size = 0
        for tables in blocks:
            self.layout, batches = match_rows(self.layout, tables, self._options)
            if not batches:
                continue
            self._options = replace(self._options, start=None)  # later blocks go on from this one
            row_shift = self.taken - min(int(batch.rows[0]) for batch in batches)
            for batch in batches:
                for part in self._slices(batch, row_shift):
                    self._waiting.setdefault(batch.track, []).append(part)
                    size += part.bytes
                    advance(len(part.x))
                    if size >= PIECE_BYTES:
                        yield from self._write()
                        size = 0
            self.taken += sum(table.length for table in tables)
        yield from self._write()

    def _slices(self, batch: TrackBatch, row_shift: int) -> Iterator[Slice]:
        """Copies, since a stream often fills the same buffer again."""
        timeline, held = batch.timeline, self.layout.axis
        common_axis(held, timeline.axis)  # raises if there is none
        step = max(SLICE_BYTES // (8 * (len(batch.columns) + 2)), 1)
        for start in range(0, len(batch.rows), step):
            stretch = slice(start, start + step)
            number = partial(_number, batch.rows[stretch], row_shift)
            x = stored_x(timeline.coordinates[stretch], timeline.axis, held, number)
            yield Slice(
                x, batch.rows[stretch], [stored_values(column, stretch, number) for column in batch.columns]
            )

    def _write(self) -> Iterator[SamplesPiece]:
        """A piece of the rows that are waiting, unless none of them has an x."""
        tracks = {track: self._sorted(self._waiting.pop(track)) for track in sorted(self._waiting)}
        if tracks := {track: part for track, part in tracks.items() if len(part.x)}:
            contents = _contents(tracks)
            shape = _shape(list(tracks.values()), contents)
            chunks = (_columns(part, shape) for part in tracks.values())
            yield pieces.write(self._folder, self.layout, contents, shape, chunks)

    def _sorted(self, slices: list[Slice]) -> Slice:
        x, rows, values = slices[0]
        if len(slices) > 1:
            x, rows = join([part.x for part in slices]), join([part.rows for part in slices])
            values = list(map(_joined, zip(*(part.values for part in slices), strict=True)))
        return Slice(*in_order(Timeline(self.layout.axis, x), values, rows))


def _number(rows: Coordinates, shift: int, position: int) -> int:
    return int(rows[position]) + shift


def _joined(parts: tuple[NDArray[Any], ...]) -> NDArray[Any]:
    return np.concatenate(parts, dtype=widest({part.dtype for part in parts}))


def _contents(tracks: dict[int, Slice]) -> SamplesContents:
    runs = [RunEntry(track, len(part.x), 0, without_array(part.x)) for track, part in tracks.items()]
    if any(run.x is None for run in runs):
        runs = [run._replace(x=None) for run in runs]
    if _are_counted(tracks.values()):
        runs = [run._replace(first_row=int(tracks[run.track].rows[0])) for run in runs]
    ends = np.array([(part.x[0], part.x[-1]) for part in tracks.values()])
    return SamplesContents(runs=tuple(runs), first_x=ends.min().item(), last_x=ends.max().item())


def _shape(tracks: list[Slice], contents: SamplesContents) -> FileShape:
    width = max(len(part.values) for part in tracks)
    types = [
        widest({values.dtype for part in tracks for values in part.values[n : n + 1]}) for n in range(width)
    ]
    return FileShape(contents.has_x, types, has_rows=not _are_counted(tracks))


def _are_counted(tracks: Iterable[Slice]) -> bool:
    return all(isinstance(part.rows, range) and part.rows.step == 1 for part in tracks)


def _columns(part: Slice, shape: FileShape) -> Columns:
    x = [written_out(part.x)] if shape.has_x else []
    padding = [np.zeros(len(part.x), kind) for kind in shape.types[len(part.values) :]]
    return [*x, *part.values, *padding, *([written_out(part.rows)] if shape.has_rows else [])]
