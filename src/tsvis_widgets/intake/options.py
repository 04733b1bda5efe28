"""How to take data in. Each public call builds one record, and all the code below it takes that."""

from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import Any

from ..data.aliases import By, Rate, Start


@dataclass(frozen=True)
class IntakeOptions:
    """The first fields are the user's arguments, and None means not given. The others are the caller's."""

    x: Any = None
    y: Any = None
    """The columns to show. In a long table, either its value columns or its tags."""
    by: By = None
    rate: Rate = None
    start: Start = None

    _: KW_ONLY
    states: bool = False
    """Whether text and categorical columns become series of states."""
    chooser: str = "columns"
    """What the public call names `y`, for the advice in notes."""
    first_look: bool = False
    """Whether to look for what spoils a first picture: codes for a missing value, and a typical year."""

    def __post_init__(self) -> None:
        if self.rate is not None and self.x is not None:
            raise ValueError("x and rate both say where the samples lie. Pass only one of them.")
        if self.by is True:
            raise TypeError("by takes the name of the column that holds the tags, or False. Name the column.")

    def for_first_rows(self, given: "IntakeOptions") -> "IntakeOptions":
        """These options, which came without data, with the arguments of the first append laid over them."""
        return replace(
            self, **{name: value for name, value in given._arguments().items() if value is not None}
        )

    def for_later_rows(self, given: "IntakeOptions") -> "IntakeOptions":
        """The arguments of a later append, taken in the manner of these options. The series stay the same."""
        return replace(self, **given._arguments(), y=None)

    def _arguments(self) -> dict[str, Any]:
        names = [field.name for field in fields(self) if not field.kw_only and field.name != "y"]
        return {name: getattr(self, name) for name in names}
