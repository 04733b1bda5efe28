"""What the reader guessed or doubted, as the page lists it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ...data.notes import Note, listed
from ...read.repair.codes import likely_codes
from ...series.dataset import Dataset
from .missing import Codes, codes_of

NAMED_COLUMNS = 5
PROBED_VALUES, LEAST_PROBED = 250_000, 2000
"""Codes are looked for in an even sample of a longer table."""


@dataclass(frozen=True)
class ListedRemark:
    text: str
    grave: bool = False
    code: float | None = None
    """A likely code for a missing value."""
    treated: bool = False

    def with_remedy(self) -> str:
        if self.code is None or self.treated:
            return self.text
        return f"{self.text} If so, pass missing={_plain([self.code])}."


def list_remarks(
    warnings: Sequence[Note], notes: Sequence[Note], data: Dataset, codes: Codes
) -> list[ListedRemark]:
    """The gravest first: `warnings`, each likely code, what was left out, and then the guesses."""
    remarks = [ListedRemark(note.text, grave=True) for note in warnings]
    for code, labels in suspected_codes(notes, data).items():
        treated = all(code in codes_of(label, codes) for label in labels)
        verdict = "is treated as missing" if treated else "looks like a code for a missing value"
        remarks.append(
            ListedRemark(
                f"{_plain([code])} in {listed(labels, NAMED_COLUMNS)} {verdict}.", True, code, treated
            )
        )
    others = [note for note in notes if note.kind != "missing code" or note.value is None]
    others.sort(key=lambda note: note.kind != "left out")
    return list(dict.fromkeys([*remarks, *(ListedRemark(note.text) for note in others)]))


def suspected_codes(notes: Sequence[Note], data: Dataset) -> dict[float, list[str]]:
    """The series in which each code was found."""
    found: dict[float, dict[str, None]] = {}
    for note in notes:
        if note.kind == "missing code" and note.value is not None:
            labels = [data.find(name).label for name in note.columns if data.has(name)]
            found.setdefault(note.value, {}).update(dict.fromkeys(labels))
    return {code: list(labels) for code, labels in found.items() if labels}


def find_codes(data: Dataset) -> Iterator[Note]:
    """The likely codes in a frame, say, or in one tag of a long table. `list_remarks` puts them in words."""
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
    missing = {label: _plain(numbers) for label, numbers in by_label.items() if numbers}
    values = list(missing.values())
    if len(missing) == len(by_label) and all(value == values[0] for value in values):
        return values[0]
    return missing or None


def _plain(codes: Iterable[float]) -> float | list[float]:
    numbers = [int(code) if code.is_integer() and abs(code) < 1e15 else code for code in sorted(codes)]
    return numbers[0] if len(numbers) == 1 else numbers
