"""Coalesces updates by time, so that a plain `for` loop can stream."""

import atexit
import sys
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from functools import cache

MIN_INTERVAL = 1 / 30
REST_PER_WORK = 9
"""After an update the pacer rests this many times as long as it took, so drawing takes a tenth of a loop."""

_pacers: "weakref.WeakSet[Pacer]" = weakref.WeakSet()
_registry_lock = threading.Lock()


class Pacer:
    """Runs `update` after `request`: at once if it has rested, else when it has. The last one always runs.

    Pacing is by time because acknowledgements cannot arrive during a blocking cell, and the delayed run
    is on a thread because asyncio timers cannot fire there either.
    """

    def __init__(self, update: Callable[[], None], lock: threading.RLock) -> None:
        self._update = update
        self._lock = lock
        self._timer: threading.Timer | None = None
        self._rested_at = 0.0
        self._holds = 0
        with _registry_lock:
            _pacers.add(self)
            _flush_after_each_cell()

    def request(self) -> None:
        with self._lock:
            delay = self._rested_at - time.monotonic()
            if delay <= 0 and not self._holds:
                self.run()
            elif self._timer is None:
                # In the caller's context, without which Shiny does not know whose page to update.
                wait = max(delay, MIN_INTERVAL * self._holds)
                self._timer = threading.Timer(wait, copy_context().run, [self.flush])
                self._timer.daemon = True
                self._timer.start()

    @contextmanager
    def held(self) -> Iterator[None]:
        """Let no request run at once, so that several changes in a row make one update."""
        with self._lock:
            self._holds += 1
        try:
            yield
        finally:
            with self._lock:
                self._holds -= 1

    def flush(self) -> None:
        """Run the waiting update now, if there is one."""
        with self._lock:
            if self._timer is not None:
                self.run()

    def run(self) -> None:
        with self._lock:
            self._cancel()
            started = time.monotonic()
            self._update()
            now = time.monotonic()
            # The cap keeps a kernel's first compilation from stalling the stream that follows.
            self._rested_at = now + min(max(MIN_INTERVAL, REST_PER_WORK * (now - started)), 1.0)

    def close(self) -> None:
        """Run no more, and let go of `update`: a cancelled timer's thread holds the pacer a while longer."""
        with self._lock:
            self._cancel()
            self._update = lambda: None

    def _cancel(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None


@cache
def _flush_after_each_cell() -> None:
    """Colab ignores updates sent from threads, and nbconvert stops listening once the last cell ends."""
    if "IPython" in sys.modules and (shell := sys.modules["IPython"].get_ipython()):
        shell.events.register("post_execute", lambda: _for_all(Pacer.flush))


def _for_all(action: Callable[[Pacer], None]) -> None:
    with _registry_lock:
        pacers = list(_pacers)
    for pacer in pacers:
        action(pacer)


# An update that ran while the interpreter is being torn down would fail, noisily.
atexit.register(_for_all, Pacer.close)
