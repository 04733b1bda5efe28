"""What was decided, skipped and converted, each with the option that overrides it."""

import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...data.notes import Note, announce

MOST_CASES = 100_000
"""How many columns or lines a remark remembers."""


class Remark(NamedTuple):
    what: str
    option: str
    uncertain: bool
    """Whether it is a guess or a loss, which the user should see without asking."""
    code: float | None = None
    """The number that likely stands for a missing value."""


@dataclass
class Report:
    _cases: dict[Remark, dict[str, str]] = field(default_factory=dict)
    """For each remark: what it is about, and the label of that column if it has a code."""
    dayfirst: bool | None = None
    """The order that dates showed, which holds for the rest of their file too."""
    last_days: dict[Hashable, np.datetime64] = field(default_factory=dict)
    """Where each column of dates without a year has got to."""
    decided: dict[str, Any] = field(default_factory=dict)
    """By the name of an option: the value that would ask for what was done."""

    def note(self, what: str, option: str = "", about: str = "", *, uncertain: bool = False) -> None:
        """Record a decision. Those that differ only in what they are `about` share a line."""
        cases = self._cases.setdefault(Remark(what, option, uncertain), {})
        if about and len(cases) < MOST_CASES:
            cases[about] = ""

    def note_code(self, what: str, option: str, about: str, code: float, label: str) -> None:
        self._cases.setdefault(Remark(what, option, True, code), {})[about] = label

    def include(self, other: "Report", file: str = "") -> None:
        """`file` names the one of several files whose lines the other report speaks of."""
        self.decided = other.decided | self.decided
        for remark, cases in other._cases.items():
            if file:
                cases = {
                    re.sub(r"^(?=line )", lambda _: f"{file!r} ", about): c for about, c in cases.items()
                }
            self._cases.setdefault(remark, {}).update(cases)
        self.dayfirst = other.dayfirst if self.dayfirst is None else self.dayfirst
        self.last_days |= other.last_days

    def only(self, *options: str) -> "Report":
        """The remarks whose options start with one of these words."""
        cases = {remark: cases for remark, cases in self._cases.items() if remark.option.startswith(options)}
        return Report(cases, decided={name: v for name, v in self.decided.items() if name in options})

    def confirm(self, words: str) -> None:
        """The guesses whose text has these words have proved right, so they need no warning."""
        self._cases = {
            remark._replace(uncertain=False) if words in remark.what else remark: cases
            for remark, cases in self._cases.items()
        }

    def replace_with(self, other: "Report") -> None:
        vars(self).update(vars(other))

    def has_skipped_lines(self) -> bool:
        return any(re.match("(?:header=, skip|ragged|text|footer|numbers)=", r.option) for r in self._cases)

    def lines(self) -> list[str]:
        return list(map(self._line, self._cases))

    def uncertain(self) -> list[Remark]:
        return [remark for remark in self._cases if remark.uncertain]

    def notes(self, subject: str) -> list[Note]:
        """The uncertain remarks, as the widgets show them."""
        return [
            Note(
                "guess" if remark.code is None else "missing code",
                self._line(remark),
                tuple(filter(None, self._cases[remark].values())),
                remark.code,
                f"{subject} (options of read_table in brackets):",
            )
            for remark in self.uncertain()
        ]

    def warn(self, subject: str) -> None:
        announce(self.notes(subject))

    def _line(self, remark: Remark) -> str:
        about = f": {some(self._cases[remark])}" if self._cases[remark] else ""
        return remark.what + about + (f" [{remark.option}]" if remark.option else "")


def some(items: Iterable[object], most: int = 6) -> str:
    texts = list(map(str, items))
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")
