"""The data that an explorer shows: the role of each column, and the codes that stand for missing values."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, NamedTuple, TypeAlias
from weakref import WeakKeyDictionary, WeakSet

import numpy as np

from ..data.aliases import Data, Name
from ..data.notes import Note, listed
from ..intake import IntakeOptions, take_in
from ..read.repair.codes import likely_codes
from ..series import hierarchy
from ..series.catalogue import Series
from ..series.comparison.taking import note_runs
from ..series.dataset import Dataset, SharedData, Source
from ..series.derive.source import DerivingSource
from ..series.roles import ROLES, Role, find_roles, stillness
from ..series.track import Run

NAMED_COLUMNS = 5
MAP_FEATURES = 120
LEAST_FOR_THREE_VIEWS = 3

_PLURALS: dict[Role, str] = {
    "label": "labels",
    "flag": "quality flags",
    "counter": "counters",
    "date part": "parts of the date",
    "id": "ids",
    "constant": "constant",
    "empty": "empty",
}
Numbers: TypeAlias = float | Iterable[float]
Missing: TypeAlias = Numbers | Mapping[Name, Numbers] | None
Codes: TypeAlias = dict[str | None, tuple[float, ...]]
"""By the label of a series. Those under None hold for all."""
PROBED_VALUES, LEAST_PROBED = 250_000, 2000
"""Codes are looked for in an even sample of a longer table."""


@dataclass(frozen=True)
class ListedRemark:
    text: str
    grave: bool = False
    code: float | None = None
    """A likely code for a missing value."""
    treated: bool = False
    causes: tuple[str, ...] = ()
    """Series that cause many alarms, and can be left out of the monitor."""

    def with_remedy(self) -> str:
        if self.code is None or self.treated:
            return self.text
        return f"{self.text} If so, pass missing={plain_codes([self.code])}."


class News(NamedTuple):
    """What appended rows have brought."""

    series: list[str]
    is_judged_anew: bool
    """Whether the rows have doubled, or a still column has moved, which outdates what was fitted."""


class ExploredTable:
    """All the views read its one `source`."""

    columns: "ColumnRoles"
    _judged_rows: int

    def __init__(self, given: Data, options: IntakeOptions, missing: Missing, notes: list[Note]) -> None:
        """The caller gathers in `notes` what is announced while the data is taken in."""
        self._notes = notes
        self.codes: Codes = {}
        if isinstance(given, Source):
            self._rows = given
        else:
            parts = [] if given is None else take_in(given, options, one_year=True)
            self._rows = MaskedData(Dataset().taking(parts, options))
            notes.extend(note_runs(parts) if parts else [])
            options = IntakeOptions(states=True)
        self.source = DerivingSource(self._rows)
        self.data = Dataset().added(self.source, options)
        if not len(self.data):
            raise ValueError("The data has no rows to explore. For a stream, start with its first rows.")
        self._search = None if self._rows is given else CodeSearch()
        if self._search:
            notes.extend(self._search.in_new_rows(self.data))
        self.treat(missing)
        self.start_again()

    @property
    def suspects(self) -> set[str]:
        """The series with a likely code that is not treated as missing."""
        found = self.likely_codes()
        return {label for code in found for label in found[code] if code not in codes_of(label, self.codes)}

    def likely_codes(self) -> dict[float, list[str]]:
        """The series in which each was found."""
        found: dict[float, dict[str, None]] = {}
        for note in (*self._notes, *self.data.notes):
            if note.kind == "missing code" and note.value is not None:
                labels = [self.data.find(name).label for name in note.columns if self.data.has(name)]
                found.setdefault(note.value, {}).update(dict.fromkeys(labels))
        return {code: list(labels) for code, labels in found.items() if labels}

    def remarks(self, warnings: list[Note], monitored: list[ListedRemark]) -> list[ListedRemark]:
        """The gravest first: `warnings`, likely codes, `monitored`, what was left out, and the guesses."""
        codes = self.likely_codes()
        remarks = [ListedRemark(note.text, grave=True) for note in warnings if note.value not in codes]
        spoiling = {note.value for note in warnings}
        for code, labels in codes.items():
            treated = all(code in codes_of(label, self.codes) for label in labels)
            verdict = "is treated as missing" if treated else "looks like a code for a missing value"
            text = f"{plain_codes([code])} in {listed(labels, NAMED_COLUMNS)} {verdict}."
            if code in spoiling:
                text += " In the normal stretch it widens the monitor's limits, so that faults go unseen."
            remarks.append(ListedRemark(text, True, code, treated))
        notes = sorted([*self._notes, *self.data.notes], key=lambda note: note.kind != "left out")
        others = [
            ListedRemark(note.text) for note in notes if note.kind != "missing code" or note.value is None
        ]
        return list(dict.fromkeys([*remarks, *monitored, *others]))

    def remember_codes(self, notes: list[Note]) -> None:
        """A monitor sees all its normal rows, and so finds codes that the table's sample has missed."""
        if isinstance(self._rows, MaskedData):
            self._notes += [note for note in notes if note.kind == "missing code" and note not in self._notes]

    def check_missing(self, missing: Missing) -> Codes:
        codes = parse_codes(self.data.refreshed(), missing)
        if codes and not isinstance(self._rows, MaskedData):
            raise ValueError("missing cannot change a store. Replace the code with NaN when you create it.")
        return codes

    def treat(self, missing: Missing) -> bool:
        """Returns whether the source's values change. `data` has the new ones after `start_again`."""
        earlier, self.codes = self.codes, self.check_missing(missing)
        if isinstance(self._rows, MaskedData) and self.codes != earlier:
            self._rows.use_codes(self.codes)
        return self.codes != earlier

    def catch_up(self, data: Dataset) -> News:
        """Take a later state of `data`."""
        known, self.data = set(self.data.labels), data
        if self._search:
            self._notes.extend(self._search.in_new_rows(data))
        new = [label for label in data.labels if label not in known]
        has_doubled = len(data) >= 2 * self._judged_rows
        is_outdated = has_doubled or self.columns.have_stirred(data)
        if is_outdated:
            self._judged_rows = len(data)
        if is_outdated or new:
            self.columns = ColumnRoles(data)
        return News(new, is_outdated)

    def start_again(self) -> None:
        self.recipes = self.source.derivations.recipes
        self.data = self.data.refreshed()
        self.columns, self._judged_rows = ColumnRoles(self.data), len(self.data)


