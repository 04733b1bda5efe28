"""The part of a chart or a video that holds its dataset, which grows and loses its oldest rows."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, Protocol

from ..series import watcher
from ..series.dataset import Dataset, SharedData
from ..series.derive.derivations import Derivations
from .changes import Changes, ignore, weakly


class Retention(Protocol):
    max_rows: Any
    max_age: Any


class LiveDataset:
    def __init__(
        self,
        data: Dataset,
        changes: Changes,
        options: Retention,
        *,
        check: Callable[[Dataset], None] = ignore,
        on_update: Callable[[Dataset, bool], None] = ignore,
    ) -> None:
        """Both callbacks get the earlier dataset, and run under the lock. To raise puts that dataset back.

        `check` sees the new rows before the oldest are retired. `on_update` runs after that, and is also told
        whether rows were appended.
        """
        self.shared = SharedData(data)
        """What linked widgets borrow series from."""
        self.derivations = Derivations.of(data)
        self._changes, self._options = changes, options
        self._check, self._on_update = check, on_update
        self._follower: watcher.Follower | None = None

    @property
    def data(self) -> Dataset:
        return self.shared.data

    def start(self) -> None:
        """Follow the sources from now on. Call it once the widget is whole."""
        self._follower = watcher.Follower(weakly(self.catch_up), self._changes.show_error)
        self._follower.follow(self.data.sources)

    def close(self) -> None:
        if follower := self._follower:
            self._follower = None
            follower.follow(())

    def update(self, change: Callable[[Dataset], Dataset], *, grown: bool = False) -> None:
        """`change` gets the data without its derived series, which then follow."""
        self.rederive(lambda held: held.following(change(held.base)), grown=grown)

    def replace(self, data: Dataset) -> None:
        """Take other data, and no derived series."""
        with self._changes.atomic():
            self.rederive(lambda _: Derivations.of(data))
            self.shared.edition += 1

    def rederive(self, change: Callable[[Derivations], Derivations], *, grown: bool = False) -> None:
        with self._changes.atomic():
            earlier, derivations = self.data, self.derivations
            self.derivations = change(derivations)
            self.shared.data = self.derivations.data
            try:
                self._check(earlier)
                max_age = parse_length(self.data, "max_age", self._options.max_age)
                self.derivations, data = self.derivations.retained(self._options.max_rows, max_age)
                self.shared.data = data
                self._on_update(earlier, grown)
            except BaseException:
                self.shared.data, self.derivations = earlier, derivations
                raise
            self._changes.redraw()
            if self._follower:
                self._follower.follow(data.sources)
            for source in (self.shared, *data.sources):
                self._changes.afterwards(partial(watcher.announce, source))

    def retain(self) -> None:
        """Act on a new `max_rows` or `max_age`."""
        self.update(partial(Dataset.refreshed, again=True))

    def catch_up(self) -> None:
        """Show what has been appended to the sources, by any widget or process."""
        with self._changes.lock:  # another thread may be halfway through showing it
            is_stale = self.data.is_stale
        if is_stale:
            self.update(Dataset.refreshed, grown=True)


def parse_length(data: Dataset, name: str, value: Any) -> Fraction | None:
    """A positive length along x. Without rows, what x holds is not yet known, so any will do."""
    if value is None or not len(data):
        return None
    try:
        length = data.axis.parse_length(value)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    if length <= 0:
        raise ValueError(f"{name} must be positive, not {value!r}.")
    return length
