"""Makes segments of pieces, and decides how large. A view's cost grows with their number, not their size."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from ...data.notes import Note, announce
from ...data.system import sync
from ..files import summaries
from ..files.damage import check
from ..files.folder import Folder
from ..files.layout import StoreLayout
from ..files.manifest import HIERARCHY, File, SamplesContents, Segment
from ..files.samples import series_regions
from . import merging
from .pieces import SamplesPiece

Advance = Callable[[float], None]
Sized = TypeVar("Sized", SamplesPiece, Segment)

MAX_ROWS = 2**31 - 1
"""Not every Arrow reader takes a longer batch."""
BULK_BYTES, MAX_BYTES = 1 << 31, 1 << 36
"""A long write makes segments of a quarter of what it has written, within these sizes."""
SMALL_BYTES, MAX_ABSORBED_BYTES = 1 << 20, 1 << 30
"""An append rewrites a last segment that is small, and never more than the second size."""
GROWTH = 4


def make(
    folder: Folder, layout: StoreLayout, parts: Sequence[SamplesPiece], advance: Advance = lambda _: None
) -> Segment:
    """One segment, safely on the disk, with the rows of these pieces. `advance` counts each row twice."""
    piece = merging.merge(folder, layout, parts, advance)
    name = folder.name_of(piece.path)
    with ThreadPoolExecutor(2) as pool:
        synced, samples = pool.submit(sync, piece.path), pool.submit(folder.record, name)
        hierarchy = summarise(folder, layout, piece, advance)
    synced.result()
    return Segment(
        runs=piece.runs,
        first_x=piece.first_x,
        last_x=piece.last_x,
        samples=samples.result(),
        hierarchy=hierarchy,
    )


def make_of_spare(
    folder: Folder, layout: StoreLayout, parts: list[SamplesPiece], advance: Advance = lambda _: None
) -> Segment:
    """`make`, and give back the space of pieces that nothing else needs."""
    segment = make(folder, layout, parts, advance)
    folder.remove({folder.name_of(part.path) for part in parts} - {segment.samples.path})
    return segment


def summarise(folder: Folder, layout: StoreLayout, piece: SamplesPiece, advance: Advance) -> File:
    name, series = folder.new_name(HIERARCHY), series_regions(layout, piece.runs, piece.values)
    rows_per_value = piece.length / sum(region.length for region in series)
    summaries.write(folder.root / name, piece.path, series, lambda values: advance(values * rows_per_value))
    sync(folder.root / name)
    return folder.record(name)


def verified(folder: Folder, layout: StoreLayout, old: Sequence[Segment]) -> list[SamplesPiece]:
    """Segments as pieces to merge. Unverified, damage would get a fresh checksum and could never be found."""
    check(folder, layout, old, thorough=True, hierarchy=False)
    return [SamplesPiece.of(folder, layout, segment) for segment in old]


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
        if group and (size >= min(enough(done), MAX_BYTES) or _rows([*group, part]) > MAX_ROWS):
            yield group
            group, size, done = [], 0, done + size
        group.append(part)
        size += part.bytes
    if group:
        yield group


def bulk_bytes(written: int) -> float:
    return max(BULK_BYTES, written / 4)


def absorbed(earlier: Sequence[Segment], size: int) -> Sequence[Segment]:
    """The last segments, to merge with `size` new bytes. Each that stays is `GROWTH` times all after it."""
    for count, segment in enumerate(reversed(earlier)):
        if segment.bytes >= max(GROWTH * size, SMALL_BYTES) or size + segment.bytes > MAX_ABSORBED_BYTES:
            return earlier[len(earlier) - count :]
        size += segment.bytes
    return earlier


def _rows(parts: Sequence[SamplesContents]) -> int:
    return sum(part.length for part in parts)
