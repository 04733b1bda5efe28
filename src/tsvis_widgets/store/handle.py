"""What a `SeriesStore` holds: the latest state of its folder, and the right to change it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import filelock

from ..data import system
from ..intake import IntakeOptions
from ..series.dataset import Dataset, Derived
from .files import damage, derived
from .files.folder import DRAFT, LOCK, Folder
from .files.manifest import HIERARCHY, SAMPLES, Manifest
from .reading import stamps
from .reading.state import StoreState
from .writing import writer

T = TypeVar("T")


class Handle:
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

    def keep(self, name: str, held: Dataset, arrays: derived.Arrays) -> None:
        stamps.keep(self.folder.root, self.identities[held], name, held, arrays)

    def recall(self, name: str, held: Dataset) -> Derived | None:
        return stamps.recall(self.folder.root, self.identities[held], name, held)

    def verify(self) -> None:
        self.use(lambda state: damage.check(self.folder, state.layout, state.segments, thorough=True))

    def create(self, data: Any, options: IntakeOptions, overwrite: bool) -> None:
        with self._new_folder(overwrite), self.lock(), writer.changing(self.folder):
            if not overwrite and self.folder.has_manifest():  # another process was quicker
                raise FileExistsError(f"There is already a store in {self.folder.root}.")
            self._commit(writer.created(self.folder, data, options))
            derived.discard_all(self.folder.root)

    def append(self, data: Any, options: IntakeOptions) -> None:
        self._change(lambda folder, manifest: writer.appended(folder, manifest, data, options))

    def rebuild(self) -> None:
        self._change(writer.rebuilt)

    def compact(self) -> None:
        self._change(writer.compacted)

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

    def _change(self, change: Callable[[Folder, Manifest], Manifest]) -> None:
        self.latest()  # so that no lock file is left where there is no store
        with self._threads, self.lock(), writer.changing(self.folder):
            manifest = self.latest().manifest
            self.folder.sweep(manifest)
            if (changed := change(self.folder, manifest)) != manifest:
                self._commit(changed)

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
