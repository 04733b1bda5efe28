"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from .notice import watch_compiler

F = TypeVar("F", bound=Callable[..., Any])


def kernel_with(**options: Any) -> Callable[[F], F]:
    """`kernel`, with further options for `numba.njit`."""
    import numba  # here, so that `spread` alone does not cost its import

    watch_compiler()
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}

    def decorate(function: F) -> F:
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
    """Arithmetic that a kernel does on numbers, and its stand-in on whole arrays."""
    from numba.extending import register_jitable

    return cast(F, register_jitable(error_model="numpy", forceinline=True)(function))
