"""Makes segments of pieces, and decides how large. A view's cost grows with their number, not their size."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from ..files import summaries
from ..files.folder import Folder
from ..files.layout import Layout
from ..files.manifest import HIERARCHY, Extent, File, Segment
from ..files.system import sync
from . import pieces
from .pieces import Piece

Advance = Callable[[float], None]
Sized = TypeVar("Sized", Piece, Segment)

MAX_ROWS = 2**31 - 1
"""Not every Arrow reader takes a longer batch."""
BULK_BYTES, MAX_BYTES = 1 << 31, 1 << 36
"""A long write makes segments of a quarter of what it has written, within these sizes."""
SMALL_BYTES, MAX_ABSORBED_BYTES = 1 << 20, 1 << 30
"""An append rewrites a last segment that is small, and never more than the second size."""
GROWTH = 4


def make(folder: Folder, layout: Layout, parts: list[Piece], advance: Advance = lambda _: None) -> Segment:
    """One segment, safely on the disk, with the rows of these pieces. `advance` counts each row twice."""
    piece = pieces.merge(folder, layout, parts, advance)
    name = folder.name_of(piece.path)
    with ThreadPoolExecutor(2) as pool:
        synced, samples = pool.submit(sync, piece.path), pool.submit(folder.record, name)
        hierarchy = summarise(folder, layout, piece, advance)
    synced.result()
    return Segment(samples=samples.result(), hierarchy=hierarchy, **piece.extent())


def make_of_spare(
    folder: Folder, layout: Layout, parts: list[Piece], advance: Advance = lambda _: None
) -> Segment:
    """`make`, and give back the space of pieces that nothing else needs."""
    segment = make(folder, layout, parts, advance)
    folder.remove({folder.name_of(part.path) for part in parts} - {segment.samples.path})
    return segment


def summarise(folder: Folder, layout: Layout, piece: Piece, advance: Advance) -> File:
    name, series = folder.new_name(HIERARCHY), piece.regions[1 : 1 + len(layout.series)]
    summaries.write(folder.root / name, piece.path, series, advance)
    sync(folder.root / name)
    return folder.record(name)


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


def _rows(parts: Sequence[Extent]) -> int:
    return sum(part.length for part in parts)
