"""Changes to a store. Each writes only new files, then replaces the manifest: so it is whole, or absent."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ...intake import IntakeOptions
from ...progress import progress
from ...series.catalogue import Catalogue
from ...series.run import Run
from ..files.folder import Folder
from ..files.layout import StoreLayout
from ..files.manifest import Manifest, Segment
from ..sources import streams
from . import cluster, matching, segments
from .pieces import SamplesPiece
from .segments import Advance
from .sorting import PieceWriter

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


def created(folder: Folder, data: Any, options: IntakeOptions) -> Manifest:
    if cluster.is_dask(data):
        return cluster.extended(folder, Manifest(matching.unsettled(options)), data, options)
    stream = streams.stream(data, options, Catalogue())
    empty = Manifest(matching.unsettled(stream.options))
    manifest = _extended(folder, empty, stream)
    if manifest == empty:
        raise ValueError(
            "The data has no frames. Pass at least one, which may be empty, to name the columns."
        )
    return manifest


def appended(folder: Folder, manifest: Manifest, data: Any, options: IntakeOptions) -> Manifest:
    before = replace(manifest, layout=_knowing_its_end(manifest))
    if cluster.is_dask(data):
        after = cluster.extended(folder, before, data, options)
    else:
        after = _extended(folder, before, streams.stream(data, options, manifest.layout.catalogue))
    return manifest if after == before else after


def compacted(folder: Folder, manifest: Manifest) -> Manifest:
    groups = list(segments.grouped(manifest.segments, lambda _: segments.MAX_BYTES))
    merged = (_merged(folder, manifest.layout, group) if len(group) > 1 else group[0] for group in groups)
    return replace(manifest, segments=tuple(merged))


def rebuilt(folder: Folder, manifest: Manifest) -> Manifest:
    layout = manifest.layout
    pieces = segments.verified(folder, layout, manifest.segments)
    with progress("Rebuilding the hierarchy", manifest.length) as advance:
        renewed = [
            replace(segment, hierarchy=segments.summarise(folder, layout, piece, advance))
            for segment, piece in zip(manifest.segments, pieces, strict=True)
        ]
    return replace(manifest, segments=tuple(renewed))


def _extended(folder: Folder, manifest: Manifest, stream: streams.Stream) -> Manifest:
    piece_writer = PieceWriter(folder, manifest.layout, stream.options)
    with progress("Storing rows", stream.rows) as advance:

        def step(rows: float) -> None:
            advance(rows / PASSES)

        held = list(manifest.segments)
        pieces = piece_writer.pieces(stream.blocks, step)
        for group in segments.grouped(pieces, segments.bulk_bytes):
            _add(folder, piece_writer.layout, held, group, step)
    return replace(manifest, layout=piece_writer.layout, segments=tuple(held))


def _add(
    folder: Folder, layout: StoreLayout, held: list[Segment], new: list[SamplesPiece], advance: Advance
) -> None:
    """Merge the pieces with the last segments, if those are small."""
    if last := segments.absorbed(held, sum(piece.bytes for piece in new)):
        with segments.optional_merge(), changing(folder):  # so that a full disk gets its space back
            held[-len(last) :] = [_merged(folder, layout, last, new)]
            return
    held.append(segments.make_of_spare(folder, layout, new, advance))


def _merged(
    folder: Folder, layout: StoreLayout, old: Sequence[Segment], new: Sequence[SamplesPiece] = ()
) -> Segment:
    parts = [*segments.verified(folder, layout, old), *new]
    with progress("Merging segments", 2 * sum(part.length for part in parts)) as advance:
        return segments.make(folder, layout, parts, advance)


def _knowing_its_end(manifest: Manifest) -> StoreLayout:
    """The layout, on whose tracks one sample stands for all, so that rows at a rate go on from the last."""
    layout, catalogue = manifest.layout, manifest.layout.catalogue
    if not manifest.segments:
        return layout
    last = Run(np.array([max(segment.last_x for segment in manifest.segments)]), range(1), [])
    tracks = tuple(replace(track, runs=(last,)) for track in catalogue.tracks)
    return replace(layout, catalogue=replace(catalogue, tracks=tracks))
