"""Finds damaged files, and says which rows they hold and what can be done."""

from collections.abc import Callable, Sequence

import numpy as np

from ...progress import progress
from .folder import Folder, checksum
from .layout import StoreLayout
from .manifest import File, Segment

CHECKED_BYTES = 1 << 20
"""Files up to this size are so quick to read that their checksums are compared whenever they are opened."""
MAX_NAMED = 20


def check(
    folder: Folder,
    layout: StoreLayout,
    segments: Sequence[Segment],
    *,
    thorough: bool = False,
    hierarchy: bool = True,
) -> None:
    """Raise an error that names the segments' damaged files. Only a `thorough` check reads large ones."""
    files = [
        (segment, file)
        for segment in segments
        for file in (segment.samples, segment.hierarchy)[: 1 + hierarchy]
    ]
    lines, samples_are_whole = [], True
    with progress("Verifying", sum(file.bytes for _, file in files)) as advance:
        for segment, file in files:
            if problem := _problem(folder, file, thorough, advance):
                first, last = layout.axis.values(np.array([segment.first_x, segment.last_x]))
                lines.append(
                    f"- {file.path} is {problem} ({segment.length:,} rows, x from {first} to {last})"
                )
                samples_are_whole &= file is segment.hierarchy
    if not lines:
        return
    if len(lines) > MAX_NAMED:
        lines[MAX_NAMED:] = [f"- and {len(lines) - MAX_NAMED:,} more files"]
    if samples_are_whole:
        remedy = "Make the hierarchy anew with SeriesStore.open(path, check=False).rebuild()."
    else:
        remedy = "Restore it from a backup. SeriesStore.open(path, check=False) can still read other ranges."
    raise OSError("\n".join([f"The store {folder.root} is damaged:", *lines, remedy]))


def _problem(folder: Folder, file: File, thorough: bool, advance: Callable[[float], None]) -> str | None:
    path = folder.root / file.path
    if path.is_symlink() or path.parent.is_symlink():
        return "a link, which may point outside the store"
    try:
        if (size := path.stat().st_size) != file.bytes:
            return f"{'truncated' if size < file.bytes else 'altered'}: {size:,} bytes, not {file.bytes:,}"
        if (thorough or size <= CHECKED_BYTES) and checksum(path, advance) != file.crc32:
            return "altered: it does not match its checksum"
    except FileNotFoundError:
        return "missing"
    return None
