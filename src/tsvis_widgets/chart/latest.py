"""Work that a scene needs but must not wait for."""

import threading
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from ..series.analysis.signal import Checkpoint
from ..wire import Changes

T = TypeVar("T")


class _StaleError(Exception):
    """Nobody wants the result any more."""


class _Running(NamedTuple):
    data: object
    key: object
    is_stale: threading.Event


class LatestResult(Generic[T]):
    """Computes on a thread what was last asked for, and then has the scene drawn. Use it under the lock.

    One thread works at a time, so requests that pass meanwhile are never computed.
    """

    def __init__(self, changes: Changes) -> None:
        self.result: T | None = None
        """The last that was finished. It is None if that failed."""
        self._changes = changes
        self._finished: object = None
        self._running: _Running | None = None

    def ask(self, data: object, key: object, compute: Callable[[Checkpoint], T]) -> bool:
        """Returns whether `result` is the one for this data and key.

        Work for another key stops at its next checkpoint. But it goes on if the data has changed too, or a
        fast stream would never get a result.
        """
        is_fresh, running = self._finished == (data, key), self._running
        if running and running.data is data and running.key != key:
            self.cancel()
        elif not running and not is_fresh:
            self._running = _Running(data, key, threading.Event())
            arguments = self._running, compute
            threading.Thread(target=self._run, args=arguments, name="tsvis-latest", daemon=True).start()
        return is_fresh

    def cancel(self) -> None:
        if self._running:
            self._running.is_stale.set()

    def _run(self, running: _Running, compute: Callable[[Checkpoint], T]) -> None:
        def checkpoint() -> None:
            if running.is_stale.is_set():
                raise _StaleError

        finished, result = (running.data, running.key), None
        try:
            result = compute(checkpoint)
        except _StaleError:
            finished, result = self._finished, self.result  # type: ignore[assignment]
        except Exception as error:
            self._changes.show_error(error)
        with self._changes.atomic():
            self._running, self._finished, self.result = None, finished, result
            self._changes.redraw()
