"""The options of `read_table`, checked."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd

from ...data.checks import one_of, suggest, whole_number


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None
    sheet: str | int | None = None
    sep: str | None = None
    skip: int = 0
    header: Any = "auto"
    units: Any = None
    ragged: str | None = None
    footer: int | None = None
    decimal: str | None = None
    missing: Any = None
    numbers: Any = None
    text: Any = None
    time: Any = None
    time_format: str | None = None
    dayfirst: bool | None = None
    tz: str | tzinfo | None = None
    ambiguous: str | None = None
    columns: Any = None
    source: Hashable = None
    bad_files: str | None = None
    serials_from_1904: bool = False
    """Not the user's to give: a workbook says so itself."""
    last_days: Mapping[Hashable, np.datetime64] = field(default_factory=dict)
    """Nor is this: the `Report.last_days` of the blocks so far."""

    def __post_init__(self) -> None:
        choices = {"decimal": ".,", "ragged": ("keep", "skip"), "ambiguous": ("earlier", "later")}
        choices["bad_files"] = ("skip",)
        for name, allowed in choices.items():
            if getattr(self, name) is not None:
                one_of(name, getattr(self, name), allowed)
        if isinstance(self.units, Mapping):
            object.__setattr__(self, "units", {name: str(unit or "") for name, unit in self.units.items()})
        for name in ("dayfirst",) if isinstance(self.units, dict) else ("units", "dayfirst"):
            if getattr(self, name) not in (None, True, False):
                raise TypeError(f"{name} must be True or False, not {getattr(self, name)!r}.")
        if self.time is True or len(listed(self.time)) > 6:
            raise ValueError(
                "time must be a column, a date column and a time column, or False. It may also be the "
                "columns of year, month, day and perhaps hour, minute and second."
            )
        whole_number("skip", self.skip, 0)
        if self.footer is not None:
            whole_number("footer", self.footer, 0)
        if self.header not in ("auto", None):
            whole_number("header", self.header, self.skip)
        if self.sep is not None and (len(self.sep) != 1 or not self.sep.isascii() or self.sep in '"\r\n'):
            raise ValueError(f"sep must be one ASCII character (' ' for runs of spaces), not {self.sep!r}.")
        try:
            pd.Timestamp(0, tz=self.tz)
        except (KeyError, TypeError, ValueError):
            raise ValueError(f"tz={self.tz!r} is not a time zone. Try 'Europe/Zurich' or '+01:00'.") from None

    @classmethod
    def of(cls, given: Mapping[str, Any] | None) -> "ReadOptions":
        """From what the user passed as `read=`."""
        if given is not None and not isinstance(given, Mapping):
            raise TypeError(f"read must be a dict of read_table's options, not {given!r}.")
        known = [name for name in vars(cls()) if name not in ("serials_from_1904", "last_days")]
        if unknown := [name for name in given or () if name not in known]:
            raise TypeError(f"read_table has no option {unknown[0]!r}. {suggest(unknown[0], known)}")
        return cls(**(given or {}))

    @property
    def start(self) -> int:
        """How many lines to ignore at the top."""
        return self.header if isinstance(self.header, int) else self.skip

    def given(self) -> dict[str, Any]:
        """Those that are not left at their defaults."""
        defaults = vars(ReadOptions())
        return {
            name: value
            for name, value in vars(self).items()
            if value is not defaults[name] and value != defaults[name]
        }

    @property
    def has_units_row(self) -> bool | None:
        return None if isinstance(self.units, dict) else self.units

    def asks_for_repair(self) -> bool:
        """Whether any option is about the values, and not only about which of them to take."""
        return bool(self.given().keys() - {"columns", "source", "bad_files"})

    def missing_in(self, name: Hashable) -> list[Any]:
        """The values that the user calls missing in one column."""
        return listed(self.missing.get(name) if isinstance(self.missing, Mapping) else self.missing)

    def check_names(self, names: list[Hashable]) -> None:
        by_column = self.missing if isinstance(self.missing, Mapping) else None
        for name in [*listed(self.numbers), *listed(self.text), *listed(self.time), *listed(by_column)]:
            if name not in names:
                raise ValueError(f"There is no column {name!r}. {suggest(name, list(map(str, names)))}")


def listed(value: Any) -> list[Any]:
    """None or False, one item, or several, as a list."""
    if value is None or value is False:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
