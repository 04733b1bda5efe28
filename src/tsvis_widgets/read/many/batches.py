"""The rows of several files, a batch at a time, with one verdict on their time, day order and decimal mark.

A file of the usual kind and size is read first, alone. It shows which columns are the time, and what the
other files should resemble. Small files of text that start alike are then parsed and repaired together.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...compute import spread_over
from ..ambiguity import AmbiguousFileError, ReadChoice, reworded, several_tables
from ..opening import delimited_in, tables_in
from ..paths import TABLE_SUFFIXES, bare_name
from ..repair.draft import Draft
from ..repair.frames import Repairer, Texts
from ..repair.indexing import Decision
from ..repair.options import ReadOptions
from ..repair.report import Report, some
from ..text.blocks import OpenFile
from ..text.delimited import Delimited
from .listing import FileSet, TableFile, in_natural_order

BATCH_BYTES = 2**22
PARSED_AT_ONCE = 15
TRIED_FILES = 5
"""So many files in a row may fail to be the typical one."""
JUDGED_ROWS = 50_000
"""From all the files together, where one alone is ambiguous."""


class FileRows(NamedTuple):
    frame: pd.DataFrame
    counts: list[tuple[str, int]]
    """The names of the files that the rows come from, in order, and how many come from each."""


class _Trial(NamedTuple):
    """The start of a file, read alone."""

    frame: pd.DataFrame
    decision: Decision
    report: Report


class BatchReader:
    def __init__(self, files: FileSet, report: Report) -> None:
        self._files, self._options, self._report = files, files.options, report
        self._texts = Texts(self._options, report)
        self._suffix = _usual_suffix(files.files)
        self._typical = self._typical_file()
        self._names = _names(self._typical.frame)
        self._read: set[str] = set()
        self._other_tables: list[str] = []
        self._has_judged_all = False
        report.include(self._typical.report.only("time"))
        if isinstance(self._typical.frame.index, pd.DatetimeIndex) and self._options.source is None:
            self._files = in_natural_order(files)  # in which files that overlap are most likely neighbours

    @property
    def files(self) -> FileSet:
        """In the order in which they are read."""
        return self._files

    @property
    def count(self) -> int:
        """Of the files that have given rows."""
        return len(self._read)

    def batches(self, advance: Callable[[float], None]) -> Iterator[FileRows]:
        """`advance` is told the size of the files that are done."""
        for files, draft, counts in self._drafts():
            yield from self._alone(files[0]) if draft is None else self._together(files, draft, counts)
            advance(sum(file.size for file in files))
        if len(self._other_tables) >= len(self._read):
            raise self._different_tables()

    def start_of(self, file: TableFile) -> pd.DataFrame | None:
        """A look ahead at a file's first rows, which changes nothing. None if it is unlike the rest."""
        with suppress(ValueError, OSError):
            frame = self._trial(file).frame
            return None if self._difference(frame) else frame
        return None

    def _drafts(self) -> Iterator[tuple[list[TableFile], Draft | None, list[int]]]:
        """Files that were parsed together, with the rows of each; or a file that is still to be read."""
        plan = self._typical.decision.plan
        room = 0 if plan and "duration" in plan.roles else BATCH_BYTES  # each has its midnights
        reader: Delimited | None = None
        waiting: dict[TableFile, list[Any]] = {}
        size = alike = 0

        def flush() -> Iterator[tuple[list[TableFile], Draft, list[int]]]:
            if reader and waiting:
                files, counts = list(waiting), [len(columns[0]) for columns in waiting.values()]
                draft = reader.joined(list(waiting.values()))
                waiting.clear()
                yield files, draft, counts

        ahead: list[list[Any] | None] = []
        for number, file in enumerate(self._files.files):
            if not ahead:  # the more files have been alike, the more are parsed at once, on all cores
                coming = self._files.files[
                    number : number + min(alike, BATCH_BYTES // (file.size + 1), PARSED_AT_ONCE) + 1
                ]
                ahead = spread_over(partial(_parsed, reader=reader), coming)
            if (columns := ahead.pop(0)) is None:
                ahead, alike = [], 0
                yield from flush()
                reader = self._reader_for(file)
                columns = _parsed(file, reader)
            if columns is None:
                yield [file], None, []
                continue
            size = (size if waiting else 0) + max(file.size, 8 * len(columns) * len(columns[0]))
            waiting[file], alike = columns, alike + 1
            if size >= room:
                yield from flush()
        yield from flush()

    def _reader_for(self, file: TableFile) -> Delimited | None:
        with suppress(ValueError, OSError):  # which reading it alone reports
            if file.size <= BATCH_BYTES and (reader := delimited_in(file.path, self._options, Report())):
                return reader
        return None

    def _respelt(self, draft: Draft) -> Draft:
        """With the names that the other files have, where only their case differs."""
        plan = self._typical.decision.plan
        known = {*self._names, *(plan.sources if plan else ())}
        absent = {str(name).casefold(): name for name in known - set(draft.columns)}
        names = {
            name: name if name in known else absent.pop(str(name).casefold(), name) for name in draft.columns
        }
        columns = {names[name]: values for name, values in draft.columns.items()}
        return replace(
            draft, columns=columns, units={names.get(n, n): unit for n, unit in draft.units.items()}
        )

    def _together(self, files: list[TableFile], draft: Draft, counts: list[int]) -> Iterator[FileRows]:
        draft = self._respelt(draft)
        try:
            frame = self._repaired(draft, self._repairer(draft))
        except ValueError:
            frame = None
        if frame is None or self._difference(frame):
            for file in files:  # to find the one that is at fault
                yield from self._alone(file)
        else:
            yield self._accepted(frame, [(file.name, n) for file, n in zip(files, counts, strict=True)])

    def _alone(self, file: TableFile) -> Iterator[FileRows]:
        remarks, repairer = Report(), None
        try:
            for table in tables_in(file.path, self._options, remarks, whole=False):
                if isinstance(table, Draft):
                    table = self._respelt(table)
                    if self._is_stranger(set(table.columns)):
                        self._skip_stray(file, any(c.dtype.kind in "iuf" for c in table.columns.values()))
                        return
                    repairer = repairer or self._repairer(table)
                    table = self._repaired(table, repairer)
                if self._is_stranger(_names(table)):
                    self._skip_stray(file, True)
                    return
                if len(table) and (difference := self._difference(table)):
                    raise ValueError(difference)
                if len(table) or not len(self._typical.frame):
                    yield self._accepted(table, [(file.name, len(table))])
        except (ValueError, OSError) as error:
            self._fail(file, error)
        else:
            self._report.include(remarks, file.name)

    def _accepted(self, frame: pd.DataFrame, counts: list[tuple[str, int]]) -> FileRows:
        self._names |= _names(frame)
        self._read.update(name for name, _ in counts)
        frame.index = frame.index.rename(self._typical.frame.index.name)
        return FileRows(frame, counts)

    def _repairer(self, draft: Draft) -> Repairer:
        decision = self._typical.decision
        fits = decision.plan and not decision.sampling and set(decision.plan.sources) <= set(draft.columns)
        return Repairer(self._options, self._report, self._texts, decision if fits else None)

    def _repaired(self, draft: Draft, repairer: Repairer) -> pd.DataFrame:
        try:
            return repairer(draft)
        except AmbiguousFileError:
            if self._has_judged_all:
                raise
        self._judge_all()
        return repairer(draft)

    def _judge_all(self) -> None:
        """Settle the day order and the decimal mark from some rows of every file."""
        self._has_judged_all = True
        rows = max(JUDGED_ROWS // len(self._files.files), 4)
        samples: dict[TableFile, pd.DataFrame] = {}
        for files, draft, _ in self._drafts():
            with suppress(ValueError, OSError):
                tables = [draft] if draft else tables_in(files[0].path, self._options, Report(), whole=False)
                drafts = (table for table in tables if isinstance(table, Draft))
                parts = [self._sampled(self._respelt(table), rows * len(files)) for table in drafts]
                samples[files[0]] = pd.concat(parts)
        plan = self._typical.decision.plan
        dated = [sample for sample in samples.values() if plan and set(plan.sources) <= set(sample)]
        if plan is None or not dated:
            return
        cells = pd.concat([sample[plan.sources] for sample in dated], ignore_index=True)
        # A bad file must not keep the others from being judged.
        for tried in (cells, *(sample[plan.sources] for sample in dated)):
            remarks = Report()
            with suppress(ValueError):
                draft = Draft(dict(tried.items()), pd.RangeIndex(len(tried)), marks=self._texts.marks)
                Repairer(self._options, remarks, decision=Decision(plan))(draft)
            if remarks.dayfirst is not None:
                self._report.include(remarks.only("dayfirst"))
                self._report.dayfirst = remarks.dayfirst
                return

    def _sampled(self, draft: Draft, count: int) -> pd.DataFrame:
        self._texts.look_at(draft)
        rows = np.unique(np.linspace(0, len(draft.index) - 1, min(count, len(draft.index))).astype(int))
        plan = self._typical.decision.plan
        names = [name for name in (plan.sources if plan else ()) if name in draft.columns]
        return pd.DataFrame({name: draft.columns[name].array.take(rows) for name in names})

    def _typical_file(self) -> _Trial:
        usual = [file for file in self._files.files if bare_name(file.name)[1] == self._suffix]
        by_size = sorted(usual, key=lambda file: file.size)
        middle, errors, empty = len(by_size) // 2, [], None
        for file in [*by_size[middle:][:TRIED_FILES], *by_size[:middle][-TRIED_FILES:]]:
            try:
                trial = self._trial(file)
            except (ValueError, OSError) as error:
                errors.append(_about(file, error))
                continue
            if len(trial.frame) and len(trial.frame.select_dtypes("number").columns):
                return trial
            empty = empty or trial
        if empty is None:
            raise errors[0]
        return empty

    def _trial(self, file: TableFile, options: ReadOptions | None = None) -> _Trial:
        """Where the file is ambiguous, any reading will do for this."""
        options, remarks = options or self._options, Report()
        with closing(tables_in(file.path, options, remarks, whole=False)) as tables:
            table = next(tables)
        if not isinstance(table, Draft):
            return _Trial(table, Decision(), remarks)
        repairer = Repairer(options, remarks, Texts(options, remarks))
        try:
            frame = repairer(table)
        except AmbiguousFileError as error:
            if (other := replace(options, **error.choices[0].options)) == options:
                raise
            return self._trial(file, other)
        self._report.include(remarks.only("sep", "header", "units", "encoding"))
        return _Trial(frame, repairer.decision, remarks)

    def _is_stranger(self, names: set[Hashable]) -> bool:
        return names.isdisjoint(self._names)

    def _difference(self, frame: pd.DataFrame) -> str:
        """Why a table cannot be joined to the others, if it cannot."""
        if self._is_stranger(_names(frame)):
            return "It shares no column with the other files."
        theirs, usual = x_kind(frame.index), x_kind(self._typical.frame.index)
        return "" if theirs == usual else f"It has {theirs}, where the other files have {usual}."

    def _skip_stray(self, file: TableFile, has_numbers: bool) -> None:
        self._other_tables += [file.name] * has_numbers
        what = "Skipped, as they share no column with the other files"
        self._report.note(what, about=repr(file.name), uncertain=True)

    def _fail(self, file: TableFile, error: ValueError | OSError) -> None:
        if isinstance(error, AmbiguousFileError):
            raise _about(file, error) from None
        suffix = bare_name(file.name)[1]
        if not file.size or (suffix != self._suffix and suffix not in TABLE_SUFFIXES):
            self._report.note("Skipped, as they are not tables", about=repr(file.name), uncertain=True)
        elif self._options.bad_files == "skip":
            what = "Read only in part" if file.name in self._read else "Skipped, as they cannot be read"
            self._report.note(what, "bad_files=", f"{file.name!r} ({error})", uncertain=True)
        else:
            message = f"{_about(file, error)} To go on without this file, pass bad_files='skip'."
            raise AmbiguousFileError(message, [ReadChoice("Skip bad files", {"bad_files": "skip"})]) from None

    def _different_tables(self) -> ValueError:
        tables = {*self._read, *self._other_tables}
        names = [name for name in self._files.packed or self._files.labels() if name in tables]
        if not names:
            return ValueError("None of its files holds a table that can be read.")
        if self._files.packed:
            return several_tables(names, "different tables")
        return ValueError(
            f"Its files hold different tables: {some(map(repr, names), 20)}. Name one, or a pattern for "
            "those that belong together."
        )


def x_kind(index: "pd.Index[Any]") -> str:
    """In words, for a message."""
    if isinstance(index, pd.DatetimeIndex):
        return "times without a zone" if index.tz is None else "times with a zone"
    if index.dtype.kind == "m":
        return "durations"
    return "numbers as x" if index.dtype.kind in "iuf" and index.name is not None else "no time"


def _parsed(file: TableFile, reader: Delimited | None) -> list[Any] | None:
    if reader is None or file.size > BATCH_BYTES:
        return None
    with suppress(ValueError, OSError), file.path.open("rb") as content:
        return reader.parse_alike(OpenFile(content, str(file.path), file.size))
    return None


def _names(frame: pd.DataFrame) -> set[Hashable]:
    return {*frame.columns, frame.index.name} - {None}


def _usual_suffix(files: list[TableFile]) -> str:
    sizes: Counter[str] = Counter()
    for file in files:
        sizes[bare_name(file.name)[1]] += file.size
    return max(sizes, key=lambda suffix: (suffix in TABLE_SUFFIXES, sizes[suffix]))


def _about(file: TableFile, error: ValueError | OSError) -> ValueError:
    message = f"In {file.name!r}: {error}"
    return reworded(error, message) if isinstance(error, ValueError) else ValueError(message)
