"""What was guessed or left out while data was taken in, and how the user hears of it."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from inspect import currentframe
from pathlib import Path
from traceback import walk_stack
from typing import Literal

PACKAGE = str(Path(__file__).parents[1])


@dataclass(frozen=True)
class Note:
    kind: Literal["left out", "guess", "missing code", "held"]
    text: str
    """Whole sentences, with the remedy."""
    columns: tuple[str, ...] = ()
    """The labels of the columns that it is about."""
    value: float | None = None
    """The likely missing code."""
    heading: str = ""
    """A line that stands above all the notes that have it, such as a file's name."""


_gathered: ContextVar[list[Note] | None] = ContextVar("notes", default=None)


@contextmanager
def gathered() -> Iterator[list[Note]]:
    """Collect the notes that this thread announces, without repeats and without a warning."""
    notes: list[Note] = []
    token = _gathered.set(notes)
    try:
        yield notes
    finally:
        _gathered.reset(token)


def announce(notes: Iterable[Note]) -> None:
    """Show notes as a warning from the user's own line, unless they are being `gathered`."""
    distinct = dict.fromkeys(notes)
    if (collected := _gathered.get()) is not None:
        collected.extend([note for note in distinct if note not in collected])
        return
    for heading in dict.fromkeys(note.heading for note in distinct):
        texts = [note.text for note in distinct if note.heading == heading]
        message = "\n  ".join([heading, *texts]) if heading else "\n".join(texts)
        files = (frame.f_code.co_filename for frame, _ in walk_stack(currentframe()))
        level = next((n for n, file in enumerate(files, 1) if not file.startswith(PACKAGE)), 1)
        warnings.warn(message, stacklevel=level)


def listed(names: Iterable[object], most: int = 8) -> str:
    """Names in quotes, for a sentence."""
    texts = [repr(name) for name in names]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more
