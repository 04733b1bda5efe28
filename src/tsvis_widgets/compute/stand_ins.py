"""NumPy stands in for a kernel until that is compiled, so that no first picture waits for the compiler.

A stand-in takes its kernel's arguments and has its effects. The two differ only in how their sums round.
"""

import os
import threading
import time
from collections.abc import Callable
from functools import update_wrapper
from pathlib import Path
from typing import Any, Literal, cast, get_args

import numpy as np

from . import background
from .kernels import F, NotCompiledError, compiling_allowed, deferred

Policy = Literal["auto", "compiled", "numpy"]

POLICY = os.environ.get("TSVIS_KERNELS") or "auto"
"""With "compiled", nothing stands in. With "numpy", whatever can stand in always does."""
if POLICY not in get_args(Policy):
    raise ValueError(f"The variable TSVIS_KERNELS must be one of {get_args(Policy)}, not {POLICY!r}.")

ALLOWANCE = 2.0
"""The processor seconds that a stand-in may use up. By then, compiling its kernel would have been quicker."""


class UnsuitedError(Exception):
    """Raised by a stand-in, before it has changed anything, to leave a job to its kernel."""


def until_compiled(stand_in: Callable[..., Any], *, effort: float = 1) -> Callable[[F], F]:
    """Give a kernel a stand-in. Other kernels cannot call it then.

    A kernel whose compiling takes `effort` times as long as usual gives its stand-in that many allowances.
    """

    def decorate(kernel: F) -> F:
        if not hasattr(kernel, "py_func"):  # NUMBA_DISABLE_JIT is set
            return kernel
        return cast(F, KernelWithStandIn(kernel, stand_in, effort))

    return decorate


class KernelWithStandIn:
    """A kernel and its stand-in. A kernel that is in memory, or in numba's cache on disk, always runs."""

    def __init__(self, kernel: Any, stand_in: Callable[..., Any], effort: float) -> None:
        update_wrapper(self, kernel.py_func)
        self.kernel, self.stand_in, self._effort = kernel, stand_in, effort
        self._order: threading.Event | None = None
        """Set once the background is done with the types that the kernel last lacked."""
        self._spent = 0.0
        self._may_be_ready = False
        """Whether the kernel is known to be in memory or on disk, for some types."""
        deferred.add(kernel)

    def __call__(self, *arguments: Any) -> Any:
        if POLICY != "numpy" and (self._order is None or self._order.is_set()):
            try:
                if self._may_be_ready or self._find_files():
                    return self.kernel(*arguments)
            except NotCompiledError:
                pass
            if POLICY == "compiled":
                return self._compile_and_run(arguments)
            self._order = background.order(self.kernel, arguments)
        if POLICY == "numpy" or self._spent < self._effort * ALLOWANCE:
            began = time.thread_time()
            try:
                with np.errstate(all="ignore"):
                    return self.stand_in(*arguments)
            except UnsuitedError:
                pass
            finally:
                self._spent += time.thread_time() - began
        return self._compile_and_run(arguments)

    def _find_files(self) -> bool:
        """numba takes half a second to get ready to load a kernel. That is spared if there is no file."""
        folder, name = self.kernel.stats.cache_path, self.kernel.py_func.__qualname__
        self._may_be_ready = folder is not None and any(Path(folder).glob(f"*{name}*"))
        return self._may_be_ready

    def _compile_and_run(self, arguments: tuple[Any, ...]) -> Any:
        self._order, self._spent, self._may_be_ready = None, 0.0, True
        with compiling_allowed():
            return self.kernel(*arguments)
