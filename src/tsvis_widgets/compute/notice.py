"""Says what the user is waiting for, whether that is the compiler or a long job."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from functools import partial
from typing import Any

from ..progress import new_bar

QUIET_SECONDS = 1.0
PAUSE_SECONDS = 0.5
"""Compilations that follow each other more closely than this are one wait."""
MESSAGE = "Compiling the numerical code, which is needed only once"

Teller = Callable[[bool], None]
"""Shows the notice when called with True, and removes it when called with False."""

_tellers: list[Teller] = []


@contextmanager
def told_by(teller: Teller) -> Iterator[None]:
    """Within the block, `teller` gives the notice in place of the notebook or the terminal."""
    _tellers.append(teller)
    try:
        yield
    finally:
        _tellers.remove(teller)


@contextmanager
def named(job: str) -> Iterator[None]:
    """Name a job that cannot tell its progress. Several often follow each other, so each is named early."""
    with _told_after(QUIET_SECONDS / 2, partial(_tell_by_bar, new_bar(), job)):
        yield


class CompilerWait:
    """Names the wait for numba, which compiles on one thread at a time, and a kernel's callees within it."""

    def __init__(self) -> None:
        self._depth = 0
        self._began = self._ended = -math.inf
        self._bar = new_bar()
        self._notice = ExitStack()

    def begin(self) -> None:
        self._depth += 1
        if self._depth > 1:
            return
        now = time.monotonic()
        if now - self._ended > PAUSE_SECONDS:
            self._began, self._bar = now, new_bar()
        tell = _tellers[-1] if _tellers else partial(_tell_by_bar, self._bar, MESSAGE)
        self._notice.enter_context(_told_after(self._began + QUIET_SECONDS - now, tell))

    def end(self) -> None:
        self._depth -= 1
        if not self._depth:
            self._notice.close()
            self._ended = time.monotonic()


def _tell_by_bar(bar: Any, message: str, waiting: bool) -> None:
    if waiting:
        bar.show(message, None, "")
    else:
        bar.remove()


@contextmanager
def _told_after(delay: float, tell: Teller) -> Iterator[None]:
    timer = threading.Timer(delay, copy_context().run, [tell, True])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        tell(False)