class ColumnRoles:
    def __init__(self, data: Dataset) -> None:
        self.derived = [
            label for binding in data.bindings for label in binding.labels if label in binding.held.derived
        ]
        found = find_roles(data) | dict.fromkeys(map(data.find, self.derived), "measurement")
        ranked = sorted(found, key=lambda series: ROLES.index(found[series]))
        self.roles = {series.label: found[series] for series in ranked}
        """By label, the most interesting first."""
        self.numeric = [series.label for series in ranked if not series.is_text]

    def have_stirred(self, data: Dataset) -> bool:
        """Whether a constant or empty column is so no longer."""
        still = map(data.find, self.with_role("constant", "empty"))
        return any(stillness(data.tracks[s.track], s) != self.roles[s.label] for s in still)

    def with_role(self, *roles: Role) -> list[str]:
        return [label for label, role in self.roles.items() if role in roles]

    @property
    def measurements(self) -> list[str]:
        """If all the numbers look like bookkeeping, they are still what the user came to see."""
        return self.with_role("measurement") or self.numeric

    @property
    def is_wide(self) -> bool:
        return len(self.measurements) >= LEAST_FOR_THREE_VIEWS

    @property
    def features(self) -> list[str]:
        """What the map goes by: the measurements, or an even spread of them and all that are derived."""
        measurements = self.measurements
        some = measurements[:: max(-(-len(measurements) // MAP_FEATURES), 1)]
        return list(dict.fromkeys([*some, *self.derived]))

    @property
    def pictured(self) -> list[str]:
        """What the video shows: all the numbers, unless the measurements would get less than half of it."""
        return self.numeric if len(self.numeric) <= 2 * len(self.measurements) else self.measurements

    @property
    def monitored(self) -> list[str]:
        """What a monitor goes by. A constant that starts to move is an alarm too."""
        constants = [label for label in self.numeric if self.roles[label] == "constant"]
        return list(dict.fromkeys([*self.measurements, *constants]))

    def describe(self, rows: int, sample: str) -> str:
        """`sample` says which rows the map shows, and is empty if only the lanes show."""
        channels = len(self.roles)
        sentences = [f"{rows:,} row{'s' * (rows != 1)} of {channels:,} channel{'s' * (channels != 1)}."]
        if sample:
            some = len(self.features) < len(self.measurements)
            sentences.append(
                f"The map shows {sample}{f' of {len(self.features):,} channels' if some else ''}."
            )
        measurements = set(self.measurements)
        groups = {
            plural: [label for label in self.with_role(role) if label not in measurements]
            for role, plural in _PLURALS.items()
        }
        if named := [f"{listed(labels)} ({plural})" for plural, labels in groups.items() if labels]:
            views = "the map" if self.pictured == self.numeric else "the video and the map"
            where = f"These come last, and stay out of {views}" if sample else "These come last"
            sentences.append(f"{where}: {'; '.join(named)}.")
        return " ".join(sentences)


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


class CodeSearch:
    """Finds the likely codes in a frame, say, or in one tag of a long table. They are put in words later."""

    def __init__(self) -> None:
        self._seen: WeakSet[Run] = WeakSet()
        self._bounds: dict[str, tuple[float, float]] = {}
        self._found: set[tuple[str, float]] = set()

    def in_new_rows(self, data: Dataset) -> Iterator[Note]:
        numeric = [series for series in data.series if series.states is None]
        share = max(PROBED_VALUES // max(len(numeric), 1), LEAST_PROBED)
        fresh = [[run for run in track.runs if run not in self._seen] for track in data.tracks]
        self._seen.update(run for runs in fresh for run in runs)
        for series in numeric:
            if not fresh[series.track] or not self._reaches_an_end(series, fresh[series.track]):
                continue
            columns = [run.trees[series.column].values for run in data.tracks[series.track].runs]
            probed = np.concatenate([values[:: len(values) // share | 1] for values in columns])
            for code in likely_codes(probed):
                if (series.label, code) not in self._found:
                    self._found.add((series.label, code))
                    yield Note("missing code", "", (series.label,), code)

    def _reaches_an_end(self, series: Series, runs: list[Run]) -> bool:
        """Of the series' range, where codes lie. Most rows of a stream do not, and need no search."""
        ends = [run.bounds(series.column, log=False) for run in runs]
        low, high = np.fmin.reduce(ends, axis=None), np.fmax.reduce(ends, axis=None)
        least, most = self._bounds.get(series.label, (np.inf, -np.inf))
        self._bounds[series.label] = np.fmin(low, least), np.fmax(high, most)
        is_constant = low == high == least == most
        return bool(low <= least or high >= most) and not is_constant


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
    """Takes numbers such as -999 to be missing. Only the series that hold one are copied."""

    def __init__(self, data: Dataset) -> None:
        super().__init__(data)
        self.use_codes({})

    def use_codes(self, codes: Codes) -> None:
        with self._appending:
            self._codes = codes
            self.edition += 1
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
