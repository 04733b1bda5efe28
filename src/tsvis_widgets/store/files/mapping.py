"""A file mapped into memory, which keeps no file descriptor.

Python's `mmap` keeps one for each map, and macOS allows a process only 256. Arrow's map outlives its file.
"""

import ctypes
import mmap
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...data import read_only

ADVISED_BYTES = 1 << 17


class FileMap:
    def __init__(self, path: Path) -> None:
        with pa.memory_map(os.fsencode(path)) as file:
            self.buffer: pa.Buffer = file.read_buffer()

    @property
    def __array_interface__(self) -> dict[str, Any]:
        return {
            "version": 3,
            "typestr": "|u1",
            "shape": (self.buffer.size,),
            "data": (self.buffer.address, False),
        }

    def bytes(self, *, flagged_writable: bool) -> NDArray[np.uint8]:
        """Never write to them. The flag only lets them share compiled kernels with arrays that have it."""
        whole = np.asarray(self)
        return whole if flagged_writable else read_only(whole)

    def expect(self, *, scattered: bool) -> None:
        """Say how it will be read. Around each scattered page, the system would otherwise read megabytes."""
        self._advise("MADV_RANDOM" if scattered else "MADV_NORMAL", 0, self.buffer.size)

    def prefetch(self, start: int, stop: int) -> None:
        """Have the system read these bytes side by side, rather than page after page."""
        # In steps, since Linux takes no more of one piece of advice than it would read ahead.
        for at in range(start - start % mmap.PAGESIZE, stop, ADVISED_BYTES):
            self._advise("MADV_WILLNEED", at, min(ADVISED_BYTES, stop - at))

    def _advise(self, advice: str, start: int, size: int) -> None:
        if sys.platform != "win32":
            _madvise()(self.buffer.address + start, size, getattr(mmap, advice))


@cache
def _madvise() -> Callable[[int, int, int], int]:
    function = ctypes.CDLL(None).madvise
    function.argtypes = [ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int]
    return function
