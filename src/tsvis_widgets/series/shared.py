"""Series in memory that several widgets show, with one copy of the samples and one hierarchy."""

import threading
from typing import Any

from ..intake import IntakeOptions
from .dataset import Dataset, Source


class SharedData(Source):
    """Whoever changes it calls `watcher.announce` afterwards, once no widget's lock is held."""

    def __init__(self, data: Dataset) -> None:
        self.data = data
        self._appending = threading.Lock()

    def _append(self, data: Any, options: IntakeOptions) -> None:
        with self._appending:
            self.data = self.data.appended(data, options)

    def _as_dataset(self) -> Dataset:
        return self.data


def append_to(source: Source, data: Any, options: IntakeOptions) -> None:
    """Add rows to shared data or to a store, for a caller that holds no dataset of it."""
    source._append(data, options)
