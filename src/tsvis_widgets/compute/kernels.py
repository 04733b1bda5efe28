"""How kernels are compiled."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from .compiler_events import watch_compiler

F = TypeVar("F", bound=Callable[..., Any])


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
