"""The data that an explorer shows, and what is known of it."""

from dataclasses import dataclass

from ...data.aliases import Data
from ...data.notes import Note, listed
from ...intake import IntakeOptions, take_in
from ...series.dataset import Dataset, Source
from .columns import ColumnRoles
from .missing import Codes, MaskedData, Missing, codes_of, find_codes, parse_codes, plain_codes

NAMED_COLUMNS = 5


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
        return f"{self.text} If so, pass missing={plain_codes([self.code])}."


class ExploredTable:
    """All the views read its one `source`."""

    def __init__(self, given: Data, options: IntakeOptions, missing: Missing, notes: list[Note]) -> None:
        """The caller gathers in `notes` what is announced while the data is taken in."""
        self._notes = notes
        self.codes: Codes = {}
        if isinstance(given, Source):
            self.source = given
        else:
            parts = [] if given is None else take_in(given, options, one_year=True)
            self.source = MaskedData(Dataset().taking(parts, options))
            options = IntakeOptions(states=True)
        self.data = Dataset().added(self.source, options)
        if not len(self.data):
            raise ValueError("The data has no rows to explore. For a stream, start with its first rows.")
        if self.source is not given:
            notes.extend(find_codes(self.data))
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

    def remarks(self, warnings: list[Note]) -> list[ListedRemark]:
        """The gravest first: `warnings`, each likely code, what was left out, and then the guesses."""
        remarks = [ListedRemark(note.text, grave=True) for note in warnings]
        for code, labels in self.likely_codes().items():
            treated = all(code in codes_of(label, self.codes) for label in labels)
            verdict = "is treated as missing" if treated else "looks like a code for a missing value"
            text = f"{plain_codes([code])} in {listed(labels, NAMED_COLUMNS)} {verdict}."
            remarks.append(ListedRemark(text, True, code, treated))
        notes = sorted([*self._notes, *self.data.notes], key=lambda note: note.kind != "left out")
        others = [
            ListedRemark(note.text) for note in notes if note.kind != "missing code" or note.value is None
        ]
        return list(dict.fromkeys([*remarks, *others]))

    def check_missing(self, missing: Missing) -> Codes:
        codes = parse_codes(self.data.refreshed(), missing)
        if codes and not isinstance(self.source, MaskedData):
            raise ValueError("missing cannot change a store. Replace the code with NaN when you create it.")
        return codes

    def treat(self, missing: Missing) -> bool:
        """Returns whether the source's values change. `data` has the new ones after `start_again`."""
        earlier, self.codes = self.codes, self.check_missing(missing)
        if isinstance(self.source, MaskedData) and self.codes != earlier:
            self.source.use_codes(self.codes)
        return self.codes != earlier

    def catch_up(self, data: Dataset) -> list[str]:
        """Take a later state of `data`, and return the labels of its new series."""
        known, self.data = set(self.data.labels), data
        if new := [label for label in data.labels if label not in known]:
            self.columns = ColumnRoles(data)
        return new

    def start_again(self) -> None:
        self.data = self.data.refreshed()
        self.columns = ColumnRoles(self.data)
