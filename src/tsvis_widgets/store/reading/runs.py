"""A segment as the runs that the widgets draw from."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...progress import progress
from ...series.hierarchy.nodes import Hierarchy
from ...series.run import Run
from ..files import derived, summaries
from ..files.arrow import Mapped
from ..files.folder import Folder
from ..files.manifest import Segment
from ..files.samples import SamplesFile
from .search import search_pages

KEPT_BYTES = 1 << 25
"""The moments of a segment of version 1 are kept if it is this large. Smaller ones take no time to make."""


@dataclass(frozen=True, eq=False)
class StoredRun(Run):
    file: Mapped = field(kw_only=True)

    stretch = 256
    """The disk is read by the page, whatever is asked for."""

    def search(self, keys: NDArray[Any]) -> NDArray[np.int64]:
        return search_pages(self.x, keys) if isinstance(self.x, np.ndarray) else super().search(keys)

    def tree(self, series: int, log: bool = False) -> Hierarchy:
        if not log or series in self._log_trees:
            return super().tree(series, log)
        with self.file.scanning():
            return super().tree(series, log)

    def prefetch(self, column: NDArray[Any], stretches: NDArray[np.int64]) -> None:
        self.file.prefetch(column, stretches.tolist())

    def without_first(self, count: int) -> Run:
        """There is no memory to give back."""
        return replace(self, start=min(self.start + count, len(self.x)))


def runs_of(folder: Folder, segment: Segment, file: SamplesFile) -> dict[int, Run]:
    """By track."""
    columns = [values for run in file.runs for values in run.columns]
    lacking = partial(_moments, folder, segment, file)
    trees = iter(summaries.trees(folder.root / segment.hierarchy.path, columns, lacking))
    return {
        run.track: StoredRun(run.x, run.rows, list(islice(trees, len(run.columns))), file=run.file)
        for run in file.runs
    }


def _moments(folder: Folder, segment: Segment, file: SamplesFile) -> NDArray[Any]:
    """For a hierarchy of version 1, which has none."""
    name = derived.name_for(segment.hierarchy.path)
    with suppress(KeyError):
        return (derived.load(folder.root, name) or {})["moments"]
    columns = file.regions[1:][: len(file.shape.types)]
    with progress("Computing means and spreads", len(columns) * segment.length) as advance:
        moments = summaries.compute_moments(file.path, columns, advance)
    if segment.bytes >= KEPT_BYTES:
        derived.save(folder.root, name, {"moments": moments})
    return moments
