"""A table of labels. It never changes: each edit makes a new one."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....data import Axis
from ....series.analysis.intervals import Intervals, as_frame, parse_intervals
from ....series.coordinates import take
from ....series.track import Track
from ..tool import Listing

COLUMNS = ("start", "end", "label")
MAX_LABELS = 1_000_000

_versions = count()


@dataclass(frozen=True, eq=False)
class Labels:
    intervals: Intervals
    table: pd.DataFrame
    """Indexed by ids, which stay with their labels through edits and are never used twice."""
    version: int

    @classmethod
    def parse(cls, table: Any, axis: Axis | None, name: str = "labels") -> "Labels":
        frame, version = as_frame(name, [] if table is None else table, COLUMNS), next(_versions)
        _check_count(len(frame))
        intervals = parse_intervals(name, frame, axis)
        names = frame["label"].astype(object).where(frame["label"].notna(), "").astype(str)
        others = {column: frame[column].array for column in frame.columns[len(COLUMNS) :]}
        ids = pd.RangeIndex(version * MAX_LABELS, version * MAX_LABELS + len(frame))
        return cls(intervals, intervals.frame({"label": names.array, **others}).set_axis(ids), version)

    def __len__(self) -> int:
        return len(self.table)

    def frame(self) -> pd.DataFrame:
        """A copy for users."""
        return self.table.reset_index(drop=True).copy()

    @cached_property
    def names(self) -> list[str]:
        return list(self.table["label"].to_numpy(object))

    @cached_property
    def listing(self) -> Listing:
        return Listing(self.intervals, self.intervals.by_start, self.names, ids=self.table.index.to_numpy())

    def codes(self, classes: Sequence[str]) -> NDArray[np.intp]:
        """The place of each label's name among the classes."""
        return pd.Index(list(classes), dtype=object).get_indexer(pd.Index(self.names, dtype=object))

    def added(self, intervals: Intervals, name: str, axis: Axis) -> "Labels":
        """With the new labels last."""
        _check_count(len(self) + len(intervals))
        new = Labels.parse(intervals.frame({"label": name}), axis)
        return _edited(_joined(self.table, new.table), axis) if len(self) else new

    def moved(self, key: int, interval: Intervals, axis: Axis) -> "Labels":
        ends = Labels.parse(interval.frame({"label": ""}), axis).table
        row = self.table.loc[[key]].assign(start=ends["start"].array, end=ends["end"].array)
        return _edited(pd.concat([self.table.drop(key), row]).loc[self.table.index], axis)

    def renamed(self, key: int, name: str, axis: Axis) -> "Labels":
        return _edited(self.table.assign(label=self.table["label"].mask(self.table.index == key, name)), axis)

    def removed(self, key: int, axis: Axis) -> "Labels":
        return _edited(self.table.drop(key), axis)

    def on(self, axis: Axis) -> "Labels":
        return _edited(self.table, axis)

    def merged(self, ours: "Labels", base: "Labels | None", axis: Axis | None) -> "Labels":
        """These labels, with the changes that lead from `base` to `ours`. Itself, if that changes nothing."""
        theirs, before, after = self._keys(), set(base._keys() if base else ()), ours._keys()
        deleted, known = before.difference(after), before.union(theirs)
        kept = self.table[np.array([key not in deleted for key in theirs], np.bool_)]
        new = ours.table[np.array([key not in known for key in after], np.bool_)]
        table = _joined(kept, new)
        if base is not None:
            table = self._with_cells_merged(table, ours, base)
        return self if table.equals(self.table) else _edited(table, axis)

    def _with_cells_merged(self, table: pd.DataFrame, ours: "Labels", base: "Labels") -> pd.DataFrame:
        """In further columns, a cell has our value if we have changed it, and otherwise the file's."""
        columns = self.table.columns.union(ours.table.columns, sort=False).drop(list(COLUMNS))
        if columns.empty:
            return table
        in_file = dict(zip(self._keys(), self.table.index, strict=True))
        in_base = dict(zip(base._keys(), base.table.index, strict=True))
        base_keys = dict(zip(base.table.index, base._keys(), strict=True))
        rows = []  # a label that was moved or renamed in the page is known by its id
        for our_id, key in zip(ours.table.index, ours._keys(), strict=True):
            if (former := base_keys.get(our_id, key)) in in_base and former in in_file:
                target = our_id if our_id in table.index else in_file[former]
                rows.append((target, our_id, in_base[former], in_file[former]))
        ids = pd.DataFrame(rows, columns=["target", "ours", "base", "theirs"]).drop_duplicates("target")
        ids = ids[ids["target"].isin(table.index)]
        table = table.copy()
        for column in columns:
            mine, old, other, now = (
                pd.Series(frame.get(column), dtype=object).reindex(ids[which]).set_axis(ids["target"])
                for frame, which in [
                    (ours.table, "ours"),
                    (base.table, "base"),
                    (self.table, "theirs"),
                    (table, "target"),
                ]
            )
            wanted = other.where(_are_same(mine, old), mine)
            if len(changed := wanted[~_are_same(wanted, now)]):
                cells = pd.Series(table.get(column), dtype=object).reindex(table.index)
                table[column] = cells.mask(table.index.isin(changed.index), changed).infer_objects()
        return table

    def _keys(self) -> list[tuple[Any, ...]]:
        return list(self.table[list(COLUMNS)].itertuples(index=False, name=None))

    def of_rows(self, tracks: Sequence[Track], classes: Sequence[str], received: int) -> "pd.Series[Any]":
        """Each source row's label, in the source's order. Several tracks are the tags of one long table.

        `received` counts the source's rows. Those that the tracks do not hold have no label.
        """
        held = pd.concat([self._of_track(track, classes) for track in tracks]).sort_index()
        if not held.index.is_unique:
            raise ValueError("The series come from several tables. Name one series, to label its rows.")
        has_retired = any(len(track) + track.skipped < track.received for track in tracks)
        if not has_retired and (held.index < received).all():
            held = held.reindex(pd.RangeIndex(received))
        return held["label"].set_axis(_source_index(tracks, held))

    def _of_track(self, track: Track, classes: Sequence[str]) -> pd.DataFrame:
        """Its rows' x and label, by their numbers. Of labels that overlap, the last to start wins."""
        order = self.intervals.by_start
        intervals, codes = self.intervals.pick(order).on(track.axis), self.codes(classes)[order]
        past = np.nextafter(intervals.ends, np.inf) if track.axis.kind == "number" else intervals.ends + 1
        by_end, stops = np.argsort(past), np.empty(len(past), np.int64)
        x, rows, found = [intervals.starts[:0]], [np.empty(0, np.int64)], [np.empty(0, np.int32)]
        for run in track.runs:
            named = np.full(len(run.x), -1, np.int32)
            stops[by_end] = run.search(past[by_end])
            starts = run.search(intervals.starts)
            for index in np.flatnonzero(starts < stops):
                named[starts[index] : stops[index]] = codes[index]
            held = np.arange(run.start, len(run.x))
            x.append(take(run.x, held))
            rows.append(take(run.rows, held))
            found.append(named[held])
        labels = pd.Categorical.from_codes(np.concatenate(found), pd.Index(classes, dtype=str))
        columns = {"x": track.axis.values(np.concatenate(x)), "label": labels}
        return pd.DataFrame(columns, np.concatenate(rows), copy=False)


