"""Runs jobs one at a time and in order, without ever making one thread wait for another."""

import threading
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

    def put(self, job: Callable[[], None]) -> None:
        self._jobs.append(job)

    def run(self) -> None:
        """A job that fails does not stop the later ones. The first error is raised at the end."""
        failure: Exception | None = None
        while self._jobs and self._turn.acquire(blocking=False):
            try:
                if self._jobs:
                    self._jobs.popleft()()
            except Exception as error:
                failure = failure or error
            finally:
                self._turn.release()
        if failure is not None:
            try:
                raise failure
            finally:
                failure = None  # or the error's traceback would hold itself, and the widget
