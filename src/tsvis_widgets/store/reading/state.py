"""One state of a store, as its manifest names it: mapped from disk, for the widgets and for reading back."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...data import Coordinates, written_out
from ...series.coordinates import search
from ...series.dataset import Dataset
from ...series.run import Run
from ...series.viewport import Samples
from ..files.damage import check
from ..files.folder import Folder
from ..files.manifest import Segment
from ..files.samples import RunSamples, SamplesFile, widest
from .runs import runs_of


class Stretch(NamedTuple):
    run: RunSamples
    rows: slice

    @property
    def length(self) -> int:
        return int(self.rows.stop - self.rows.start)

    def of(self, column: Coordinates) -> NDArray[Any]:
        """Its part of one of the run's columns, which the system starts to read in one go."""
        if isinstance(column, np.ndarray):
            self.run.file.prefetch(column, [(self.rows.start, self.rows.stop)])
        return written_out(column[self.rows])


class StoreState:
    """Files are mapped when first needed. They then stay readable, even if a writer merges them away."""

    def __init__(self, folder: Folder, text: bytes, earlier: "StoreState | None" = None) -> None:
        self.folder, self.text, self.manifest = folder, text, folder.decode(text)
        self.layout, self.segments = self.manifest.layout, self.manifest.segments
        # Each goes by the path of a file, which never has two contents.
        self._checked: set[str] = set()
        self._files: dict[str, SamplesFile] = {}
        self._runs: dict[str, dict[int, Run]] = {}
        if earlier is not None:
            named = {file.path for file in self.manifest.files}
            self._checked = earlier._checked & named
            self._files = {path: earlier._files[path] for path in named if path in earlier._files}
            self._runs = {path: earlier._runs[path] for path in named if path in earlier._runs}

    def check(self) -> None:
        """Raise an error that names any files that are missing or plainly damaged."""
        new = [segment for segment in self.segments if segment.hierarchy.path not in self._checked]
        check(self.folder, self.layout, new)
        self._checked.update(file.path for segment in new for file in segment.files)

    @cached_property
    def dataset(self) -> Dataset:
        self.check()
        catalogue = self.layout.catalogue
        runs: list[list[Run]] = [[] for _ in catalogue.tracks]
        for segment in self.segments:
            if (path := segment.hierarchy.path) not in self._runs:
                self._runs[path] = runs_of(self.folder, segment, self.samples_file(segment))
            for track, run in self._runs[path].items():
                runs[track].append(run)
        tracks = (replace(track, runs=tuple(own)) for track, own in zip(catalogue.tracks, runs, strict=True))
        return replace(catalogue, tracks=tuple(tracks))

    def samples_file(self, segment: Segment) -> SamplesFile:
        if (path := segment.samples.path) not in self._files:
            if path not in self._checked:
                check(self.folder, self.layout, [segment], hierarchy=False)
            self._files[path] = SamplesFile(self.folder, self.layout, segment)
        return self._files[path]

    def locate(self, low: Any, past: Any, tracks: Iterable[int]) -> dict[int, list[Stretch]]:
        """For each track, where its samples are from the coordinate `low` up to, but without, `past`."""
        found: dict[int, list[Stretch]] = {track: [] for track in tracks}
        keys = np.array([low, past], self.layout.x_type)
        for segment in self.segments:
            if segment.first_x < past and low <= segment.last_x:
                for run in (run for run in self.samples_file(segment).runs if run.track in found):
                    start, stop = (
                        run.x.searchsorted(keys) if isinstance(run.x, np.ndarray) else search(run.x, keys)
                    )
                    found[run.track].append(Stretch(run, slice(int(start), int(stop))))
        return found

    def gather(self, stretches: Sequence[Stretch], columns: Sequence[int]) -> Samples:
        """Copies of these stretches of some series of one track, in x order and in their stored types."""
        if not stretches:
            none = np.empty(0, np.float32)
            return Samples(np.empty(0, self.layout.x_type), np.empty(0, np.int64), [none for _ in columns])
        x = np.concatenate([own.of(own.run.x) for own in stretches])
        rows = np.concatenate([own.of(own.run.rows) for own in stretches])
        order: Any = slice(None) if (x[1:] >= x[:-1]).all() else np.argsort(x, kind="stable")
        series = [[own.of(own.run.columns[column]) for own in stretches] for column in columns]
        values = [
            np.concatenate(parts, dtype=widest({own.dtype for own in parts}))[order] for parts in series
        ]
        return Samples(x[order], rows[order], values)
