"""One state of a store, as its manifest names it: mapped from disk, for the widgets and for reading back."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from ..data import Span
from ..series.catalogue import Series, by_track
from ..series.dataset import Dataset
from ..series.ordered import OrderedRows, RunSlice, bounds
from ..series.run import Run
from .arrow import Mapped
from .folder import Folder, check
from .manifest import Segment
from .runs import RunSamples, runs_of, samples_of


class StoreState:
    """Files are mapped when first needed. They then stay readable, even if a writer merges them away."""

    def __init__(self, folder: Folder, text: bytes, earlier: "StoreState | None" = None) -> None:
        self.folder, self.text, self.manifest = folder, text, folder.decode(text)
        self.layout, self.segments = self.manifest.layout, self.manifest.segments
        # Each goes by the path of a file, which never has two contents.
        self._checked: set[str] = set()
        self._files: dict[str, list[RunSamples]] = {}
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
                self._runs[path] = runs_of(self.folder.root, self.layout, segment, self.samples(segment))
            for track, run in self._runs[path].items():
                runs[track].append(run)
        tracks = (
            replace(track, runs=tuple(stored)) for track, stored in zip(catalogue.tracks, runs, strict=True)
        )
        return replace(catalogue, tracks=tuple(tracks))

    def samples(self, segment: Segment) -> list[RunSamples]:
        if (path := segment.samples.path) not in self._files:
            if path not in self._checked:
                check(self.folder, self.layout, [segment], hierarchy=False)
            self._files[path] = samples_of(self.layout, segment, Mapped(self.folder.root / path))
        return self._files[path]

    def rows(self, series: Sequence[Series], span: Span | None = None) -> dict[int, OrderedRows]:
        """By track. Only the samples files that reach into the span are opened, and no hierarchy."""
        axis, tracks = self.layout.axis, by_track(series)
        slices: dict[int, list[RunSlice]] = {track: [] for track in tracks}
        keys = None if span is None else bounds(axis, span)
        for segment in self.segments:
            if keys is None or (segment.ends[0] < keys[1] and keys[0] <= segment.ends[1]):
                for run in (run for run in self.samples(segment) if run.track in tracks):
                    ends = (0, len(run.x)) if keys is None else run.search(keys).tolist()
                    slices[run.track].append(RunSlice(run, *ends))
        return {
            track: OrderedRows(axis, slices[track], [member.column for member in members])
            for track, members in tracks.items()
        }
