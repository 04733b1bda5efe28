"""Arrays that follow from the samples, kept to save computing them again. Losing them loses only time."""

import re
import shutil
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...data.archive import write_arrays
from ...data.drafts import replacing

DERIVED = "derived"
NAME = re.compile(r"[a-z0-9][a-z0-9_-]{0,99}")

Arrays: TypeAlias = Mapping[str, NDArray[Any]]


def name_for(file: str) -> str:
    """The name of what is derived for one of the store's files alone, and goes when that does."""
    return f"of-{Path(file).stem}"


def save(root: Path, name: str, arrays: Arrays) -> None:
    """Replace what has that name, in one step. Where the folder cannot be written, nothing happens."""
    path = _path(root, name)
    with suppress(OSError):
        path.parent.mkdir(exist_ok=True)
        if path.parent.is_symlink():
            return
        if not path.is_file() or path.is_symlink():  # nothing is written outside the store
            path.unlink(missing_ok=True)
        # After a power cut, the archive's checksums tell whether it is whole.
        with replacing(path, durable=False) as draft, zipfile.ZipFile(draft, "w") as archive:
            write_arrays(archive, arrays)


def load(root: Path, name: str) -> dict[str, NDArray[Any]] | None:
    """What was saved under that name, unless it is gone or damaged."""
    path = _path(root, name)
    try:
        if path.is_symlink() or path.parent.is_symlink():
            return None
        with zipfile.ZipFile(path) as archive:
            return {member.removesuffix(".npy"): _read(archive, member) for member in archive.namelist()}
    except Exception:  # damage shows as errors of many kinds, from the archive and from the arrays' headers
        return None


def discard(root: Path, names: Iterable[str]) -> None:
    if (root / DERIVED).is_dir() and not (root / DERIVED).is_symlink():
        for name in names:
            with suppress(OSError):
                _path(root, name).unlink()


def discard_all(root: Path) -> None:
    shutil.rmtree(root / DERIVED, ignore_errors=True)


def _read(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    with archive.open(name) as member:
        array: NDArray[Any] = np.lib.format.read_array(member, allow_pickle=False)
        if member.read():  # the checksum is compared at the end
            raise ValueError(f"{name} is longer than its array.")
    return array


def _path(root: Path, name: str) -> Path:
    if not NAME.fullmatch(name):
        raise ValueError(f"{name!r} cannot name derived data. Use lower-case letters, digits, - and _.")
    return root / DERIVED / f"{name}.npz"
