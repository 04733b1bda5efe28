"""Data in which numbers such as -999 are taken to be missing. The user's data stays as it is."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from ...data.aliases import Name
from ...series import hierarchy
from ...series.dataset import Dataset
from ...series.run import Run
from ...series.shared import SharedData

Numbers: TypeAlias = float | Iterable[float]
Missing: TypeAlias = Numbers | Mapping[Name, Numbers] | None
Codes: TypeAlias = dict[str | None, tuple[float, ...]]
"""By the label of a series. Those under None hold for all."""


def parse_codes(data: Dataset, missing: Any) -> Codes:
    if missing is None:
        return {}
    if not isinstance(missing, Mapping):
        return {None: _numbers(missing)}
    return {data.find(name).label: _numbers(values) for name, values in missing.items()}


def codes_of(label: str, codes: Codes) -> tuple[float, ...]:
    return codes.get(None, ()) + codes.get(label, ())


def _numbers(given: Any) -> tuple[float, ...]:
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(value, Real) for value in values):
        raise TypeError(f"missing takes numbers, such as -999, not {given!r}. For words, use read_table.")
    return tuple(map(float, values))


class MaskedData(SharedData):
    """Only the series that hold a code are copied."""

    def __init__(self, data: Dataset) -> None:
        super().__init__(data)
        self.use_codes({})

    def use_codes(self, codes: Codes) -> None:
        with self._appending:
            self._codes = codes
            self._runs: WeakKeyDictionary[Run, Run] = WeakKeyDictionary()
            self._latest: tuple[Dataset, Dataset] | None = None

    def _as_dataset(self) -> Dataset:
        with self._appending:
            if self._latest is None or self._latest[0] is not self.data:
                self._latest = self.data, self._masked(self.data) if self._codes else self.data
            return self._latest[1]

    def _masked(self, data: Dataset) -> Dataset:
        tracks = []
        for index, track in enumerate(data.tracks):
            codes = {
                series.column: codes_of(series.label, self._codes)
                for series in data.members(index)
                if series.states is None
            }
            for run in track.runs:
                if run not in self._runs:
                    self._runs[run] = _masked_run(run, codes)
            tracks.append(replace(track, runs=tuple(self._runs[run] for run in track.runs)))
        return replace(data, tracks=tuple(tracks))


def _masked_run(run: Run, codes: dict[int, tuple[float, ...]]) -> Run:
    trees = list(run.trees)
    for column, numbers in codes.items():
        values = trees[column].values
        # In the samples' type, since -999.9 as a float32 is not -999.9.
        found = np.isin(values, np.array(numbers, values.dtype if values.dtype.kind == "f" else np.float64))
        if found.any():
            trees[column] = hierarchy.build(np.where(found, np.nan, values))
    return Run(run.x, run.rows, trees, run.start)
