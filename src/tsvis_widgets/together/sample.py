"""The rows that the map shows: evenly spaced, and never very many, however long a stream goes on."""

from bisect import bisect_left
from collections.abc import Hashable
from itertools import compress, count
from math import isqrt
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..data import written_out
from ..data.table import unique_labels
from ..pca import StreamingPCA
from ..pca.widget import empty_the_map
from ..series.alignment import LastKnown
from ..series.dataset import Dataset
from ..series.ordered import samples_at
from ..series.track import Run, Track

MAP_RECORDS = 5000
"""At first. A stream may double that, and then loses every second one."""
MAX_MAGNITUDE = 1e60
"""The map takes no larger values, so such ones are left out."""


class MapSample:
    def __init__(self, data: Dataset, features: list[str]) -> None:
        self._use_features(data, features)
        self.stride = _prime_from(-(-self.rows_of(data) // MAP_RECORDS))
        track = data.tracks[data.find(self._leader).track]
        *_, self.id, self.color = unique_labels([*features, "record", _name_of_x(track)])
        """The names of the columns that the records have besides their features."""
        self.times: dict[Hashable, Any] | None = None
        """The x of each record, once some share one. Their ids are then row numbers, and until then x."""
        self._ids: dict[Hashable, None] = {}
        self._received = self._counted = 0
        self._last_rows: WeakKeyDictionary[Run, int] = WeakKeyDictionary()

    def rows_of(self, data: Dataset) -> int:
        return len(data.tracks[data.find(self._leader).track])

    def describe(self, data: Dataset) -> str:
        """Which rows these are, for a sentence."""
        rows = "every row" if self.stride == 1 else f"one row in every {self.stride:,}"
        return rows if self.stride == 1 else f"{rows} ({-(-self.rows_of(data) // self.stride):,} rows)"

    def start_again(self, data: Dataset, pca: StreamingPCA, features: list[str]) -> None:
        """The values, the features or the ids have changed. Records keep their groups and stay selected."""
        groups, selection, hidden = pca.groups.dropna(), pca.selection, pca.hidden
        had_times_as_ids = bool(self._ids) and not self.times
        self._use_features(data, features)
        *_, self.id, self.color = unique_labels([*features, self.id, self.color])
        empty_the_map(pca, features, self.id, self.color)
        self._ids, self._received, self._counted = {}, 0, 0
        self.catch_up(data, pca)
        records = earlier_ids = pca.groups.index
        if had_times_as_ids and self.times:
            earlier_ids = pd.Index([self.times[record] for record in records])
        is_known = ~earlier_ids.duplicated()
        for label, members in groups.groupby(groups, sort=False):
            pca.assign_group(label, records[is_known & earlier_ids.isin(members.index)])
        pca.selection = records[is_known & earlier_ids.isin(selection)]
        pca.hidden = records[is_known & earlier_ids.isin(hidden)]

    def catch_up(self, data: Dataset, pca: StreamingPCA) -> None:
        """Push the due ones of the rows that have come since the last call."""
        track = data.tracks[data.find(self._leader).track]
        while len(track) // self.stride > 2 * MAP_RECORDS:
            self._thin(pca)
        positions = [self._due(run) for run in track.runs]
        self._received = 1 + max(map(self._last_row, track.runs))
        if not any(map(len, positions)):
            return
        x, rows, values = self._read(data, positions)
        times = track.axis.values(x)
        if self.times is None and not (times.is_unique and self._ids.keys().isdisjoint(times.tolist())):
            self.times = {}
            if self._ids:
                self.start_again(data, pca, self.features)
                return
        ids = times
        if self.times is not None:
            ids = pd.Index(rows)
            self.times.update(zip(ids, times, strict=True))
        records = pd.DataFrame(values, columns=self.features)
        pca.append(records.assign(**{self.id: ids, self.color: times}), finished=True)
        self._ids.update(dict.fromkeys(ids.tolist()))

    def _use_features(self, data: Dataset, features: list[str]) -> None:
        self.features = features
        self._leader = max(features, key=lambda label: len(data.tracks[data.find(label).track]))
        """The records are rows of this series. Series with another x hold their last value."""

    def _last_row(self, run: Run) -> int:
        if run not in self._last_rows:
            self._last_rows[run] = int(run.rows.max() if isinstance(run.rows, np.ndarray) else run.rows[-1])
        return self._last_rows[run]

    def _due(self, run: Run) -> NDArray[np.int64]:
        fresh: range | NDArray[np.int64]
        if self._last_row(run) < self._received:
            fresh = range(0)
        elif isinstance(run.rows, range):
            fresh = range(max(run.start, bisect_left(run.rows, self._received)), len(run.x))
        elif self._received:
            fresh = run.start + np.flatnonzero(written_out(run.rows[run.start :]) >= self._received)
        else:
            fresh = range(run.start, len(run.x))
        due = fresh[-self._counted % self.stride :: self.stride]
        self._counted += len(fresh)
        return np.asarray(due, np.int64)

    def _read(self, data: Dataset, positions: list[NDArray[np.int64]]) -> tuple[NDArray[Any], ...]:
        """The x, the source's row numbers, and the values [rows, features] at these positions of each run."""
        series, leader = list(map(data.find, self.features)), data.find(self._leader).track
        track, shared = data.tracks[leader], np.array([member.track == leader for member in series])
        x, rows, columns = samples_at(
            track, positions, [member.column for member in compress(series, shared)]
        )
        values = np.empty((len(x), len(series)))
        values[:, shared] = np.transpose(columns)
        values[:, ~shared] = LastKnown(data).at(list(compress(series, ~shared)), x, track.axis)
        return x, rows, np.where(np.abs(values) <= MAX_MAGNITUDE, values, np.nan)

    def _thin(self, pca: StreamingPCA) -> None:
        self.stride *= 2
        ids = list(self._ids)
        gone, self._ids = ids[1::2], dict.fromkeys(ids[::2])
        stored = pca.groups.index
        pca.remove(stored[stored.isin(gone)])
        if self.times is not None:
            for record in gone:
                self.times.pop(record, None)


def _name_of_x(track: Track) -> Hashable:
    if track.axis.kind in ("time", "duration"):
        return "time"
    if track.x_name is None:
        return "row" if track.axis.kind == "integer" else "x"
    return track.x_name


def _prime_from(least: int) -> int:
    """A prime stride does not fall into step with the data's cycles."""
    return next(n for n in count(max(least, 1)) if all(n % divisor for divisor in range(2, isqrt(n) + 1)))
