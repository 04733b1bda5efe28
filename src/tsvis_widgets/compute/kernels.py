"""How kernels are compiled. numba announces each compilation, but not what it loads from its cache."""

import hashlib
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from .notice import CompilerWait

F = TypeVar("F", bound=Callable[..., Any])
deferred: set[Any] = set()
"""Outside `compiling_allowed`, these kernels raise `NotCompiledError` where they would compile."""
_thread = threading.local()


def kernel_with(**options: Any) -> Callable[[F], F]:
    """`kernel`, with further options for `numba.njit`."""
    import numba  # here, so that `spread` alone does not cost its import

    watch_compiler()
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}

    def decorate(function: F) -> F:
        function.__qualname__ += f"_{_edition(function.__module__)}"
        try:
            return cast(F, numba.njit(cache=True, **options)(function))
        except RuntimeError:  # no cache folder is writable
            return cast(F, numba.njit(**options)(function))

    return decorate


def kernel(function: F) -> F:
    """Compile on first use, as serial code that releases the GIL.

    numba's cache notices edits to a kernel's own file only, so kernels that call each other share a file.
    `parallel=True` is avoided: entered from two threads it can abort the process. Use `spread`.
    """
    return kernel_with()(function)


def formula(function: F) -> F:
    """A function that kernels compile into themselves, and that Python may call on whole arrays."""
    from numba.extending import register_jitable

    return cast(F, register_jitable(error_model="numpy", forceinline=True)(function))


@cache
def _edition(module: str) -> str:
    """A mark of the source and of the compiler, for the names of a kernel's files in numba's cache.

    numba writes a kernel's index before its code. Without the mark, a process that is killed between the two
    leaves a new index that points to old code. With it, the index points to nothing, which is a mere miss.
    """
    import numba

    source = Path(sys.modules[module].__file__ or "")
    content = source.read_bytes() if source.is_file() else b""  # a frozen program has no source
    return hashlib.sha256(content + numba.__version__.encode()).hexdigest()[:8]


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
