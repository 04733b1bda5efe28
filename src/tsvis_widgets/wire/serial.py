"""Runs jobs one at a time and in order, without making one thread wait for another unless it asks to."""

import threading
import time
from collections import deque
from collections.abc import Callable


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
