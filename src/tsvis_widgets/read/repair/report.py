"""What was decided, skipped and converted, each with the option that overrides it."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from inspect import currentframe
from pathlib import Path
from traceback import walk_stack

PACKAGE = str(Path(__file__).parents[2])


@dataclass
class Report:
    _entries: dict[tuple[str, str, bool], dict[str, None]] = field(default_factory=dict)

    def note(self, what: str, option: str = "", about: str = "", *, doubt: bool = False) -> None:
        """Record a decision. Those that differ only in what they are `about` share a line.

        `doubt` marks a guess or a loss, which the user should see without asking.
        """
        self._entries.setdefault((what, option, doubt), {}).update({about: None} if about else {})

    def lines(self, *, only_doubts: bool = False) -> list[str]:
        return [
            what + (f": {some(about)}" if about else "") + (f" [{option}]" if option else "")
            for (what, option, doubt), about in self._entries.items()
            if doubt or not only_doubts
        ]

    def warn(self, subject: str) -> None:
        """Show the doubts as one warning, from the user's own line."""
        if doubts := self.lines(only_doubts=True):
            files = (frame.f_code.co_filename for frame, _ in walk_stack(currentframe()))
            level = next((n for n, file in enumerate(files, 1) if not file.startswith(PACKAGE)), 1)
            heading = f"{subject} (options of read_table in brackets):"
            warnings.warn("\n  ".join([heading, *doubts]), stacklevel=level)


def some(items: Iterable[object], most: int = 6) -> str:
    texts = list(map(str, items))
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")
