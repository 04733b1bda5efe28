"""How a widget and its parts change their state, whichever thread they run on."""

import logging
import threading
import time
import weakref
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ParamSpec

P = ParamSpec("P")

_log = logging.getLogger("tsvis_widgets")


def ignore(*_: Any, **__: Any) -> None:
    """The default of a callback that nobody needs."""


class Changes:
    """A widget shares one of these with its parts. A test of a part makes one with no arguments.

    Read shared state `with changes.lock`, and change it `with changes.atomic()`.
    """

    def __init__(
        self, on_end: Callable[[], None] = ignore, emit: Callable[[str, Any], None] = ignore
    ) -> None:
        """`on_end` is the last step of each change, and runs under the lock."""
        self.lock = threading.RLock()
        self.emit = emit
        """Tells the pages that are open now. Events can be lost, and can overtake scenes."""
        self.outdated = False
        """Whether the scene must be drawn again."""
        self._on_end = on_end
        self._depth = 0
        self._quiet = False
        self._jobs = SerialQueue(reentrant=True)

    @contextmanager
    def atomic(self) -> Iterator[None]:
        """Make one change of all that the block does. Blocks nest, and the outermost tells the observers."""
        outermost = False
        try:
            with self.lock:
                outermost = not self._depth
                self._depth += 1
                try:
                    yield
                    if outermost:
                        self._on_end()
                finally:
                    self._depth -= 1
        finally:
            if outermost:
                self._jobs.run()

    @contextmanager
    def quietly(self) -> Iterator[None]:
        """For private traits that are set while the lock is held anyway. Nothing is left for afterwards."""
        with self.lock:
            self._depth += 1
            quiet, self._quiet = self._quiet, True
            try:
                yield
            finally:
                self._depth -= 1
                self._quiet = quiet

    def afterwards(self, job: Callable[[], None]) -> None:
        """Within `atomic`: run this once the change is whole and the lock is free."""
        if self._quiet:
            job()
        else:
            self._jobs.put(job)

    def redraw(self) -> None:
        """Send a new scene soon. Cheap enough to call for every row of a stream."""
        with self.lock:
            self.outdated = True
            if not self._depth:
                self._on_end()

    def show_error(self, error: Exception, *, log: bool = True) -> None:
        if log:
            _log.error("A widget failed", exc_info=error)
        self.emit("error", f"{type(error).__name__}: {error}")


def weakly(method: Callable[P, None]) -> Callable[P, None]:
    """A callback that does not keep its object alive, and does nothing once that is gone."""
    reference = weakref.WeakMethod(method)

    def call(*arguments: P.args, **keywords: P.kwargs) -> None:
        if (bound := reference()) is not None:
            bound(*arguments, **keywords)

    return call


class SerialQueue:
    """Whichever thread finds the queue idle runs its jobs, those that other threads add meanwhile included.

    The jobs call users' observers, which may take any lock. So to wait for one's turn could be a deadlock.
    """

    def __init__(self, *, reentrant: bool) -> None:
        """If `reentrant`, a job that calls `run` has the later jobs run at once, and not after itself."""
        self._jobs: deque[Callable[[], None]] = deque()
        self._turn = threading.RLock() if reentrant else threading.Lock()
        self._runner: int | None = None

    def put(self, job: Callable[[], None]) -> None:
        self._jobs.append(job)

    def run(self) -> None:
        """A job that fails does not stop the later ones. The first error is raised at the end."""
        failure: Exception | None = None
        while self._jobs and self._turn.acquire(blocking=False):
            outer, self._runner = self._runner, threading.get_ident()
            try:
                if self._jobs:
                    self._jobs.popleft()()
            except Exception as error:
                failure = failure or error
            finally:
                self._runner = outer
                self._turn.release()
        if failure is not None:
            try:
                raise failure
            finally:
                failure = None  # or the error's traceback would hold itself, and the widget

    def settle(self, patience: float) -> None:
        """Wait for the jobs of other threads, but only `patience` seconds: one may be waiting for us."""
        if self._runner == threading.get_ident():
            return
        deadline = time.monotonic() + patience
        while (left := deadline - time.monotonic()) > 0 and self._turn.acquire(timeout=left):
            is_idle = not self._jobs
            self._turn.release()
            self.run()
            if is_idle:
                return
