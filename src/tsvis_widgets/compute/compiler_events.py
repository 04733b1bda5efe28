"""Hears from numba just before it compiles a kernel, which it does only when its cache lacks that kernel."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from .notice import CompilerWait

deferred: set[Any] = set()
"""Outside `compiling_allowed`, these kernels raise `NotCompiledError` where they would compile."""
_thread = threading.local()


class NotCompiledError(Exception):
    """A deferred kernel is neither in memory nor in numba's cache, for the types of its arguments."""


@contextmanager
def compiling_allowed() -> Iterator[None]:
    _thread.may_compile = True
    try:
        yield
    finally:
        _thread.may_compile = False


@cache
def watch_compiler() -> None:
    from numba.core import event  # the documented place of numba's Event API

    event.Listener.register(_Listener)
    event.register("numba:compile", _Listener())


class _Listener:
    def __init__(self) -> None:
        self._wait = CompilerWait()

    def notify(self, event: Any) -> None:
        kernel = event.data["dispatcher"]
        if not str(kernel.__module__).startswith("tsvis_widgets."):
            return
        if kernel in deferred and not getattr(_thread, "may_compile", False):
            if event.is_start:
                raise NotCompiledError
        elif event.is_start:
            self._wait.begin()
        else:
            self._wait.end()
