"""Compiles kernels into numba's cache in another process, while their stand-ins do the work in this one.

A thread would hold the interpreter's lock for most of that time, and so make every gesture stutter.
"""

import atexit
import importlib
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from .kernels import compiling_allowed

DELAY_SECONDS = 2.0
"""The first picture has all the cores for this long, and a short script starts no process at all."""
_COMMAND = f"from {__name__} import serve; serve()"


class _Compilation(NamedTuple):
    module: str
    name: str
    types: tuple[Any, ...]


def order(kernel: Any, arguments: tuple[Any, ...]) -> threading.Event:
    """Have a kernel compiled for arguments like these. The event is set when that is done, or has failed."""
    from numba import typeof

    if kernel.stats.cache_path is None or not sys.executable or getattr(sys, "frozen", False):
        return threading.Event()  # there is no cache to fill, or no Python to start
    types = tuple(map(typeof, arguments))
    return _compiler().take(_Compilation(kernel.py_func.__module__, kernel.py_func.__name__, types))


def serve() -> None:
    """The other process. It reads orders, and answers each with a line."""
    for module, name, types in pickle.load(sys.stdin.buffer):
        with compiling_allowed():
            getattr(importlib.import_module(module), name).kernel.compile(types)
        print(flush=True)  # which fails, and so ends this process, if the one that asked is gone


class BackgroundCompiler:
    """Runs one process at a time, and tries each order once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._done: dict[_Compilation, threading.Event] = {}
        self._waiting: list[_Compilation] = []
        self._is_busy = False
        self._process: subprocess.Popen[bytes] | None = None

    def take(self, order: _Compilation) -> threading.Event:
        with self._lock:
            if order not in self._done:
                self._done[order] = threading.Event()
                self._waiting.append(order)
                self._start_if_needed()
            return self._done[order]

    def stop(self) -> None:
        """What a killed process leaves in the cache does no harm: see `_edition` in kernels.py."""
        with self._lock:
            self._waiting.clear()
            if self._process:
                self._process.kill()
                self._process.wait()

    def _start_if_needed(self) -> None:
        if self._waiting and not self._is_busy:
            timer = threading.Timer(DELAY_SECONDS, self._work)
            timer.name, timer.daemon, self._is_busy = "tsvis-compiler", True, True
            timer.start()

    def _work(self) -> None:
        orders: list[_Compilation] = []
        # Whatever fails here, a kernel is still compiled when its stand-in has used up its allowance.
        with suppress(OSError):
            with self._lock:
                orders, self._waiting = self._waiting, []
                self._process = _start_process() if orders else None
            if self._process:
                self._hand_over(self._process, orders)
        with self._lock:
            for order in orders:
                self._done[order].set()
            self._process, self._is_busy = None, False
            self._start_if_needed()

    def _hand_over(self, process: "subprocess.Popen[Any]", orders: list[_Compilation]) -> None:
        assert process.stdin
        assert process.stdout
        with process:
            process.stdin.write(pickle.dumps(orders))
            process.stdin.close()
            for order, _ in zip(orders, process.stdout, strict=False):
                self._done[order].set()


def _start_process() -> "subprocess.Popen[bytes]":
    from numba import config

    settings = {
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        "NUMBA_CACHE_DIR": str(getattr(config, "CACHE_DIR", "")),
    }
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _COMMAND],
        env=os.environ | settings,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


@cache
def _compiler() -> BackgroundCompiler:
    return BackgroundCompiler()


atexit.register(lambda: _compiler().stop())
if hasattr(os, "register_at_fork"):  # a child inherits the orders, but not the thread that sees to them
    os.register_at_fork(after_in_child=_compiler.cache_clear)
