"""Merges pieces into segments, in bounded memory. A view's cost grows with their number, not their size."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..data.notes import Note, announce
from ..data.system import sync
from . import pieces, summaries
from .arrow import Mapped
from .folder import Folder, check
from .layout import FileShape, StoreLayout
from .manifest import HIERARCHY, File, RunEntry, SamplesContents, Segment, outer_ends
from .pieces import Columns, SamplesPiece, continued, widest

Advance = Callable[[float], None]
Sized = TypeVar("Sized", SamplesPiece, Segment)

MAX_ROWS = 2**31 - 1
"""Not every Arrow reader takes a longer batch."""
BULK_BYTES, MAX_BYTES = 1 << 31, 1 << 36
"""A long write makes segments of a quarter of what it has written, within these sizes."""
SMALL_BYTES, MAX_ABSORBED_BYTES = 1 << 20, 1 << 30
"""An append rewrites a last segment that is small, and never more than the second size."""
GROWTH = 4
MERGE_BYTES = 1 << 24
LEAST_MERGED_ROWS = 2048
"""Rows are read a column at a time, so very wide tables get more than `MERGE_BYTES`."""


def make(
    folder: Folder, layout: StoreLayout, parts: Sequence[SamplesPiece], advance: Advance = lambda _: None
) -> Segment:
    """One segment, safely on the disk, with the rows of these pieces. `advance` counts each row twice."""
    piece = _merge(folder, layout, parts, advance)
    name = folder.name_of(piece.path)
    with ThreadPoolExecutor(2) as pool:
        synced, samples = pool.submit(sync, piece.path), pool.submit(folder.record, name)
        hierarchy = summarise(folder, layout, piece, advance)
    synced.result()
    return Segment(runs=piece.runs, ends=piece.ends, samples=samples.result(), hierarchy=hierarchy)


def summarise(folder: Folder, layout: StoreLayout, piece: SamplesPiece, advance: Advance) -> File:
    name, series = folder.new_name(HIERARCHY), piece.series_regions(layout)
    rows_per_value = piece.length / sum(region.length for region in series)
    summaries.write(folder.root / name, piece.path, series, lambda values: advance(values * rows_per_value))
    sync(folder.root / name)
    return folder.record(name)


def verified(folder: Folder, layout: StoreLayout, old: Sequence[Segment]) -> list[SamplesPiece]:
    """Segments as pieces to merge. Unverified, damage would get a fresh checksum and could never be found."""
    check(folder, layout, old, thorough=True, hierarchy=False)
    return [SamplesPiece.of(layout, segment, Mapped(folder.root / segment.samples.path)) for segment in old]


@contextmanager
def optional_merge() -> Iterator[None]:
    """An append does not fail because its rows cannot be merged with earlier ones."""
    try:
        yield
    except OSError as error:
        announce([Note("held", f"The store's small segments could not be merged: {error}")])


def grouped(parts: Iterable[Sized], enough: Callable[[int], float]) -> Iterator[list[Sized]]:
    """Neighbours that make a segment: of `enough(bytes in earlier groups)`, where the limits allow."""
    group: list[Sized] = []
    size = done = 0
    for part in parts:
        rows = part.length + sum(other.length for other in group)
        if group and (size >= min(enough(done), MAX_BYTES) or rows > MAX_ROWS):
            yield group
            group, size, done = [], 0, done + size
        group.append(part)
        size += part.bytes
    if group:
        yield group


def absorbed(earlier: Sequence[Segment], size: int) -> Sequence[Segment]:
    """The last segments, to merge with `size` new bytes. Each that stays is `GROWTH` times all after it."""
    for count, segment in enumerate(reversed(earlier)):
        if segment.bytes >= max(GROWTH * size, SMALL_BYTES) or size + segment.bytes > MAX_ABSORBED_BYTES:
            return earlier[len(earlier) - count :]
        size += segment.bytes
    return earlier


class Input(NamedTuple):
    """One run of one of the pieces."""

    piece: SamplesPiece
    start: int
    run: RunEntry

    def x(self, start: int, stop: int) -> NDArray[Any]:
        return self.piece.read_x(self.start + start, self.start + min(stop, self.run.length))

    def x_at(self, row: int) -> Any:
        """A row past the end stands for the last."""
        row = min(row, self.run.length - 1)
        return self.x(row, row + 1).item()


def _merge(
    folder: Folder, layout: StoreLayout, parts: Sequence[SamplesPiece], advance: Advance
) -> SamplesPiece:
    """One piece with the rows of all, which stay as they are. At equal x, earlier pieces come first."""
    if len(parts) == 1 and not parts[0].row_shift:
        advance(parts[0].length)
        return parts[0]
    by_track: dict[int, list[Input]] = {}
    for part in parts:
        for start, run in zip(part.starts, part.runs, strict=False):
            by_track.setdefault(run.track, []).append(Input(part, start, run))
    tracks = [by_track[track] for track in sorted(by_track)]
    runs = [_joined([source.run for source in inputs]) for inputs in tracks]
    contents = SamplesContents.of_runs(runs, outer_ends(parts))
    has_rows = any(part.shape.has_rows for part in parts) or any(
        a.run.counted_rows.stop != b.run.first_row or a.x_at(a.run.length) > b.x_at(0)
        for inputs in tracks
        for a, b in pairwise(inputs)
    )
    shape = FileShape(contents.has_x, widest(part.shape.types for part in parts), has_rows)

    def chunks() -> Iterator[Columns]:
        most = max(MERGE_BYTES // (8 * (len(shape.types) + 2)), LEAST_MERGED_ROWS)
        for group in _short_together(tracks, most):
            alone = len(group) == 1
            for chunk in _of_long_track(group[0], shape, most) if alone else [_at_once(parts, group, shape)]:
                yield chunk
                advance(len(chunk[0]))

    return pieces.write(folder, layout, contents, shape, chunks())


def _joined(runs: list[RunEntry]) -> RunEntry:
    return runs[0]._replace(length=sum(run.length for run in runs), x=continued([run.x for run in runs]))


def _short_together(tracks: list[list[Input]], most: int) -> Iterator[list[list[Input]]]:
    """Neighbouring tracks that have at most `most` rows together. A longer one is alone."""
    group: list[list[Input]] = []
    size = 0
    for inputs in tracks:
        rows = sum(source.run.length for source in inputs)
        if group and size + rows > most:
            yield group
            group, size = [], 0
        group.append(inputs)
        size += rows
    yield group


def _at_once(parts: Sequence[SamplesPiece], group: list[list[Input]], shape: FileShape) -> Columns:
    """Several short tracks, with one read of each piece."""
    of_piece: dict[int, list[Input]] = {id(part): [] for part in parts}
    for source in (source for inputs in group for source in inputs):
        of_piece[id(source.piece)].append(source)
    stretches = [inputs for inputs in of_piece.values() if inputs]
    read = [
        inputs[0].piece.read(inputs[0].start, inputs[-1].start + inputs[-1].run.length, shape)
        for inputs in stretches
    ]
    columns = [np.concatenate(column) for column in zip(*read, strict=True)]
    runs = [source.run for inputs in stretches for source in inputs]
    tracks = np.repeat(np.array([run.track for run in runs], np.uint16), [run.length for run in runs])
    order = np.argsort(tracks, kind="stable")
    if shape.has_x:
        x, sorted_tracks = columns[0][order], tracks[order]
        if ((x[1:] < x[:-1]) & (sorted_tracks[1:] == sorted_tracks[:-1])).any():
            order = order[np.lexsort((x, sorted_tracks))]
    return [column[order] for column in columns]


def _of_long_track(inputs: list[Input], shape: FileShape, most: int) -> Iterator[Columns]:
    for step in _steps(inputs, most):
        parts = [
            source.piece.read(source.start + start, source.start + stop, shape)
            for source, start, stop in step
        ]
        if len(parts) == 1:
            yield parts[0]
        else:
            order = np.argsort(np.concatenate([part[0] for part in parts]), kind="stable")
            yield [np.concatenate(column)[order] for column in zip(*parts, strict=True)]


def _steps(inputs: list[Input], most: int) -> Iterator[list[tuple[Input, int, int]]]:
    """Stretches (input, start, stop) of about `most` rows in all, that sort before all later steps' rows.

    A row's key is (x, the number of its input).
    """
    starts = [0] * len(inputs)
    heads = {number: source.x_at(0) for number, source in enumerate(inputs)}

    def key(number: int, row: int) -> tuple[int | float, int]:
        return inputs[number].x_at(row), number

    while heads:
        leader = min(heads, key=heads.__getitem__)
        limit = key(leader, starts[leader] + most - 1)
        rivals = [number for number, x in heads.items() if (x, number) <= limit]
        share = max(most // len(rivals), 1)
        longer = [number for number in rivals if starts[number] + share < inputs[number].run.length]
        limit = min([limit, *(key(number, starts[number] + share - 1) for number in longer)])
        step = []
        for number in rivals:
            source, start = inputs[number], starts[number]
            if len(rivals) == 1:
                stop = min(start + share, source.run.length)
            else:
                x = source.x(start, start + share)
                stop = start + int(np.searchsorted(x, limit[0], "right" if number <= limit[1] else "left"))
            if stop > start:
                step.append((source, start, stop))
                starts[number], heads[number] = stop, source.x_at(stop)
            if stop == source.run.length:
                del heads[number]
        yield step
