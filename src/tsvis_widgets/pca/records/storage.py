"""The stored records, oldest first, in columns that grow at one end and are retired at the other."""

from collections.abc import Hashable, Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ...compute import spread
from ...data.arrays import Integers, Mask, Reals, thin
from . import writing
from .copying import VALUES_PER_JOB
from .groups import NO_GROUP

NOT_LEARNED = -1


class _Column:
    """One array of `Records`. Reading it gives a view of the rows in use."""

    def __init__(self, dtype: type, blank: Any, width: Literal[2, "features"] | None = None) -> None:
        self.dtype, self.blank, self.width = dtype, blank, width

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, records: "Records", owner: type) -> NDArray[Any]:
        return records.arrays[self.name][records.start : records.stop]


class Records:
    """A record's row changes as others go. Its key never does, and is its id if it was given none."""

    values = _Column(np.float64, np.nan, "features")
    arrivals = _Column(np.uint16, 0, "features")
    """For each value, how many the record had once that one had come: enough to retrace its path."""
    keys = _Column(np.int64, 0)
    ids = _Column(object, None)
    groups = _Column(np.int32, NO_GROUP)
    known = _Column(np.int64, 0)
    """How many of the active features have a value."""
    finished = _Column(np.bool_, False)
    batches = _Column(np.int64, NOT_LEARNED)
    """The number of the batch in which the model learned the record."""
    versions = _Column(np.int64, 0)
    """The `version` at which the record last changed."""
    anchors = _Column(np.float64, np.nan, 2)
    """The position that the next alignment aims for."""
    times = _Column(np.float64, np.nan)
    """From the rows' own time column or index, on the state's time scale."""
    shades = _Column(np.float64, np.nan)
    """What the record is coloured by, on the colouring's scale."""

    def __init__(self, features: int, *, named: bool) -> None:
        self.features = features
        self.named = named
        self.version = 0
        self.start = self.stop = 0
        self.arrays = self._blank(0)
        self.next_key = 0
        self._key_of: dict[Hashable, int] = {}

    def __len__(self) -> int:
        return self.stop - self.start

    @property
    def unfinished(self) -> int:
        return len(self) - int(np.count_nonzero(self.finished))

    def ids_at(self, rows: Integers | slice) -> NDArray[Any]:
        return (self.ids if self.named else self.keys)[rows]

    def rows_of_keys(self, keys: Iterable[int]) -> Integers:
        """The rows of those of the keys that are stored."""
        wanted = np.fromiter(keys, np.int64)
        rows = np.searchsorted(self.keys, wanted)
        inside = rows < len(self)
        return np.compress(self.keys[rows[inside]] == wanted[inside], rows[inside])

    def find(self, ids: list[Any]) -> Integers:
        """Each id's row, or -1."""
        if self.named:
            keys = np.array([self._key_of.get(name, -1) for name in ids], np.int64)
        else:
            keys = np.array([_as_key(name) for name in ids], np.int64)
        rows = np.searchsorted(self.keys, keys)
        return np.where(self.keys.take(rows, mode="clip") == keys if len(self) else False, rows, -1)

    def begin_with(self, values: Reals, active: Mask) -> Integers:
        """`append` and `write` for the very first records, which keep this array. Returns their rows."""
        count = self.stop = self.next_key = len(values)
        arrivals = np.empty(values.shape, np.uint16)
        self.arrays = self._blank(
            count, values=values, arrivals=arrivals, keys=np.arange(count, dtype=np.int64)
        )
        known = self.known
        spread(
            lambda a, b: writing.count_known(values[a:b], active, arrivals[a:b], known[a:b]),
            count,
            grain=VALUES_PER_JOB // max(self.features, 1),
        )
        self.touch(slice(None))
        return np.arange(count)

    def append(self, count: int) -> Integers:
        """Add blank records, and return their rows."""
        held = len(self)
        if self.stop + count > len(self.arrays["keys"]):
            arrays = self._blank(held + max(count, held // 2) + 64)
            for name, array in arrays.items():
                array[:held] = getattr(self, name)
            spare = arrays["keys"][held:]
            spare[:] = self.next_key + np.arange(len(spare))
            self.arrays, self.start, self.stop = arrays, 0, held
        self.stop += count
        self.next_key += count
        return np.arange(held, held + count)

    def find_or_append(self, ids: list[Hashable]) -> Integers:
        if not self.named:
            return self.find(ids)
        fresh = [name for name in dict.fromkeys(ids) if name not in self._key_of]
        rows = self.append(len(fresh))
        self.ids[rows] = np.fromiter(fresh, object, len(fresh))
        self._key_of.update(zip(fresh, self.keys[rows].tolist(), strict=True))
        return self.find(ids)

    def write(self, rows: Integers, values: Reals, active: Mask) -> Integers:
        """Store the values that are not NaN. Returns the rows of finished records that changed."""
        changed = np.empty(len(rows), np.int64)
        self.version += 1
        columns = self.values, self.arrivals, self.known, self.finished, self.versions
        count = writing.write(rows, values, active, *columns, self.version, changed)
        return changed[:count]

    def finish(self, rows: Integers, least_known: int) -> tuple[Integers, Integers]:
        """Mark as finished those of the rows that know so many features.

        Returns the ones that have something new to teach, and those of them whose values came in steps.
        """
        self.version += 1
        found = np.empty((2, len(rows)), np.int64)
        columns = self.known, self.arrivals, self.finished, self.versions
        fresh, stepwise = writing.finish(rows, least_known, *columns, self.version, found)
        return found[0, :fresh], found[1, :stepwise]

    def touch(self, rows: Integers | slice) -> None:
        self.version += 1
        self.versions[rows] = self.version

    def retire(self, count: int) -> None:
        """Drop the oldest records."""
        self._forget_ids(slice(count))
        self.start += count

    def remove(self, rows: Integers) -> None:
        self._forget_ids(np.unique(rows))
        self.arrays = {name: np.delete(getattr(self, name), rows, axis=0) for name in self.arrays}
        self.start, self.stop = 0, len(self.arrays["keys"])

    def restore(self, arrays: dict[str, NDArray[Any]], next_key: int, version: int) -> None:
        """Hold the records of a saved map."""
        self.arrays, self.next_key, self.version = arrays, next_key, version
        self.start, self.stop = 0, len(arrays["keys"])
        self._key_of = dict(zip(self.ids, self.keys.tolist(), strict=True)) if self.named else {}

    def stages(self, rows: Integers, most: int) -> tuple[Reals, Integers]:
        """The records as they were after each arrival (at `most` so many), and how many stages each has."""
        steps = [thin(np.unique(arrivals[arrivals > 0]), most) for arrivals in self.arrivals[rows]]
        counts = np.array([len(step) for step in steps], np.int64)
        owners = np.repeat(rows, counts)
        arrived = self.arrivals[owners] <= np.concatenate([np.empty(0), *steps])[:, None]
        return np.where(arrived, self.values[owners], np.nan), counts

    def _forget_ids(self, rows: Integers | slice) -> None:
        self.version += 1
        if self.named:
            for name in self.ids[rows]:
                del self._key_of[name]

    def _blank(self, size: int, **given: NDArray[Any]) -> dict[str, NDArray[Any]]:
        shapes = {None: (size,), 2: (size, 2), "features": (size, self.features)}
        return given | {
            name: np.full(shapes[column.width], column.blank, column.dtype)
            for name, column in vars(Records).items()
            if isinstance(column, _Column) and name not in given
        }


def _as_key(name: Any) -> int:
    whole = isinstance(name, int | float | np.number) and 0 <= name < 2**62 and name == int(name)
    return int(name) if whole else -1
