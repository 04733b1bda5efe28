"""SeriesStore: its public methods."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import filelock
import pandas as pd

from ..data import Table
from ..data.table import TableSource
from ..series.dataset import Dataset, Source
from . import damage, writer
from .folder import DRAFT, LOCK, Folder, sync
from .frames import read_frame
from .manifest import HIERARCHY, SAMPLES, Manifest
from .state import StoreState
from .table import StoreTable

T = TypeVar("T")


class SeriesStore(Source, TableSource):
    """Series on disk, of any length, which a chart opens at once. Make one with `create` or `open`.

    It always shows the latest whole append, by any process. There is nothing to close.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._folder = Folder(Path(path).expanduser().resolve())
        self._threads = threading.RLock()
        self._processes = filelock.FileLock(self.path / LOCK, timeout=0, thread_local=False)
        self._refreshing = threading.Lock()
        self._state: StoreState | None = None

    @classmethod
    def create(
        cls, path: str | os.PathLike[str], data: Any, x: Any = None, y: Any = None, *, overwrite: bool = False
    ) -> "SeriesStore":
        """Make a store in a new or empty folder. If that fails, the folder is left as it was.

        Args:
            path: The store's folder.
            data: What the chart takes, a Parquet file or a folder of them, an iterator of frames, an Arrow
                stream such as a DuckDB query, or a Dask DataFrame. It need not be sorted, or fit in memory.
            x: A column name or an array, found by default as the chart finds it.
            y: The columns to keep. By default every other numeric one.
            overwrite: Replace a store that is there, once the new one is complete. A folder that holds
                anything else is never replaced.
        """
        if data is None:
            raise TypeError("A store needs data to name its columns. Pass a frame, which may be empty.")
        store = cls(path)
        with store._new_folder(overwrite), store.lock(), writer.changing(store._folder):
            if not overwrite and store._folder.has_manifest():  # another process was quicker
                raise FileExistsError(f"There is already a store in {store.path}.")
            store._commit(writer.created(store._folder, data, x, y))
        return store

    @classmethod
    def open(cls, path: str | os.PathLike[str], *, check: bool = True) -> "SeriesStore":
        """Open a store, which needs no right to write.

        Missing and truncated files are an OSError that names them. With `check=False` they are not looked
        for until they are needed, so that `rebuild` can mend a hierarchy and `read` can save what is whole.
        """
        store = cls(path)
        store._use(lambda state: state.dataset if check else None)
        return store

    @property
    def path(self) -> Path:
        return self._folder.root

    @property
    def columns(self) -> list[Any]:
        """The names of the series."""
        return list(self._latest().layout.names)

    @property
    def extent(self) -> tuple[Any, Any] | None:
        """The least and the greatest x; None if there are no rows."""
        manifest = self._latest().manifest
        axis, span = manifest.layout.axis, manifest.span
        return span and (axis.value(span[0]), axis.value(span[1]))

    def __len__(self) -> int:
        return self._latest().manifest.length

    def __repr__(self) -> str:
        extent = self.extent
        span = f", {extent[0]} to {extent[1]}" if extent else ""
        return f"<SeriesStore {self.path}: {len(self):,} rows of {len(self.columns):,} series{span}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """Other processes are sent the path."""
        return type(self), (self.path,)

    def append(self, data: Any, x: Any = None) -> None:
        """Add rows, late ones included: all of them or none, and safely on the disk once this returns.

        `data` is anything that `create` takes. Columns are matched by name, and a series that the rows lack
        gets NaN. While another writer is at work this raises BlockingIOError.
        """
        self._change(lambda folder, manifest: writer.appended(folder, manifest, data, x))

    def read(self, start: Any = None, end: Any = None, columns: Any = None) -> pd.DataFrame:
        """The rows from `start` to `end`, both included, in x order. None stands for the store's own ends.

        x is the index if it was in the source. Otherwise it is a column, and the index numbers the rows in
        order of arrival.
        """
        return self._use(lambda state: read_frame(state, start, end, columns))

    def verify(self) -> None:
        """Read every file and compare it with its checksum. Damage is an OSError that names it."""
        self._use(lambda held: damage.check(self._folder, held.layout, held.segments, thorough=True))

    def rebuild(self) -> None:
        """Make the hierarchy anew from the raw samples, after verifying those."""
        self._change(writer.rebuilt)

    def compact(self) -> None:
        """Merge the segments into as few as possible. It needs free space for a copy of the store."""
        self._change(writer.compacted)

    @contextmanager
    def lock(self) -> Iterator[None]:
        """Stay the only writer for a whole `with` block, rather than for one append at a time."""
        with self._threads:
            try:
                self._processes.acquire()
            except filelock.Timeout:
                raise BlockingIOError(
                    f"Another writer has the store {self.path}, so nothing was changed. "
                    "Try again when it has finished."
                ) from None
        try:
            yield
        finally:
            with self._threads:
                self._processes.release()

    def _as_dataset(self) -> Dataset:
        return self._use(lambda state: state.dataset)

    def _as_table(self) -> Table:
        return self._use(StoreTable)

    def _latest(self) -> StoreState:
        with self._refreshing:
            text = self._folder.manifest_text()
            if self._state is None or self._state.text != text:
                self._state = StoreState(self._folder, text, self._state)
            return self._state

    def _use(self, job: Callable[[StoreState], T]) -> T:
        while True:
            state = self._latest()
            try:
                return job(state)
            except OSError:
                if self._latest() is state:  # otherwise a writer may just have merged a file away
                    raise

    def _change(self, change: Callable[[Folder, Manifest], Manifest]) -> None:
        self._latest()  # so that no lock file is left where there is no store
        with self._threads, self.lock(), writer.changing(self._folder):
            manifest = self._latest().manifest
            self._folder.sweep(manifest)
            if (changed := change(self._folder, manifest)) != manifest:
                self._commit(changed)

    def _commit(self, manifest: Manifest) -> None:
        self._folder.commit(manifest)
        with suppress(OSError):  # the change is made, whatever happens now
            self._folder.sweep(manifest)

    @contextmanager
    def _new_folder(self, overwrite: bool) -> Iterator[None]:
        root = self.path
        names = {path.name for path in root.iterdir()} if root.is_dir() else set()
        if root.is_file() or (names and not self._folder.is_store()):
            raise FileExistsError(f"{root} exists and is not a store, so it stays. Choose another path.")
        if names and not overwrite:
            raise FileExistsError(
                f"There is already a store in {root}. Open it with SeriesStore.open, or pass overwrite=True."
            )
        made = [folder for folder in (root, *root.parents) if not folder.exists()]
        root.mkdir(parents=True, exist_ok=True)
        try:
            for folder in made:
                sync(folder.parent)
            yield
        except BlockingIOError:
            raise  # the folder is another writer's
        except BaseException:
            if not names and not self._folder.has_manifest():
                self._folder.remove([DRAFT, LOCK])
                for folder in (root / SAMPLES, root / HIERARCHY, *made):
                    with suppress(OSError):
                        folder.rmdir()
            raise
