"""The labels of the groups. Each has a code, which gives it its colour for as long as it is in use."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data.arrays import Integers

NO_GROUP = -1
MAX_GROUPS = 100_000
_ALWAYS_KEPT = 1000
"""Up to this many labels are remembered while no record has them, so that they get their colours back."""


class Groups:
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
