"""The container of saved monitors and maps: a zip file of one JSON header and NumPy arrays.

Reading one runs no code, and the zip format's checksums find damage. docs/model-format.md describes it.
"""

import datetime as dt
import io
import json
import math
import os
import zipfile
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any
from uuid import UUID

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike, NDArray

from .axis import Axis
from .drafts import replacing

HEADER = "header.json"
_DAMAGE = (zipfile.BadZipFile, ArithmeticError, AttributeError, EOFError, LookupError, OSError, RuntimeError)
_FROM_TEXT: dict[str, Callable[[str], Hashable]] = {
    "float": float,
    "Decimal": Decimal,
    "UUID": UUID,
    "date": dt.date.fromisoformat,
    "time": dt.time.fromisoformat,
}


@dataclass(frozen=True)
class Contents:
    """What is saved of one object: JSON values, and arrays of numbers."""

    fields: Mapping[str, Any]
    arrays: Mapping[str, NDArray[Any]]

    def array(self, name: str, dtype: DTypeLike, *shape: int | None) -> NDArray[Any]:
        """The array of that name, checked. None in the shape stands for any length."""
        array = self.arrays[name]
        lengths = zip(shape, array.shape, strict=True)
        if array.dtype != dtype or any(wanted not in (None, length) for wanted, length in lengths):
            raise ValueError(f"its array {name!r} has the wrong type or shape")
        return np.ascontiguousarray(array)

    def holding(self, **parts: "Contents | None") -> "Contents":
        """These contents, with others inside them."""
        fields, arrays = dict(self.fields), dict(self.arrays)
        for name, part in parts.items():
            fields[name] = part and part.fields
            arrays |= {f"{name}/{key}": array for key, array in (part.arrays if part else {}).items()}
        return Contents(fields, arrays)

    def part(self, name: str) -> "Contents":
        """The contents that `holding` put inside."""
        inside = (key for key in self.arrays if key.startswith(f"{name}/"))
        return Contents(self.fields[name], {key.partition("/")[2]: self.arrays[key] for key in inside})


@dataclass(frozen=True)
class Format:
    name: str
    """Such as "monitor"."""
    version: int

    def write(self, path: str | os.PathLike[str], contents: Contents) -> None:
        """Write the whole file, or else leave the path as it was."""
        header = {"format": f"tsvis-widgets {self.name}", "version": self.version, **contents.fields}
        with replacing(path) as draft, zipfile.ZipFile(draft, "w") as archive:
            archive.writestr(zipfile.ZipInfo(HEADER), json.dumps(header, allow_nan=False))
            write_arrays(archive, contents.arrays)

    @contextmanager
    def read(self, path: str | os.PathLike[str]) -> Iterator[Contents]:
        """Give the contents to a block that builds the object. If that fails, the file is damaged."""
        with Path(path).expanduser().open("rb") as file:
            with self._reporting_damage(path):
                archive = zipfile.ZipFile(file)
                header = json.loads(_member(archive, HEADER))
                kind, version = header["format"], int(header["version"])
            if kind != f"tsvis-widgets {self.name}":
                raise ValueError(f"{path} holds a {kind}, not a {self.name}. Load it with its own class.")
            if version > self.version:
                raise ValueError(
                    f"{path} was saved by a newer tsvis-widgets, in version {version} of the format. "
                    f"This one reads up to version {self.version}. Upgrade tsvis-widgets."
                )
            with self._reporting_damage(path):
                names = [name for name in archive.namelist() if name.endswith(".npy")]
                members = ((name, io.BytesIO(_member(archive, name))) for name in names)
                yield Contents(
                    header, {name[:-4]: np.load(content, allow_pickle=False) for name, content in members}
                )

    @contextmanager
    def _reporting_damage(self, path: str | os.PathLike[str]) -> Iterator[None]:
        try:
            yield
        except (*_DAMAGE, TypeError, ValueError) as error:
            raise ValueError(
                f"{path} is damaged, or is not a saved {self.name} ({type(error).__name__}: {error}). "
                f"Restore it from a copy, or save the {self.name} again."
            ) from error


def write_arrays(archive: zipfile.ZipFile, arrays: Mapping[str, NDArray[Any]]) -> None:
    for name, array in arrays.items():
        with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
            np.save(member, array, allow_pickle=False)


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    """No member is compressed, so none can take more memory than the file's size."""
    if archive.getinfo(name).compress_type != zipfile.ZIP_STORED:
        raise ValueError(f"{name} is compressed")
    return archive.read(name)


def encode_name(name: Hashable) -> Any:
    """Text, numbers and None stay as they are. Anything else becomes a list that starts with its kind."""
    if isinstance(name, dt.datetime | np.datetime64):
        time = pd.Timestamp(name)
        zone = Axis("time", zone=time.tzinfo).describe()["zone"]
        return ["Timestamp", int(time.asm8.view(np.int64)), time.unit, zone]
    if isinstance(name, dt.timedelta | np.timedelta64):
        length = pd.Timedelta(name)
        return ["Timedelta", int(length.asm8.view(np.int64)), length.unit]
    plain = name.item() if isinstance(name, np.generic) else name
    if isinstance(plain, str | int | None) or (isinstance(plain, float) and math.isfinite(plain)):
        return plain
    if isinstance(plain, tuple):
        return ["tuple", *map(encode_name, plain)]
    if isinstance(plain, bytes):
        return ["bytes", plain.hex()]
    if (kind := type(plain).__name__) in _FROM_TEXT:
        return [kind, str(plain)]
    raise TypeError(f"{name!r} is a {kind}, which cannot be saved. Use text, numbers or times as labels.")


def decode_name(stored: Any) -> Hashable:
    match stored:
        case ["tuple", *parts]:
            return tuple(map(decode_name, parts))
        case ["Timestamp", count, unit, zone]:
            time = pd.Timestamp(np.datetime64(count, unit))
            return time if zone is None else time.tz_localize("UTC").tz_convert(zone)
        case ["Timedelta", count, unit]:
            return pd.Timedelta(np.timedelta64(count, unit))
        case ["bytes", text]:
            return bytes.fromhex(text)
        case [kind, text]:
            return _FROM_TEXT[kind](text)
        case str() | int() | float() | None:
            return stored
    raise ValueError(f"{stored!r} is not a name")
