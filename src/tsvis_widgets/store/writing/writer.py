"""Changes to a store. Each writes only new files, then replaces the manifest: so it is whole, or absent."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import chain
from typing import Any

from ...data import Table
from ...intake import Reading, find_timeline
from ...progress import progress
from ..files.damage import check
from ..files.folder import Folder
from ..files.layout import Layout
from ..files.manifest import Manifest, Segment
from . import cluster, segments, sources
from .arrivals import Arrivals
from .pieces import Piece
from .segments import Advance

PASSES = 3
"""A row is taken in, merged and summarised."""


@contextmanager
def changing(folder: Folder) -> Iterator[None]:
    """If the block fails, remove the files that it made, unless it got as far as committing them."""
    folder.prepare()
    kept = folder.data_files()
    try:
        yield
    except BaseException:
        # A manifest that cannot be read just now may name the new files, so then they stay.
        with suppress(OSError):
            if folder.has_manifest():
                kept |= {file.path for file in folder.decode(folder.manifest_text()).files}
            folder.remove(folder.data_files() - kept)
        raise


def created(folder: Folder, data: Any, reading: Reading) -> Manifest:
    x, y = reading.x, reading.y
    if cluster.is_dask(data):
        return cluster.extended(folder, Manifest(_layout(cluster.empty_table(data), x, y)), data, x)
    first, rest = _peek(sources.stream(data))
    if first is None:
        raise ValueError(
            "The data has no frames. Pass at least one, which may be empty, to name the columns."
        )
    return _extended(folder, Manifest(_layout(first, x, y)), rest, x)


def appended(folder: Folder, manifest: Manifest, data: Any, reading: Reading) -> Manifest:
    x = reading.x
    if cluster.is_dask(data):
        return cluster.extended(folder, manifest, data, x)
    first, rest = _peek(sources.stream(data))
    if first is None or not first.length:
        return manifest
    if not manifest.received:  # an empty frame says little about the type of x
        name = manifest.layout.x_name
        found = find_timeline(first, name if x is None and first.matches(name) else x)
        if found.column is not None:
            manifest = Manifest(replace(manifest.layout, axis=found.axis))
    return _extended(folder, manifest, rest, x)


def compacted(folder: Folder, manifest: Manifest) -> Manifest:
    groups = list(segments.grouped(manifest.segments, lambda _: segments.MAX_BYTES))
    merged = (_merged(folder, manifest.layout, group) if len(group) > 1 else group[0] for group in groups)
    return replace(manifest, segments=tuple(merged))


def rebuilt(folder: Folder, manifest: Manifest) -> Manifest:
    layout = manifest.layout
    check(folder, layout, manifest.segments, thorough=True, hierarchy=False)
    with progress("Rebuilding the hierarchy", manifest.length) as advance:
        renewed = [
            replace(own, hierarchy=segments.summarise(folder, layout, Piece.of(folder, layout, own), advance))
            for own in manifest.segments
        ]
    return replace(manifest, segments=tuple(renewed))


def _extended(folder: Folder, manifest: Manifest, stream: sources.Stream, x: Any) -> Manifest:
    layout = manifest.layout
    intake = Arrivals(folder, layout, x, first_row=manifest.received, last_number=manifest.last_number)
    with progress("Storing rows", stream.rows) as advance:

        def step(rows: float) -> None:
            advance(rows / PASSES)

        held = list(manifest.segments)
        for group in segments.grouped(intake.pieces(stream.tables, step), segments.bulk_bytes):
            _add(folder, layout, held, group, step)
    return replace(manifest, segments=tuple(held), received=manifest.received + intake.taken)


def _add(folder: Folder, layout: Layout, held: list[Segment], new: list[Piece], advance: Advance) -> None:
    """Merge the pieces with the last segments, if those are small. If that fails, the append goes on."""
    if last := segments.absorbed(held, sum(piece.bytes for piece in new)):
        try:
            with changing(folder):  # so that a full disk gets its space back
                held[-len(last) :] = [_merged(folder, layout, last, new)]
            return
        except OSError as error:
            warnings.warn(f"The store's small segments could not be merged: {error}", stacklevel=7)
    held.append(segments.make_of_spare(folder, layout, new, advance))


def _merged(folder: Folder, layout: Layout, old: Sequence[Segment], new: Sequence[Piece] = ()) -> Segment:
    # Otherwise damage would get a fresh checksum, and could never be found.
    check(folder, layout, old, thorough=True, hierarchy=False)
    parts = [*(Piece.of(folder, layout, segment) for segment in old), *new]
    with progress("Merging segments", 2 * sum(part.length for part in parts)) as advance:
        return segments.make(folder, layout, parts, advance)


def _peek(stream: sources.Stream) -> tuple[Table | None, sources.Stream]:
    """The first table with rows, else the last without; and the stream from there on."""
    table = None
    for table in stream.tables:
        if table.length:
            return table, stream._replace(tables=chain([table], stream.tables))
    return table, stream


def _layout(table: Table, x: Any, y: Any) -> Layout:
    layout = Layout.of(table, x, y)
    if y is None and (lost := [c.label for c in table.columns if c.label not in layout.fields[:-1]]):
        warnings.warn(
            f"A store keeps x and numbers only, so it leaves out {', '.join(map(repr, lost[:8]))}. "
            "Name the series with y= to silence this.",
            stacklevel=4,
        )
    return layout
