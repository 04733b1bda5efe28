"""Arrays that follow from the samples, kept to save computing them again. Losing them loses only time."""

import io
import re
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..data.archive import write_arrays
from ..data.drafts import replacing
from ..series.dataset import Dataset, Derived

DERIVED = "derived"
NAME = re.compile(r"[a-z0-9][a-z0-9_-]{0,99}")

Arrays: TypeAlias = Mapping[str, NDArray[Any]]
PREFIX = "data."
"""Before the names of the widget's arrays, which keeps them apart from the stamp's."""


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
            members = ((member, io.BytesIO(archive.read(member))) for member in archive.namelist())
            return {member.removesuffix(".npy"): np.lib.format.read_array(data) for member, data in members}
    except Exception:  # damage shows as errors of many kinds, from the archive and from the arrays' headers
        return None


def _path(root: Path, name: str) -> Path:
    if not NAME.fullmatch(name):
        raise ValueError(f"{name!r} cannot name derived data. Use lower-case letters, digits, - and _.")
    return root / DERIVED / f"{name}.npz"


def keep(root: Path, identity: str, name: str, held: Dataset, arrays: Arrays) -> None:
    """Save what a widget has derived, with a stamp that says which rows it follows from."""
    if ends := [run.x[-1] for track in held.tracks for run in track.runs]:
        end = np.array([max(ends)])
        stamp = {"id": np.array(identity), "rows": np.array([len(held), _rows_before(held, end)]), "end": end}
        save(root, name, stamp | {PREFIX + key: array for key, array in arrays.items()})


def recall(root: Path, identity: str, name: str, held: Dataset) -> Derived | None:
    kept = load(root, name)
    if kept is None or not {"id", "rows", "end"} <= kept.keys() or kept["id"].tolist() != identity:
        return None
    rows, before_end = kept["rows"].tolist()
    late = _rows_before(held, kept["end"]) - before_end
    if not 0 <= late <= len(held) - rows:  # it follows from a later state
        return None
    arrays = {key.removeprefix(PREFIX): array for key, array in kept.items() if key.startswith(PREFIX)}
    return Derived(arrays, rows, late)


def _rows_before(held: Dataset, end: NDArray[Any]) -> int:
    return sum(int(run.search(end)[0]) for track in held.tracks for run in track.runs)
