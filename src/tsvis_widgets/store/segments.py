"""Makes segments of pieces, and decides how large. A view's cost grows with their number, not their size."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from ..data.notes import Note, announce
from ..data.system import sync
from . import merging, summaries
from .arrow import Mapped
from .folder import Folder, check
from .layout import StoreLayout
from .manifest import HIERARCHY, File, Segment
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
