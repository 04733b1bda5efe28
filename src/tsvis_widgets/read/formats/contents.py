"""What a container holds, and which of it the user means."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...data import Column, Table, Timeline
from ...data.checks import suggest
from ...data.notes import Note, announce, listed
from ..ambiguity import AmbiguousFileError, ReadChoice, chosen_table
from ..repair.words import names_time

MOST_LISTED = 20


@dataclass(frozen=True)
class Candidate:
    """Tables that can be shown together, such as the channels of one recording."""

    name: str
    tables: list[Table]


class Picked(NamedTuple):
    tables: list[Table]
    names: Any
    """What is still to be chosen among their columns or tags, or None."""


@dataclass(frozen=True)
class FileContents:
    candidates: list[Candidate]
    skipped: list[str] = field(default_factory=list)
    """The names of what has no samples along an x."""

    def narrowed(self, sheet: str | int | None) -> "FileContents":
        """With only the candidate that `sheet` names or counts to, if it is given."""
        if sheet is None:
            return self
        name = chosen_table([candidate.name for candidate in self.candidates], sheet)
        return FileContents([candidate for candidate in self.candidates if candidate.name == name])

    def pick(self, names: Any = None, chooser: str = "columns") -> Picked:
        """The candidates or columns with these names; for None, the one candidate that there is."""
        if names is None:
            return Picked(self._only(chooser).tables, None)
        wanted = [names] if isinstance(names, str) or not isinstance(names, Iterable) else list(names)
        by_name: dict[Hashable, Candidate] = {candidate.name: candidate for candidate in self.candidates}
        by_name |= {f"/{candidate.name}": candidate for candidate in self.candidates}
        if wanted and all(name in by_name for name in wanted):
            return Picked([table for name in wanted for table in by_name[name].tables], None)
        everything = [table for candidate in self.candidates for table in candidate.tables]
        wanted = [
            column
            for name in wanted
            for column in (_names(by_name[name].tables) if name in by_name else [name])
        ]
        if tables := [table for table in everything if any(map(table.matches, wanted))]:
            return Picked(tables, wanted)
        if len(everything) == 1:
            return Picked(everything, names)
        choices = [*(candidate.name for candidate in self.candidates), *map(str, _names(everything))]
        raise ValueError(f"There is no column {names!r}. {suggest(names, choices)}")

    def _only(self, chooser: str) -> Candidate:
        if not self.candidates:
            others = f" It has only {listed(self.skipped)}." if self.skipped else ""
            raise ValueError(f"It holds no array with a row per sample.{others}")
        likely = [
            candidate for candidate in self.candidates if x_kind(candidate.tables[0])
        ] or self.candidates
        if len(likely) > 1:
            raise AmbiguousFileError(
                f"It holds {len(self.candidates):,} candidates. Pick one with {chooser}=, such as "
                f"{chooser}={likely[0].name!r}:{listing((c.name, c.tables) for c in self.candidates)}",
                (ReadChoice(c.name, {"sheet": c.name}) for c in self.candidates),
            )
        if rest := tuple(candidate.name for candidate in self.candidates if candidate is not likely[0]):
            text = f"Left out, because they have no x: {listed(rest)}. Pass {chooser}={rest[0]!r} to see one."
            announce([Note("left out", text, rest)])
        if self.skipped:
            text = (
                f"Left out, because they do not run along x: {listed(self.skipped)}. "
                f"To silence this, name what you want with {chooser}=."
            )
            announce([Note("left out", text, tuple(self.skipped))])
        return likely[0]


@contextmanager
def reading_file() -> Iterator[None]:
    """Turns the many errors that libraries raise for a broken file into one."""
    try:
        yield
    except (PermissionError, BlockingIOError, FileNotFoundError):
        raise
    except (OSError, RuntimeError, EOFError, LookupError, ArithmeticError) as error:
        raise ValueError(f"The file is cut off or damaged ({error}). Copy or export it again.") from None


def listing(entries: Iterable[tuple[str, list[Table]]]) -> str:
    lines = [
        f"\n  {name!r}: {max(table.length for table in tables):,} rows of {listed(_names(tables), 4)}"
        for name, tables in entries
    ]
    more = f"\n  and {len(lines) - MOST_LISTED:,} more" if len(lines) > MOST_LISTED else ""
    return "".join(lines[:MOST_LISTED]) + more


def candidates_of(group: str, tables: Sequence[Table]) -> list[Candidate]:
    """The tables of one group. Those that lie on one kind of time belong together."""
    kinds: dict[Hashable, list[Table]] = {}
    for table in tables:
        kind = x_kind(table)
        kinds.setdefault(kind if kind in ("time", "duration") else id(table), []).append(table)
    if len(kinds) == 1 and group:
        return [Candidate(group, list(tables))]
    return [Candidate(_name(alike), alike) for alike in kinds.values()]


def tables_from(signals: Iterable[tuple[Timeline | None, int, list[Column]]]) -> list[Table]:
    """A table for each x and length. Without a stated x, a column that is named as the time is the index."""
    groups: dict[tuple[Timeline | None, int], list[Column]] = {}
    for timeline, length, columns in signals:
        groups.setdefault((timeline, length), []).extend(columns)
    tables = []
    for (timeline, length), columns in groups.items():
        index = None if timeline or len(columns) < 2 else time_among(columns)
        table = Table([column for column in columns if column is not index], length, index)
        table.timeline = timeline
        tables.append(table)
    return tables


def time_among(columns: Sequence[Column]) -> Column | None:
    """Dates, or else the column that is named most plainly as the time: "time" before "dt" or "day"."""
    names = {id(column): str(column.name).rpartition("/")[2] for column in columns}
    named = [c for c in columns if names_time(names[id(c)].removesuffix("s")) or names_time(c.name)]
    named.sort(key=lambda column: time_rank(names[id(column)]))
    return next((column for column in columns if column.kind == "time"), None) or next(iter(named), None)


def time_rank(name: Hashable) -> int:
    """Among names that may mean time, the lowest rank is the plainest."""
    text = str(name).lower()
    return 0 if "time" in text else 2 if text in ("dt", "day", "days", "temps", "ts", "date") else 1


def x_kind(table: Table) -> str | None:
    """What the table's x holds, if it has one."""
    if table.timeline is not None:
        return table.timeline.axis.kind
    return table.index.kind if isinstance(table.index, Column) else None


def _names(tables: Iterable[Table]) -> list[Hashable]:
    return [column.name for table in tables for column in table.columns]


def _name(tables: list[Table]) -> str:
    """A name that picks these tables: that of the array that they came from, or else of their columns."""
    columns = [column for table in tables for column in table.columns]
    arrays = dict.fromkeys(str(c.name if c.part_of is None else c.part_of) for c in columns)
    first = next(iter(arrays), "")
    return first if len(arrays) == 1 else f"{first} and others"
