"""A further column for a store's run, in temporary files. The store itself is not written to."""

import os
import shutil
import tempfile
import threading
import weakref
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyarrow as pa

from ..data.arrays import Reals
from ..progress import progress
from ..series.hierarchy.nodes import Hierarchy
from ..series.track import ColumnWriter, Run
from . import summaries
from .arrow import Mapped, drop_from_cache, reserve

LEAST_ROWS = 1 << 18
"""A shorter run's column stays in memory. A store has few such runs."""
MOST_CACHED_BYTES = 1 << 28
"""A larger file leaves the system's cache once it is whole, or a picture would map much of it."""
WRITTEN_ROWS = 1 << 13
"""Linux caches a file in pieces as large as its writes, and maps a whole piece to read one sample of it."""


class FileColumnWriter(ColumnWriter):
    def __init__(self, length: int, make_run: Callable[[Hierarchy, Mapped], Run]) -> None:
        self._make_run, self._lock = make_run, threading.Lock()
        needed, place = 8.2 * length, tempfile.gettempdir()
        if needed > shutil.disk_usage(place).free:
            raise OSError(
                f"The derived series needs {needed / 1e9:,.1f} GB for temporary files, and {place} has less. "
                "Set the variable TMPDIR to a folder with more room."
            )
        self._folder = Path(tempfile.mkdtemp(prefix="tsvis-derived-"))
        self._remove = weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        self._samples = self._folder / "samples.arrow"
        (self._region,) = reserve(
            self._samples, length, lambda blank: pa.record_batch([blank(pa.float64(), length)], ["values"])
        )

    def write(self, start: int, values: Reals) -> None:
        with self._lock, self._samples.open("r+b") as file:
            for first in range(0, len(values), WRITTEN_ROWS):
                self._region.write(file, start + first, values[first : first + WRITTEN_ROWS])

    def finish(self) -> Run:
        nodes = self._folder / "hierarchy.arrow"
        with progress("Summarising", self._region.length) as advance:
            summaries.write(nodes, self._samples, [self._region], advance)
        if self._samples.stat().st_size > MOST_CACHED_BYTES:
            for path in (self._samples, nodes):
                with path.open("r+b") as written:
                    os.fsync(written.fileno())
                drop_from_cache(path)
        file = Mapped(self._samples)
        (tree,) = summaries.trees(nodes, file.arrays, lambda: np.empty(0))
        # A map outlives its file's name, so nothing is left behind. Windows refuses while it is mapped.
        self._remove()
        if self._folder.exists():
            weakref.finalize(file, shutil.rmtree, self._folder, ignore_errors=True)
        return self._make_run(tree, file)
