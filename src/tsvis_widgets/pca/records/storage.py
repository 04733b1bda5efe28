"""The stored records, oldest first, in columns that grow at one end and are retired at the other."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ...data.arrays import Integers, Mask, Reals, thin
from .schema import in_blocks

NO_GROUP = -1
MAX_GROUPS = 100_000
_ALWAYS_KEPT = 1000
"""Up to this many labels are remembered while no record has them, so that they get their colours back."""
NOT_LEARNED = -1


class Groups:
    """Each label has a code, which gives it its colour for as long as it is in use."""

    def __init__(self) -> None:
        self.codes: dict[Hashable, int] = {}
        self.labels: dict[int, Hashable] = {}
        self.hidden: list[int] = []
        """The codes that are switched off in the legend."""
        self.free: list[int] = []
        """The codes of retired labels, which new ones take."""
        self.crowd = _ALWAYS_KEPT
        """With more labels than this, those that no record has are retired."""

    def encode(self, labels: Sequence[Hashable], stored: NDArray[Any], *, bounded: bool = False) -> Integers:
        """The codes of these labels.

        `stored` are those of the records. `bounded` says that too few records are kept to pass the limit.
        """
        if len(self.codes) + len(self._fresh(labels)) > min(self.crowd, MAX_GROUPS):
            self._retire(stored)
        fresh = self._fresh(labels)
        if len(self.codes) + len(fresh) > MAX_GROUPS and not bounded:
            raise ValueError(
                f"That makes more than {MAX_GROUPS:,} groups. Group by a column with fewer labels."
            )
        unused = count(len(self.codes) + len(self.free))
        for label in fresh:
            self.add(label, self.free.pop() if self.free else next(unused))
        return np.array([self.codes.get(label, NO_GROUP) for label in labels], np.int64)

    def add(self, label: Hashable, code: int) -> None:
        self.codes[label], self.labels[code] = code, label

    def decode(self, codes: NDArray[Any]) -> NDArray[Any]:
        """The labels, with None for no group."""
        distinct, places = np.unique(codes, return_inverse=True)
        return np.fromiter(map(self.labels.get, distinct.tolist()), object, len(distinct))[places]

    def _fresh(self, labels: Iterable[Hashable]) -> list[Hashable]:
        return [label for label in dict.fromkeys(labels) if label is not None and label not in self.codes]

    def _retire(self, stored: NDArray[Any]) -> None:
        for code in sorted(self.labels.keys() - {*np.unique(stored).tolist(), *self.hidden}, reverse=True):
            del self.codes[self.labels.pop(code)]
            self.free.append(code)
        self.crowd = max(2 * len(self.codes), _ALWAYS_KEPT)


class _Column:
    """One array of `Records`. Reading it gives a view of the rows in use."""

    def __init__(self, dtype: type, blank: Any, width: Literal[2, "features"] | None = None) -> None:
        self.dtype, self.blank, self.width = dtype, blank, width

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def blanks(self, shape: tuple[int, ...]) -> NDArray[Any]:
        """Zeros take no time or memory until they are written."""
        return np.zeros(shape, self.dtype) if self.blank == 0 else np.full(shape, self.blank, self.dtype)

    def __get__(self, records: "Records", owner: type) -> NDArray[Any]:
        return records.arrays[self.name][records.start : records.stop]


class Records:
    """A record's row changes as others go. Its key never does, and is its id if it was given none."""

    values = _Column(np.float64, np.nan, "features")
    arrivals = _Column(np.uint16, 0, "features")
    """For each value, how many the record had once that one had come: enough to retrace its path.

    A record that came complete has no path, and may have zeros.
    """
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

    def add(self, values: Reals, active: Mask, *, complete: bool) -> Integers:
        """Store each row as a new record, and return their rows. The first records keep this very array."""
        count, held = len(values), len(self)
        if self.next_key:
            self.append(count)
            self.values[held:] = values
        else:
            self.arrays = self._blank(count, values=values, keys=np.arange(count, dtype=np.int64))
            self.stop = self.next_key = count

        if complete:
            self.known[held:], self.finished[held:] = np.count_nonzero(active), True
        else:
            arrivals, known = self.arrivals[held:], self.known[held:]

            def note_arrivals(rows: slice) -> None:
                arrivals[rows], known[rows] = _counts(values[rows], active)

            in_blocks(note_arrivals, values)
        self.touch(slice(held, None))
        return np.arange(held, held + count)

    def append(self, count: int) -> None:
        """Add blank records."""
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

    def find_or_append(self, ids: list[Hashable]) -> Integers:
        if not self.named:
            return self.find(ids)
        if fresh := [name for name in dict.fromkeys(ids) if name not in self._key_of]:
            self.append(len(fresh))
            self.ids[-len(fresh) :] = np.fromiter(fresh, object, len(fresh))
            self._key_of.update(zip(fresh, self.keys[-len(fresh) :].tolist(), strict=True))
        return self.keys.searchsorted([self._key_of[name] for name in ids])

    def write(self, rows: Integers, values: Reals, active: Mask) -> Integers:
        """Store the values that are not NaN. Returns the rows of finished records that changed."""
        changed = []
        for writes in _turns(rows, values):
            written, given = rows[writes], values[writes]
            before, earlier = self.values.take(written, axis=0), self.arrivals.take(written, axis=0)
            self.values[written] = after = np.where(np.isnan(given), before, given)
            arrivals, self.known[written] = _counts(after, active)
            self.arrivals[written] = np.where(earlier, earlier, arrivals)
            if np.count_nonzero(finished := self.finished[written]):
                changed.append(written[finished & ((after != before) & ~np.isnan(after)).any(axis=1)])
        self.touch(rows)
        return np.concatenate(changed) if changed else rows[:0]

    def finish(self, rows: Integers, least_known: int) -> Integers:
        """Mark as finished those of the rows that know so many features.

        Returns the ones that have something new to teach.
        """
        rows = rows[self.known[rows] >= least_known]
        if not len(rows):
            return rows
        rows = distinct(rows[~self.finished[rows]])
        self.finished[rows] = True
        self.touch(rows)
        return rows[self.known[rows] > 0]

    def came_in_steps(self, rows: Integers) -> Mask:
        arrivals = self.arrivals[rows]
        return np.asarray(((arrivals > 0) & (arrivals < arrivals.max(axis=1, keepdims=True))).any(axis=1))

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
            name: column.blanks(shapes[column.width])
            for name, column in vars(Records).items()
            if isinstance(column, _Column) and name not in given
        }


