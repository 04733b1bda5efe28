"""The error for a file that can be read in several ways, with the options that choose each."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ..data.checks import suggest
from .repair.report import some


class ReadChoice(NamedTuple):
    label: str
    """What to show on a button, such as "Day first"."""
    options: Mapping[str, Any]
    """The options of `read_table` that make this choice."""


class AmbiguousFileError(ValueError):
    """A file does not show which of several readings is meant.

    Attributes
    ----------
    choices : tuple
        Each has a ``label``, and the ``options`` of `read_table` that choose that reading.

    Examples
    --------
    >>> try:
    ...     tv.read_table(pd.DataFrame({"day": ["01/02/2024", "01/03/2024"], "level": [1, 2]}))
    ... except tv.AmbiguousFileError as error:
    ...     print([choice.options for choice in error.choices])
    [{'dayfirst': True}, {'dayfirst': False}]
    """

    def __init__(self, message: str, choices: Iterable[ReadChoice] = ()) -> None:
        super().__init__(message)
        self.choices = tuple(choices)


DAY_ORDERS = (ReadChoice("Day first", {"dayfirst": True}), ReadChoice("Month first", {"dayfirst": False}))
DECIMAL_MARKS = (ReadChoice("Decimal point", {"decimal": "."}), ReadChoice("Decimal comma", {"decimal": ","}))
REPEATED_HOURS = (
    ReadChoice("The earlier hour", {"ambiguous": "earlier"}),
    ReadChoice("The later hour", {"ambiguous": "later"}),
)


def reworded(error: ValueError, message: str) -> ValueError:
    """An error with another message, and with the same choices if it has any."""
    if isinstance(error, AmbiguousFileError):
        return AmbiguousFileError(message, error.choices)
    return ValueError(message)


def several_tables(names: list[str], what: str = "tables") -> AmbiguousFileError:
    return AmbiguousFileError(
        f"It holds {len(names):,} {what}: {some(map(repr, names), 20)}. "
        f"Pick one, as in read_table(path, sheet={names[0]!r}).",
        (ReadChoice(name, {"sheet": name}) for name in names),
    )


def chosen_table(names: list[str], sheet: str | int | None, what: str = "tables") -> str:
    """The table that `sheet` names or counts to, or else the only one."""
    if sheet is None and len(names) > 1:
        raise several_tables(names, what)
    if sheet is None and not names:
        raise ValueError("It holds no table. Name another file.")
    if sheet is None or (isinstance(sheet, int) and sheet in range(len(names))):
        return names[sheet or 0]
    if sheet not in names:
        raise ValueError(f"It has no table {sheet!r}. {suggest(sheet, names)}")
    return str(sheet)
