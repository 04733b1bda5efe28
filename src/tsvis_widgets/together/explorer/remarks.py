"""What the reader guessed or doubted, as the page lists it."""

from collections.abc import Sequence
from typing import Any

from ...data.notes import Note, listed
from ...read.repair.codes import likely_codes
from ...series.dataset import Dataset
from .missing import Codes

MAX_REMARKS = 50
PROBED_VALUES, LEAST_PROBED = 250_000, 2000
"""Codes are looked for in an even sample of a longer table."""


def describe_remarks(notes: Sequence[Note], data: Dataset, codes: Codes) -> list[dict[str, Any]]:
    """The `Remark`s of js/explorer/remarks.js. Likely missing codes come first, one remark for each."""
    remarks: list[dict[str, Any]] = [
        {"code": code, "columns": labels, "treated": all(_is_treated(code, own, codes) for own in labels)}
        for code, labels in suspected_codes(notes, data).items()
    ]
    others = dict.fromkeys(note.text for note in notes if note.kind != "missing code" or note.value is None)
    return [*remarks, *({"text": text} for text in others)][:MAX_REMARKS]


def suspected_codes(notes: Sequence[Note], data: Dataset) -> dict[float, list[str]]:
    """The series in which each code was found."""
    found: dict[float, dict[str, None]] = {}
    for note in notes:
        if note.kind == "missing code" and note.value is not None:
            labels = [data.find(name).label for name in note.columns if data.has(name)]
            found.setdefault(note.value, {}).update(dict.fromkeys(labels))
    return {code: list(labels) for code, labels in found.items() if labels}


def find_codes(data: Dataset, known: Sequence[Note]) -> list[Note]:
    """The likely codes that the reader has not reported: in a frame, say, or in one tag of a long table."""
    numeric = [series for series in data.series if series.states is None and data.tracks[series.track].runs]
    share = max(PROBED_VALUES // max(len(numeric), 1), LEAST_PROBED)
    reported = suspected_codes(known, data)
    found: dict[float, list[str]] = {}
    for series in numeric:
        values = max(data.tracks[series.track].runs, key=len).trees[series.column].values
        for code in likely_codes(values[:: len(values) // share | 1]):
            if series.label not in reported.get(code, ()):
                found.setdefault(code, []).append(series.label)
    return [
        Note("missing code", _advice(code, labels), tuple(labels), code) for code, labels in found.items()
    ]


def _advice(code: float, labels: list[str]) -> str:
    shown = _plain({code})
    return f"{shown} in {listed(labels)} looks like a code for a missing value. If so, pass missing={shown}."


def with_code(codes: Codes, code: float, labels: list[str], data: Dataset, *, treated: bool) -> Any:
    """The value of `missing` that treats a code in these series, or no longer does, in its shortest form."""
    by_label = {label: {*codes.get(None, ()), *codes.get(label, ())} for label in data.labels}
    for label in labels:
        by_label[label] = by_label[label] | {code} if treated else by_label[label] - {code}
    missing = {label: _plain(own) for label, own in by_label.items() if own}
    values = list(missing.values())
    if len(missing) == len(by_label) and all(own == values[0] for own in values):
        return values[0]
    return missing or None


def untreated(suspected: dict[float, list[str]], codes: Codes) -> set[str]:
    return {own for code, labels in suspected.items() for own in labels if not _is_treated(code, own, codes)}


def _is_treated(code: float, label: str, codes: Codes) -> bool:
    return code in codes.get(None, ()) or code in codes.get(label, ())


def _plain(codes: set[float]) -> float | list[float]:
    numbers = [int(code) if code.is_integer() and abs(code) < 1e15 else code for code in sorted(codes)]
    return numbers[0] if len(numbers) == 1 else numbers
