"""The batches of several files, joined into one table or into a stream of frames."""

import mmap
from collections.abc import Hashable, Iterator
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...data.memory import refuse_if_too_large
from ...data.table import unique_labels
from ...progress import progress
from ..repair.codes import note_codes
from ..repair.report import Report
from .batches import BatchReader, FileRows, x_kind
from .listing import FileSet
from .overlaps import are_runs, overlap_in, plain_x

RUN_COLUMN = "run"
"""Names the files of runs, unless `source=` gives another name."""
BLOCK_VALUES = 2**21


class Joiner:
    def __init__(self, files: FileSet, report: Report) -> None:
        self._reader = BatchReader(files, report)
        self._files, self._report = self._reader.files, report
        self._labels = self._files.labels()
        self._numbers = {name: number for number, name in enumerate(self._labels)}
        self._names: dict[Hashable, None] = {}
        self._units: dict[Hashable, str] = {}
        self._are_runs = False
        self._rows = 0

    def whole(self) -> pd.DataFrame:
        batches = [FileRows(_off_heap(frame), counts) for frame, counts in self._batches(is_kept=True)]
        self._judge_runs(_parts(batches))
        frame, files = self._joined(batches)
        self._files.options.check_names([*frame.columns, *self._report.decided.get("time", ())])
        return self._finished(*self._without_repeats(frame, files))

    def blocks(self) -> Iterator[pd.DataFrame]:
        """Each batch is held back until the next has come, which may repeat some of its rows."""
        waiting: list[FileRows] = []
        is_first = True
        for batch in self._batches(is_kept=False):
            waiting.append(batch)
            if sum(rows.frame.size for rows in waiting[:-1]) < BLOCK_VALUES:
                continue
            if is_first:
                self._judge_runs(self._with_next_file(waiting))
                is_first = False
            held = len(batch.frame)
            frame, files = self._joined(waiting)
            is_held = np.arange(len(frame)) >= len(frame) - held
            kept = self._kept_rows(frame, files)
            names = list(self._labels)
            counts = zip(*np.unique(files[kept & is_held], return_counts=True), strict=True)
            waiting = [FileRows(frame[kept & is_held], [(names[file], int(n)) for file, n in counts])]
            yield self._finished(frame[kept & ~is_held], files[kept & ~is_held])
        if is_first:
            self._judge_runs(_parts(waiting))
        yield self._finished(*self._without_repeats(*self._joined(waiting)))

    def _batches(self, *, is_kept: bool) -> Iterator[FileRows]:
        sizes = {file.name: file.size for file in self._files.files}
        total, size, done = sum(sizes.values()), 0, 0
        with progress(f"Reading {self._files.subject}", total) as advance:
            for batch in self._reader.batches(advance):
                self._take_note_of(batch.frame)
                if is_kept:
                    size += 8 * (batch.frame.size + len(batch.frame))
                    done += sum(sizes.pop(name, 0) for name, _ in batch.counts)
                    refuse_if_too_large(max(size, size * (total - done) // max(done, 1)), self._files.path)
                yield batch
        self._report.note("Files read", about=f"{self._reader.count:,}")

    def _take_note_of(self, frame: pd.DataFrame) -> None:
        self._names |= dict.fromkeys(frame.columns)
        if self._reader.count > 2:  # so it is no accident
            self._report.confirm("run on past midnight")
        for name, unit in frame.attrs.pop("units", {}).items():
            if self._units.setdefault(name, unit) != unit:
                about = f"{name!r} ({self._units[name]} and {unit})"
                self._report.note("The files state different units", about=about, uncertain=True)
        if isinstance(frame.index, pd.DatetimeIndex) and len(frame) and frame.index[-1].day > 12:
            self._report.confirm("Dates read")

    def _with_next_file(self, batches: list[FileRows]) -> list[pd.DataFrame]:
        """The rows of each file so far. One file alone does not show whether they are runs."""
        parts = _parts(batches)
        later = self._files.files[self._numbers[batches[-1].counts[-1][0]] + 1 :]
        if len(parts) == 1 and later and (start := self._reader.start_of(later[0])) is not None:
            parts.append(start)
        return parts

    def _judge_runs(self, parts: list[pd.DataFrame]) -> None:
        self._are_runs = len(parts) > 1 and x_kind(parts[0].index) != "no time" and are_runs(parts)
        if self._are_runs:
            is_dated = isinstance(parts[0].index, pd.DatetimeIndex)
            why = "start at one time, with values that conflict" if is_dated else "each start their x again"
            what = f"The files {why}, so they are runs, and follow each other"
            self._report.note(what, "source=", uncertain=is_dated and self._files.options.source is None)

    def _joined(self, batches: list[FileRows]) -> tuple[pd.DataFrame, NDArray[Any]]:
        """One frame, and the number of each row's file. It empties `batches`, a column at a time."""
        names, counts = zip(*(count for batch in batches for count in batch.counts), strict=True)
        kind = np.min_scalar_type(-len(self._numbers))
        files = np.repeat(np.array([self._numbers[name] for name in names], kind), counts)
        lengths = [len(batch.frame) for batch in batches]
        index = self._index([batch.frame.index for batch in batches])
        pieces = [{name: values.array for name, values in batch.frame.items()} for batch in batches]
        batches.clear()
        columns = {
            name: _column([piece.pop(name, None) for piece in pieces], lengths) for name in self._names
        }
        return pd.DataFrame(columns, index, copy=False), files

    def _index(self, indexes: "list[pd.Index[Any]]") -> "pd.Index[Any]":
        if len({str(getattr(index, "tz", None)) for index in indexes}) > 1:
            self._report.note("Mixed offsets given in UTC", "tz=")
            indexes = [pd.DatetimeIndex(index).tz_convert("UTC") for index in indexes]
        return indexes[0].append(indexes[1:])

    def _without_repeats(self, frame: pd.DataFrame, files: NDArray[Any]) -> tuple[pd.DataFrame, NDArray[Any]]:
        kept = self._kept_rows(frame, files)
        return (frame, files) if kept.all() else (_taken(frame, kept), files[kept])

    def _kept_rows(self, frame: pd.DataFrame, files: NDArray[Any]) -> NDArray[np.bool_]:
        """All but the repeats. The rows that they repeat are completed with their values."""
        kept = np.ones(len(frame), bool)
        if self._are_runs or x_kind(frame.index) == "no time":
            return kept
        repeats, conflicts, completed = overlap_in(frame, files)
        names = list(self._labels)
        for file in np.unique(files[conflicts]):
            first = frame.index[conflicts[files[conflicts] == file][0]]
            what = "Rows of different files conflict at the same x, and were all kept"
            self._report.note(what, "source=", f"{names[file]!r} (from {first})", uncertain=True)
        if len(conflicts) > 2 * len(repeats) and self._files.options.source is not None:
            return kept  # the files are different things, which agree now and then by chance
        for place, (_, values) in enumerate(completed.items()):
            if frame.iloc[completed.index, place].count() < values.count():
                frame.iloc[completed.index, place] = values.array
        if len(repeats):
            self._report.note("Rows that several files hold count once", about=f"{len(repeats):,}")
        kept[repeats] = False
        return kept

    def _finished(self, frame: pd.DataFrame, files: NDArray[Any]) -> pd.DataFrame:
        source = self._files.options.source
        if x_kind(frame.index) == "no time":
            if frame.index.dtype.kind in "iu":
                frame.index = pd.RangeIndex(self._rows, self._rows + len(frame))
        elif source is None and not self._are_runs and not frame.index.is_monotonic_increasing:
            frame = _taken(frame, np.argsort(plain_x(frame.index), kind="stable"))
        self._rows += len(frame)
        numbers = {
            name: c.to_numpy() for name, c in frame.items() if c.dtype in (np.int64, np.float64, np.float32)
        }
        note_codes(numbers, self._report)
        if self._are_runs:
            source = unique_labels([*frame.columns, RUN_COLUMN])[-1] if source is None else source
            frame.attrs["runs"] = source
        if source is not None:
            add_source(frame, source, files, list(self._labels.values()))
        frame.attrs["units"] = dict(self._units)
        return frame


def add_source(frame: pd.DataFrame, source: Hashable, files: NDArray[Any], labels: list[str]) -> None:
    if source in frame.columns or source == frame.index.name:
        raise ValueError(f"It has a column {source!r} already. Pass another name as source=.")
    is_used = np.zeros(len(labels), bool)
    is_used[files] = True
    names = pd.Index(labels)
    frame[source] = pd.Categorical.from_codes(files, names).set_categories(names[is_used])


def _off_heap(frame: pd.DataFrame) -> pd.DataFrame:
    """With long columns in memory that the system gets back once they are joined, which a heap would keep."""

    def moved(values: "pd.Series[Any]") -> Any:
        if not isinstance(values.dtype, np.dtype) or values.dtype.kind not in "iuf" or values.nbytes < 2**17:
            return values.array
        copy = np.frombuffer(mmap.mmap(-1, values.nbytes, access=mmap.ACCESS_COPY), values.dtype)
        copy[:] = values.to_numpy()
        return copy

    return pd.DataFrame({name: moved(values) for name, values in frame.items()}, frame.index, copy=False)


def _parts(batches: list[FileRows]) -> list[pd.DataFrame]:
    """The first rows that each file has in the batches."""
    parts: dict[str, pd.DataFrame] = {}
    for frame, counts in batches:
        bounds = pairwise(accumulate((count for _, count in counts), initial=0))
        for (name, _), (start, stop) in zip(counts, bounds, strict=True):
            parts.setdefault(name, frame.iloc[start:stop])
    return list(parts.values())


def _column(pieces: list[Any], lengths: list[int]) -> Any:
    """A column from its pieces, of which those that are None or empty are missing values."""
    series = [None if piece is None else pd.Series(piece, copy=False) for piece in pieces]
    present = [values for values in series if values is not None]
    model = next((values for values in present if values.dtype.kind != "f" or values.count()), present[0])
    if model.dtype.kind == "b" and len(present) < len(series):
        series = [values if values is None else values.astype(float) for values in series]
        model = model.astype(float)
    filled = [
        model.iloc[:0].reindex(range(length))
        if values is None or (values.dtype != model.dtype and not values.count())
        else values
        for values, length in zip(series, lengths, strict=True)
    ]
    return pd.concat(filled, ignore_index=True).array


def _taken(frame: pd.DataFrame, rows: NDArray[Any]) -> pd.DataFrame:
    """Some rows. It empties the frame a column at a time, so that there are never two of it."""
    index = frame.index[rows]
    return pd.DataFrame(
        {name: frame.pop(name).array[rows] for name in list(frame.columns)}, index, copy=False
    )