def distinct(rows: Integers) -> Integers:
    """Without repeats, in the order given."""
    if len(rows) < 2 or (rows[1:] > rows[:-1]).all():
        return rows
    return rows[np.sort(np.unique(rows, return_index=True)[1])]


def _counts(values: Reals, active: Mask) -> tuple[NDArray[np.uint16], Integers]:
    """The `arrivals` and the `known` of rows whose values came all at once."""
    held = ~np.isnan(values)
    return held * held.sum(axis=1, keepdims=True, dtype=np.uint16), (held & active).sum(axis=1)


def _turns(rows: Integers, values: Reals) -> list[Integers] | list[slice]:
    """A record can be written more than once, so all first writes go together, then all second ones."""
    if len(distinct(rows)) == len(rows):
        return [slice(None)]
    order = np.argsort(rows, kind="stable")
    # Only a feature's first value and its last one count, which bounds the number of turns.
    needed = np.zeros(len(rows), np.bool_)
    for is_given in ~np.isnan(values[order].T):
        writes = order[is_given]
        edges = np.diff(rows[writes], prepend=-1, append=-1) != 0
        needed[writes[edges[:-1] | edges[1:]]] = True
    order = order[needed[order]]
    turns = np.arange(len(order)) - np.searchsorted(rows[order], rows[order])
    return np.split(order[np.argsort(turns)], np.cumsum(np.bincount(turns))[:-1])


def _as_key(name: Any) -> int:
    whole = isinstance(name, int | float | np.number) and 0 <= name < 2**62 and name == int(name)
    return int(name) if whole else -1


@dataclass(frozen=True, eq=False)
class Subset:
    """It never changes. Its list of ids is made only when it is read, so that retiring records is cheap."""

    keys: Integers = field(default_factory=lambda: np.empty(0, np.int64))
    """In the order in which the records were named."""
    ids: NDArray[Any] = field(default_factory=lambda: np.empty(0, object))
    ascending: bool = True

    @classmethod
    def of(cls, records: Records, rows: Integers) -> "Subset":
        rows = distinct(rows)
        return cls(records.keys[rows], records.ids_at(rows), bool((np.diff(rows) > 0).all()))

    @cached_property
    def listed(self) -> list[Any]:
        return list(self.ids.tolist())

    def rows(self, records: Records) -> Integers:
        return np.searchsorted(records.keys, self.keys)

    def mask(self, records: Records) -> Mask:
        mask = np.zeros(len(records), np.bool_)
        mask[self.rows(records)] = True
        return mask

    def since(self, key: int) -> "Subset":
        """Without the records before this key."""
        if not len(self.keys):
            return self
        return self._only(slice(self.keys.searchsorted(key), None) if self.ascending else self.keys >= key)

    def without(self, keys: Integers) -> "Subset":
        return self._only(~np.isin(self.keys, keys))

    def _only(self, kept: slice | Mask) -> "Subset":
        keys = self.keys[kept]
        return self if len(keys) == len(self.keys) else Subset(keys, self.ids[kept], self.ascending)
