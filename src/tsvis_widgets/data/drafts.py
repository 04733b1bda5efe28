"""The one way to write a user's file: as a hidden draft beside it, which takes its place once it is whole."""

import errno
import os
import platform
import re
import secrets
import shutil
import sys
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from . import system

DRAFT = re.compile(r"\.(?:(?P<host>[0-9a-f]{8})-(?P<process>\d{1,9})-)?[0-9a-f]{16}\.draft")
"""The name says who writes the draft, except in those that earlier releases left."""
ABANDONED_SECONDS = 3600
"""Where the writer cannot be asked after, a draft that has not changed for this long has none."""


@contextmanager
def replacing(
    path: str | os.PathLike[str], *, durable: bool = True, last_word: Callable[[], Path] | None = None
) -> Iterator[Path]:
    """Give the block a path to write. If it fails, or the process is killed, the file stays as it was.

    A link is followed, and the file keeps its permissions. Unless `durable`, a power cut may damage it.
    `last_word` is called when the draft is whole, and names the file to replace, in the same folder.
    """
    target = Path(path).expanduser()
    if target.exists() and not target.is_file():  # a pipe or a device has nothing to lose
        yield target
        return
    target = target.resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, f"There is no folder {target.parent}. Create it first.")
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "The file is read-only", str(target))
    _clear_abandoned(target.parent)
    draft = target.with_name(f".{_host()}-{os.getpid()}-{secrets.token_hex(8)}.draft")
    try:
        yield draft
        if durable:
            system.sync(draft)
        target = last_word() if last_word else target
        with suppress(OSError):  # the file may be new, and not every file system has permissions
            shutil.copymode(target, draft)
        (system.replace if durable else Path.replace)(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _clear_abandoned(folder: Path) -> None:
    for draft in folder.glob(".*.draft"):
        with suppress(OSError):
            if (name := DRAFT.fullmatch(draft.name)) is None:
                continue
            is_orphan = name["host"] == _host() and _has_ended(int(name["process"]))
            if is_orphan or time.time() - draft.stat().st_mtime > ABANDONED_SECONDS:
                draft.unlink()


def _host() -> str:
    return f"{zlib.crc32(os.fsencode(platform.node())):08x}"


def _has_ended(process: int) -> bool:
    if sys.platform != "win32":  # where there is no signal that merely asks
        try:
            os.kill(process, 0)
        except ProcessLookupError:
            return True
    return False
