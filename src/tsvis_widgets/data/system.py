"""Makes changes to files last, under the different rules of Linux, macOS, Windows and network drives."""

import errno
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

PAUSES = (0.001, 0.002, 0.005, 0.01, 0.02, *[0.05] * 40)
"""Seconds between attempts at a file that is in use: about two in all."""
UNSUPPORTED = {errno.EINVAL, errno.ENOTSUP, errno.ENOSYS, errno.EBADF, errno.EACCES}


def sync(path: Path) -> None:
    """Return once a file's content is on the disk."""
    descriptor = os.open(path, os.O_RDWR if sys.platform == "win32" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
        if sys.platform == "darwin":  # where fsync leaves the data in the drive's cache
            import fcntl

            with suppress(OSError):  # not every file system has it
                fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
    finally:
        os.close(descriptor)


def sync_folder(path: Path) -> bool:
    """Return once a folder's list of names is on the disk. False means that the system cannot do that.

    Windows cannot open a folder, and SMB shares and WSL's Windows drives refuse to sync one.
    """
    if sys.platform == "win32":
        return False
    try:
        sync(path)
    except OSError as error:
        if error.errno in UNSUPPORTED:
            return False
        raise
    return True


def replace(source: Path, target: Path) -> None:
    """Rename a file that has been synced over another, and return once that is on the disk."""
    patiently(lambda: source.replace(target))
    if not sync_folder(target.parent):
        # A rename is not written through, but flushing a file also flushes its metadata.
        patiently(lambda: sync(target))


def patiently(attempt: Callable[[], T]) -> T:
    """Windows refuses to replace a file while it is open, and to open a file while it is being replaced."""
    for pause in PAUSES:
        with suppress(PermissionError):
            return attempt()
        time.sleep(pause)
    return attempt()