def _source_index(tracks: Sequence[Track], rows: pd.DataFrame) -> "pd.Index[Any]":
    """The source's index, if the tracks still have it. Else x if that was the index, or the numbers."""
    first = tracks[0]
    if first.source_index is not None and all(track.source_index is first.source_index for track in tracks):
        return first.source_index[rows.index.to_numpy()]
    return pd.Index(rows["x"]).rename(first.x_name) if first.x_is_index else rows.index


@dataclass
class History:
    """The tables before and after the present one."""

    earlier: list[Labels] = field(default_factory=list)
    later: list[Labels] = field(default_factory=list)

    MOST_STEPS = 200
    MOST_ROWS = 5 * MAX_LABELS

    def record(self, before: Labels, after: Labels) -> None:
        """Hear of a change, which may be the undoing or the redoing of another."""
        if after in self.earlier[-1:]:
            self.earlier.pop()
            self.later.append(before)
            return
        self.later = self.later[:-1] if after in self.later[-1:] else []
        self.earlier.append(before)
        while len(self.earlier) > self.MOST_STEPS or sum(map(len, self.earlier)) > self.MOST_ROWS:
            del self.earlier[0]


def _are_same(first: "pd.Series[Any]", second: "pd.Series[Any]") -> "pd.Series[bool]":
    return first.where(first.notna(), "") == second.where(second.notna(), "")


def _joined(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """Whole numbers stay whole, also in a column that the other rows leave empty."""
    if not (len(first) and len(second)):
        return second if len(second) else first
    whole = [
        name for name in first.columns.difference(second.columns, sort=False) if first[name].dtype.kind == "i"
    ]
    return pd.concat([first.astype(dict.fromkeys(whole, "Int64")), second])


def _edited(table: pd.DataFrame, axis: Axis | None) -> Labels:
    labels = Labels.parse(table, axis)
    return replace(labels, table=labels.table.set_axis(table.index))


def _check_count(number: int) -> None:
    if number > MAX_LABELS:
        raise ValueError(
            f"That makes {number:,} labels, and a chart takes {MAX_LABELS:,}. Merge or drop some."
        )
