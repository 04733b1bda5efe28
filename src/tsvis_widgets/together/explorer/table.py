"""The data that an explorer shows, and what is known of it."""

from ...data.aliases import Data
from ...data.notes import Note
from ...intake import IntakeOptions, take_in
from ...series.dataset import Dataset, Source
from .columns import ColumnRoles
from .missing import Codes, MaskedData, Missing, codes_of, parse_codes
from .remarks import find_codes, suspected_codes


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
    def notes(self) -> list[Note]:
        return [*self._notes, *self.data.notes]

    @property
    def suspects(self) -> set[str]:
        """The series with a likely code that is not treated as missing."""
        found = suspected_codes(self._notes, self.data)
        return {label for code in found for label in found[code] if code not in codes_of(label, self.codes)}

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
            self.columns = ColumnRoles.of(data)
        return new

    def start_again(self) -> None:
        self.data = self.data.refreshed()
        self.columns = ColumnRoles.of(self.data)
