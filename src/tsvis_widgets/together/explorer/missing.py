"""Data in which numbers such as -999 are taken to be missing. The user's data stays as it is."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from ...data.aliases import Name
from ...data.notes import Note
from ...read.repair.codes import likely_codes
from ...series import hierarchy
from ...series.dataset import Dataset
from ...series.run import Run
from ...series.shared import SharedData

Numbers: TypeAlias = float | Iterable[float]
Missing: TypeAlias = Numbers | Mapping[Name, Numbers] | None
Codes: TypeAlias = dict[str | None, tuple[float, ...]]
"""By the label of a series. Those under None hold for all."""
PROBED_VALUES, LEAST_PROBED = 250_000, 2000
"""Codes are looked for in an even sample of a longer table."""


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


def find_codes(data: Dataset) -> Iterator[Note]:
    """The likely codes in a frame, say, or in one tag of a long table. They are put in words later."""
    numeric = [series for series in data.series if series.states is None and data.tracks[series.track].runs]
    share = max(PROBED_VALUES // max(len(numeric), 1), LEAST_PROBED)
    for series in numeric:
        values = max(data.tracks[series.track].runs, key=len).trees[series.column].values
        for code in likely_codes(values[:: len(values) // share | 1]):
            yield Note("missing code", "", (series.label,), code)


def with_code(codes: Codes, code: float, labels: list[str], data: Dataset, *, treated: bool) -> Any:
    """The value of `missing` that treats a code in these series, or no longer does, in its shortest form."""
    by_label = {label: set(codes_of(label, codes)) for label in data.labels}
    for label in labels:
        by_label[label] = by_label[label] | {code} if treated else by_label[label] - {code}
    missing = {label: plain_codes(numbers) for label, numbers in by_label.items() if numbers}
    values = list(missing.values())
    if len(missing) == len(by_label) and all(value == values[0] for value in values):
        return values[0]
    return missing or None


def plain_codes(codes: Iterable[float]) -> float | list[float]:
    numbers = [int(code) if code.is_integer() and abs(code) < 1e15 else code for code in sorted(codes)]
    return numbers[0] if len(numbers) == 1 else numbers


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
