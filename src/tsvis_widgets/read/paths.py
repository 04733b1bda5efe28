"""Whether some data is the name of a file, or of several. This needs none of the readers."""

import os
import re
from pathlib import Path
from typing import Any

TABLE_SUFFIXES = frozenset(
    {".csv", ".tsv", ".jsonl", ".ndjson", ".parquet", ".feather", ".xlsx", ".xls", ".nc", ".h5", ".hdf5"}
    | {".mat", ".mf4", ".tdms", ".edf", ".wav", ".flac", ".lvm", ".npy"}
)
"""A file that ends so is meant as data. One that ends in .txt or .json may as well be notes or settings."""
_PACKED = re.compile(r"\.(?:gz|bz2|xz|zip)$", re.I)
_TRIED = 3


def names_files(data: Any) -> bool:
    """Whether it is a path, a pattern, or a list of those. Other lists of text are values."""
    if isinstance(data, str | os.PathLike):
        return True
    if not isinstance(data, list | tuple) or not all(isinstance(item, str | os.PathLike) for item in data):
        return False
    return any(isinstance(item, os.PathLike) or _is_file_name(item) for item in data[:_TRIED])


def is_pattern(path: Path) -> bool:
    return re.search(r"[*?]|\[.+\]", str(path)) is not None and not os.path.lexists(path)


def bare_name(name: str) -> tuple[str, str]:
    """A name without its ending, and that ending. "a.CSV.gz" gives "a" and ".csv"."""
    unpacked = _PACKED.sub("", name)
    suffix = Path(unpacked).suffix
    return unpacked.removesuffix(suffix), suffix.lower()


def natural_order(name: object) -> str:
    """A key that sorts run2 before run10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(30), str(name).lower())


def _is_file_name(text: str) -> bool:
    try:
        path = Path(text).expanduser()
        return bare_name(text)[1] in TABLE_SUFFIXES or path.is_file() or ("/" in text[1:] and path.is_dir())
    except (OSError, RuntimeError, ValueError):  # text that is too long for a name, or has a null
        return False
