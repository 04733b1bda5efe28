"""Derived series that several widgets share."""

import threading
from collections.abc import Callable, Mapping
from typing import Any
from weakref import WeakKeyDictionary

from numpy.typing import NDArray

from ...intake import IntakeOptions
from .. import watcher
from ..dataset import Dataset, Derived, Source
from .derivations import Derivations


class DerivingSource(Source):
    """Another source, with series derived from it."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._lock = threading.RLock()
        self._derivations = Derivations.of(source._as_dataset())
        self._identity_of_base = source._identity(self._derivations.base)
        self._edits = 0
        self._origins: WeakKeyDictionary[Dataset, tuple[Dataset, int]] = WeakKeyDictionary()

    @property
    def derivations(self) -> Derivations:
        """As they were last worked out."""
        return self._derivations

    def change(self, change: Callable[[Derivations], Derivations]) -> None:
        """Hold no widget's lock."""
        with self._lock:
            self._as_dataset()
            earlier, later = self._derivations, change(self._derivations)
            self._edits += any(recipe not in later.recipes for recipe in earlier.recipes)
            self._hold(later)
        watcher.announce(self)

    def _append(self, data: Any, options: IntakeOptions) -> None:
        self.source._append(data, options)

    def _as_dataset(self) -> Dataset:
        with self._lock:
            base, derivations = self.source._as_dataset(), self._derivations
            if base is not derivations.base:
                if (identity := self.source._identity(base)) != self._identity_of_base:
                    derivations = derivations.forgetting()
                self._hold(derivations.following(base, is_kept=True))
                self._identity_of_base = identity
            return self._derivations.data

    def _identity(self, held: Dataset) -> str:
        base, edits = self._origins.get(held, (held, self._edits))
        return f"{self.source._identity(base)}{'+' * edits}"

    def _keep(self, name: str, held: Dataset, arrays: Mapping[str, NDArray[Any]]) -> None:
        if not held.derived:  # in the next session, the same name may stand for other values
            self.source._keep(name, held, arrays)

    def _recall(self, name: str, held: Dataset) -> Derived | None:
        return None if held.derived else self.source._recall(name, held)

    def _hold(self, derivations: Derivations) -> None:
        if derivations.recipes:
            self._origins[derivations.data] = derivations.base, self._edits
        self._derivations = derivations
