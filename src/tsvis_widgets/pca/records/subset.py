"""Some of the stored records, such as the selected ones."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data.arrays import Integers, Mask
from .storage import Records, distinct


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
