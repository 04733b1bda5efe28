"""Arrow IPC files of one record batch, which are larger than memory: filled piecemeal, and mapped.

pyarrow writes all the metadata, around gaps for the values. Values are written and scanned with plain file
calls, since mapped pages count as the process's memory, and a mapped write to a full disk is a crash.
"""

import ctypes
import mmap
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Blank = Callable[[pa.DataType, int], pa.Array]
"""Makes an array of that length, which takes no memory and must never be read."""
ADVISED_BYTES = 1 << 17
MAPPED_AROUND = 1 << 22
HUGE_BYTES = 1 << 31
"""A scan of a larger file would push all else out of the system's cache."""


class Region(NamedTuple):
    """Where a column's values are in a file."""

    offset: int
    dtype: np.dtype[Any]
    length: int

    def read(self, file: BinaryIO, start: int, stop: int) -> NDArray[Any]:
        values = np.empty(min(stop, self.length) - start, self.dtype)
        file.seek(self.offset + start * self.dtype.itemsize)
        if file.readinto(values.data) != values.nbytes:  # type: ignore[attr-defined]
            raise OSError(f"{file.name} is truncated.")
        return values

    def part(self, start: int, length: int) -> "Region":
        return Region(self.offset + start * self.dtype.itemsize, self.dtype, length)

    def write(self, file: BinaryIO, start: int, values: NDArray[Any]) -> None:
        file.seek(self.offset + start * self.dtype.itemsize)
        file.write(np.ascontiguousarray(values.reshape(-1), self.dtype).data)


class Mapped:
    """A file's columns as arrays. A list column gives the values of all its lists, end to end."""

    def __init__(self, path: Path, *, writable: bool = False) -> None:
        """`writable` only sets the arrays' flag, so that they share compiled kernels. Never write to them."""
        # Arrow's map keeps no file descriptor. Python's `mmap` keeps one, and macOS allows only 256.
        with pa.memory_map(os.fsencode(path)) as file:
            self._whole = whole = file.read_buffer()
        self.path = path
        # Around each scattered page, the system would otherwise read megabytes.
        self._advise("MADV_RANDOM", 0, whole.size)
        try:
            batch = pa.ipc.open_file(whole, options=pa.ipc.IpcReadOptions(use_threads=False)).get_batch(0)
            batch.validate()
        except (pa.ArrowException, OSError, ValueError) as error:
            raise OSError(f"{path} is altered: it is not a valid Arrow file ({error}).") from None
        self.regions = [_region(column, whole.address) for column in batch.columns]
        data = (whole.address, not writable)
        memory = {"version": 3, "typestr": "|u1", "shape": (whole.size,), "data": data}
        content = np.asarray(SimpleNamespace(__array_interface__=memory, owner=whole))
        self.arrays = [np.frombuffer(content, r.dtype, r.length, r.offset) for r in self.regions]

    def prefetch(self, values: NDArray[Any], stretches: Iterable[tuple[int, int]]) -> None:
        """Have the system start to read these (start, stop) rows of `values`, which is part of a column."""
        offset, size = values.ctypes.data - self._whole.address, values.itemsize
        for start, stop in stretches:
            first, end = offset + start * size, offset + min(stop, len(values)) * size
            # In steps, since Linux takes no more of one piece of advice than it would read ahead.
            for at in range(first - first % mmap.PAGESIZE, end, ADVISED_BYTES):
                self._advise("MADV_WILLNEED", at, min(ADVISED_BYTES, end - at))

    def release(self, values: NDArray[Any], start: int, stop: int) -> None:
        """Take these rows out of the process's memory. Those of a huge file leave the system's cache too."""
        offset, size = values.ctypes.data - self._whole.address, values.itemsize
        # The system maps the pages around one that is read too.
        first = max(offset + start * size - MAPPED_AROUND, 0)
        first, end = first - first % mmap.PAGESIZE, min(offset + stop * size, self._whole.size)
        if offset >= 0 and first < end:
            self._advise("MADV_DONTNEED", first, end - first)
            if self._whole.size > HUGE_BYTES:
                drop_from_cache(self.path, first, end - first)

    @contextmanager
    def scanning(self) -> Iterator[None]:
        """While long stretches are read, let the system read ahead."""
        self._advise("MADV_NORMAL", 0, self._whole.size)
        try:
            yield
        finally:
            self._advise("MADV_RANDOM", 0, self._whole.size)

    def _advise(self, advice: str, start: int, size: int) -> None:
        if sys.platform != "win32":
            _madvise()(self._whole.address + start, size, getattr(mmap, advice))


def drop_from_cache(path: Path, start: int = 0, size: int = 0) -> None:
    """Some bytes that are on the disk, or else all. It is only advice, which not every system takes."""
    if sys.platform == "linux":
        with suppress(OSError), path.open("rb") as file:
            os.posix_fadvise(file.fileno(), start, size, os.POSIX_FADV_DONTNEED)


def reserve(path: Path, longest: int, make_batch: Callable[[Blank], pa.RecordBatch]) -> list[Region]:
    """Make a file of a batch of blank columns, none of more than `longest` values, and say where they are."""
    # pyarrow passes the values' buffer to the sink unread, so one that only claims their size will do.
    # Windows would charge real memory in full, even an untouched anonymous map.
    token = pa.allocate_buffer(64)
    hollow = pa.foreign_buffer(token.address, 8 * longest + 8, token)
    batch = make_batch(lambda kind, length: pa.Array.from_buffers(kind, length, [None, hollow], null_count=0))
    with path.open("xb") as file:
        sink = _SkippingSink(file, hollow.address)
        with pa.ipc.new_file(sink, batch.schema, options=pa.ipc.IpcWriteOptions(allow_64bit=True)) as writer:
            writer.write_batch(batch)
    return Mapped(path).regions


class _SkippingSink:
    """Leaves a gap in place of each blank column."""

    closed = False

    def __init__(self, file: BinaryIO, blank_address: int) -> None:
        self._file, self._blank_address = file, blank_address

    def write(self, data: Any) -> None:
        if isinstance(data, pa.Buffer) and data.address == self._blank_address:
            self._file.seek(data.size, os.SEEK_CUR)
        else:
            self._file.write(data)


def _region(column: pa.Array, base: int) -> Region:
    values = column.values if pa.types.is_large_list(column.type) else column
    kind = values.type
    letter = "f" if pa.types.is_floating(kind) else "u" if pa.types.is_unsigned_integer(kind) else "i"
    offset = values.buffers()[1].address - base if len(values) else 0
    return Region(offset, np.dtype(f"{letter}{kind.byte_width}"), len(values))


@cache
def _madvise() -> Callable[[int, int, int], int]:
    function = ctypes.CDLL(None).madvise
    function.argtypes = [ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int]
    return function
