"""Changes to a store. Each writes only new files, then replaces the manifest: so it is whole, or absent."""

import shutil
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import filelock
import numpy as np

from ..data import system
from ..intake import IntakeOptions
from ..progress import progress
from ..series.catalogue import Catalogue
from ..series.dataset import Dataset
from ..series.track import Run
from . import cluster, derived, matching, segments, streams
from .folder import DRAFT, LOCK, Folder, check
from .layout import StoreLayout
from .manifest import HIERARCHY, SAMPLES, Manifest, Segment
from .pieces import SamplesPiece
from .sorting import PieceWriter
from .state import StoreState

PASSES = 3
"""A row is taken in, merged and summarised."""
T = TypeVar("T")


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


def _extended(folder: Folder, manifest: Manifest, stream: streams.Stream) -> Manifest:
    piece_writer = PieceWriter(folder, manifest.layout, stream.options)
    with progress("Storing rows", stream.rows) as advance:

        def step(rows: float) -> None:
            advance(rows / PASSES)

        held = list(manifest.segments)
        pieces = piece_writer.pieces(stream.blocks, step)
        for new in segments.grouped(pieces, lambda written: max(segments.BULK_BYTES, written / 4)):
            if last := segments.absorbed(held, sum(piece.bytes for piece in new)):
                with segments.optional_merge(), changing(folder):  # so that a full disk gets its space back
                    held[-len(last) :] = [_merged(folder, piece_writer.layout, last, new)]
                    continue
            held.append(segments.make(folder, piece_writer.layout, new, step))
            folder.remove({folder.name_of(piece.path) for piece in new} - {held[-1].samples.path})
    return replace(manifest, layout=piece_writer.layout, segments=tuple(held))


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
    last = Run(np.array([max(segment.ends[1] for segment in manifest.segments)]), range(1), [])
    tracks = tuple(replace(track, runs=(last,)) for track in catalogue.tracks)
    return replace(layout, catalogue=replace(catalogue, tracks=tracks))


class Handle:
    """What a `SeriesStore` holds: the latest state of its folder, and the right to change it."""

    def __init__(self, root: Path) -> None:
        self.folder = Folder(root)
        self._threads = threading.RLock()
        self._processes = filelock.FileLock(root / LOCK, timeout=0, thread_local=False)
        self._refreshing = threading.Lock()
        self._state: StoreState | None = None
        self.identities: WeakKeyDictionary[Dataset, str] = WeakKeyDictionary()
        """For each dataset that was given out, which store in this folder it was of."""

    def latest(self) -> StoreState:
        with self._refreshing:
            text = self.folder.manifest_text()
            if self._state is None or self._state.text != text:
                self._state = StoreState(self.folder, text, self._state)
            return self._state

    def use(self, job: Callable[[StoreState], T]) -> T:
        """Do a job on the latest state, and again if a writer overtakes it."""
        while True:
            state = self.latest()
            try:
                return job(state)
            except OSError:
                if self.latest() is state:  # otherwise a writer may just have merged a file away
                    raise

    def dataset(self) -> Dataset:
        dataset, identity = self.use(lambda state: (state.dataset, state.manifest.identity))
        self.identities[dataset] = identity
        return dataset

    def verify(self) -> None:
        self.use(lambda state: check(self.folder, state.layout, state.segments, thorough=True))

    def create(self, data: Any, options: IntakeOptions, overwrite: bool) -> None:
        with self._new_folder(overwrite), self.lock(), changing(self.folder):
            if not overwrite and self.folder.has_manifest():  # another process was quicker
                raise FileExistsError(f"There is already a store in {self.folder.root}.")
            if cluster.is_dask(data):
                manifest = cluster.extended(self.folder, Manifest(matching.unsettled(options)), data, options)
            else:
                stream = streams.stream(data, options, Catalogue())
                empty = Manifest(matching.unsettled(stream.options))
                if (manifest := _extended(self.folder, empty, stream)) == empty:
                    raise ValueError(
                        "The data has no frames. Pass at least one, which may be empty, to name the columns."
                    )
            self._commit(manifest)
            shutil.rmtree(self.folder.root / derived.DERIVED, ignore_errors=True)

    def append(self, data: Any, options: IntakeOptions) -> None:
        with self._writing() as manifest:
            before = replace(manifest, layout=_knowing_its_end(manifest))
            if cluster.is_dask(data):
                after = cluster.extended(self.folder, before, data, options)
            else:
                stream = streams.stream(data, options, manifest.layout.catalogue)
                after = _extended(self.folder, before, stream)
            if after != before:
                self._commit(after)

    def rebuild(self) -> None:
        with self._writing() as manifest:
            layout = manifest.layout
            pieces = segments.verified(self.folder, layout, manifest.segments)
            with progress("Rebuilding the hierarchy", manifest.length) as advance:
                renewed = [
                    replace(segment, hierarchy=segments.summarise(self.folder, layout, piece, advance))
                    for segment, piece in zip(manifest.segments, pieces, strict=True)
                ]
            if renewed:
                self._commit(replace(manifest, segments=tuple(renewed)))

    def compact(self) -> None:
        with self._writing() as manifest:
            groups = segments.grouped(manifest.segments, lambda _: segments.MAX_BYTES)
            merged = [_merged(self.folder, manifest.layout, old) if old[1:] else old[0] for old in groups]
            if len(merged) < len(manifest.segments):
                self._commit(replace(manifest, segments=tuple(merged)))

    @contextmanager
    def lock(self) -> Iterator[None]:
        with self._threads:
            try:
                self._processes.acquire()
            except filelock.Timeout:
                raise BlockingIOError(
                    f"Another writer has the store {self.folder.root}, so nothing was changed. "
                    "Try again when it has finished."
                ) from None
        try:
            yield
        finally:
            with self._threads:
                self._processes.release()

    @contextmanager
    def _writing(self) -> Iterator[Manifest]:
        self.latest()  # so that no lock file is left where there is no store
        with self._threads, self.lock(), changing(self.folder):
            manifest = self.latest().manifest
            self.folder.sweep(manifest)
            yield manifest

    def _commit(self, manifest: Manifest) -> None:
        self.folder.commit(manifest)
        with suppress(OSError):  # the change is made, whatever happens now
            self.folder.sweep(manifest)

    @contextmanager
    def _new_folder(self, overwrite: bool) -> Iterator[None]:
        root = self.folder.root
        names = {path.name for path in root.iterdir()} if root.is_dir() else set()
        if root.is_file() or (names and not self.folder.is_store()):
            raise FileExistsError(f"{root} exists and is not a store, so it stays. Choose another path.")
        if names and not overwrite:
            raise FileExistsError(
                f"There is already a store in {root}. Open it with SeriesStore.open, or pass overwrite=True."
            )
        made = [folder for folder in (root, *root.parents) if not folder.exists()]
        root.mkdir(parents=True, exist_ok=True)
        try:
            for folder in made:
                system.sync_folder(folder.parent)
            yield
        except BlockingIOError:
            raise  # the folder is another writer's
        except BaseException:
            if not names and not self.folder.has_manifest():
                self.folder.remove([DRAFT, LOCK])
                for folder in (root / SAMPLES, root / HIERARCHY, *made):
                    with suppress(OSError):
                        folder.rmdir()
            raise
